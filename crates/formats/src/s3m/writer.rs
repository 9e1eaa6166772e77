//! Tells which tracker wrote a file. Several sign as Scream Tracker 3.20, and play differently.

use super::Header;
use super::samples::{self, PCM};

pub(super) const SCREAM_TRACKER_3_20: u16 = 0x1320;

/// Whose rules a song was written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writer {
    /// Scream Tracker on a Gravis Ultrasound.
    ScreamTrackerGus,
    /// Scream Tracker on a Sound Blaster.
    ScreamTrackerSb,
    /// Impulse Tracker, or Schism Tracker.
    ImpulseTracker,
    /// ModPlug Tracker, or Imago Orpheus.
    ModPlug,
    /// OpenMPT, another tracker or a converter, which is taken to follow Scream Tracker.
    Other,
}

impl Writer {
    pub fn is_scream_tracker(self) -> bool {
        matches!(self, Self::ScreamTrackerGus | Self::ScreamTrackerSb)
    }
}

/// The writer, and the name to show for it.
pub(super) fn identify(header: &Header) -> (Writer, String) {
    let version = header.version();
    let (writer, name) = match version >> 12 {
        1 if shows_modplug(header) => (Writer::ModPlug, "ModPlug Tracker"),
        1 => {
            // Scream Tracker saves each sample's address on the Ultrasound, or else a 1.
            let headers = header.samples.iter().map(|&at| samples::header(header.bytes, at));
            let addresses = headers.filter(|it| it.u8(0) == PCM).map(|it| it.u16(40)).max();
            let name = format!("Scream Tracker {:X}.{:02X}", version >> 8 & 15, version & 255);
            match addresses {
                Some(2..) => return (Writer::ScreamTrackerGus, name),
                Some(0) if version != 0x1300 => (Writer::Other, "unknown tracker"),
                _ => return (Writer::ScreamTrackerSb, name),
            }
        }
        2 => (Writer::ModPlug, "Imago Orpheus"),
        3 => (Writer::ImpulseTracker, "Impulse Tracker"),
        4 => (Writer::ImpulseTracker, "Schism Tracker"),
        5 => (Writer::Other, "OpenMPT"),
        _ => (Writer::Other, "unknown tracker"),
    };
    (writer, name.into())
}

/// ModPlug pads its orders to a multiple of 16, always writes pans, and leaves out the count of
/// the Ultrasound's voices.
fn shows_modplug(header: &Header) -> bool {
    header.version() == SCREAM_TRACKER_3_20
        && header.orders.len().is_multiple_of(16)
        && header.pans.is_some()
        && header.flags() & !0x50 == 0
        && (header.bytes.u8(52), header.bytes.u16(62)) == (0, 0)
}
