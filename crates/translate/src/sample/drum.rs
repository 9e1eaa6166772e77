//! Splits a drum into a body, whose pitch is followed from one zero crossing to the next, and noise.

use std::f32::consts::TAU;

use super::frame::AnalysisFrame;

/// The highest frequency of a drum's body, in hertz at the sample's usual rate.
const BODY_HERTZ: f32 = 330.0;
const FRAME_SECONDS: f32 = 0.01;
const ATTACK_FRAMES: usize = 3;
/// Held noise is duller than a drum that crosses zero as often, so it is run faster.
const NOISE_STEPS_PER_CROSSING: f32 = 3.0;

pub struct DrumAnalysis {
    pub hop: usize,
    pub frames: Vec<AnalysisFrame>,
    /// The body's share of the power.
    pub body: f32,
    /// The ratio of the body's early pitch to its late pitch.
    pub fall: f32,
    /// The share of noise once the attack has passed. A snare has it and a kick does not.
    pub hiss: f32,
    /// The time until nine tenths of the energy have passed.
    pub seconds: f32,
}

impl DrumAnalysis {
    /// The [`DrumAnalysis::hiss`] that parts snares from kicks.
    pub const SNARE_HISS: f32 = 0.15;

    pub fn of(signal: &[f32], rate: f32) -> Self {
        let hop = ((FRAME_SECONDS * rate) as usize).max(16);
        let body = low_pass(signal, BODY_HERTZ / rate);
        let crossings: Vec<usize> =
            (1..body.len()).filter(|&at| (body[at] < 0.0) != (body[at - 1] < 0.0)).collect();
        let frequency_at = |at: usize| {
            let next = crossings.partition_point(|&crossing| crossing <= at);
            let first = next.saturating_sub(1).min(crossings.len().saturating_sub(3));
            let cycle = crossings.get(first + 2).map(|end| end - crossings[first]);
            cycle.map_or(0.0, |cycle| 1.0 / cycle as f32).clamp(35.0 / rate, 500.0 / rate)
        };

        let (mut frames, mut energies, mut body_energy) = (Vec::new(), Vec::new(), 0.0);
        for start in (0..signal.len()).step_by(hop) {
            let (mut low, mut high, mut flips, mut last) = (0.0, 0.0, 1.0, 0.0);
            let span = start..(start + 2 * hop).min(signal.len());
            for (x, body) in signal[span.clone()].iter().zip(&body[span.clone()]) {
                let rest = x - body;
                (low, high) = (low + body * body, high + rest * rest);
                flips += f32::from(rest * last < 0.0);
                last = rest;
            }
            let crossing_rate = flips / span.len() as f32;
            // What the filter leaves of the body crosses zero slowly, and is not noise.
            let is_noise = crossing_rate * rate > 3.0 * BODY_HERTZ;
            let share = if is_noise { low / (low + high).max(1e-12) } else { 1.0 };
            let share = match share {
                ..0.2 => 0.0,
                0.93.. => 1.0,
                _ => share,
            };
            let mut frame = AnalysisFrame {
                noise: (1.0 - share).sqrt(),
                noise_rate: NOISE_STEPS_PER_CROSSING * crossing_rate,
                ..AnalysisFrame::default()
            };
            frame.notes[0] = (frequency_at(start + hop / 2), share.sqrt());
            frames.push(frame);
            body_energy += share * (low + high);
            energies.push(energies.last().unwrap_or(&0.0) + low + high);
        }
        let total = energies.last().copied().unwrap_or(0.0).max(1e-12);
        let time_of = |share: f32| hop * energies.partition_point(|&sum| sum < share * total);
        let [early, late] = [0.05, 0.85].map(|share| frequency_at(time_of(share)));
        let seconds = time_of(0.9) as f32 / rate;
        let tail = frames.iter().take(time_of(0.98) / hop + 1).skip(ATTACK_FRAMES);
        let hiss = tail.clone().map(|frame| frame.noise.powi(2)).sum::<f32>();
        let hiss = hiss / tail.count().max(1) as f32;
        Self { hop, frames, hiss, body: body_energy / total, fall: early / late, seconds }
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
