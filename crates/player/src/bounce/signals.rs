//! Sums and peaks of chunks.

use rowlock_chips::dsp::{CHUNK, Signal};

use crate::play::add;

/// The peak of the first `frames` frames.
pub fn peak(signal: &Signal, frames: usize) -> f32 {
    if signal.silent {
        return 0.0;
    }
    // The bits of floats that are not negative sort as the floats do.
    let loudest = |side: &[f32]| side[..frames].iter().map(|x| x.abs().to_bits()).fold(0, u32::max);
    f32::from_bits(loudest(&signal.left).max(loudest(&signal.right)))
}

/// The sum of the buses. If there are several, it is made in `sum`.
pub fn add_up<'a>(buses: &'a [Signal], sum: &'a mut Signal) -> &'a Signal {
    if let [only] = buses {
        return only;
    }
    sum.silent = true;
    buses.iter().for_each(|bus| add(sum, bus, CHUNK, |_| 1.0));
    sum
}
