//! What the effect columns mean. An effect's number is the ASCII code of its letter.

use super::Cell;

pub(super) const MIN_TEMPO: u8 = 32;

/// An effect of a PSG or FM channel. Where a rate or depth is zero, the last one is used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Semitones above the note.
    Arpeggio(u8, u8),
    /// The rate is in 255ths of the range for each tick.
    VolumeUp(u8),
    VolumeDown(u8),
    /// The delay is in ticks.
    Delay(u8),
    /// Envelope 0 gives the destination back to the instrument.
    Envelope(Destination, u8),
    EnvelopesOff,
    /// The offset is in 128ths of a semitone.
    FineTune(i8),
    /// The rate is in sixteenths of a semitone for each tick, as it is for the two slides.
    Portamento(u8),
    PitchUp(u8),
    PitchDown(u8),
    /// Speed is in 64ths of a cycle for each tick, and depth in eighths of a semitone.
    Vibrato {
        speed: u8,
        depth: u8,
    },
    /// Depth is in sixteenths of the range.
    Tremolo {
        speed: u8,
        depth: u8,
    },
    JumpToOrder(u8),
    JumpToRow(u8),
    Macro(u8),
    /// Whether a new note releases the one before it, or else cuts it.
    NextNoteReleases(bool),
    Speed(u8),
    Tempo(u8),
    /// A PSG wave and its width register. FM channels read the same numbers in their own way.
    Wave(Wave, u8),
    Algorithm(u8),
    Feedback(u8),
    Stop,
}

/// A PSG waveform. The variants are in the order of the PSG's wave bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wave {
    Pulse,
    Saw,
    Triangle,
    Noise,
}

/// What an envelope moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    Volume,
    /// The width of a PSG wave, or the level of an FM patch's modulators.
    Width,
    Pitch,
}

impl Effect {
    /// Returns `None` for an effect that does nothing.
    pub(super) fn decode(number: u8, data: u8, fm: bool) -> Option<Self> {
        let (x, y) = (data >> 4, data & 0xf);
        // The pattern document reserves bit 7 as a "next effect" flag, which is not used.
        Some(match (number & 0x7f, x) {
            (b'A', _) => Self::Arpeggio(x, y),
            (b'B', _) => Self::VolumeUp(data),
            (b'C', _) => Self::VolumeDown(data),
            (b'D', _) => Self::Delay(data),
            (b'E', 0) => Self::EnvelopesOff,
            (b'E', 1) => Self::Envelope(Destination::Volume, y),
            (b'E', 2) => Self::Envelope(Destination::Width, y),
            (b'E', 3) => Self::Envelope(Destination::Pitch, y),
            (b'F', _) => Self::FineTune((data ^ 0x80).cast_signed()),
            (b'G', _) => Self::Portamento(data),
            (b'H', _) => Self::Vibrato { speed: x, depth: y },
            (b'J', _) => Self::JumpToOrder(data),
            (b'L', _) => Self::Tremolo { speed: x, depth: y },
            (b'M', _) => Self::Macro(data),
            (b'N', 1) if y < 2 => Self::NextNoteReleases(y == 1),
            (b'P', _) => Self::PitchUp(data),
            (b'Q', _) => Self::PitchDown(data),
            (b'R', _) => Self::JumpToRow(data),
            (b'S', _) => Self::Speed(data),
            (b'T', _) if data >= MIN_TEMPO => Self::Tempo(data),
            (b'V', 0) if fm && y < 8 => Self::Algorithm(y),
            (b'V', 1) if fm && y < 8 => Self::Feedback(y),
            (b'V', 0 | 1) if !fm => Self::Wave(Wave::Pulse, data * 2 + 1),
            (b'V', 2) if !fm => {
                Self::Wave(*[Wave::Saw, Wave::Triangle, Wave::Noise].get(usize::from(y))?, 63)
            }
            (b'Z', _) => Self::Stop,
            _ => return None,
        })
    }
}

/// The PCM channel's effect nibble. Each lasts for its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PcmEffect {
    /// The time is in ticks, as it is for the next two.
    Delay(u8),
    Retrigger(u8),
    CutAfter(u8),
    /// The volume moves one step for each tick.
    VolumeUp,
    VolumeDown,
    /// The pitch falls a semitone for each tick.
    PitchDown,
    OctaveDown,
}

impl Cell {
    pub fn pcm_effect(self) -> Option<PcmEffect> {
        Some(match self.effect {
            1..=3 => PcmEffect::Delay(self.effect),
            4..=6 => PcmEffect::Retrigger(self.effect - 3),
            7..=9 => PcmEffect::CutAfter(self.effect - 6),
            0xa => PcmEffect::OctaveDown,
            0xb => PcmEffect::VolumeUp,
            0xc => PcmEffect::VolumeDown,
            0xd => PcmEffect::PitchDown,
            _ => return None,
        })
    }
}
