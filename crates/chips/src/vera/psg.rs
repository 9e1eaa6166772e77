//! The programmable sound generator. A voice's output depends only on its phase, so SIMD lanes hold
//! successive samples, and a silent voice is not updated until it is written to.

use fearless_simd::{Level, dispatch, f32x8, i32x8, prelude::*};

use super::{BLOCK, PSG_VOICES, RATE};
use crate::resample::{Sink, rescale_count};

const VOLUMES: [u16; 64] = [
    0, 4, 8, 12, 16, 17, 18, 20, 21, 22, 23, 25, 26, 28, 30, 31, 33, 35, 37, 40, 42, 45, 47, 50,
    53, 56, 60, 63, 67, 71, 75, 80, 85, 90, 95, 101, 107, 113, 120, 127, 135, 143, 151, 160, 170,
    180, 191, 202, 214, 227, 241, 255, 270, 286, 303, 321, 341, 361, 382, 405, 429, 455, 482, 511,
];

const NOISE_PERIOD: usize = (1 << 16) - 1;

/// The value that a voice would latch after each number of shifts of the shared noise LFSR.
static NOISE: [u8; NOISE_PERIOD] = {
    let mut values = [0; NOISE_PERIOD];
    let (mut register, mut shifts) = (1_u16, 0);
    while shifts < NOISE_PERIOD {
        values[shifts] = (register >> 1 & 63) as u8;
        let taps = register >> 1 ^ register >> 2 ^ register >> 4 ^ register >> 15;
        register = register << 1 | taps & 1;
        shifts += 1;
    }
    values
};

/// Returns a voice's noise at a sample. The LFSR shifts once for each voice of each sample.
fn noise(voice: usize, sample: u64) -> u8 {
    NOISE[((sample % NOISE_PERIOD as u64) as usize * PSG_VOICES + voice + 1) % NOISE_PERIOD]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wave {
    Pulse,
    Saw,
    Triangle,
    Noise,
}

/// Frequency, low and high; `RLvv_vvvv`, the sides and volume; `WWww_wwww`, the wave and width.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct VoiceRegisters([u8; 4]);

impl VoiceRegisters {
    pub fn hertz(self) -> f64 {
        f64::from(self.word()) * RATE / f64::from(1 << 17)
    }

    /// Whether the left and the right side are on.
    pub fn sides(self) -> [bool; 2] {
        [0x40, 0x80].map(|bit| self.0[2] & bit != 0)
    }

    /// The linear volume, from 0 to 1.
    pub fn amplitude(self) -> f32 {
        f32::from(self.volume()) / f32::from(VOLUMES[63])
    }

    pub fn wave(self) -> Wave {
        [Wave::Pulse, Wave::Saw, Wave::Triangle, Wave::Noise][usize::from(self.0[3] >> 6)]
    }

    fn word(self) -> u16 {
        u16::from_le_bytes([self.0[0], self.0[1]])
    }

    fn volume(self) -> u16 {
        VOLUMES[usize::from(self.0[2] & 63)]
    }

    fn width(self) -> i32 {
        i32::from(self.0[3] & 63)
    }

    /// With both sides off, the phase is held at zero.
    fn is_running(self) -> bool {
        self.sides() != [false; 2]
    }

    /// The phase increment per sample, which is capped at that of the highest frequency word.
    fn step(self, pitch: f64) -> u32 {
        (f64::from(self.word()) * pitch * 32768.0).min(65535.0 * 32768.0) as u32
    }
}

/// When a voice last latched the noise. The value is looked up lazily, as few voices play noise.
#[derive(Clone, Copy, Default)]
struct NoiseLatch {
    /// At this sample the phase was `phase` past its wrap. `step` is 0 if it never wrapped.
    sample: u64,
    phase: u32,
    step: u32,
}

impl NoiseLatch {
    fn value(self, voice: usize) -> u8 {
        let age = self.phase.checked_div(self.step);
        age.map_or(0, |age| noise(voice, self.sample - u64::from(age)))
    }
}

#[derive(Clone, Copy, Default)]
struct PsgVoice {
    registers: VoiceRegisters,
    /// The unwrapped phase. A cycle is 2^32, so the chip's 17 bits have a fraction below them.
    phase: u64,
    latch: NoiseLatch,
    /// The sample up to which the voice has been run.
    now: u64,
}

impl PsgVoice {
    fn skip_to(&mut self, end: u64, pitch: f64) {
        let from = std::mem::replace(&mut self.now, end);
        if from == end {
            return;
        }
        let before = self.phase;
        if self.registers.is_running() {
            let step = self.registers.step(pitch);
            self.phase = before.wrapping_add(u64::from(step).wrapping_mul(end - from));
            if self.phase >> 32 != before >> 32 {
                self.latch = NoiseLatch { sample: end - 1, phase: self.phase as u32, step };
            }
        } else {
            // The noise is latched when the phase's top bit falls, which a reset can also cause.
            if before >> 31 & 1 != 0 {
                self.latch = NoiseLatch { sample: from, phase: 0, step: 1 };
            }
            self.phase = 0;
        }
    }

    /// Fills `out`, rounded up to whole vectors, with the coming samples.
    #[inline(always)]
    fn render<S: Simd>(&self, simd: S, index: usize, pitch: f64, out: &mut [[f32; 8]]) {
        let step = self.registers.step(pitch);
        let (volume, width) = (i32::from(self.registers.volume()), self.registers.width());
        let size = |value: i32| (((value - 32) * volume) >> 3) as f32;
        let first = i32x8::from_slice(simd, &[1, 2, 3, 4, 5, 6, 7, 8]) * step as i32;
        let mut phase = first + self.phase as i32;
        let stride = step.wrapping_mul(8) as i32;
        match self.registers.wave() {
            Wave::Pulse => {
                let (high, low) = (f32x8::splat(simd, size(63)), f32x8::splat(simd, size(0)));
                for out in out {
                    ((phase >> 25) & 127).simd_gt(width).select(low, high).store_slice(out);
                    phase += stride;
                }
            }
            wave @ (Wave::Saw | Wave::Triangle) => {
                for out in out {
                    let ramp = match wave {
                        Wave::Saw => phase >> 26,
                        _ => (phase >> 25) ^ (phase >> 31),
                    };
                    let value = (!ramp & 63) ^ width;
                    (((value - 32) * volume) >> 3).to_float::<f32x8<S>>().store_slice(out);
                    phase += stride;
                }
            }
            Wave::Noise => {
                let (mut phase, mut level) =
                    (self.phase as u32, size(self.latch.value(index).into()));
                for (sample, out) in (self.now..).zip(out.as_flattened_mut()) {
                    let wrapped;
                    (phase, wrapped) = phase.overflowing_add(step);
                    if wrapped {
                        level = size(noise(index, sample).into());
                    }
                    *out = level;
                }
            }
        }
    }
}

#[derive(Clone)]
pub struct Psg {
    pub(super) level: Level,
    voices: [PsgVoice; PSG_VOICES],
    /// The next sample.
    now: u64,
    pitch: f64,
}

impl Default for Psg {
    fn default() -> Self {
        Self { level: Level::new(), voices: Default::default(), now: 0, pitch: 1.0 }
    }
}

impl Psg {
    #[inline]
    pub fn registers(&self, voice: usize) -> VoiceRegisters {
        self.voices[voice].registers
    }

    /// Writes one of the 64 registers before the next sample.
    pub fn write(&mut self, register: u8, value: u8) {
        let index = usize::from(register / 4) % PSG_VOICES;
        let voice = &mut self.voices[index];
        voice.skip_to(self.now, self.pitch);
        voice.registers.0[usize::from(register % 4)] = value;
    }

    /// Scales every frequency.
    pub fn set_pitch(&mut self, pitch: f64) {
        if pitch != self.pitch {
            self.catch_up();
            self.pitch = pitch;
        }
    }

    /// Advances to the start of a sample without rendering.
    pub fn skip_to(&mut self, sample: u64) {
        self.now = self.now.max(sample);
    }

    /// Rescales the state as if the song so far had lasted until sample `now`, at another pitch.
    /// Voices that are close in pitch keep their phase difference.
    pub fn retime(&mut self, now: u64, pitch: f64) {
        self.catch_up();
        for voice in &mut self.voices {
            voice.phase = rescale_count(voice.phase, self.now, now as f64 * pitch / self.pitch);
            voice.now = now;
        }
        (self.now, self.pitch) = (now, pitch);
    }

    /// Plays up to the start of sample `end`. A voice spans -2044 to 1980.
    pub fn run_to(&mut self, end: u64, sink: &mut dyn Sink) {
        let mut block = [[0.0; 8]; BLOCK / 8];
        for (index, voice) in self.voices.iter_mut().enumerate() {
            if voice.registers.volume() == 0 || !voice.registers.is_running() {
                continue;
            }
            for from in (self.now..end).step_by(BLOCK) {
                voice.skip_to(from, self.pitch);
                let samples = (end - from).min(BLOCK as u64) as usize;
                let vectors = &mut block[..samples.div_ceil(8)];
                dispatch!(self.level, simd => voice.render(simd, index, self.pitch, vectors));
                sink.take(index, from, &block.as_flattened()[..samples], voice.registers.sides());
            }
        }
        self.skip_to(end);
    }

    fn catch_up(&mut self) {
        for voice in &mut self.voices {
            voice.skip_to(self.now, self.pitch);
        }
    }
}
