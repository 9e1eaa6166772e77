//! Impulse Tracker's resonant filter, with two poles.

use std::f32::consts::TAU;

/// The filter's memory is clipped here, as the tracker's is, which tames a loud resonance.
const CLIP: f32 = 2.0;
/// The poles leave the unit circle if a radian of the cutoff takes under half a frame.
const LEAST_FRAMES_PER_RADIAN: f32 = 0.55;
/// This offset keeps a silent voice out of the slow denormal range.
const FLOOR: f32 = 1e-18;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Filter {
    pub hertz: f32,
    /// The reciprocal of the resonance's Q.
    pub damping: f32,
    pub high_pass: bool,
}

impl Filter {
    /// The low-pass for one of Impulse Tracker's cutoffs and resonances, each from 0 to 127.
    pub fn it(cutoff: f32, resonance: u8) -> Self {
        const OCTAVES_PER_STEP: f32 = -24.0 / 2560.0 * std::f32::consts::LOG2_10;
        let damping = (OCTAVES_PER_STEP * f32::from(resonance)).exp2();
        Self { hertz: 110.0 * (0.25 + cutoff / 24.0).exp2(), damping, high_pass: false }
    }

    fn damping(self) -> f32 {
        if self.damping > 0.05 { self.damping.min(2.0) } else { 0.05 }
    }

    fn radians_per_second(self) -> f32 {
        TAU * if self.hertz > 20.0 { self.hertz } else { 20.0 }
    }

    /// The seconds in which the filter's ringing falls by 60 dB.
    pub fn ringing_seconds(self) -> f32 {
        2.0 * 1000_f32.ln() / (self.damping() * self.radians_per_second())
    }
}

/// A filter at one rate, with its memory of each side.
#[derive(Clone, Copy, Default)]
pub(super) struct RunningFilter {
    setting: Option<Filter>,
    /// The weights of the input and of the last two outputs.
    weights: [f32; 3],
    memory: [[f32; 2]; 2],
}

impl RunningFilter {
    pub fn is_on(&self) -> bool {
        self.setting.is_some()
    }

    pub fn set(&mut self, setting: Option<Filter>, rate: f32) {
        if std::mem::replace(&mut self.setting, setting) == setting {
            return;
        }
        let Some(filter) = setting else { return *self = Self::default() };
        let frames = (rate / filter.radians_per_second()).max(LEAST_FRAMES_PER_RADIAN);
        let (friction, inertia) = (filter.damping() * (frames + 1.0) - 1.0, frames * frames);
        let gain = (1.0 + friction + inertia).recip();
        let input = if filter.high_pass { 1.0 - gain } else { gain };
        self.weights = [input, (friction + 2.0 * inertia) * gain, -inertia * gain];
    }

    pub fn run(&mut self, side: usize, values: &mut [f32]) {
        let Some(Filter { high_pass, .. }) = self.setting else { return };
        let ([input, first, second], [mut last, mut earlier]) = (self.weights, self.memory[side]);
        for value in values {
            let output = (input * *value + FLOOR + second * earlier) + first * last;
            let kept = if high_pass { output - *value } else { output };
            (earlier, last, *value) = (last, kept, output);
            // A branch that is rarely taken adds nothing to the chain from frame to frame.
            if kept.abs() > CLIP {
                last = clip(kept);
            }
        }
        self.memory[side] = [last, earlier];
    }
}

#[cold]
#[inline(never)]
fn clip(value: f32) -> f32 {
    CLIP.copysign(value)
}
