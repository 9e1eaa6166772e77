//! Bounds a translation's peak from its voices' levels, without rendering it. Phases depend on the
//! host's tempo, so the bound takes them at their worst.

use rowlock_engines::Ensemble;

use crate::model::PlayingSample;
use crate::sample::AnalysedSample;

/// Band-limited edges and noise overshoot, by up to this share of the voices' root sum of squares.
const OVERSHOOT: f32 = 0.36;
/// Many voices never all peak together: their sum stays under this many times their root sum of
/// squares.
const CREST: f32 = 3.5;

/// The bound is an estimate, so a quarter of a decibel is left spare.
const MARGIN: f32 = 1.03;

#[derive(Clone, Copy, Default)]
pub struct PeakBound {
    /// For each side, this tick's sum of amplitudes and of their squares.
    sums: [[f32; 2]; 2],
    peaks: [f32; Ensemble::CROSSFEEDS.len()],
}

impl PeakBound {
    /// A ramp, a sine or a sample is seldom at its peak, so it counts for this share of that.
    pub const SMOOTH: f32 = 0.9;

    /// Counts a voice that swings this far either way on the left and on the right.
    #[inline]
    pub fn add(&mut self, amplitudes: [f32; 2]) {
        self.add_part(amplitudes, 1.0);
    }

    /// Counts a sample whose full-scale byte has these `gains`. One that is spiky adds little to
    /// the sum of many voices.
    pub fn add_sample(
        &mut self,
        sample: &AnalysedSample,
        playing: PlayingSample,
        seconds: f32,
        gains: [f32; 2],
    ) {
        let peak = sample.peak(playing, seconds);
        let rms = sample.rms(playing.position as f64, (seconds * playing.hertz).max(256.0).into());
        self.add_part(gains.map(|gain| Self::SMOOTH * peak * gain), (rms / peak).min(1.0));
    }

    #[inline]
    fn add_part(&mut self, amplitudes: [f32; 2], fullness: f32) {
        for ([sum, squares], amplitude) in self.sums.iter_mut().zip(amplitudes) {
            (*sum, *squares) = (*sum + amplitude, *squares + fullness * amplitude * amplitude);
        }
    }

    /// `offsets` is how far from zero each side's mean lies during the tick.
    pub fn end_tick(&mut self, offsets: [f32; 2]) {
        let sums = std::mem::take(&mut self.sums);
        let [left, right] = [0, 1].map(|side| {
            let (sum, root) = (sums[side][0], sums[side][1].sqrt());
            sum.min(CREST * root) + OVERSHOOT * root + offsets[side].abs()
        });
        for (peak, crossfeed) in self.peaks.iter_mut().zip(Ensemble::CROSSFEEDS) {
            *peak = peak.max(left.max(right) - crossfeed * (left - right).abs());
        }
    }

    /// The peaks at each crossfeed, if an amplitude of 1 is `unit` at the chips' output.
    pub fn peaks(&self, unit: f32) -> [f32; Ensemble::CROSSFEEDS.len()] {
        self.peaks.map(|peak| peak * unit * MARGIN)
    }
}
