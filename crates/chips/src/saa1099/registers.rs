//! The register map.
//!
//! | Register | Bits |
//! |---|---|
//! | 00-05 | amplitude: `RRRR_LLLL` |
//! | 08-0D | frequency |
//! | 10-12 | octaves of a pair of channels: `.OOO_.EEE`, the even one low |
//! | 14, 15 | a tone bit and a noise bit for each channel |
//! | 16 | noise modes of the two triplets: `..BB_..AA` |
//! | 18, 19 | envelopes: see [`EnvelopeControl`] |
//! | 1C | bit 0 enables the output, bit 1 holds the generators in sync |

use super::tone::Pitch;

pub const AMPLITUDE: u8 = 0x00;
pub const FREQUENCY: u8 = 0x08;
pub const OCTAVES: u8 = 0x10;
pub const TONE_BITS: u8 = 0x14;
pub const NOISE_BITS: u8 = 0x15;
pub const NOISE_MODES: u8 = 0x16;
pub const ENVELOPE: u8 = 0x18;
pub const CONTROL: u8 = 0x1c;
/// Addresses wrap here.
pub const COUNT: u8 = 0x20;

/// The registers that shape the sound, in ascending order: all but [`CONTROL`].
pub const SOUND: [u8; 20] = [
    0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x08, 0x09, 0x0a, 0x0b, 0x0c, 0x0d, 0x10, 0x11, 0x12, 0x14,
    0x15, 0x16, 0x18, 0x19,
];

/// The last value written to each register. Channels count from 0, three to a triplet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Registers([u8; COUNT as usize]);

impl Registers {
    pub fn get(&self, register: u8) -> u8 {
        self.0[usize::from(register % COUNT)]
    }

    pub fn set(&mut self, register: u8, value: u8) {
        self.0[usize::from(register % COUNT)] = value;
    }

    /// A bit for each register in which the two differ.
    #[inline]
    pub fn differences(&self, other: &Self) -> u32 {
        let pairs = self.0.iter().zip(&other.0).enumerate();
        pairs.fold(0, |bits, (register, (a, b))| bits | u32::from(a != b) << register)
    }

    /// Returns the left and right amplitudes, from 0 to 15.
    pub(super) fn amplitude(&self, channel: usize) -> [u8; 2] {
        let both = self.get(AMPLITUDE + channel as u8);
        [both & 0x0f, both >> 4]
    }

    fn frequency(&self, channel: usize) -> u8 {
        self.get(FREQUENCY + channel as u8)
    }

    fn octave(&self, channel: usize) -> u8 {
        octave_in(self.get(OCTAVES + channel as u8 / 2), channel)
    }

    /// The clocks in a cycle of the channel's tone.
    #[inline]
    pub fn tone_period(&self, channel: usize) -> u32 {
        2 * Pitch { frequency: self.frequency(channel), octave: self.octave(channel) }.half_period()
    }

    pub(super) fn has_tone(&self, channel: usize) -> bool {
        self.get(TONE_BITS) >> channel & 1 != 0
    }

    pub(super) fn has_noise(&self, channel: usize) -> bool {
        self.get(NOISE_BITS) >> channel & 1 != 0
    }

    /// The noise mode of the channel's triplet.
    pub fn noise_mode(&self, channel: usize) -> u8 {
        noise_mode_in(self.get(NOISE_MODES), channel)
    }

    /// The envelope register of the channel's triplet.
    pub fn envelope(&self, channel: usize) -> EnvelopeControl {
        EnvelopeControl(self.get(ENVELOPE + channel as u8 / 3))
    }

    pub fn in_sync(&self) -> bool {
        sync_in(self.get(CONTROL))
    }

    pub(super) fn is_sounding(&self) -> bool {
        self.get(CONTROL) & 1 != 0 && !self.in_sync()
    }
}

pub(super) fn octave_in(value: u8, channel: usize) -> u8 {
    value >> (channel % 2 * 4) & 7
}

pub(super) fn noise_mode_in(value: u8, channel: usize) -> u8 {
    value >> (channel / 3 * 4) & 3
}

pub(super) fn sync_in(value: u8) -> bool {
    value & 2 != 0
}

/// An envelope register: `E.XT_SSSI`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EnvelopeControl(pub(super) u8);

impl EnvelopeControl {
    pub fn enabled(self) -> bool {
        self.0 & 0x80 != 0
    }

    /// Whether selecting the register clocks the envelope, in place of the triplet's second tone.
    pub fn external_clock(self) -> bool {
        self.0 & 0x20 != 0
    }

    pub fn repeats(self) -> bool {
        self.0 & 0x02 != 0
    }

    pub(super) fn three_bit(self) -> bool {
        self.0 & 0x10 != 0
    }

    pub(super) fn shape(self) -> EnvelopeShape {
        match self.0 >> 1 & 7 {
            0 => EnvelopeShape::Zero,
            1 => EnvelopeShape::Maximum,
            2 | 3 => EnvelopeShape::Decay,
            4 | 5 => EnvelopeShape::Triangle,
            _ => EnvelopeShape::Attack,
        }
    }

    pub(super) fn inverts_right(self) -> bool {
        self.0 & 0x01 != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum EnvelopeShape {
    Zero,
    Maximum,
    Decay,
    Triangle,
    Attack,
}
