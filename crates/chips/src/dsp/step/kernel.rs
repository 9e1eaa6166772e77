use std::f64::consts::TAU;
use std::sync::Arc;

use super::{LANES, PHASES, ROW, STEP_LATENCY};
use crate::dsp::KaiserSinc;

/// The BLEP table: the low-passed step at each fraction of a frame, for one sample rate. A
/// `COUPLED` kernel also includes a DC-blocking high-pass, so that a chip needs no separate filter
/// for it. Clones share their table.
#[derive(Clone)]
pub struct StepKernel<const COUPLED: bool = false> {
    pub(super) rows: Arc<[[f32; ROW]; PHASES + 1]>,
    /// The high-pass's decay factor at each frame of a group, and after the group.
    pub(super) decays: [f32; LANES + 1],
}

impl StepKernel {
    /// Builds an uncoupled kernel. Its steps must be whole numbers, so that the level never drifts.
    pub fn new(rate: f64) -> Self {
        Self::build(rate, 0.0, 1.0)
    }
}

impl StepKernel<true> {
    /// Builds a kernel with a one-pole high-pass at `hertz`. A step of 1 has the size `gain`.
    pub fn coupled(rate: f64, hertz: f64, gain: f64) -> Self {
        Self::build(rate, TAU * hertz / rate, gain)
    }
}

impl<const COUPLED: bool> StepKernel<COUPLED> {
    fn build(rate: f64, leak_per_frame: f64, gain: f64) -> Self {
        const BETA: f64 = 11.0;
        const HALF_TRANSITION: f64 = 0.09;
        // Aliases must land above 20 kHz. At low rates, the stop band starts at Nyquist instead.
        let stop = (1.0 - 20_000.0 / rate).clamp(0.5, 0.583);
        let half_width = STEP_LATENCY as f64;
        let low_pass = KaiserSinc::new(stop - HALF_TRANSITION, half_width, BETA);
        let kept = (-leak_per_frame / PHASES as f64 / 2.0).exp();

        let (mut rise, mut total) = (vec![0.0; ROW * PHASES + 1], 0.0);
        for index in 0..ROW * PHASES {
            let t = (index as f64 + 0.5) / PHASES as f64 - half_width;
            let slope = low_pass.at(t);
            rise[index + 1] = (rise[index] * kept + slope) * kept;
            total += slope;
        }
        let rows = std::array::from_fn(|phase| {
            std::array::from_fn(|tap| {
                let index = (tap * PHASES).saturating_sub((LANES - 1) * PHASES + phase);
                (gain * rise[index] / total) as f32
            })
        });
        let decays = std::array::from_fn(|frame| (-leak_per_frame * frame as f64).exp() as f32);
        Self { rows: Arc::new(rows), decays }
    }
}
