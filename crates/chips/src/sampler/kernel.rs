//! Band-limited interpolation by a windowed sinc.
//!
//! A sample that is played faster than the output's rate has overtones that would alias. It gets a
//! longer kernel with a lower cutoff.

use std::sync::LazyLock;

use fearless_simd::{f32x8, prelude::*, u32x8};

use super::playhead::ONE;
use crate::dsp::{CHUNK, KaiserSinc};

/// Frames are worked out this many at a time, and taps are summed this many at a time.
pub(super) const LANES: usize = 8;
/// The most frames of a path that are interpolated at once.
pub(super) const SPAN: usize = 4096;
const MAX_TAPS: usize = 128;
/// A Kaiser window with this beta attenuates by 90 dB.
const BETA: f64 = 9.0;

/// For each kernel: the highest step that it serves, and its taps.
const SHAPES: [(f64, usize); 10] = [
    (1.06, 16),
    (1.19, 16),
    (1.41, 24),
    (1.68, 24),
    (2.12, 32),
    (2.52, 48),
    (3.17, 48),
    (4.24, 64),
    (5.66, MAX_TAPS),
    (8.48, MAX_TAPS),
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
    /// The taps, by phase and then by time.
    table: Box<[Taps]>,
}

/// The kernels, from the shortest. The first call builds them, so it is not for the audio thread.
pub(super) fn kernels() -> &'static [Kernel; SHAPES.len()] {
    static KERNELS: LazyLock<[Kernel; SHAPES.len()]> = LazyLock::new(|| SHAPES.map(Kernel::new));
    &KERNELS
}

impl Kernel {
    fn new((highest_step, taps): (f64, usize)) -> Self {
        let is_slowed = highest_step == SHAPES[0].0;
        let cutoff = if is_slowed { SLOWED_CUTOFF } else { HASTENED_CUTOFF / highest_step };
        let (sinc, phases) = (KaiserSinc::new(cutoff, (taps / 2) as f64, BETA), phases(taps));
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
        Self { highest_step, taps, table: table.collect() }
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
        // Constants unroll each kernel's loops and remove its bounds checks.
        let (table, from) = (&self.table[..], (position, step));
        match self.taps / LANES {
            2 => resample::<S, 2, { phases(16) }>(simd, table, path, from, output),
            3 => resample::<S, 3, { phases(24) }>(simd, table, path, from, output),
            4 => resample::<S, 4, { phases(32) }>(simd, table, path, from, output),
            6 => resample::<S, 6, { phases(48) }>(simd, table, path, from, output),
            8 => resample::<S, 8, { phases(64) }>(simd, table, path, from, output),
            _ => resample::<S, 16, { phases(128) }>(simd, table, path, from, output),
        }
    }
}

/// A weight is a straight line within a phase. A longer kernel is smoother, so it needs fewer.
const fn phases(taps: usize) -> usize {
    (2048 / taps).next_power_of_two()
}

#[inline(always)]
fn resample<S: Simd, const BLOCKS: usize, const PHASES: usize>(
    simd: S,
    table: &[Taps],
    path: &Path,
    (mut position, step): (u64, u64),
    output: &mut [[f32; LANES]],
) {
    let Some(table) = table.as_chunks::<BLOCKS>().0.first_chunk::<PHASES>() else { return };
    let bits = PHASES.ilog2();
    // How far each frame is through its phase. It is worked out ahead, eight at a time.
    let mut withins = [[0.0; LANES]; CHUNK / LANES];
    let mut fractions =
        u32x8::from_fn(simd, |frame| (position + frame as u64 * step) as u32) << bits;
    for within in withins.iter_mut().take(output.len()) {
        // The bits become the mantissa of a number from 1 to 2.
        (f32x8::from_bits(fractions >> 9 | 1_f32.to_bits()) - 1.0).store_slice(within);
        fractions += ((LANES as u64 * step) as u32) << bits;
    }
    for (frames, within) in output.iter_mut().zip(&withins) {
        let mut products = [f32x8::splat(simd, 0.0); LANES];
        for (product, &within) in products.iter_mut().zip(within) {
            let values = path[(position / ONE) as usize % SPAN..].as_chunks::<LANES>().0;
            let taps = &table[(position as u32 >> (32 - bits)) as usize];
            // Two sums halve the chain of dependent steps.
            let mut sums = [*product; 2];
            for (block, (taps, values)) in taps.iter().zip(&values[..BLOCKS]).enumerate() {
                let weights = f32x8::from_slice(simd, &taps.rises)
                    .mul_add(within, f32x8::from_slice(simd, &taps.weights));
                let (values, sum) = (
                    f32x8::from_slice(simd, values),
                    &mut sums[usize::from(BLOCKS > 4 && block % 2 == 1)],
                );
                *sum = if block == 0 { weights * values } else { weights.mul_add(values, *sum) };
            }
            *product = if BLOCKS > 4 { sums[0] + sums[1] } else { sums[0] };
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
