//! Describes a sample, stretch by stretch, as notes and noise.

use super::drum::{BODY_HERTZ, DrumAnalysis, DrumFrame};
use super::notes::{FoundNote, harmonics, heard_power, measure, strongest_note, with_overtone};
use super::spectrum::Powers;
use super::tonality::{WindowNotes, Windows};
use crate::model::hearing::wave_audibility;
use crate::model::{Harmonics, MAX_TONES, Wave};

/// Noise with less than this share of a frame's heard power is left out of a note.
const FAINT_NOISE: f32 = 0.12;
/// A window of a phrase with less of its heard power in notes than this is played as a drum.
const PHRASE_TONAL: f32 = 0.3;
/// A window of a drum with more of its heard power in notes above the body is played as those.
const RING_TONAL: f32 = 0.5;
/// A fainter ring, down to this share, is played if it is this many times the hiss.
const LEAST_RING: f32 = 0.2;
const RING_TO_HISS: f32 = 2.0;
/// A steady sample's notes stand for a window only if they hold this share of the window's own.
const STEADY_NOTES: f32 = 0.2;
/// Each of those notes keeps this much of its usual share in every window.
const HELD_SHARE: f32 = 0.25;
/// The most that a note's power is raised to be heard as loud as its sample.
const MOST_RAISED: f32 = 2.0;

/// The analysis of a short stretch of a sample. Frequencies are in cycles a frame, and shares are
/// of its amplitude.
#[derive(Clone, Copy, Default)]
pub struct AnalysisFrame {
    /// Each note's frequency and share.
    pub notes: [(f32, f32); MAX_TONES],
    pub wave: Wave,
    pub noise: f32,
    pub noise_rate: f32,
    /// Whether its note is a drum's body, whose pitch does not hold for a whole cycle.
    pub is_body: bool,
}

/// Which of a sample's windows are played as notes, and as which notes.
#[derive(Clone, Copy)]
pub enum Reading<'a> {
    /// These notes, all through.
    Steady(&'a [FoundNote]),
    Phrase,
    Drum,
}

impl Reading<'_> {
    fn notes(self, window: &WindowNotes, hertz: f32) -> Vec<FoundNote> {
        match self {
            Self::Steady(notes) => {
                let mut measured = measure(notes, &window.peaks);
                if heard_power(&measured) <= STEADY_NOTES * heard_power(&window.notes) {
                    return notes.to_vec();
                }
                // A note that beats against its chorus must not drop out between the beats.
                let scale = HELD_SHARE * heard_power(&measured) / heard_power(notes);
                measured
                    .iter_mut()
                    .zip(notes)
                    .for_each(|(now, all)| now.heard += scale * all.heard);
                measured
            }
            Self::Phrase if window.tonal() >= PHRASE_TONAL => {
                with_overtone(&window.notes, &window.peaks)
            }
            Self::Drum if rings(window, hertz) => window.notes.clone(),
            Self::Phrase | Self::Drum => Vec::new(),
        }
    }
}

/// Whether a drum's window is mostly notes above its body, as a cowbell's is.
fn rings(window: &WindowNotes, hertz: f32) -> bool {
    let high = window.notes.iter().filter(|note| note.frequency * hertz > BODY_HERTZ);
    let (ring, Powers { heard, hiss, .. }) =
        (high.map(|note| note.heard).sum::<f32>(), window.powers);
    ring > RING_TONAL * heard || ring > LEAST_RING * heard && ring > RING_TO_HISS * hiss
}

/// The frames of a sample that plays at `hertz`, and the hop between them. It adds their waves to
/// `spectra`. Without `drum`, a steady sample has no noise, and a frame for each window.
pub fn frames(
    reading: Reading,
    windows: &Windows,
    drum: Option<&DrumAnalysis>,
    hertz: f32,
    spectra: &mut Vec<Harmonics>,
) -> (Vec<AnalysisFrame>, usize) {
    let mut last_wave = None;
    let tones_of = |window: &WindowNotes| {
        let notes = reading.notes(window, hertz);
        let strongest = strongest_note(&notes)?;
        // A tail that has sunk into the noise keeps the wave that it had.
        if last_wave.is_none() || !window.peaks.is_empty() {
            last_wave = Some(spectra.len());
            spectra.push(harmonics(&window.peaks, strongest.frequency));
        }
        Some(tones(&notes, window.powers, drum.is_some(), last_wave?, spectra, hertz))
    };
    let tones: Vec<Option<AnalysisFrame>> = windows.all.iter().map(tones_of).collect();
    let Some(drum) = drum else {
        return (tones.into_iter().map(Option::unwrap_or_default).collect(), windows.hop);
    };
    let frame = |(index, parts): (usize, &DrumFrame)| {
        let window = windows.index_at(index * drum.hop);
        match tones[window] {
            Some(tones) => with_noise(tones, windows.all[window].powers, parts),
            None => parts.described(hertz),
        }
    };
    (drum.frames.iter().enumerate().map(frame).collect(), drum.hop)
}

/// A frame of notes that is heard as loud as its window, which they may not all explain.
fn tones(
    notes: &[FoundNote],
    powers: Powers,
    has_noise: bool,
    wave: usize,
    spectra: &[Harmonics],
    hertz: f32,
) -> AnalysisFrame {
    let hiss = if has_noise { powers.hiss.min(0.9 * powers.heard) } else { 0.0 };
    let audible = (powers.heard - hiss) / (powers.plain - hiss).max(1e-12);
    let mut frame = AnalysisFrame { wave: Wave::Spectrum(wave), ..AnalysisFrame::default() };
    for (slot, note) in frame.notes.iter_mut().zip(notes) {
        let raised = audible / wave_audibility(&spectra[wave], note.frequency * hertz);
        let share = raised.min(MOST_RAISED) * note.heard / heard_power(notes).max(1e-12);
        *slot = (note.frequency, share.sqrt());
    }
    frame
}

/// Gives noise its part of a frame. A window says how much of the treble is noise, and the shorter
/// frame says how much treble there is now, so noise keeps a hit's sharp attack.
fn with_noise(mut frame: AnalysisFrame, powers: Powers, parts: &DrumFrame) -> AnalysisFrame {
    let noise = (parts.rest_share() * powers.hiss / powers.rest.max(1e-12)).min(0.98);
    let tones = (1.0 - noise) * powers.heard / powers.plain.max(1e-12);
    if noise >= FAINT_NOISE * (noise + tones) {
        frame.notes.iter_mut().for_each(|(_, share)| *share *= (1.0 - noise).sqrt());
        (frame.noise, frame.noise_rate) = (noise.sqrt(), parts.noise_rate().max(powers.hiss_rate));
    }
    frame
}
