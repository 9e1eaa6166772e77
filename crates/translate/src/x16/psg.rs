//! Puts a tone or noise on VERA's PSG.

use rowlock_chips::vera::{PSG_VOICES, Psg};
use rowlock_engines::x16::{PSG_PEAK, PSG_STEP, Write};

use super::registers::{ChangeWriter, nearest_volume, wave_register};
use super::stereo::StereoVoice;
use crate::model::{RAMP_RMS, Shape, Wave, hertz_of};
use crate::target::{PeakBound, VoicedSound, fold};

const NOISE: u8 = 0xff;
const HIGHEST: f32 = 65_535.0 * PSG_STEP;

/// What one voice plays.
#[derive(Clone, Copy)]
pub struct PsgSound {
    hertz: f32,
    /// The wave, or `None` for noise.
    shape: Option<Shape>,
    pub level: f32,
}

impl PsgSound {
    /// A sound's tones, unless they are the YM2151's, and then its noise.
    pub fn all(voiced: &VoicedSound, with_tones: bool) -> impl Iterator<Item = Self> {
        let sound = &voiced.sound;
        let shape = if let Wave::Simple(shape) = sound.wave { shape } else { Shape::Pulse(0) };
        let tones = sound.tones[..if with_tones { sound.tone_count() } else { 0 }].iter();
        let tones = tones.map(move |tone| Self {
            hertz: fold(hertz_of(tone.pitch), 4.0..=HIGHEST),
            shape: Some(shape),
            level: tone.level,
        });
        let noise = Self { hertz: sound.noise.hertz, shape: None, level: sound.noise.level };
        tones.chain(Some(noise).filter(|noise| noise.level > 0.0))
    }

    /// The sound's level at full volume.
    pub fn capacity(self) -> f32 {
        PSG_PEAK * self.shape.map_or(RAMP_RMS, Shape::rms)
    }
}

/// The amplitude of each of the 64 volumes.
#[derive(Clone)]
pub struct PsgVolumes([f32; 64]);

impl PsgVolumes {
    pub fn new() -> Self {
        let mut psg = Psg::default();
        Self(std::array::from_fn(|volume| {
            psg.write(2, volume as u8);
            psg.registers(0).amplitude()
        }))
    }

    /// Writes one tick of a voice. `gain` is the gain after the chip.
    pub fn play(
        &self,
        writer: &mut ChangeWriter,
        stereo_voice: StereoVoice,
        part: Option<PsgSound>,
        voiced: &VoicedSound,
        gain: f32,
    ) {
        // A silent voice keeps running, which holds a pair in phase.
        for (voice, sides, share) in
            stereo_voice.voices(part.map_or([1.0; 2], |_| voiced.sound.pan))
        {
            let mut set = |offset: u8, value: u8| {
                let register = 4 * (voice % PSG_VOICES) as u8 + offset;
                writer.set(voice / PSG_VOICES, Write::Psg { register, value });
            };
            let Some(part) = part else {
                set(2, sides);
                continue;
            };
            let [low, high] = ((part.hertz / PSG_STEP + 0.5) as u16).to_le_bytes();
            let wanted = (part.level / part.capacity() / gain).min(1.0) * share;
            set(0, low);
            set(1, high);
            let volume = nearest_volume(&self.0, wanted, voiced.must_sound && share > 0.7);
            set(2, sides | volume);
            set(3, part.shape.map_or(NOISE, wave_register));
            let is_pulse = matches!(part.shape, Some(Shape::Pulse(_)));
            let peak = PSG_PEAK * if is_pulse { 1.0 } else { PeakBound::SMOOTH };
            writer.peak.add(StereoVoice::on_sides(sides, peak * self.0[usize::from(volume)]));
        }
    }
}
