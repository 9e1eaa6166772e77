//! Puts a tone on the YM2151. Its envelopes stand at full level, and total levels follow the sound.

use rowlock_chips::ym2151::{CHANNELS, Registers};
use rowlock_engines::x16::{FM_OPERATOR_PEAK, FM_SLOTS, Write};

use super::registers::ChangeWriter;
use super::stereo::StereoVoice;
use super::wiring::{FittedOperator, FittedPatch, Wiring};
use crate::model::{Harmonics, Sound, Tone, Wave};
use crate::target::PeakBound;

/// The level of one carrier at full volume.
pub const CAPACITY: f32 = FM_OPERATOR_PEAK * std::f32::consts::FRAC_1_SQRT_2;
const SILENT: u8 = 127;
/// The MIDI notes of the lowest key code, and of the first past the highest.
const LOWEST: f32 = 13.0;
const HIGHEST: f32 = 109.0;
/// The fastest attack, no decay, and a release of a few milliseconds.
const ENVELOPE: [(u8, u8); 4] = [(0x80, 31), (0xa0, 0), (0xc0, 0), (0xe0, 15)];

/// An FM voice, or a pair of them.
#[derive(Clone)]
pub struct FmVoice {
    stereo_voice: StereoVoice,
    /// Whether its keys are down, or `None` if that is not known.
    keyed: Option<bool>,
    /// The last wave and instrument, and the patch that was fitted to them.
    fitted: Option<((Wave, u8), FittedPatch)>,
}

impl FmVoice {
    pub fn new(stereo_voice: StereoVoice) -> Self {
        Self { stereo_voice, keyed: None, fitted: None }
    }

    pub fn forget(&mut self) {
        self.keyed = None;
    }

    pub fn rest(&mut self, writer: &mut ChangeWriter) {
        if self.keyed.replace(false) != Some(false) {
            self.key(writer, 0);
        }
    }

    /// Writes one tick of a tone. `gain` is the gain after the chip.
    pub fn play(
        &mut self,
        writer: &mut ChangeWriter,
        tone: Tone,
        sound: &Sound,
        wiring: Wiring,
        spectra: &[Harmonics],
        gain: f32,
    ) {
        if sound.onset {
            self.rest(writer);
        }
        let wanted = (sound.wave, sound.instrument);
        let (algorithm, operators) = match self.fitted {
            Some((fitted, patch)) if fitted == wanted => patch,
            _ => wiring.patch(&sound.wave.harmonics(spectra)),
        };
        self.fitted = Some((wanted, (algorithm, operators)));
        let (code, fraction) = key_code(tone.pitch);
        for (voice, sides, share) in self.stereo_voice.voices(sound.pan) {
            let mut set = |base: u8, value: u8| {
                let register = base + (voice % CHANNELS) as u8;
                writer.set(voice / CHANNELS, Write::Fm { register, value });
            };
            set(Registers::CONNECTION, sides | algorithm);
            set(Registers::KEY_CODE, code);
            set(Registers::KEY_FRACTION, fraction);
            let amplitude = (tone.level / CAPACITY / gain).min(1.0) * share;
            let mut peak = 0.0;
            for (slot, operator) in FM_SLOTS.into_iter().zip(operators) {
                let (multiplier, total_level) = match operator {
                    FittedOperator::Unused => (1, SILENT),
                    FittedOperator::Modulator { multiplier, total_level } => {
                        (multiplier, total_level)
                    }
                    FittedOperator::Carrier { multiplier, share } => {
                        peak += FM_OPERATOR_PEAK * amplitude * share;
                        (multiplier, ((0.5 - 8.0 * (amplitude * share).log2()) as u8).min(SILENT))
                    }
                };
                set(Registers::MULTIPLIER + slot, multiplier);
                set(Registers::TOTAL_LEVEL + slot, total_level);
                if self.keyed != Some(true) {
                    ENVELOPE.iter().for_each(|&(base, value)| set(base + slot, value));
                }
            }
            writer.peak.add(StereoVoice::on_sides(sides, PeakBound::SMOOTH * peak));
        }
        if self.keyed.replace(true) != Some(true) {
            self.key(writer, Registers::ALL_KEYS);
        }
    }

    fn key(&self, writer: &mut ChangeWriter, keys: u8) {
        for (voice, ..) in self.stereo_voice.voices([1.0; 2]) {
            let value = keys | (voice % CHANNELS) as u8;
            (writer.out)(voice / CHANNELS, Write::Fm { register: Registers::KEYS, value });
        }
    }
}

/// The key code and its fraction. A pitch beyond the codes is moved in by octaves.
pub fn key_code(pitch: f32) -> (u8, u8) {
    let octaves = |beyond: f32| if beyond > 0.0 { 12.0 * (beyond / 12.0).ceil() } else { 0.0 };
    let pitch = pitch + octaves(LOWEST - pitch) - octaves(pitch - (HIGHEST - 0.01));
    let steps = (64.0 * (pitch - LOWEST) + 0.5) as u16;
    let note = (steps / 64) as u8;
    // Every fourth code is unused.
    (note + note / 3, (steps % 64) as u8 * 4)
}
