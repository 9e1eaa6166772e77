//! Splits what an SAA1099 channel plays into tone, noise and envelope.

use std::sync::Arc;

use rowlock_chips::saa1099::registers::{ENVELOPE, NOISE_BITS, TONE_BITS};
use rowlock_chips::saa1099::{self, CHANNELS, Saa1099};
use rowlock_engines::saa1099::{SaaScore, channel_swing};
use rowlock_timeline::Voice;

use crate::model::{Noise, RAMP_RMS, Shape, Sound, Tone, Wave, pitch_of};
use crate::song::{Describer, Palette, Source};

/// An envelope slower than this is heard as a change of volume, not as a pitch.
const SLOWEST_BUZZ: f32 = 20.0;
/// Faster tones are not heard.
const HIGHEST_TONE: f32 = 20_000.0;
/// The chip's level for a channel's whole swing.
const FULL_LEVEL: f32 = 480.0;

pub struct SaaSource(pub Arc<SaaScore>);

impl Source for SaaSource {
    fn describer<'a>(&'a self, _: &'a Palette) -> Box<dyn Describer + 'a> {
        Box::new(SaaDescriber { score: &self.0, chips: vec![Saa1099::default(); self.0.chips()] })
    }

    fn plays_samples(&self, _: usize) -> bool {
        false
    }
}

struct SaaDescriber<'a> {
    score: &'a SaaScore,
    chips: Vec<Saa1099>,
}

impl SaaDescriber<'_> {
    /// Fills a silent sound in, with levels for a swing of 1, and gives the channel's swing.
    fn describe(
        &self,
        chip: &Saa1099,
        channel: usize,
        clocks: u32,
        sound: &mut Sound,
    ) -> Option<f32> {
        let (whole, clock) = (chip.sound(channel)?, self.score.hertz() as f32);
        let has = |register| chip.registers.get(register) >> channel & 1 != 0;
        let only = |register: Option<u8>| {
            let mut chip = *chip;
            for other in [TONE_BITS, NOISE_BITS].into_iter().filter(|&bits| Some(bits) != register)
            {
                chip.registers.set(other, 0);
            }
            chip
        };
        // With both on, the noise halves the tone's high half at random.
        let (mut tone, mut noise) = match (has(TONE_BITS), has(NOISE_BITS)) {
            (true, true) => (0.375, 0.177),
            (tone, noise) => (0.5 * f32::from(tone), 0.5 * f32::from(noise)),
        };
        let (mut sides, mut tones) = (whole.level, sound.tones.iter_mut());

        if whole.source == saa1099::Source::Envelope
            && let bare = only(None)
            && let Some(sweep) = bare.sound(channel).filter(|sound| sound.buzzes)
        {
            let hertz = clock / sweep.period as f32;
            if hertz < SLOWEST_BUZZ {
                sides = mean_levels(&bare, channel, clocks);
            } else {
                let open = 1.0 - if noise > 0.0 && tone > 0.0 { tone } else { tone + noise };
                *tones.next()? = Tone { pitch: pitch_of(hertz), level: open * RAMP_RMS / 2.0 };
                let shape = chip.registers.get(ENVELOPE + channel as u8 / 3) >> 2 & 3;
                sound.wave = Wave::Simple(if shape == 2 { Shape::TRIANGLE } else { Shape::SAW });
                (tone, noise) = (tone * RAMP_RMS, noise * RAMP_RMS);
            }
        }
        let hertz = clock / chip.registers.tone_period(channel) as f32;
        if tone > 0.0 && hertz < HIGHEST_TONE {
            *tones.next()? = Tone { pitch: pitch_of(hertz), level: tone };
        }
        if noise > 0.0 {
            let period = only(Some(NOISE_BITS)).sound(channel)?.period;
            sound.noise = Noise { hertz: 32.0 * clock / period as f32, level: noise };
        }
        Some(sound.pan_to(sides))
    }
}

fn mean_levels(chip: &Saa1099, channel: usize, clocks: u32) -> [f32; 2] {
    let (mut sums, mut count) = ([0.0; 2], 0.0_f32);
    chip.edges(channel, clocks.max(1), |_, [left, right]| {
        (sums, count) = ([sums[0] + left as f32, sums[1] + right as f32], count + 1.0);
    });
    sums.map(|sum| sum / count.max(1.0) / FULL_LEVEL)
}

impl Describer for SaaDescriber<'_> {
    fn tick(&mut self, index: usize, seconds: f32, _: &[Voice], sounds: &mut [Sound]) {
        for (chip, register, value) in self.score.writes(index) {
            self.chips[chip].write(register, value);
        }
        let clocks = (f64::from(seconds) * self.score.hertz()).round() as u64;
        let swing = channel_swing(self.chips.len());
        for (channel, sound) in sounds.iter_mut().enumerate() {
            let (chip, heard) = (&self.chips[channel / CHANNELS], clocks.min(1 << 23) as u32);
            let level = self.describe(chip, channel % CHANNELS, heard, sound);
            sound.amplify(swing * level.unwrap_or(0.0));
        }
        self.chips.iter_mut().for_each(|chip| chip.advance(clocks));
    }
}
