//! The YM2151: eight channels of four FM operators, each channel on its own output, taken before
//! the DAC. Its timers, and so its CSM mode, are left out.

mod envelope;
mod modulation;
mod operators;
mod registers;
mod shadow;
mod tables;
#[cfg(test)]
mod tests;
mod transpose;

use fearless_simd::{Level, dispatch};

use crate::resample::Sink;
use envelope::SILENCE;
use modulation::{Lfo, Noise};
use operators::{BLOCK, Operators};
pub use registers::Registers;
use registers::Target;
pub use shadow::{Lap, Shadow};

pub const CHANNELS: usize = 8;
/// M1, C1, M2 and C2, in that order.
pub const OPERATORS: usize = 4;
pub const CLOCKS_PER_SAMPLE: u32 = 64;

const NOISE_CHANNEL: usize = CHANNELS - 1;
/// ymfm mutes a channel whose releases have all passed this attenuation, where only noise is still
/// audible. It checks after each write and at an interval, and matching its output needs the same.
const FADED: i32 = 0x380;
const FADE_CHECK_SAMPLES: u64 = 4097;

#[derive(Clone)]
pub struct Ym2151 {
    level: Level,
    registers: Registers,
    operators: Box<Operators>,
    lfo: Lfo,
    noise: Noise,
    /// The next sample.
    now: u64,
    pitch: f64,
    /// The LFO's pitch modulation that each channel's phase steps currently include.
    bends: [i32; CHANNELS],
    fade_check_at: u64,
    noise_faded: bool,
}

impl Default for Ym2151 {
    fn default() -> Self {
        Self::with_level(Level::new())
    }
}

impl Ym2151 {
    fn with_level(level: Level) -> Self {
        let mut chip = Self {
            level,
            registers: Registers::default(),
            operators: Box::new(Operators::new()),
            lfo: Lfo::default(),
            noise: Noise::default(),
            now: 0,
            pitch: 1.0,
            bends: [0; CHANNELS],
            fade_check_at: 0,
            noise_faded: true,
        };
        chip.resume(&mut Shadow::default());
        chip
    }

    /// Copies the state of a [`Shadow`] to end a seek. Only M1's feedback starts afresh.
    pub fn resume(&mut self, shadow: &mut Shadow) {
        shadow.catch_up();
        self.registers = shadow.registers().clone();
        (self.lfo, self.noise, self.pitch) = (shadow.lfo, shadow.noise, shadow.pitch);
        (self.now, self.fade_check_at) = (shadow.now, shadow.now);
        self.operators.history = Default::default();
        for (channel, operators) in shadow.operators.iter().enumerate() {
            self.set_mix(channel);
            for (operator, state) in operators.iter().enumerate() {
                self.set_operator(channel, operator);
                let bank = &mut self.operators.banks[operator];
                bank.set_envelope(channel, state.envelope);
                bank.phase.0[channel] = state.phase as i32;
            }
        }
    }

    /// Scales every operator's frequency. Envelopes, the LFO and noise keep their speed.
    pub fn set_pitch(&mut self, pitch: f64) {
        if pitch != self.pitch {
            self.pitch = pitch;
            (0..CHANNELS).for_each(|channel| self.tune(channel));
        }
    }

    /// Writes a register before the next sample.
    pub fn write(&mut self, register: u8, value: u8) {
        self.registers.write(register, value);
        self.fade_check_at = self.now;
        match Target::of(register, value) {
            Target::Keys { channel, keys } => {
                for (operator, bank) in self.operators.banks.iter_mut().enumerate() {
                    let mut envelope = bank.envelope(channel);
                    let shape = self.registers.shape(channel, operator);
                    if envelope.key(keys >> operator & 1 != 0, shape) {
                        bank.phase.0[channel] = 0;
                    }
                    bank.set_envelope(channel, envelope);
                }
            }
            Target::Mix { channel } => self.set_mix(channel),
            Target::Operators { channel, operators } => {
                operators.for_each(|operator| self.set_operator(channel, operator));
            }
            Target::Lfo | Target::Noise | Target::Nothing => {}
        }
    }

    /// Plays up to the start of sample `end`. An operator peaks at 8168.
    pub fn run_to(&mut self, end: u64, sink: &mut dyn Sink) {
        while self.now < end {
            if self.now == self.fade_check_at {
                self.fade_check_at += FADE_CHECK_SAMPLES;
                self.noise_faded = self.operators.banks.iter().all(|bank| {
                    let envelope = bank.envelope(NOISE_CHANNEL);
                    !envelope.is_keyed() && envelope.attenuation >= FADED
                });
            }
            let end = end.min(self.fade_check_at);
            if self.operators.banks.iter().all(|bank| bank.is_silent()) {
                self.lfo.run(&self.registers, self.now, end);
                self.noise.run(&self.registers, self.now, end);
                self.now = end;
            } else {
                self.run_block(end.min(self.now + BLOCK as u64), sink);
            }
        }
    }

    /// Plays to `end`, or to the LFO's next step if any channel follows it.
    fn run_block(&mut self, mut end: u64, sink: &mut dyn Sink) {
        let (from, registers) = (self.now, &self.registers);
        let mut lfo = self.lfo;
        lfo.run(registers, from, from + 1);
        let has_depth = registers.am_depth() + registers.pm_depth() != 0;
        if has_depth && (0..CHANNELS).any(|channel| registers.follows_lfo(channel)) {
            end = end.min(lfo.steady_for(registers).saturating_add(from + 1));
        }
        self.lfo.run(registers, from, end);
        let (am, pm) = lfo.output(registers);
        for channel in 0..CHANNELS {
            let bend = self.registers.bend(channel, pm);
            if std::mem::replace(&mut self.bends[channel], bend) != bend {
                self.tune(channel);
            }
        }

        let samples = (end - from) as usize;
        dispatch!(self.level, simd => self.operators.run(simd, from, samples, am));
        self.run_noise(end);
        let heard = dispatch!(self.level, simd => self.operators.mix(simd, samples));
        for (channel, plane) in self.operators.planes.iter().enumerate() {
            if heard[channel] {
                sink.take(channel, from, &plane[..samples], self.registers.sides(channel));
            }
        }
        self.now = end;
    }

    /// Puts noise, if it is on, in place of the last C2. Its level is linear in the attenuation.
    fn run_noise(&mut self, end: u64) {
        if !self.registers.noise_enabled() {
            return self.noise.run(&self.registers, self.now, end);
        }
        let Operators { levels: [.., levels], outputs: [.., outputs], .. } = &mut *self.operators;
        for ((sample, level), output) in (self.now..end).zip(levels).zip(outputs) {
            self.noise.run(&self.registers, sample, sample + 1);
            let size = if self.noise_faded { 0 } else { 2 * (SILENCE - level.0[NOISE_CHANNEL]) };
            output.0[NOISE_CHANNEL] = if self.noise.negative { -size } else { size };
        }
    }

    fn set_mix(&mut self, channel: usize) {
        self.operators.wire(&self.registers, channel);
        for (operator, bank) in self.operators.banks.iter_mut().enumerate() {
            bank.total_level.0[channel] = self.registers.total_level(channel, operator);
        }
    }

    fn set_operator(&mut self, channel: usize, operator: usize) {
        let bank = &mut self.operators.banks[operator];
        bank.set_shape(channel, self.registers.shape(channel, operator));
        bank.am_scale.0[channel] = self.registers.am_scale(channel, operator);
        self.tune_operator(channel, operator);
    }

    fn tune(&mut self, channel: usize) {
        (0..OPERATORS).for_each(|operator| self.tune_operator(channel, operator));
    }

    fn tune_operator(&mut self, channel: usize, operator: usize) {
        let step = self.registers.phase_step(channel, operator, self.bends[channel], self.pitch);
        self.operators.banks[operator].step.0[channel] = step as i32;
    }
}

/// Quantises the channels' sum as the YM3012 DAC does: to 16 bits, of which ten are significant.
pub fn dac(sum: i32) -> i16 {
    let Ok(sum) = i16::try_from(sum) else { return if sum < 0 { i16::MIN } else { i16::MAX } };
    let lost = 7_u32.saturating_sub((sum ^ sum >> 15).leading_zeros());
    sum >> lost << lost
}
