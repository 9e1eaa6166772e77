use fearless_simd::{Level, dispatch, prelude::*};

use super::charge::CORNER_HERTZ;
use super::mixer::FULL_LEVEL;
use super::{CHANNELS, Charge, Ruler, Saa1099};
use crate::dsp::{Groups, STEP_LATENCY, Signal, StepBuffer, StepKernel};

/// Renders a chip's edges as band-limited steps (BLEP), to one DC-free stereo signal per channel.
/// The sound comes out [`STEP_LATENCY`] frames late.
#[derive(Clone)]
pub struct Output {
    simd: Level,
    rate: f64,
    gain: f32,
    kernel: StepKernel<true>,
    channels: [ChannelSteps; CHANNELS],
}

/// The right side is kept as its difference from the left, so a centred sound costs one step an
/// edge, not two.
#[derive(Clone, Default)]
struct ChannelSteps {
    left: StepBuffer,
    difference: StepBuffer,
    levels: [i32; 2],
}

impl Output {
    /// `swing` is the size of one channel's largest step, where full scale is 1.
    pub fn new(rate: f64, swing: f32) -> Self {
        let gain = swing / FULL_LEVEL as f32;
        let kernel = StepKernel::coupled(rate, CORNER_HERTZ, gain.into());
        Self { simd: Level::new(), rate, gain, kernel, channels: Default::default() }
    }

    /// Forgets what has been played, and carries on from the chip's present levels.
    pub fn restart(&mut self, chip: &Saa1099, charge: &Charge) {
        // Compensate for the high-pass decaying during the latency, before any new step arrives.
        let undo_fade = (STEP_LATENCY as f64 / (self.rate * Charge::SECONDS)).exp() as f32;
        for (index, channel) in self.channels.iter_mut().enumerate() {
            chip.edges(index, 1, |_, levels| channel.levels = levels);
            let passing = |side: usize| channel.levels[side] as f32 - charge.0[index][side];
            let [left, right] = [0, 1].map(|side| passing(side) * undo_fade * self.gain);
            channel.left.reset(left);
            channel.difference.reset(right - left);
        }
    }

    /// Adds what the chip does in `clocks` clocks, from clock `from` on. They must lie in the
    /// coming chunk.
    pub fn add(&mut self, chip: &Saa1099, ruler: &Ruler, from: u64, clocks: u32) {
        dispatch!(self.simd, simd => self.add_with(simd, chip, *ruler, from as f64, clocks));
    }

    /// Takes the next `frames` frames, with the sum of each group on its first channel.
    pub fn render(&mut self, frames: usize, groups: Groups, signals: &mut [Signal]) {
        dispatch!(self.simd, simd => self.render_with(simd, frames, groups, signals));
    }

    #[inline(always)]
    fn add_with<S: Simd>(&mut self, simd: S, chip: &Saa1099, ruler: Ruler, from: f64, clocks: u32) {
        let kernel = &self.kernel;
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let mut levels = channel.levels;
            chip.edges(
                index,
                clocks,
                #[inline(always)]
                |at, new| {
                    let (left, right) = (new[0] - levels[0], new[1] - levels[1]);
                    let at = ruler.time_of(from + f64::from(at));
                    if left != 0 {
                        channel.left.add(simd, kernel, at, left as f32);
                    }
                    if right != left {
                        channel.difference.add(simd, kernel, at, (right - left) as f32);
                    }
                    levels = new;
                },
            );
            channel.levels = levels;
        }
    }

    #[inline(always)]
    fn render_with<S: Simd>(
        &mut self,
        simd: S,
        frames: usize,
        groups: Groups,
        signals: &mut [Signal],
    ) {
        let Some(signals) = signals.first_chunk_mut::<CHANNELS>() else { return };
        signals.iter_mut().for_each(|signal| signal.silent = true);
        for (index, ChannelSteps { left, difference, .. }) in self.channels.iter_mut().enumerate() {
            if (left.steady(), difference.steady()) == (Some(0.0), Some(0.0)) {
                left.pass(frames);
                difference.pass(frames);
                continue;
            }
            let signal = &mut signals[groups.leader(index).unwrap_or(index)];
            signal.wake(frames);
            left.drain_onto(simd, &self.kernel, &mut signal.left[..frames]);
            difference.drain_onto(simd, &self.kernel, &mut signal.right[..frames]);
        }
        for signal in signals.iter_mut().filter(|signal| !signal.silent) {
            for (right, left) in signal.right[..frames].iter_mut().zip(&signal.left) {
                *right += left;
            }
        }
    }
}
