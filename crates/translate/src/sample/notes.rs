//! Explains a spectrum's peaks as the harmonics of up to three notes.

use super::spectrum::Peak;
use crate::model::{Harmonics, MAX_TONES, normalised};

/// The lowest note that is looked for, in hertz.
const LOWEST_NOTE: f32 = 24.0;
/// The strongest peak can be any harmonic up to this one.
const HIGHEST_STRONGEST: u8 = 16;
/// A lower fundamental must explain this much more amplitude than a higher one.
const LOWER_BY: f32 = 1.06;
/// A harmonic counts for less by this many times its [`tolerance`].
const CHANCE: f32 = 1.5;
/// Under this many hertz, a simple wave at a fundamental that the sample lacks is a deep buzz.
const DEEP: f32 = 110.0;
/// The share of a note's power that its fundamental must have, if it is deep and if it is not.
const DEEP_ROOT: f32 = 0.02;
const ROOT: f32 = 0.004;
/// A note with this share of its power in one peak is that peak, unless its fundamental has the
/// second share.
const NEARLY_PURE: f32 = 0.7;
const PURE_ROOT: f32 = 0.04;
/// The share of the power that a deep note's first two harmonics must have.
const DEEP_OCTAVE: f32 = 0.14;
/// The share of a note's power that its first three harmonics must have.
const LOW_HARMONICS: f32 = 0.1;
/// A note with no fundamental has this share of its power in each of harmonics 2, 3 and 5.
const IMPLYING: f32 = 0.02;
/// Its harmonics also have this share of the whole sound, which those under a triad do not.
const IMPLIED: f32 = 0.85;
/// A further note must have this share of the strongest one's heard power.
const LEAST_NOTE: f32 = 0.12;
/// An overtone with this share of a note's heard power is heard by itself in a phrase.
const STRONG_OVERTONE: f32 = 0.4;
/// Closer notes than this ratio are one note with chorus or vibrato.
const LEAST_INTERVAL: f32 = 1.09;

#[derive(Clone, Copy)]
pub struct FoundNote {
    /// The fundamental, in cycles a frame.
    pub frequency: f32,
    /// The heard power of its harmonics.
    pub heard: f32,
}

/// How far a harmonic may lie from its place, as a share of the fundamental.
fn tolerance(number: f32) -> f32 {
    (0.025 * number).min(0.2)
}

/// Which harmonic of `fundamental` a peak is, from 1.
pub fn harmonic(peak: &Peak, fundamental: f32) -> Option<usize> {
    let ratio = peak.frequency / fundamental;
    let nearest = (ratio + 0.5) as u32;
    (nearest >= 1 && (ratio - nearest as f32).abs() <= tolerance(nearest as f32))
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

/// The notes, from low to high, of a sound that plays at `hertz`.
pub fn notes(peaks: &[Peak], hertz: f32) -> Vec<FoundNote> {
    let is_audible = |peak: &Peak| peak.frequency * hertz >= LOWEST_NOTE;
    let mut rest: Vec<Peak> = peaks.iter().copied().filter(is_audible).collect();
    let mut notes: Vec<FoundNote> = Vec::new();
    let strongest = |notes: &[FoundNote]| strongest_note(notes).map_or(0.0, |note| note.heard);
    while notes.len() <= MAX_TONES
        && let Some(fundamental) = fundamental(&rest, peaks, hertz)
    {
        let (mut heard, mut weighted) = (0.0, 0.0);
        rest.retain(|peak| {
            let Some(number) = harmonic(peak, fundamental) else { return true };
            heard += peak.heard;
            weighted += peak.heard * peak.frequency / number as f32;
            false
        });
        let frequency = weighted / heard;
        let is_near = |note: &&mut FoundNote| {
            (note.frequency / frequency).max(frequency / note.frequency) < LEAST_INTERVAL
        };
        if let Some(note) = notes.iter_mut().find(is_near) {
            note.frequency = (note.frequency * note.heard + weighted) / (note.heard + heard);
            note.heard += heard;
        } else if heard >= LEAST_NOTE * strongest(&notes) {
            notes.push(FoundNote { frequency, heard });
        } else {
            break;
        }
    }
    let least = LEAST_NOTE * strongest(&notes);
    notes.retain(|note| note.heard >= least);
    notes.sort_by(|a, b| b.heard.total_cmp(&a.heard));
    notes.truncate(MAX_TONES);
    notes.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    notes
}

/// The fundamental of the note that the strongest of `rest` belongs to. `all` includes the peaks
/// that earlier notes took.
fn fundamental(rest: &[Peak], all: &[Peak], hertz: f32) -> Option<f32> {
    let strongest = rest.iter().max_by(|a, b| a.heard.total_cmp(&b.heard))?;
    let whole: f32 = all.iter().map(|peak| peak.power).sum();
    let (mut best, mut most) = (strongest.frequency, 0.0);
    let candidates = (1..=HIGHEST_STRONGEST).map(|n| strongest.frequency / f32::from(n));
    for candidate in candidates.take_while(|&candidate| candidate * hertz >= LOWEST_NOTE) {
        let (mut explained, mut power, mut powers) = (0.0, 0.0, [0.0; 6]);
        for peak in rest {
            let Some(number) = harmonic(peak, candidate) else { continue };
            // Any peak is near to some high harmonic by chance, so that proves less.
            explained += peak.heard.sqrt() * (1.0 - CHANCE * tolerance(number as f32));
            power += peak.power;
            if let Some(low) = powers.get_mut(number) {
                *low += peak.power;
            }
        }
        // A triad is harmonics 4, 5 and 6 of a note that nobody hears.
        let is_heard = match candidate * hertz < DEEP {
            true => powers[1] >= DEEP_ROOT * whole && powers[1] + powers[2] >= DEEP_OCTAVE * whole,
            false => {
                let is_implied = power >= IMPLIED * whole
                    && [2, 3, 5].iter().all(|&n| powers[n] >= IMPLYING * power);
                let is_nearly_pure = strongest.power > NEARLY_PURE * power;
                let root = if is_nearly_pure { PURE_ROOT } else { ROOT };
                (powers[1] >= root * power || is_implied && !is_nearly_pure)
                    && powers[1..=3].iter().sum::<f32>() >= LOW_HARMONICS * power
            }
        };
        if (is_heard || most == 0.0) && explained > LOWER_BY * most {
            (best, most) = (candidate, explained);
        }
    }
    Some(best)
}

/// The heard power that each of `notes` has in other peaks. A shared harmonic goes to the note
/// that it is the lower harmonic of.
pub fn measure(notes: &[FoundNote], peaks: &[Peak]) -> Vec<FoundNote> {
    let mut measured: Vec<_> = notes.iter().map(|&note| FoundNote { heard: 0.0, ..note }).collect();
    for peak in peaks {
        let mut owners = measured.iter_mut().rev();
        if let Some(note) = owners.find(|note| harmonic(peak, note.frequency).is_some()) {
            note.heard += peak.heard;
        }
    }
    measured
}

/// Makes a note of an overtone that has much of a note's power. A melody over a drone is often one
/// of the drone's overtones.
pub fn with_overtone(notes: &[FoundNote], peaks: &[Peak]) -> Vec<FoundNote> {
    let mut notes = notes.to_vec();
    let strongest = peaks.iter().max_by(|a, b| a.heard.total_cmp(&b.heard));
    if let Some(&peak) = strongest.filter(|_| notes.len() < MAX_TONES)
        && let Some(note) = notes.iter_mut().rfind(|note| harmonic(&peak, note.frequency).is_some())
        && harmonic(&peak, note.frequency) > Some(1)
        && peak.heard > STRONG_OVERTONE * note.heard
    {
        let heard = peak.heard.min(0.8 * note.heard);
        note.heard -= heard;
        notes.push(FoundNote { frequency: peak.frequency, heard });
        notes.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    }
    notes
}

pub fn strongest_note(notes: &[FoundNote]) -> Option<&FoundNote> {
    notes.iter().max_by(|a, b| a.heard.total_cmp(&b.heard))
}

pub fn heard_power(notes: &[FoundNote]) -> f32 {
    notes.iter().map(|note| note.heard).sum()
}

/// The heard amplitude of peaks in each third of a semitone of the octave, with its neighbours.
pub fn chroma(peaks: &[Peak]) -> [f32; 36] {
    let mut chroma = [0.0; 36];
    for peak in peaks {
        let class = (36.0 * (16.0 + peak.frequency.log2()) + 0.5) as usize;
        for (offset, weight) in [(35, 0.7), (0, 1.0), (1, 0.7)] {
            chroma[(class + offset) % 36] += weight * peak.heard.sqrt();
        }
    }
    chroma
}

/// The cosine similarity of two lists of amplitudes.
pub fn likeness(a: &[f32], b: &[f32]) -> f32 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    dot(a, b) / (dot(a, a).sqrt() * dot(b, b).sqrt()).max(1e-12)
}
