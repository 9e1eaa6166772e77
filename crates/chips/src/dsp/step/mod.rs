//! Band-limited steps (BLEP). A chip that holds its output between changes is a sum of steps, so
//! adding a low-passed step for each change renders it without aliasing or oversampling.

mod kernel;
#[cfg(test)]
mod tests;

use fearless_simd::{f32x8, i32x8, prelude::*};

use super::{CHUNK, Frames};
pub use kernel::StepKernel;

/// A step's midpoint comes out this many frames after its time.
pub const STEP_LATENCY: usize = 20;

const TAPS: usize = 2 * STEP_LATENCY;
const LANES: usize = 8;
/// The aligned vectors that a step can touch. Writing only aligned vectors lets the processor
/// forward each store to the next step's load.
const SPAN: usize = TAPS / LANES + 1;
const PHASE_BITS: u32 = 7;
const PHASES: usize = 1 << PHASE_BITS;
/// The length of a kernel row: a step, padded with zeros before it and its tail after it.
const ROW: usize = (SPAN + 1) * LANES;
const GROUPS: usize = CHUNK / LANES + SPAN + 2;

/// A decaying level below this is flushed to zero.
const NEGLIGIBLE: f32 = 4e-9;

/// Evenly spaced bytes, each of which is held until the next.
pub struct Run {
    /// The time at which the first byte starts.
    pub start: Frames,
    pub spacing: Frames,
    /// The output step for a difference of one between two bytes.
    pub scale: f32,
    pub length: usize,
    /// The byte before the run, and then the run's own.
    pub bytes: [i8; Self::LONGEST + 1],
}

impl Run {
    pub const LONGEST: usize = 64;
}

/// A BLEP buffer, which sums the steps of one signal until its frames are drained.
#[derive(Clone)]
#[repr(C, align(32))]
pub struct StepBuffer {
    /// Steps that are still rising, in groups of eight frames.
    rising: [[f32; LANES]; GROUPS],
    /// The sum of the steps that finish rising just before each group.
    complete: [f32; GROUPS],
    /// The sum of older steps, at the start of the first group.
    level: f32,
    /// Frames of the first group that have been drained.
    head: usize,
    /// The number of groups in use. All later ones are zero.
    used: usize,
}

impl Default for StepBuffer {
    fn default() -> Self {
        let (rising, complete) = ([[0.0; LANES]; GROUPS], [0.0; GROUPS]);
        Self { rising, complete, level: 0.0, head: 0, used: 0 }
    }
}

impl StepBuffer {
    /// Drops pending steps and holds `level`.
    pub fn reset(&mut self, level: f32) {
        *self = Self { level, ..Self::default() };
    }

    /// The level, if no step is pending.
    #[inline]
    pub fn steady(&self) -> Option<f32> {
        (self.used == 0).then_some(self.level)
    }

    /// Adds a step at a time from 0 to [`CHUNK`], counted from the next frame to be drained.
    #[inline(always)]
    pub fn add<S: Simd, const COUPLED: bool>(
        &mut self,
        simd: S,
        kernel: &StepKernel<COUPLED>,
        at: Frames,
        delta: f32,
    ) {
        let frame = ((at.0 >> 32) as usize).min(CHUNK) + self.head % LANES;
        let fraction = at.0 as u32;
        let phase = (fraction >> (32 - PHASE_BITS)) as usize;
        let between = ((fraction << PHASE_BITS) >> 8) as f32 * (1.0 / (1 << 24) as f32);
        let late = delta * between;
        let early = delta - late;

        let (group, skip) = (frame / LANES, LANES - 1 - frame % LANES);
        let row = phase * ROW + skip;
        self.rise(simd, kernel, row, group, [early, late]);
        let tails = &kernel.rows.as_flattened()[row + SPAN * LANES..];
        let tail = if COUPLED { tails[0] * early + tails[ROW] * late } else { delta };
        self.complete[group + SPAN] += tail;
        self.used = self.used.max(group + SPAN + 1);
    }

    /// Adds a step for each byte of a run that differs from the last. Finding a step's place
    /// costs as much as adding it, so the places are found eight at a time.
    #[inline(always)]
    pub fn add_run<S: Simd>(&mut self, simd: S, kernel: &StepKernel, run: &Run) {
        /// Times are split at this bit to fit 32-bit lanes. Both parts are summed, to stay exact.
        const DROPPED: u32 = 9;
        const FRACTION_BITS: u32 = 32 - DROPPED;
        const BETWEEN_BITS: u32 = FRACTION_BITS - PHASE_BITS;
        let split =
            |time: Frames| ((time.0 >> DROPPED) as i32, time.0 as i32 & ((1 << DROPPED) - 1));
        let (start, spacing) = (split(run.start + Frames::whole(self.head)), split(run.spacing));
        let counts = i32x8::from_slice(simd, &[0, 1, 2, 3, 4, 5, 6, 7]);
        let (mut high, mut low) = (counts * spacing.0 + start.0, counts * spacing.1 + start.1);

        let [mut rows, mut groups] = [[0; Run::LONGEST]; 2];
        let [mut deltas, mut earlies, mut lates] = [[0.0; Run::LONGEST]; 3];
        let mut changes = 0;
        let length = run.length.clamp(1, Run::LONGEST);
        for first in (0..length.div_ceil(LANES)).map(|vector| vector * LANES) {
            let lanes = first..first + LANES;
            let time = high + (low >> DROPPED);
            let frame = (time >> FRACTION_BITS) & ((1 << DROPPED) - 1);
            let phase = (time >> BETWEEN_BITS) & (PHASES as i32 - 1);
            let between = (time & ((1 << BETWEEN_BITS) - 1)).to_float::<f32x8<S>>();
            let delta = widen(simd, &run.bytes[first + 1..]) - widen(simd, &run.bytes[first..]);
            changes |= delta.simd_ne(0).to_bitmask() << first;
            let delta = delta.to_float::<f32x8<S>>() * run.scale;
            let late = delta * (between * (1.0 / (1 << BETWEEN_BITS) as f32));

            (phase * ROW as i32 + (!frame & 7)).store_slice(&mut rows[lanes.clone()]);
            (frame >> 3).min((CHUNK / LANES) as i32).store_slice(&mut groups[lanes.clone()]);
            delta.store_slice(&mut deltas[lanes.clone()]);
            (delta - late).store_slice(&mut earlies[lanes.clone()]);
            late.store_slice(&mut lates[lanes]);
            high += spacing.0.wrapping_mul(LANES as i32);
            low += spacing.1 * LANES as i32;
        }

        changes &= u64::MAX >> (Run::LONGEST - length);
        let Some(last) = changes.checked_ilog2() else { return };
        self.used = self.used.max(groups[last as usize] as usize + SPAN + 1);
        while changes != 0 {
            let step = changes.trailing_zeros() as usize;
            let (row, group) = (rows[step] as u32 as usize, groups[step] as u32 as usize);
            self.rise(simd, kernel, row, group, [earlies[step], lates[step]]);
            self.complete[group + SPAN] += deltas[step];
            changes &= changes - 1;
        }
    }

    /// Adds a step, interpolated between the kernel's phase at offset `row` and the next phase.
    #[inline(always)]
    fn rise<S: Simd, const COUPLED: bool>(
        &mut self,
        simd: S,
        kernel: &StepKernel<COUPLED>,
        row: usize,
        group: usize,
        [early, late]: [f32; 2],
    ) {
        let taps = &kernel.rows.as_flattened()[row..row + ROW + SPAN * LANES];
        for (index, sums) in self.rising[group..group + SPAN].iter_mut().enumerate() {
            let (before, after) = (&taps[index * LANES..], &taps[ROW + index * LANES..]);
            let step = f32x8::from_slice(simd, &before[..LANES]) * early;
            let step = f32x8::from_slice(simd, &after[..LANES]).mul_add(late, step);
            (f32x8::from_slice(simd, sums) + step).store_slice(sums);
        }
    }

    /// Takes out the next `out.len()` frames, at most [`CHUNK`].
    #[inline(always)]
    pub fn drain<S: Simd>(&mut self, simd: S, kernel: &StepKernel, out: &mut [f32]) {
        if self.used == 0 {
            out.fill(self.level);
            self.pass(out.len());
        } else {
            self.take::<S, false, false>(simd, kernel, out);
        }
    }

    /// Adds the next `out.len()` frames, at most [`CHUNK`], to `out`.
    #[inline(always)]
    pub fn drain_onto<S: Simd>(&mut self, simd: S, kernel: &StepKernel<true>, out: &mut [f32]) {
        if self.steady() == Some(0.0) {
            return self.pass(out.len());
        }
        self.take::<S, true, true>(simd, kernel, out);
        if self.level.abs() < NEGLIGIBLE {
            self.level = 0.0;
        }
    }

    /// Skips frames without output. The level must be steady.
    #[inline]
    pub fn pass(&mut self, frames: usize) {
        self.head = (self.head + frames) % LANES;
    }

    #[inline(always)]
    fn take<S: Simd, const COUPLED: bool, const ADD: bool>(
        &mut self,
        simd: S,
        kernel: &StepKernel<COUPLED>,
        out: &mut [f32],
    ) {
        let (head, done) = (self.head, (self.head + out.len()) / LANES);
        self.pass(out.len());
        let (first, rest) = out.split_at_mut(((LANES - head) % LANES).min(out.len()));
        let (whole, last) = rest.as_chunks_mut::<LANES>();
        let decays = f32x8::from_slice(simd, &kernel.decays[..LANES]);
        let decay = |level: f32| if COUPLED { level * kernel.decays[LANES] } else { level };
        let put_part = |out: &mut [f32], frames: &[f32]| {
            for (out, frame) in out.iter_mut().zip(frames) {
                *out = if ADD { *out + frame } else { *frame };
            }
        };

        let mut level = self.level;
        if head > 0 {
            let now = level + self.complete[0];
            let frames = decays.mul_add(now, f32x8::from_slice(simd, &self.rising[0]));
            put_part(first, &frames.as_slice()[head..]);
            if done == 0 {
                return;
            }
            level = decay(now);
        }
        let from = usize::from(head > 0);
        let groups = self.rising[from..].iter().zip(&self.complete[from..]);
        for (out, (rising, complete)) in whole.iter_mut().zip(groups) {
            level += complete;
            let frames = decays.mul_add(level, f32x8::from_slice(simd, rising));
            (if ADD { f32x8::from_slice(simd, out) + frames } else { frames }).store_slice(out);
            level = decay(level);
        }
        if !last.is_empty() {
            let rising = f32x8::from_slice(simd, &self.rising[done]);
            put_part(last, decays.mul_add(level + self.complete[done], rising).as_slice());
        }
        self.level = level;
        self.drop_groups(done);
    }

    #[inline(always)]
    fn drop_groups(&mut self, count: usize) {
        if self.used == 0 {
            return;
        }
        let kept = self.used.saturating_sub(count);
        self.rising.copy_within(count..count + kept, 0);
        self.complete.copy_within(count..count + kept, 0);
        self.rising[kept..self.used].fill([0.0; LANES]);
        self.complete[kept..self.used].fill(0.0);
        self.used = kept;
    }
}

#[inline(always)]
fn widen<S: Simd>(simd: S, bytes: &[i8]) -> i32x8<S> {
    let mut lanes = [0; LANES];
    for (lane, &byte) in lanes.iter_mut().zip(&bytes[..LANES]) {
        *lane = i32::from(byte);
    }
    lanes.simd_into(simd)
}
