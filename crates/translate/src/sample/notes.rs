//! Explains a spectrum's peaks as the harmonics of up to three notes.

use super::spectrum::Peak;
use crate::model::{Harmonics, MAX_TONES, normalised};

/// The strongest peak can be any harmonic up to this one.
const HIGHEST_STRONGEST: u8 = 16;
/// A lower fundamental must explain this much more amplitude than a higher one.
const LOWER_BY: f32 = 1.09;
/// A further note must have this share of the first one's power.
const LEAST_NOTE: f32 = 0.14;
/// Closer notes than this ratio are one note with chorus or vibrato.
const LEAST_INTERVAL: f32 = 1.09;

#[derive(Clone, Copy)]
pub struct FoundNote {
    /// The fundamental, in cycles a frame.
    pub frequency: f32,
    pub power: f32,
}

/// Which harmonic of `fundamental` a peak is, from 1.
pub fn harmonic(peak: &Peak, fundamental: f32) -> Option<usize> {
    let ratio = peak.frequency / fundamental;
    let nearest = ratio.round();
    (nearest >= 1.0 && (ratio - nearest).abs() <= (0.025 * nearest).min(0.2))
        .then_some(nearest as usize)
}

pub fn harmonics(peaks: &[Peak], fundamental: f32) -> Harmonics {
    let mut powers = Harmonics::default();
    for peak in peaks {
        if let Some(power) = harmonic(peak, fundamental).and_then(|n| powers.get_mut(n - 1)) {
            *power += peak.power;
        }
    }
    normalised(powers.map(f32::sqrt))
}

/// The notes, from low to high. No fundamental is under `lowest`.
pub fn notes(peaks: &[Peak], lowest: f32) -> Vec<FoundNote> {
    let mut rest: Vec<Peak> = peaks.iter().copied().filter(|p| p.frequency >= lowest).collect();
    let mut notes: Vec<FoundNote> = Vec::new();
    while notes.len() < MAX_TONES
        && let Some(fundamental) = fundamental(&rest, lowest)
    {
        let (mut power, mut weighted) = (0.0, 0.0);
        rest.retain(|peak| {
            let Some(number) = harmonic(peak, fundamental) else { return true };
            power += peak.power;
            weighted += peak.power * peak.frequency / number as f32;
            false
        });
        let frequency = weighted / power;
        let is_near = |note: &&mut FoundNote| {
            (note.frequency / frequency).max(frequency / note.frequency) < LEAST_INTERVAL
        };
        if let Some(note) = notes.iter_mut().find(is_near) {
            note.frequency = (note.frequency * note.power + weighted) / (note.power + power);
            note.power += power;
        } else if notes.first().is_none_or(|first| power >= LEAST_NOTE * first.power) {
            notes.push(FoundNote { frequency, power });
        } else {
            break;
        }
    }
    notes.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    notes
}

/// The fundamental of the note that the strongest peak belongs to.
fn fundamental(peaks: &[Peak], lowest: f32) -> Option<f32> {
    let strongest = peaks.iter().max_by(|a, b| a.power.total_cmp(&b.power))?;
    let (mut best, mut most) = (strongest.frequency, 0.0);
    let candidates = (1..=HIGHEST_STRONGEST).map(|n| strongest.frequency / f32::from(n));
    for candidate in candidates.take_while(|&candidate| candidate >= lowest) {
        let (mut explained, mut present) = (0.0, [false; 6]);
        for peak in peaks {
            let Some(number) = harmonic(peak, candidate) else { continue };
            explained += peak.power.sqrt();
            if number < present.len() && peak.power > 0.004 * strongest.power {
                present[number] = true;
            }
        }
        // A triad is harmonics 4, 5 and 6 of a note that nobody hears.
        let is_heard = present[1] || present[2] && present[3] && present[5];
        if is_heard && explained > LOWER_BY * most {
            (best, most) = (candidate, explained);
        }
    }
    Some(best)
}

/// The power of peaks in each third of a semitone of the octave, with its neighbours.
pub fn chroma(peaks: &[Peak]) -> [f32; 36] {
    let mut chroma = [0.0; 36];
    for peak in peaks {
        let class = (36.0 * peak.frequency.log2()).round().rem_euclid(36.0) as usize;
        for (offset, weight) in [(35, 0.7), (0, 1.0), (1, 0.7)] {
            chroma[(class + offset) % 36] += weight * peak.power.sqrt();
        }
    }
    chroma
}

/// The cosine similarity of two lists of amplitudes.
pub fn likeness(a: &[f32], b: &[f32]) -> f32 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    dot(a, b) / (dot(a, a).sqrt() * dot(b, b).sqrt()).max(1e-12)
}
