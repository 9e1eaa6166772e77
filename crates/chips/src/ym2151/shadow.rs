//! A YM2151 that tracks its state without rendering, so that a seek can skip any time at once.

use super::envelope::{Envelope, RELEASE, SILENCE, Shape};
use super::modulation::{Lfo, Noise};
use super::registers::Target;
use super::{CHANNELS, OPERATORS, Registers};
use crate::resample::rescale_count;

/// The linear amplitude for each attenuation, down to where the 13-bit output becomes zero.
static AMPLITUDES: [f32; 13 * 64] = {
    /// The 64th root of a half.
    const STEP: f64 = 0.989_228_013_193_975_5;
    let (mut amplitudes, mut amplitude, mut step) = ([0.0; _], 1.0, 0);
    while step < 13 * 64 {
        amplitudes[step] = amplitude as f32;
        (amplitude, step) = (amplitude * STEP, step + 1);
    }
    amplitudes
};

#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub envelope: Envelope,
    /// The unwrapped phase since the key-on. A cycle is 2^32.
    pub phase: u64,
    /// The sample up to which the operator has been run. It is run lazily.
    now: u64,
    /// The latest notes, newest first. A slow attack starts from the level that earlier ones left.
    presses: [KeyPress; 4],
}

impl Slot {
    /// Moves the notes to new times, and the envelope to where they would then have left it.
    fn retime(&mut self, shape: Shape, when: impl Fn(u64, u64) -> u64, now: u64) {
        let (old, keyed) = (self.presses[0], self.envelope.is_keyed());
        // An earlier note is replayed only if this shape reproduces the next note's starting level.
        let linked = |[press, before]: &&[KeyPress; 2]| {
            press.start.attenuation > 0 && before.attack_at(shape, press.pressed_at) == press.start
        };
        let links = self.presses.array_windows().take_while(linked).count();
        for index in (0..=links).rev() {
            let mut press = self.presses[index];
            press.pressed_at = when(press.pressed_at, old.pressed_at);
            let with = if index == 0 { press.lifted_at } else { old.pressed_at };
            press.lifted_at = when(press.lifted_at, with);
            if index < links {
                press.start = self.presses[index + 1].attack_at(shape, press.pressed_at);
            }
            self.presses[index] = press;
        }
        // Add only the difference, to keep the effect of any change of shape during the note.
        let (was, is) =
            (old.replayed(shape, keyed, self.now), self.presses[0].replayed(shape, keyed, now));
        let attenuation = self.envelope.attenuation + is.attenuation - was.attenuation;
        self.envelope.attenuation = attenuation.clamp(0, SILENCE);
        if is.stage != was.stage {
            self.envelope.stage = is.stage;
        }
        self.now = now;
    }
}

#[derive(Clone, Copy, Default)]
struct KeyPress {
    pressed_at: u64,
    lifted_at: u64,
    /// The envelope just after the key-on.
    start: Envelope,
}

impl KeyPress {
    /// The envelope that a key-on after this note would start from.
    fn attack_at(self, shape: Shape, sample: u64) -> Envelope {
        let mut envelope = self.replayed(shape, false, sample);
        envelope.key(true, shape);
        envelope
    }

    /// The envelope at sample `now`, had its shape never changed.
    fn replayed(self, shape: Shape, keyed: bool, now: u64) -> Envelope {
        let mut envelope = self.start;
        if keyed {
            envelope.run(shape, self.pressed_at, now);
        } else {
            envelope.run(shape, self.pressed_at, self.lifted_at);
            envelope.stage = RELEASE;
            envelope.run(shape, self.lifted_at, now);
        }
        envelope
    }
}

/// How far the chip's clock and its LFO get in some repeats of a song's loop.
#[derive(Clone, Copy, Default)]
pub struct Lap {
    samples: u64,
    lfo: u64,
}

impl Lap {
    /// One repeat, from the states at its ends.
    pub fn between(start: &Shadow, end: &Shadow) -> Self {
        // An LFO that the loop resets, or whose speed it never changes, needs no correction.
        if end.lfo_held_at > start.now || end.lfo_change.0 <= start.now {
            return Self::default();
        }
        let [from, to] = [start, end].map(|shadow| shadow.lfo_now().phase);
        Self { samples: end.now - start.now, lfo: to.wrapping_sub(from) }
    }

    pub fn times(self, repeats: u64) -> Self {
        Self { samples: self.samples.saturating_mul(repeats), lfo: self.lfo.wrapping_mul(repeats) }
    }
}

/// The chip's state without its sound. Envelopes, the LFO and noise are exact. Phases are exact
/// except that they leave out the LFO's PM, which moves a channel's operators together.
#[derive(Clone)]
pub struct Shadow {
    registers: Registers,
    pub(super) operators: [[Slot; OPERATORS]; CHANNELS],
    pub(super) lfo: Lfo,
    pub(super) noise: Noise,
    pub(super) now: u64,
    pub(super) pitch: f64,
    /// The sample that the LFO and noise have been run up to.
    modulation_now: u64,
    lfo_held_at: u64,
    /// The sample at which the LFO's speed last changed, and its phase then.
    lfo_change: (u64, u64),
}

impl Default for Shadow {
    fn default() -> Self {
        Self {
            registers: Registers::default(),
            operators: Default::default(),
            lfo: Lfo::default(),
            noise: Noise::default(),
            now: 0,
            pitch: 1.0,
            modulation_now: 0,
            lfo_held_at: 0,
            lfo_change: (0, 0),
        }
    }
}

impl Shadow {
    /// Makes a shadow that does not advance its phases, which is quicker where only levels matter.
    pub fn without_phases() -> Self {
        Self { pitch: 0.0, ..Self::default() }
    }

    pub fn registers(&self) -> &Registers {
        &self.registers
    }

    /// Moves on to the start of a sample.
    #[inline]
    pub fn skip_to(&mut self, sample: u64) {
        self.now = self.now.max(sample);
    }

    /// Writes a register before the next sample.
    pub fn write(&mut self, register: u8, value: u8) {
        let lfo_step = self.registers.lfo_step();
        match Target::of(register, value) {
            Target::Keys { channel, keys } => self.key(channel, keys),
            Target::Lfo | Target::Noise => self.run_modulation(),
            // Key fractions and LFO sensitivities have no part in envelopes.
            Target::Operators { .. } if self.pitch == 0.0 && (0x30..0x40).contains(&register) => {}
            Target::Operators { channel, operators } if !self.registers.holds(register, value) => {
                operators.for_each(|operator| self.run_operator(channel, operator));
            }
            Target::Operators { .. } | Target::Mix { .. } | Target::Nothing => {}
        }
        self.registers.write(register, value);
        if self.registers.lfo_step() != lfo_step {
            self.lfo_change = (self.now, self.lfo.phase);
            if lfo_step.is_none() {
                self.lfo_held_at = self.now;
            }
        }
    }

    /// The operators whose keys are down, as a mask in which M1 is bit 0.
    #[inline]
    pub fn keys(&self, channel: usize) -> u8 {
        let keyed = |keys, operator: &Slot| keys << 1 | u8::from(operator.envelope.is_keyed());
        self.operators[channel].iter().rev().fold(0, keyed)
    }

    /// The sum of a channel's carriers, after envelopes, total levels and AM. Each is 1 at most.
    pub fn amplitude(&mut self, channel: usize) -> f32 {
        let mut am = 0;
        if self.registers.follows_lfo(channel) {
            self.run_modulation();
            am = self.lfo.output(&self.registers).0;
        }
        let carriers = self.registers.carriers(channel);
        let mut sum = 0.0;
        for operator in (0..OPERATORS).filter(|operator| carriers >> operator & 1 != 0) {
            if self.operators[channel][operator].envelope == Envelope::default() {
                continue;
            }
            self.run_operator(channel, operator);
            let attenuation = self.operators[channel][operator].envelope.attenuation
                + self.registers.total_level(channel, operator)
                + self.registers.am_scale(channel, operator) * am;
            let is_last = (channel, operator) == (CHANNELS - 1, OPERATORS - 1);
            if is_last && self.registers.noise_enabled() {
                sum += (SILENCE - attenuation).max(0) as f32 / 4096.0;
            } else {
                sum += AMPLITUDES.get(attenuation as usize).unwrap_or(&0.0);
            }
        }
        sum
    }

    /// Rescales the state as if the writes had come at other times, and at another pitch. `when(a,
    /// b)` gives the new time of sample `a`, in the repeat of the song that contains sample `b`.
    /// `missed` covers the repeats that were skipped.
    pub fn retime(&mut self, when: impl Fn(u64, u64) -> u64, missed: Lap, pitch: f64) {
        self.catch_up();
        let (old_now, now) = (self.now, when(self.now, self.now));
        let when = |sample, with| when(sample, with).min(now);
        for (channel, operators) in self.operators.iter_mut().enumerate() {
            for (index, operator) in operators.iter_mut().enumerate() {
                let old_age = old_now - operator.presses[0].pressed_at;
                operator.retime(self.registers.shape(channel, index), when, now);
                let age = (now - operator.presses[0].pressed_at) as f64;
                operator.phase = rescale_count(operator.phase, old_age, age * pitch / self.pitch);
            }
        }

        let (changed_at, phase) = self.lfo_change;
        let new_change = when(changed_at, changed_at);
        let new_hold = when(self.lfo_held_at, self.lfo_held_at).min(new_change);
        let phase = rescale_count(
            phase.wrapping_add(missed.lfo),
            (changed_at - self.lfo_held_at).saturating_add(missed.samples),
            (new_change - new_hold) as f64,
        );
        (self.lfo_held_at, self.lfo_change) = (new_hold, (new_change, phase));
        if let Some(step) = self.registers.lfo_step() {
            self.lfo.move_to(phase.wrapping_add(step.wrapping_mul(now - new_change)), step, now);
        }
        (self.now, self.modulation_now, self.pitch) = (now, now, pitch);
    }

    /// Runs every lazily updated part up to the present sample.
    pub(super) fn catch_up(&mut self) {
        self.run_modulation();
        for channel in 0..CHANNELS {
            (0..OPERATORS).for_each(|operator| self.run_operator(channel, operator));
        }
    }

    fn key(&mut self, channel: usize, keys: u8) {
        let changed = keys ^ self.keys(channel);
        for index in (0..OPERATORS).filter(|index| changed >> index & 1 != 0) {
            self.run_operator(channel, index);
            let operator = &mut self.operators[channel][index];
            if operator.envelope.key(keys >> index & 1 != 0, self.registers.shape(channel, index)) {
                operator.phase = 0;
                operator.presses.rotate_right(1);
                operator.presses[0].pressed_at = self.now;
                operator.presses[0].start = operator.envelope;
            }
            operator.presses[0].lifted_at = self.now;
        }
    }

    #[inline(always)]
    fn run_operator(&mut self, channel: usize, index: usize) {
        let operator = &mut self.operators[channel][index];
        let from = std::mem::replace(&mut operator.now, self.now);
        if from < self.now && operator.envelope != Envelope::default() {
            if !self.registers.is_holding(channel, index, operator.envelope) {
                operator.envelope.run(self.registers.shape(channel, index), from, self.now);
            }
            if self.pitch != 0.0 {
                let step = self.registers.phase_step(channel, index, 0, self.pitch);
                operator.phase = operator.phase.wrapping_add(step.wrapping_mul(self.now - from));
            }
        }
    }

    fn lfo_now(&self) -> Lfo {
        let mut lfo = self.lfo;
        if self.modulation_now < self.now {
            lfo.run(&self.registers, self.modulation_now, self.now);
        }
        lfo
    }

    fn run_modulation(&mut self) {
        self.lfo = self.lfo_now();
        self.noise.run(&self.registers, self.modulation_now, self.now);
        self.modulation_now = self.now;
    }
}
