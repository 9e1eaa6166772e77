//! The vibrato, tremolo and panbrello of XM and S3M.

use super::sine;

const STEPS: u8 = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Oscillator {
    /// Sine, ramp, square or random. The next bit keeps the phase through notes.
    pub wave: u8,
    pub speed: u8,
    pub depth: u8,
    /// Of 64 steps to a cycle.
    pub phase: u8,
}

impl Oscillator {
    /// A zero keeps the last speed or depth.
    pub fn set(&mut self, speed: u8, depth: u8) {
        recall(&mut self.speed, speed);
        recall(&mut self.depth, depth);
    }

    pub fn restart(&mut self) {
        if self.wave & 4 == 0 {
            self.phase = 0;
        }
    }

    pub fn is_in_second_half(self) -> bool {
        self.phase >= STEPS / 2
    }

    /// From -255 to 255. The ramp rises from the middle. The random wave is the same in each cycle.
    pub fn height(self) -> i32 {
        let phase = i32::from(self.phase);
        match (self.wave & 3, self.is_in_second_half()) {
            (0, _) => sine(self.phase).into(),
            (1, false) => 8 * phase,
            (1, true) => 8 * phase - 511,
            (2, false) => 255,
            (2, true) => -255,
            _ => fastrand::Rng::with_seed(self.phase.into()).i32(-255..=255),
        }
    }

    pub fn advance(&mut self) {
        self.phase = (self.phase + self.speed) % STEPS;
    }
}

/// An effect's value, where zero stands for the last one.
pub fn recall(memory: &mut u8, value: u8) -> u8 {
    if value != 0 {
        *memory = value;
    }
    *memory
}
