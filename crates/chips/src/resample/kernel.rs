//! The polyphase low-pass.

use std::f64::consts::PI;
use std::sync::Arc;

use fearless_simd::{f32x8, prelude::*};

use super::LANES;
use crate::dsp::KaiserSinc;

/// A sample is cut into this many phases, and within each a weight is a cubic in the time.
const PHASE_BITS: u32 = 3;
const PHASES: usize = 1 << PHASE_BITS;
const TERMS: usize = 4;
/// A Kaiser window with this beta attenuates by 105 dB. It needs `TAPS_PER_TRANSITION` taps for a
/// transition band as wide as the sample rate.
const BETA: f64 = 10.7;
const TAPS_PER_TRANSITION: f64 = 6.95;

/// The weight of one sample in each of a tile's frames.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Weights(pub [f32; LANES]);

/// The weights for whole tiles. A tile's frames are evenly spaced, so its start time decides all.
#[derive(Clone)]
pub struct PolyphaseKernel {
    pub taps: usize,
    /// The samples that a tile covers, an even number.
    pub span: usize,
    /// The cubic's coefficients for each phase and sample, from the constant term up.
    cubics: Arc<[[Weights; TERMS]]>,
}

/// Where the pass band ends and the stop band starts, in hertz.
fn band_edges(native: f64, host: f64) -> (f64, f64) {
    // The stop band removes every image, and everything that would alias into the audible range.
    let stop = (host - 20_000.0).max(host / 2.0).min(native / 2.0);
    ((0.42 * native.min(host)).min(18_500.0), stop)
}

/// Returns the filter's length, which is even.
pub fn taps(native: f64, host: f64) -> usize {
    let (pass, stop) = band_edges(native, host);
    2 * (TAPS_PER_TRANSITION * native / (stop - pass) / 2.0).ceil() as usize
}

impl PolyphaseKernel {
    pub fn new(native: f64, host: f64, gain: f64) -> Self {
        let (pass, stop) = band_edges(native, host);
        let (taps, step) = (taps(native, host), native / host);
        let span = (taps + ((LANES - 1) as f64 * step).ceil() as usize).next_multiple_of(2);
        let (cutoff, half) = ((pass + stop) / 2.0 / native, (taps / 2) as f64);
        let low_pass = KaiserSinc::new(cutoff, half, BETA);
        let mut cubics = vec![[Weights::default(); TERMS]; PHASES * span];
        for (index, terms) in cubics.iter_mut().enumerate() {
            let (phase, sample) = ((index / span) as f64, (index % span) as f64);
            for frame in 0..LANES {
                let cubic = fit_cubic(|x| {
                    let fraction = (phase + 0.5 + x / 2.0) / PHASES as f64;
                    let centre = half - 1.0 + fraction + frame as f64 * step;
                    gain * low_pass.at(sample - centre)
                });
                for (term, value) in terms.iter_mut().zip(cubic) {
                    term.0[frame] = value as f32;
                }
            }
        }
        Self { taps, span, cubics: cubics.into() }
    }

    /// Returns a cubic for each sample of a tile that starts `fraction` / 2^32 into a sample, and
    /// the point at which to [`evaluate`] them.
    #[inline(always)]
    pub fn cubics(&self, fraction: u32) -> (&[[Weights; TERMS]], f32) {
        let phase = (fraction >> (32 - PHASE_BITS)) as usize;
        let x = (fraction << PHASE_BITS) as f32 / (1_u32 << 31) as f32 - 1.0;
        (&self.cubics[phase * self.span..][..self.span], x)
    }
}

/// Evaluates a polynomial in each lane.
#[inline(always)]
pub fn evaluate<S: Simd, const N: usize>(simd: S, terms: &[Weights; N], x: f32) -> f32x8<S> {
    let mut sum = f32x8::from_slice(simd, &terms[N - 1].0);
    for term in terms[..N - 1].iter().rev() {
        sum = sum.mul_add(x, f32x8::from_slice(simd, &term.0));
    }
    sum
}

/// The cubic that meets `curve` at the Chebyshev nodes of -1 to 1.
fn fit_cubic(curve: impl Fn(f64) -> f64) -> [f64; TERMS] {
    // The even and the odd part are each a straight line in x squared.
    let [(near, near_even, near_odd), (far, far_even, far_odd)] = [3.0, 1.0].map(|eighths| {
        let x = (eighths * PI / 8.0).cos();
        let (after, before) = (curve(x), curve(-x));
        (x * x, (after + before) / 2.0, (after - before) / (2.0 * x))
    });
    let [square, cube] = [far_even - near_even, far_odd - near_odd].map(|rise| rise / (far - near));
    [near_even - square * near, near_odd - cube * near, square, cube]
}
