//! What a song starts with, from its header and from OpenMPT's fields.

use super::{Header, Writer};
use crate::pc::Extensions;

/// The level of a full note that is panned hard, at the usual mix volume.
const FULL_GAIN: f32 = 0.375;
const USUAL_MIX_VOLUME: u32 = 48;
/// What ModPlug divides a song's level by, in 128ths, for each two channels that it has.
const MODPLUG_ATTENUATION: [u8; 16] =
    [96, 96, 96, 112, 128, 136, 144, 152, 160, 164, 168, 172, 176, 180, 184, 188];

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The order that follows the last.
    pub restart: usize,
    /// Ticks to a row.
    pub speed: u16,
    pub bpm: u16,
    pub tempo_mode: TempoMode,
    /// Whether slides move by parts of a semitone, and not by Amiga periods.
    pub has_linear_slides: bool,
    /// 0 to 64.
    pub global_volume: u8,
    /// The level of a full note that is panned hard.
    pub full_gain: f32,
    pub pan_law: PanLaw,
    /// Whether ModPlug's filter reaches higher than Impulse Tracker's.
    pub has_wide_filter: bool,
}

/// What the tempo counts. Only OpenMPT offers a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TempoMode {
    /// Beats of 24 ticks in a minute.
    Classic,
    TicksPerSecond,
    /// Beats of this many rows in a minute, whatever the speed.
    RowsPerBeat(u8),
}

/// How a note is shared between the sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PanLaw {
    /// FastTracker's: the centre is 3 dB down on each side.
    SquareRoot,
    /// The centre is 6 dB down.
    Linear,
    /// The near side stays as loud as it is in the centre.
    Balance,
}

impl Settings {
    pub(super) fn read(header: &Header, writer: Writer, chunks: &Extensions) -> Self {
        let [restart, speed, bpm] = [66, 76, 78].map(|at| header.bytes.u16(at));
        let bpm = chunks.number(b"..TD").unwrap_or(bpm.into());
        let (full_gain, pan_law) = levels(header, writer, chunks);
        Self {
            restart: if usize::from(restart) < header.orders.len() { restart.into() } else { 0 },
            speed: if speed == 0 { 6 } else { speed },
            bpm: if bpm == 0 { 125 } else { bpm.clamp(32, 1000) as u16 },
            tempo_mode: match chunks.number(b"..MT") {
                Some(1) => TempoMode::TicksPerSecond,
                Some(2) => {
                    TempoMode::RowsPerBeat(chunks.number(b".BPR").unwrap_or(4).clamp(1, 255) as u8)
                }
                _ => TempoMode::Classic,
            },
            has_linear_slides: header.flags() & 1 != 0,
            global_volume: chunks.number(b".VGD").map_or(64, |volume| (volume / 4).min(64) as u8),
            full_gain,
            pan_law,
            has_wide_filter: header.flags() & 0x1000 != 0,
        }
    }
}

/// Each generation of ModPlug has its own mix levels, and a song says which it was made with.
fn levels(header: &Header, writer: Writer, chunks: &Extensions) -> (f32, PanLaw) {
    let mix_volume = chunks.number(b".APS").unwrap_or(USUAL_MIX_VOLUME).clamp(1, 2000);
    let gain = FULL_GAIN * mix_volume as f32 / USUAL_MIX_VOLUME as f32;
    let attenuation = f32::from(MODPLUG_ATTENUATION[header.channels.min(31) / 2]) / 128.0;
    match (chunks.number(b".MMP"), writer) {
        (Some(0..=2), _) | (None, Writer::ModPlug) => (gain * 0.5 / attenuation, PanLaw::Linear),
        (Some(3), _) => (gain, PanLaw::Balance),
        (Some(4), _) | (None, Writer::MadTracker | Writer::Skale) => (gain, PanLaw::Linear),
        _ => (gain, PanLaw::SquareRoot),
    }
}
