//! Tells which program wrote a file. The marks are those that OpenMPT's loader documents.

use super::header::Header;
use crate::pc::Extensions;

/// A version of ModPlug Tracker or OpenMPT, with a byte for each part: `0x01_17_02_54`.
pub(super) type Version = u32;

/// The first OpenMPT, which took over from ModPlug Tracker 1.16.
pub(super) const OPENMPT: Version = 0x01_17_00_00;

pub(super) struct Writer {
    pub name: String,
    /// `None` unless it is ModPlug Tracker or OpenMPT.
    pub modplug: Option<Version>,
    /// Whether that program saved the song for itself, and did not export it for other players.
    pub is_native: bool,
    /// Whether the song asks that program for Impulse Tracker's rules.
    pub is_compatible: bool,
    pub is_mptm: bool,
    /// Schism Tracker's release, in days after 31 October 2009.
    pub schism: Option<u32>,
}

impl Writer {
    pub fn detect(header: &Header, trailer: &Extensions) -> Self {
        let (created, reserved) = (header.created_with(), header.reserved());
        let is_blank = reserved == [0; 4];
        let (marked, is_native) = match (created, header.compatible_with()) {
            (0x5000..=0x5fff, _) => (Some(u32::from(created & 0xfff) << 16), &reserved == b"OMPT"),
            (0x888, _) | (_, 0x888) => (Some(OPENMPT), true),
            (0x300, 0x300) if is_blank => (Some(0x01_17_02_20), true),
            (0x217, 0x200) if is_blank => (Some(0x01_16_00_00), true),
            (0x214, 0x202) if is_blank => (Some(0x01_09_00_00), true),
            _ => (None, false),
        };
        let modplug = trailer.number(b"VWSL").filter(|&version| version != 0).or(marked);
        let is_native = is_native || trailer.is_from_openmpt;
        let asks = trailer.number(b".FSM").is_some_and(|flags| flags & 1 != 0);
        let schism = match created {
            0x1fff => Some(u32::from_le_bytes(reserved)),
            0x1000..0x1fff => Some(created.saturating_sub(0x1050).into()),
            _ => None,
        };
        let numbered =
            |name, version: u32| format!("{name} {:x}.{:02x}", version >> 8, version & 255);
        let name = match (modplug, created) {
            (Some(..OPENMPT), _) => "ModPlug Tracker".into(),
            (Some(version), _) => numbered("OpenMPT", version >> 16),
            _ if schism.is_some() => "Schism Tracker".into(),
            _ if &reserved == b"CHBI" => "ChibiTracker".into(),
            // The patches of 2.14 count on from it.
            (_, 0x100..=0x217) => {
                numbered("Impulse Tracker", created.min(0x214).max(header.compatible_with()).into())
            }
            _ => "unknown tracker".into(),
        };
        let is_compatible = !is_native || asks;
        let is_mptm = trailer.chunk(b"228\x04").is_some();
        Self { name, modplug, is_native, is_compatible, is_mptm, schism }
    }

    /// Whether ModPlug or OpenMPT wrote the file before `version`.
    pub fn is_before(&self, version: Version) -> bool {
        self.modplug.is_some_and(|own| own < version)
    }

    /// Whether the writer lacked a correction that came to OpenMPT's compatible mode in `version`,
    /// and to all songs in 1.20.
    pub fn lacks_correction(&self, version: Version) -> bool {
        self.is_before(if self.is_compatible { version } else { 0x01_20_00_00 })
    }
}
