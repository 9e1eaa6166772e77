//! One operator's envelope, run over any stretch of time in a few steps.

use super::tables::INCREMENTS;

/// The greatest attenuation. 64 is 6 dB.
pub const SILENCE: i32 = 0x3ff;
/// Envelopes are clocked on the last of every three samples.
pub const SAMPLES_PER_CLOCK: u64 = 3;

pub const ATTACK: i32 = 0;
pub const DECAY: i32 = 1;
pub const SUSTAIN: i32 = 2;
pub const RELEASE: i32 = 3;

/// An attack from this rate up is instant at key-on, and stands still at any other time.
const INSTANT: u8 = 62;

/// An envelope's settings, after key scaling.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The rate of each stage, from 0 to 63.
    pub rates: [u8; 4],
    /// The attenuation at which the decay ends.
    pub sustain: i32,
}

/// How a stage moves: on every 2^`shift`th clock, by the next of eight `increments`.
#[derive(Clone, Copy)]
pub struct EnvelopeRate {
    pub shift: u32,
    pub increments: u32,
}

impl Shape {
    pub fn rate(self, stage: i32) -> EnvelopeRate {
        let rate = self.rates[stage as usize & 3];
        let stalled = stage == ATTACK && rate >= INSTANT;
        EnvelopeRate {
            shift: 11_u32.saturating_sub(u32::from(rate / 4)),
            increments: if stalled { 0 } else { INCREMENTS[usize::from(rate)] },
        }
    }
}

impl EnvelopeRate {
    fn increment(self, step: u64) -> i32 {
        (self.increments >> (4 * (step % 8)) & 15) as i32
    }

    /// The sum of the increments of steps 0 to `step`.
    fn sum_through(self, step: u64) -> u64 {
        let sum = |nibbles: u32| {
            let pairs = (nibbles & 0x0f0f_0f0f) + (nibbles >> 4 & 0x0f0f_0f0f);
            u64::from(pairs.wrapping_mul(0x0101_0101) >> 24)
        };
        step / 8 * sum(self.increments) + sum(self.increments << (28 - 4 * (step % 8)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Envelope {
    pub attenuation: i32,
    pub stage: i32,
}

impl Default for Envelope {
    fn default() -> Self {
        Self { attenuation: SILENCE, stage: RELEASE }
    }
}

impl Envelope {
    pub fn is_keyed(self) -> bool {
        self.stage != RELEASE
    }

    /// Applies a key-on or key-off, and returns whether that starts a note.
    pub fn key(&mut self, on: bool, shape: Shape) -> bool {
        let starts = on && !self.is_keyed();
        if starts {
            self.stage = ATTACK;
            if shape.rates[ATTACK as usize] >= INSTANT {
                self.attenuation = 0;
            }
        } else if !on {
            self.stage = RELEASE;
        }
        starts
    }

    /// Runs from the start of sample `from` to the start of sample `to`.
    #[inline]
    pub fn run(&mut self, shape: Shape, from: u64, to: u64) {
        let (mut clock, last) = (from / SAMPLES_PER_CLOCK, to / SAMPLES_PER_CLOCK);
        while clock < last {
            if self.stage == ATTACK && self.attenuation == 0 {
                self.stage = DECAY;
            }
            if self.stage == DECAY && self.attenuation >= shape.sustain {
                self.stage = SUSTAIN;
            }
            let rate = shape.rate(self.stage);
            let (mut step, last_step) = (clock >> rate.shift, last >> rate.shift);
            if rate.increments == 0 || step == last_step {
                return;
            }
            if self.stage == ATTACK {
                while self.attenuation > 0 && step < last_step {
                    step += 1;
                    self.attenuation += (!self.attenuation * rate.increment(step)) >> 4;
                }
            } else {
                let fall = rate.sum_through(last_step) - rate.sum_through(step);
                let end = (self.attenuation as u64 + fall).min(SILENCE as u64) as i32;
                if self.stage != DECAY || end < shape.sustain {
                    self.attenuation = end;
                    return;
                }
                // The decay ends in this span, so advance by whole cycles and then by steps.
                let per_cycle = rate.sum_through(7) as i32;
                let cycles = (shape.sustain - 1 - self.attenuation) / per_cycle;
                self.attenuation += cycles * per_cycle;
                step += 8 * cycles as u64;
                while self.attenuation < shape.sustain {
                    step += 1;
                    self.attenuation += rate.increment(step);
                }
            }
            clock = step << rate.shift;
        }
    }
}
