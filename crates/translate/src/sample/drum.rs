//! Splits a sound into a body, whose pitch is followed from one zero crossing to the next, and the
//! rest, which for a drum is noise.

use std::f32::consts::TAU;

use super::frame::AnalysisFrame;
use crate::model::hearing::audibility;
use crate::model::{Shape, Wave};

/// The highest frequency of a drum's body, in hertz at the sample's usual rate.
pub const BODY_HERTZ: f32 = 330.0;
const FRAME_SECONDS: f32 = 0.01;
/// A very long sample gets longer frames, so that it has no more than this many.
const MAX_FRAMES: usize = 4096;
const ATTACK_FRAMES: usize = 3;
/// Held noise is duller than a drum that crosses zero as often, so it is run faster.
const NOISE_STEPS_PER_CROSSING: f32 = 3.0;
/// A body or a noise with less than this share of a frame's heard power is left out.
const FAINT_BODY: f32 = 0.08;
const FAINT_NOISE: f32 = 0.1;

/// The two parts of a short stretch.
#[derive(Clone, Copy)]
pub struct DrumFrame {
    /// The energies of the body and of the rest.
    body: f32,
    rest: f32,
    /// The body's frequency and the rest's zero crossings, each a frame.
    frequency: f32,
    crossings: f32,
}

impl DrumFrame {
    /// The share of the power that is not the body's.
    pub fn rest_share(&self) -> f32 {
        self.rest / (self.body + self.rest).max(1e-12)
    }

    pub fn noise_rate(&self) -> f32 {
        NOISE_STEPS_PER_CROSSING * self.crossings
    }

    /// The share of the heard power that is noise.
    fn heard_noise(&self, hertz: f32) -> f32 {
        // What the filter leaves of the body crosses zero slowly, and is not noise.
        if self.crossings * hertz <= 3.0 * BODY_HERTZ {
            return 0.0;
        }
        self.rest / (self.body * audibility(self.frequency * hertz) + self.rest).max(1e-12)
    }

    pub fn described(&self, hertz: f32) -> AnalysisFrame {
        let noise = match self.heard_noise(hertz) {
            heard if heard < FAINT_NOISE => 0.0,
            heard if heard > 1.0 - FAINT_BODY && self.rest > self.body => 1.0,
            _ => self.rest_share(),
        };
        let mut frame = AnalysisFrame {
            wave: Wave::Simple(Shape::TRIANGLE),
            is_body: true,
            noise: noise.sqrt(),
            noise_rate: self.noise_rate(),
            ..AnalysisFrame::default()
        };
        frame.notes[0] = (self.frequency, (1.0 - noise).sqrt());
        frame
    }
}

pub struct DrumAnalysis {
    pub hop: usize,
    pub frames: Vec<DrumFrame>,
    /// The body's share of the power.
    pub body: f32,
    /// The ratio of the body's early pitch to its late pitch.
    pub fall: f32,
    /// The share of noise once the attack has passed. A snare has it and a kick does not.
    pub rattle: f32,
    /// The time until nine tenths of the energy have passed.
    pub seconds: f32,
}

impl DrumAnalysis {
    pub fn of(signal: &[f32], hertz: f32) -> Self {
        let hop = ((FRAME_SECONDS * hertz) as usize).max(16).max(signal.len() / MAX_FRAMES);
        let body = low_pass(signal, BODY_HERTZ / hertz);
        let crossings: Vec<usize> =
            (1..body.len()).filter(|&at| (body[at] < 0.0) != (body[at - 1] < 0.0)).collect();
        let frequency_at = |at: usize| {
            let next = crossings.partition_point(|&crossing| crossing <= at);
            let first = next.saturating_sub(1).min(crossings.len().saturating_sub(3));
            let cycle = crossings.get(first + 2).map(|end| end - crossings[first]);
            cycle.map_or(0.0, |cycle| 1.0 / cycle as f32).clamp(35.0 / hertz, 500.0 / hertz)
        };
        let sums_of = |(whole, body): (&[f32], &[f32])| {
            let (mut sums, mut last) = ([0.0, 0.0, 0.0, whole.len() as f32], 0.0);
            for (x, body) in whole.iter().zip(body) {
                let rest = x - body;
                sums[0] += body * body;
                sums[1] += rest * rest;
                sums[2] += f32::from(rest * last < 0.0);
                last = rest;
            }
            sums
        };
        let sums: Vec<[f32; 4]> = signal.chunks(hop).zip(body.chunks(hop)).map(sums_of).collect();
        // A frame spans two hops, which is a whole cycle of a low body.
        let frame = |index: usize| {
            let next = sums.get(index + 1).unwrap_or(&[0.0; 4]);
            let [body, rest, flips, length] = std::array::from_fn(|at| sums[index][at] + next[at]);
            let frequency = frequency_at((index + 1) * hop);
            DrumFrame { body, rest, frequency, crossings: (1.0 + flips) / length }
        };
        let frames: Vec<DrumFrame> = (0..sums.len()).map(frame).collect();

        let mut total = 1e-12;
        let add = |frame: &DrumFrame| {
            total += frame.body + frame.rest;
            total
        };
        let energies: Vec<f32> = frames.iter().map(add).collect();
        let time_of = |share: f32| hop * energies.partition_point(|&sum| sum < share * total);
        let [early, late] = [0.05, 0.85].map(|share| frequency_at(time_of(share)));
        let noise = |frame: &DrumFrame| frame.described(hertz).noise.powi(2);
        let tail = frames.iter().take(time_of(0.98) / hop + 1).skip(ATTACK_FRAMES);
        let rattle = tail.clone().map(noise).sum::<f32>() / tail.count().max(1) as f32;
        let body = frames.iter().map(|frame| (1.0 - noise(frame)) * (frame.body + frame.rest));
        let (body, seconds) = (body.sum::<f32>() / total, time_of(0.9) as f32 / hertz);
        Self { hop, frames, rattle, body, fall: early / late, seconds }
    }
}

/// Runs two poles forwards and then backwards, so that nothing is delayed.
fn low_pass(signal: &[f32], corner: f32) -> Vec<f32> {
    let pull = 1.0 - (-TAU * 2.0 * corner).exp();
    let mut out = signal.to_vec();
    for _ in 0..2 {
        let (mut first, mut second) = (0.0, 0.0);
        for x in &mut out {
            // The offset keeps a silent tail out of the slow denormal range.
            first += pull * (*x - first) + 1e-15;
            second += pull * (first - second);
            *x = second;
        }
        out.reverse();
    }
    out
}
