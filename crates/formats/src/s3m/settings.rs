//! What a song starts with.

use super::{Header, Writer};

const USUAL_MIX_VOLUME: u8 = 48;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Ticks to a row.
    pub speed: u8,
    pub bpm: u8,
    /// 0 to 64.
    pub global_volume: u8,
    /// The level of a full note that is panned hard.
    pub full_gain: f32,
    /// Whether volume slides act on a row's first tick too.
    pub has_fast_slides: bool,
    /// Whether pitch stays within the Amiga's three octaves.
    pub has_amiga_limits: bool,
    /// Whether vibrato is twice as deep, as in Scream Tracker 2.
    pub has_deep_vibrato: bool,
    pub channels: Vec<ChannelSettings>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelSettings {
    pub is_muted: bool,
    /// 0 on the left to 15 on the right. `None` is the centre.
    pub pan: Option<u8>,
}

impl Settings {
    pub(super) fn read(header: &Header, writer: Writer) -> Self {
        let [global_volume, speed, bpm, master] = header.bytes.array(48);
        let is_stereo = master & 0x80 != 0 || writer == Writer::ModPlug;
        let channel = |(index, &setting): (usize, &u8)| {
            let stated = header.pans.map(|pans| pans.u8(index)).filter(|pan| pan & 0x20 != 0);
            let side = match setting & 0x7f {
                0..8 if is_stereo => Some(3),
                8..16 if is_stereo => Some(12),
                _ => None,
            };
            ChannelSettings { is_muted: setting >= 0x80, pan: stated.map(|pan| pan & 15).or(side) }
        };
        let mono_gain = if is_stereo { 1.0 } else { 8.0 / 11.0 };
        let mix_volume = match writer {
            // The Ultrasound has no use for the master volume.
            Writer::ScreamTrackerGus => USUAL_MIX_VOLUME.into(),
            _ => f32::from(mix_volume(master, header.is_early())) * mono_gain,
        };
        Self {
            speed: if speed == 0 || speed == 255 && writer.is_scream_tracker() { 6 } else { speed },
            bpm: if bpm <= 32 && writer.is_scream_tracker() || bpm == 0 {
                125
            } else {
                bpm.max(32)
            },
            // Early songs that say zero are not meant to be silent.
            global_volume: match global_volume {
                0 if header.version() < super::writer::SCREAM_TRACKER_3_20 => 64,
                volume => volume.min(64),
            },
            full_gain: mix_volume / 128.0,
            has_fast_slides: header.flags() & 64 != 0 || header.version() == 0x1300,
            has_amiga_limits: header.flags() & 16 != 0,
            has_deep_vibrato: header.flags() & 1 != 0,
            channels: header.channels().iter().enumerate().map(channel).collect(),
        }
    }
}

fn mix_volume(master: u8, is_early: bool) -> u8 {
    match master {
        // The first revision counted from 0 to 7.
        0..8 if is_early => (16 * (master + 1)).min(127),
        2 | 18 => 32,
        0 | 0x80 => USUAL_MIX_VOLUME,
        _ => (master & 0x7f).max(16),
    }
}
