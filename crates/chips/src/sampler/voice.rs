//! One note: its playhead, its filter and its ramps.

use fearless_simd::prelude::*;

use super::filter::RunningFilter;
use super::kernel::{Kernel, LANES, Path, SPAN};
use super::playhead::{ONE, Playhead};
use super::sample::Sample;
use crate::dsp::{CHUNK, Ramp};

/// The most frames of a sample in one frame of output. Nothing that fast has a pitch to hear.
const MAX_STEP: f64 = 128.0;

/// The working memory that all voices share.
pub(super) struct Scratch {
    path: Path,
    /// The interpolated frames of one side.
    frames: [[f32; LANES]; CHUNK / LANES],
}

impl Default for Scratch {
    fn default() -> Self {
        Self { path: [0.0; _], frames: [[0.0; _]; _] }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Voice {
    pub is_on: bool,
    /// Whether the voice goes off once its gains have reached zero.
    pub is_stopping: bool,
    pub sample: usize,
    pub playhead: Playhead,
    pub hertz: f32,
    pub step: u64,
    pub gains: [Ramp; 2],
    pub filter: RunningFilter,
}

impl Voice {
    pub fn tune(&mut self, hertz: f32, seconds_per_frame: f64) {
        let step = (f64::from(hertz) * seconds_per_frame).min(MAX_STEP);
        (self.hertz, self.step) = (hertz, (step * ONE as f64) as i64 as u64);
    }

    pub fn is_audible(&self) -> bool {
        self.gains.iter().any(|gain| gain.steady() != Some(0.0))
    }

    /// Moves on by `frames` frames, and adds them to `output` if there is one.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        sample: &Sample,
        frames: usize,
        scratch: &mut Scratch,
        mut output: Option<[&mut [f32]; 2]>,
    ) {
        // A filter that nobody hears must still run, to be right when it is heard again.
        if output.is_some() || self.filter.is_on() {
            for (side, data) in sample.sides().enumerate() {
                self.interpolate(simd, data, frames, scratch);
                let values = &mut scratch.frames.as_flattened_mut()[..frames];
                self.filter.run(side, values);
                for (heard_on, sums) in output.iter_mut().flatten().enumerate() {
                    if heard_on == side || !sample.is_stereo() {
                        add(sums, values, self.gains[heard_on]);
                    }
                }
            }
        }
        self.playhead.advance(self.step * frames as u64);
        self.gains.iter_mut().for_each(|gain| gain.advance(frames));
        let has_run_out = self.playhead.is_silent() && !self.filter.is_on();
        self.is_on = !has_run_out && (!self.is_stopping || self.is_audible());
    }

    #[inline(always)]
    fn interpolate<S: Simd>(&self, simd: S, data: &[i16], frames: usize, scratch: &mut Scratch) {
        let (kernel, mut playhead) = (Kernel::for_step(self.step), self.playhead);
        let blocks_at_once = (SPAN / LANES / ((self.step / ONE) as usize + 1)).max(1);
        for blocks in scratch.frames[..frames.div_ceil(LANES)].chunks_mut(blocks_at_once) {
            let distance = self.step * (blocks.len() * LANES) as u64;
            let needed = ((playhead.fraction() + distance) / ONE) as usize + kernel.taps;
            playhead.read(data, kernel.behind(), &mut scratch.path[..needed]);
            kernel.resample(simd, &scratch.path, playhead.fraction(), self.step, blocks);
            playhead.advance(distance);
        }
    }
}

#[inline(always)]
fn add(sums: &mut [f32], values: &[f32], gain: Ramp) {
    let frames = sums.iter_mut().zip(values);
    match gain.steady() {
        Some(0.0) => {}
        Some(gain) => frames.for_each(|(sum, value)| *sum += gain * value),
        None => frames.enumerate().for_each(|(at, (sum, value))| *sum += gain.ahead(at) * value),
    }
}
