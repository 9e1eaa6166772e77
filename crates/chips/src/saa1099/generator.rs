use std::ops::Range;

use super::CHANNELS;
use super::envelope::EnvelopeGenerator;
use super::noise::NoiseGenerator;
use super::registers::{self, CONTROL, ENVELOPE, EnvelopeControl, FREQUENCY, NOISE_MODES, OCTAVES};
use super::tone::Tone;

/// One channel's tone and whatever that tone can clock. No generator depends on another, so each
/// can be run through a song on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Generator {
    channel: u8,
    pub(super) tone: Tone,
    /// The noise runs only on the first channel of a triplet.
    pub(super) noise: NoiseGenerator,
    /// The envelope runs only on the second channel of a triplet, and is heard on the third.
    pub(super) envelope: EnvelopeGenerator,
}

impl Generator {
    pub(super) fn new(channel: usize) -> Self {
        let (tone, noise, envelope) = Default::default();
        Self { channel: channel as u8, tone, noise, envelope }
    }

    /// Returns a range that includes every channel whose generator a register affects.
    #[inline]
    pub fn reached_by(register: u8) -> Range<usize> {
        let (first, count) = match register {
            FREQUENCY..0x0e => (register - FREQUENCY, 1),
            OCTAVES..0x13 => (2 * (register - OCTAVES), 2),
            NOISE_MODES => (0, 4),
            ENVELOPE..0x1a => (3 * (register - ENVELOPE) + 1, 1),
            CONTROL => (0, CHANNELS),
            _ => (0, 0),
        };
        first.into()..usize::from(first) + count
    }

    /// Takes a write to the chip, and ignores it if it is meant for another part.
    #[inline]
    pub fn write(&mut self, register: u8, value: u8) {
        let channel = self.channel;
        if register == FREQUENCY + channel {
            self.tone.set_frequency(value);
        } else if register == OCTAVES + channel / 2 {
            self.tone.set_octave(registers::octave_in(value, channel.into()));
        } else if register == NOISE_MODES && self.has_noise() {
            self.noise.mode = registers::noise_mode_in(value, channel.into());
        } else if register == ENVELOPE + channel / 3 && channel % 3 == 1 {
            self.envelope.write(EnvelopeControl(value));
        } else if register == CONTROL {
            self.tone.set_sync(registers::sync_in(value));
            if self.tone.in_sync {
                self.noise.sync();
            }
        }
    }

    #[inline]
    pub fn advance(&mut self, clocks: u64) {
        if self.tone.in_sync {
            return;
        }
        let toggles = self.tone.advance(clocks);
        if self.has_noise() {
            self.noise.advance(clocks, toggles);
        }
        self.envelope.advance(toggles);
    }

    /// This generator with the tone of `other`, phase included.
    pub fn with_tone_of(self, other: &Self) -> Self {
        Self { tone: other.tone, ..self }
    }

    /// The step of its envelope, if it has one that is clocked by writes.
    pub fn external_step(&self) -> Option<u8> {
        self.envelope.external_step()
    }

    fn has_noise(&self) -> bool {
        self.channel.is_multiple_of(3)
    }
}
