//! Finds the pulse width or simple wave whose harmonics are nearest to a sound's.

use std::sync::LazyLock;

use super::shape::Shape;
use super::sound::{Harmonics, normalised};

/// The pulse widths that are tried, from a square to one eighth. The rest mirror these.
const WIDTHS: [u8; 9] = [63, 57, 51, 46, 42, 36, 31, 23, 15];
/// VERA's pulses carry DC, so one is narrower than a quarter only if the user asks for pulses.
const WIDE_WIDTHS: usize = 7;

struct Tables {
    pulses: [WeightedHarmonics; WIDTHS.len()],
    saw: WeightedHarmonics,
    triangle: WeightedHarmonics,
    /// The harmonics of the pulses, the saws and the triangles, by width.
    shapes: [[Harmonics; 64]; 3],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let harmonics = |shape: Shape| harmonics_of(|step| shape.at(step));
    let simple = |shape| WeightedHarmonics::of(&harmonics(shape));
    let widths =
        |shape: fn(u8) -> Shape| std::array::from_fn(|width| harmonics(shape(width as u8)));
    Tables {
        shapes: [Shape::Pulse, Shape::Saw, Shape::Triangle].map(widths),
        pulses: WIDTHS.map(Shape::Pulse).map(simple),
        saw: simple(Shape::SAW),
        triangle: simple(Shape::TRIANGLE),
    }
});

/// Builds the tables now, so that the audio thread never waits for them.
pub fn prepare() {
    LazyLock::force(&TABLES);
}

pub fn simple_harmonics(shape: Shape) -> Harmonics {
    let (table, width) = match shape {
        Shape::Pulse(width) => (0, width),
        Shape::Saw(width) => (1, width),
        Shape::Triangle(width) => (2, width),
    };
    TABLES.shapes[table][usize::from(width & 63)]
}

/// The harmonics of a wave of 128 steps.
pub fn harmonics_of(wave: impl Fn(u8) -> f32) -> Harmonics {
    let mut cycle: [f32; 128] = std::array::from_fn(|step| wave(step as u8));
    let bins = microfft::real::rfft_128(&mut cycle);
    normalised(std::array::from_fn(|index| bins[index + 1].norm_sqr().sqrt()))
}

/// Harmonics as the ear weighs them, which gives overtones more than their power does.
pub struct WeightedHarmonics(Harmonics);

impl WeightedHarmonics {
    pub fn of(harmonics: &Harmonics) -> Self {
        let mut weighted = Self(*harmonics);
        for (index, size) in (0_u8..).zip(&mut weighted.0) {
            *size *= 1.0 + f32::from(index.min(8)) / 4.0;
        }
        let scale = weighted.nearness(&weighted).sqrt().max(1e-12).recip();
        weighted.0.iter_mut().for_each(|size| *size *= scale);
        weighted
    }

    /// The cosine similarity of two sets of harmonics.
    pub fn nearness(&self, other: &Self) -> f32 {
        let mut sums = [0.0; 8];
        for (a, b) in self.0.as_chunks::<8>().0.iter().zip(other.0.as_chunks::<8>().0) {
            (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
        }
        sums.iter().sum()
    }

    /// The index of the nearest candidate, and how near it is.
    pub fn nearest(&self, candidates: &[Self]) -> (usize, f32) {
        let scores = candidates.iter().map(|candidate| self.nearness(candidate)).enumerate();
        scores.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
    }
}

/// The nearest pulse, and how near it is.
pub fn pulse(sound: &Harmonics, narrow: bool) -> (Shape, f32) {
    let count = if narrow { WIDTHS.len() } else { WIDE_WIDTHS };
    let (index, nearness) = WeightedHarmonics::of(sound).nearest(&TABLES.pulses[..count]);
    (Shape::Pulse(WIDTHS[index]), nearness)
}

/// The nearest simple wave, and how near it is.
pub fn simple(sound: &Harmonics) -> (Shape, f32) {
    let ramps = [(Shape::SAW, &TABLES.saw), (Shape::TRIANGLE, &TABLES.triangle)];
    let ramps =
        ramps.map(|(shape, harmonics)| (shape, WeightedHarmonics::of(sound).nearness(harmonics)));
    ramps.into_iter().fold(pulse(sound, false), |a, b| if b.1 > a.1 { b } else { a })
}
