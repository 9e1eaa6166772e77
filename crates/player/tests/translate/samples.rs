//! Samples of the kinds that real modules have.

use rowlock_formats::protracker::Sample;

use crate::songs::{sample, sine};

/// The bytes a second at C-2.
pub const C2: f32 = 8287.14;

/// With two overtones.
pub fn note(pitch: f32, at: f32) -> f32 {
    let cycles = at * 440.0 * ((pitch - 69.0) / 12.0).exp2() / C2;
    0.6 * sine(cycles) + 0.25 * sine(2.0 * cycles) + 0.1 * sine(3.0 * cycles)
}

pub fn chord(pitches: [f32; 3]) -> Sample {
    sample(8000, false, |at| pitches.iter().map(|&pitch| note(pitch, at)).sum::<f32>() / 3.0)
}

pub fn kick() -> Sample {
    let cycles = |seconds: f32| 50.0 * seconds + 5.0 * (1.0 - (-seconds / 0.03).exp());
    sample(2000, false, |at| sine(cycles(at / C2)) * (-at / 900.0).exp())
}

/// Notes one after another, each for `bytes`.
pub fn riff(pitches: &[f32], bytes: usize) -> Sample {
    sample(pitches.len() * bytes, false, |at| note(pitches[at as usize / bytes], at))
}
