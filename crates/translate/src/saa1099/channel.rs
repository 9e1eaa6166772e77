//! Puts a tone, noise or an envelope buzz on one channel of an SAA1099.

use std::ops::RangeInclusive;

use rowlock_chips::saa1099::Registers;
use rowlock_chips::saa1099::registers::{
    AMPLITUDE, ENVELOPE, FREQUENCY, NOISE_BITS, NOISE_MODES, OCTAVES, TONE_BITS,
};
use rowlock_engines::saa1099::CLOCK;

use crate::model::{Shape, Sound, Tone, Wave, hertz_of};
use crate::target::{fold, linear_volume};

/// The range of the chip's tones, in hertz.
const TONES: RangeInclusive<f32> = 30.6..=7812.0;
/// The steps a second of noise mode 0. Modes 1 and 2 each halve it.
const FASTEST_NOISE: f32 = CLOCK as f32 / 256.0;
/// The mode in which the triplet's first tone clocks its noise.
const TUNED_NOISE: u8 = 3;
/// Where noise has a share of the power between these, it and a tone want a channel each. One
/// channel with both is a fifth noise.
const APART: RangeInclusive<f32> = 0.3..=0.85;
/// From these shares of noise up, one channel plays both, and only the noise.
const BOTH: f32 = 0.1;
const NOISE_ONLY: f32 = 0.55;

/// What a chip channel plays.
#[derive(Clone, Copy, PartialEq)]
pub enum VoiceMode {
    Tone,
    Noise,
    Both,
    /// The envelope register, and the frequency of the tone that clocks it.
    Buzz {
        control: u8,
        clock: f32,
    },
}

impl VoiceMode {
    /// The mode for a tone in `wave` with noise of this level, and the level that it plays at.
    #[inline(always)]
    fn of(tone: Tone, wave: Wave, noise: f32) -> Option<(Self, f32)> {
        let power = tone.level.powi(2) + noise.powi(2);
        if power == 0.0 {
            return None;
        }
        let mode = match noise.powi(2) / power {
            NOISE_ONLY.. => Self::Noise,
            BOTH.. => Self::Both,
            _ => Self::buzz(tone, wave).unwrap_or(Self::Tone),
        };
        Some((mode, power.sqrt()))
    }

    /// The number of channels that a sound wants.
    #[inline(always)]
    pub fn channels(sound: &Sound) -> usize {
        let (tones, noise) = (sound.tone_count(), sound.noise.level.powi(2));
        let last = sound.tones[tones.saturating_sub(1)].level.powi(2);
        let is_apart = noise > 0.0 && (tones == 0 || APART.contains(&(noise / (noise + last))));
        tones + usize::from(is_apart)
    }

    /// What the channel at `index` of a lane's `count` plays. Noise is on the last one. Only the
    /// first can buzz.
    #[inline(always)]
    pub fn at(sound: &Sound, index: usize, count: usize) -> Option<(Self, f32)> {
        let tone = sound.tones.get(index).copied().unwrap_or_default();
        let wave = if index == 0 { sound.wave } else { Wave::default() };
        Self::of(tone, wave, if index + 1 == count { sound.noise.level } else { 0.0 })
    }

    /// The channel's mean and its swing either side of that, where a square's whole swing is 1.
    pub fn mean_and_swing(self) -> [f32; 2] {
        match self {
            Self::Both => [0.375, 0.625],
            _ => [0.5, 0.5],
        }
    }

    /// The envelope takes a step on each edge of a tone. High notes skip every other step.
    fn buzz(tone: Tone, wave: Wave) -> Option<Self> {
        const THREE_BITS: u8 = 0x10;
        let (control, cycles) = match wave {
            Wave::Simple(Shape::SAW) => (0x86, 8.0),
            Wave::Simple(Shape::TRIANGLE) => (0x8a, 16.0),
            _ => return None,
        };
        let clock = hertz_of(tone.pitch) * cycles;
        let choices = [(control, clock), (control | THREE_BITS, clock / 2.0)];
        let (control, clock) = choices.into_iter().find(|(_, clock)| TONES.contains(clock))?;
        Some(Self::Buzz { control, clock })
    }

    /// The RMS at full volume, where a square's swing is 1.
    pub fn rms(self) -> f32 {
        match self {
            Self::Tone | Self::Noise => 0.5,
            Self::Both => 0.415,
            Self::Buzz { .. } => 0.27,
        }
    }
}

/// One channel of one chip.
pub struct ChannelRegisters<'a> {
    pub chip: &'a mut Registers,
    pub channel: u8,
}

impl ChannelRegisters<'_> {
    fn set_field(&mut self, register: u8, shift: u8, mask: u8, value: u8) {
        self.chip.set(register, self.chip.get(register) & !(mask << shift) | value << shift);
    }

    pub fn switch(&mut self, mode: VoiceMode, has_envelope: bool) {
        self.set_field(
            TONE_BITS,
            self.channel,
            1,
            matches!(mode, VoiceMode::Tone | VoiceMode::Both).into(),
        );
        self.set_field(
            NOISE_BITS,
            self.channel,
            1,
            matches!(mode, VoiceMode::Noise | VoiceMode::Both).into(),
        );
        let envelope = ENVELOPE + self.channel / 3;
        if let VoiceMode::Buzz { control, clock } = mode {
            self.chip.set(envelope, control);
            ChannelRegisters { chip: self.chip, channel: self.channel - 1 }.tune(clock);
        } else if has_envelope {
            self.chip.set(envelope, 0);
        }
    }

    /// Gives the share of full volume that each side got.
    pub fn set_level(
        &mut self,
        mode: VoiceMode,
        share: f32,
        pan: [f32; 2],
        must_sound: bool,
    ) -> [f32; 2] {
        let volume = |side: f32| {
            let must_sound = must_sound && side > 0.7;
            match mode {
                // The envelope takes over the lowest bit.
                VoiceMode::Buzz { .. } => 2 * linear_volume(share.min(1.0) * side, 7, must_sound),
                _ => linear_volume(share.min(1.0) * side, 15, must_sound),
            }
        };
        let [left, right] = pan.map(volume);
        self.chip.set(AMPLITUDE + self.channel, right << 4 | left);
        [left, right].map(|volume| f32::from(volume) / 15.0)
    }

    pub fn tune(&mut self, hertz: f32) {
        let half_period = CLOCK as f32 / 2.0 / fold(hertz, TONES);
        let shift = ((half_period / 255.75) as u32).max(2).ilog2().min(8);
        let divider = ((half_period / (1 << shift) as f32 + 0.5) as u16).clamp(256, 511);
        self.chip.set(FREQUENCY + self.channel, (511 - divider) as u8);
        self.set_field(OCTAVES + self.channel / 2, self.channel % 2 * 4, 7, 8 - shift as u8);
    }

    pub fn tune_noise(&mut self, hertz: f32, mode: VoiceMode) {
        let halvings = ((FASTEST_NOISE / hertz).log2() + 0.5) as u8;
        let can_tune = self.channel.is_multiple_of(3) && mode == VoiceMode::Noise;
        let noise_mode = halvings.min(TUNED_NOISE - u8::from(!can_tune));
        if noise_mode == TUNED_NOISE {
            self.tune(hertz / 2.0);
        }
        self.set_field(NOISE_MODES, self.channel / 3 * 4, 3, noise_mode);
    }
}
