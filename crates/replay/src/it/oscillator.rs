//! The waves of vibrato, tremolo, panbrello and auto-vibrato.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use fastrand::Rng;
use rowlock_formats::it::Wave;

/// A wave at one of the 256 steps of its cycle, from -64 to 64.
#[inline]
pub fn height(wave: Wave, phase: u8, random: &mut Rng) -> i32 {
    static SINE: LazyLock<[i8; 256]> = LazyLock::new(|| {
        std::array::from_fn(|step| (64.0 * (step as f64 * TAU / 256.0).sin()).round() as i8)
    });
    match wave {
        Wave::Sine => SINE[usize::from(phase)].into(),
        Wave::RampDown => 64 - (i32::from(phase) + 1) / 2,
        // The square never falls below the note.
        Wave::Square => 64 * i32::from(phase < 128),
        Wave::Random => random.i32(-64..64),
    }
}

/// The same for ModPlug, whose ramp and square swing about the note.
pub fn modplug_height(wave: Wave, phase: u8, random: &mut Rng) -> i32 {
    match wave {
        Wave::RampDown => -i32::from(phase.cast_signed()) / 2,
        Wave::Square => 64 - 128 * i32::from(phase >= 128),
        _ => height(wave, phase, random),
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Oscillator {
    pub wave: Wave,
    pub phase: u8,
    pub speed: u8,
    pub depth: u8,
    /// The height of the last step.
    pub last: i32,
}

impl Oscillator {
    /// Takes the digits of a parameter that are not zero, each with its factor.
    pub fn set(&mut self, parameter: u8, speed_factor: u8, depth_factor: u8) {
        if parameter >> 4 != 0 {
            self.speed = (parameter >> 4) * speed_factor;
        }
        if parameter & 15 != 0 {
            self.depth = (parameter & 15) * depth_factor;
        }
    }

    /// The swing on this tick, which peaks at `depth`. Impulse Tracker moves and then reads the
    /// wave, and ModPlug does the reverse.
    pub fn swing(&mut self, moves: bool, is_modplug: bool, random: &mut Rng) -> i32 {
        let next = self.phase.wrapping_add(if moves { self.speed } else { 0 });
        if is_modplug {
            self.last = modplug_height(self.wave, self.phase, random);
        } else if moves {
            self.last = height(self.wave, next, random);
        }
        self.phase = next;
        self.last_swing()
    }

    /// Panbrello's random wave holds each value for `speed` ticks.
    pub fn held_swing(&mut self, random: &mut Rng) -> i32 {
        if self.phase <= 1 {
            (self.phase, self.last) = (self.speed, height(Wave::Random, 0, random));
        } else {
            self.phase -= 1;
        }
        self.last_swing()
    }

    fn last_swing(self) -> i32 {
        (self.last * i32::from(self.depth) + 32) >> 6
    }
}
