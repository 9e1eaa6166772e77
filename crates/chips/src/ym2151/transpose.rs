//! Transposes eight vectors of eight lanes, with shuffles that are cheap on 256-bit processors.

use fearless_simd::{f32x8, prelude::*};

/// Picks lanes from `a` (0 to 7) and `b` (8 to 15). Constant picks compile to one shuffle.
#[inline(always)]
fn pick<S: Simd>(a: f32x8<S>, b: f32x8<S>, lanes: [usize; 8]) -> f32x8<S> {
    let both: [[f32; 8]; 2] = [a.into(), b.into()];
    let mut picked = [0.0; 8];
    for (picked, lane) in picked.iter_mut().zip(lanes) {
        *picked = both[lane / 8][lane % 8];
    }
    picked.simd_into(a.simd)
}

/// Within each half, the even lanes of both vectors, and then the odd ones.
#[inline(always)]
fn unzip<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> (f32x8<S>, f32x8<S>) {
    (pick(a, b, [0, 2, 8, 10, 4, 6, 12, 14]), pick(a, b, [1, 3, 9, 11, 5, 7, 13, 15]))
}

/// The low halves of both vectors, and then the high ones.
#[inline(always)]
fn halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> (f32x8<S>, f32x8<S>) {
    let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
    (a_low.combine(b_low), a_high.combine(b_high))
}

#[inline(always)]
pub fn transpose<S: Simd>([a, b, c, d, e, f, g, h]: [f32x8<S>; 8]) -> [f32x8<S>; 8] {
    #[inline(always)]
    fn within_halves<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
        let ((ab_even, ab_odd), (cd_even, cd_odd)) = (unzip(a, b), unzip(c, d));
        let ((first, third), (second, fourth)) = (unzip(ab_even, cd_even), unzip(ab_odd, cd_odd));
        [first, second, third, fourth]
    }
    let (top, bottom) = (within_halves([a, b, c, d]), within_halves([e, f, g, h]));
    let mut columns = [a; 8];
    for column in 0..4 {
        (columns[column], columns[column + 4]) = halves(top[column], bottom[column]);
    }
    columns
}
