//! Band-limited interpolation by a windowed sinc.
//!
//! A sample that is played faster than the output's rate has overtones that would alias. It gets a
//! longer kernel with a lower cutoff.

use std::sync::LazyLock;

use fearless_simd::{f32x8, prelude::*};

use super::playhead::ONE;
use crate::dsp::KaiserSinc;

/// Frames are worked out this many at a time, and taps are summed this many at a time.
pub(super) const LANES: usize = 8;
/// The most frames of a path that are interpolated at once.
pub(super) const SPAN: usize = 4096;
const MAX_TAPS: usize = 128;
/// A Kaiser window with this beta attenuates by 90 dB.
const BETA: f64 = 9.0;

/// For each kernel: the highest step that it serves, its taps, and the bits of its phase. A weight
/// is a straight line within a phase, and a longer kernel is smoother, so it needs fewer.
const SHAPES: [(f64, usize, u32); 10] = [
    (1.06, 16, 7),
    (1.19, 16, 7),
    (1.41, 24, 7),
    (1.68, 24, 6),
    (2.01, 32, 6),
    (2.52, 40, 6),
    (3.17, 48, 5),
    (4.01, 64, 5),
    (5.66, 96, 4),
    (8.01, MAX_TAPS, 4),
];
/// Where a kernel is 6 dB down, in cycles a frame: of the sample if it is slowed, or else of the
/// output.
const SLOWED_CUTOFF: f64 = 0.465;
const HASTENED_CUTOFF: f64 = 0.43;

/// Some frames of a path, with room for a kernel that starts on the last of them.
pub(super) type Path = [f32; SPAN + MAX_TAPS];

/// Eight taps at the start of a phase, and their rise across it.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Taps {
    weights: [f32; LANES],
    rises: [f32; LANES],
}

pub(super) struct Kernel {
    highest_step: u64,
    pub taps: usize,
    phase_bits: u32,
    /// The taps, by phase and then by time.
    table: Box<[Taps]>,
}

/// The kernels, from the shortest. The first call builds them, so it is not for the audio thread.
pub(super) fn kernels() -> &'static [Kernel; SHAPES.len()] {
    static KERNELS: LazyLock<[Kernel; SHAPES.len()]> = LazyLock::new(|| SHAPES.map(Kernel::new));
    &KERNELS
}

impl Kernel {
    fn new((highest_step, taps, phase_bits): (f64, usize, u32)) -> Self {
        let is_slowed = highest_step == SHAPES[0].0;
        let cutoff = if is_slowed { SLOWED_CUTOFF } else { HASTENED_CUTOFF / highest_step };
        let (sinc, phases) = (KaiserSinc::new(cutoff, (taps / 2) as f64, BETA), 1 << phase_bits);
        let row = |phase: usize| -> Vec<f32> {
            let centre = (taps / 2 - 1) as f64 + phase as f64 / phases as f64;
            let weights: Vec<f64> = (0..taps).map(|tap| sinc.at(tap as f64 - centre)).collect();
            // Every phase passes a steady level alike, and brings 16 bits to a full scale of 1.
            let scale = weights.iter().sum::<f64>() * 32_768.0;
            weights.iter().map(|weight| (weight / scale) as f32).collect()
        };
        let rows: Vec<_> = (0..=phases).map(row).collect();
        let table = rows.windows(2).flat_map(|pair| {
            let blocks = pair[0].as_chunks::<LANES>().0.iter().zip(pair[1].as_chunks::<LANES>().0);
            blocks.map(|(&weights, next)| Taps {
                weights,
                rises: std::array::from_fn(|tap| next[tap] - weights[tap]),
            })
        });
        let highest_step = (highest_step * ONE as f64) as u64;
        Self { highest_step, taps, phase_bits, table: table.collect() }
    }

    pub fn for_step(step: u64) -> &'static Self {
        let [shorter @ .., longest] = kernels();
        shorter.iter().find(|kernel| step <= kernel.highest_step).unwrap_or(longest)
    }

    /// The frames before the playhead that the kernel reads.
    pub fn behind(&self) -> usize {
        self.taps / 2 - 1
    }

    /// Interpolates from `position` on. `path` starts [`Kernel::behind`] frames before position 0.
    #[inline(always)]
    pub fn resample<S: Simd>(
        &self,
        simd: S,
        path: &Path,
        position: u64,
        step: u64,
        output: &mut [[f32; LANES]],
    ) {
        // Nearly every note takes the first arm, whose constants unroll its loop and remove its
        // bounds checks.
        match (self.taps, self.phase_bits, self.table.first_chunk::<256>()) {
            (16, 7, Some(table)) => resample(simd, (table, 2, 7), path, position, step, output),
            (taps, bits, _) => {
                resample(simd, (&self.table, taps / LANES, bits), path, position, step, output);
            }
        }
    }
}

#[inline(always)]
fn resample<S: Simd>(
    simd: S,
    (table, blocks, phase_bits): (&[Taps], usize, u32),
    path: &Path,
    mut position: u64,
    step: u64,
    output: &mut [[f32; LANES]],
) {
    for frames in output {
        let mut products = [f32x8::splat(simd, 0.0); LANES];
        for product in &mut products {
            let (first, fraction) = ((position / ONE) as usize % SPAN, position as u32);
            let phase = (fraction >> (32 - phase_bits)) as usize;
            // The bits below the phase become the mantissa of a number from 1 to 2.
            let within = f32::from_bits(1_f32.to_bits() | (fraction << phase_bits) >> 9) - 1.0;
            let values = path[first..][..blocks * LANES].as_chunks::<LANES>().0;
            for (block, (taps, values)) in table[phase * blocks..].iter().zip(values).enumerate() {
                let weights = f32x8::from_slice(simd, &taps.rises)
                    .mul_add(within, f32x8::from_slice(simd, &taps.weights));
                let values = f32x8::from_slice(simd, values);
                *product =
                    if block == 0 { weights * values } else { weights.mul_add(values, *product) };
            }
            position += step;
        }
        let [a, b, c, d, e, f, g, h] = products;
        let (low, high) = (
            add_pairs(add_pairs(a, b), add_pairs(c, d)),
            add_pairs(add_pairs(e, f), add_pairs(g, h)),
        );
        add_pairs(low, high).store_slice(frames);
    }
}

/// The sums of neighbouring lanes, of `first` and then of `second`.
#[inline(always)]
fn add_pairs<S: Simd>(first: f32x8<S>, second: f32x8<S>) -> f32x8<S> {
    let (even, odd) = first.deinterleave(second);
    even + odd
}
