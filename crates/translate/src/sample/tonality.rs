//! Measures how much of a sample is notes and how much is noise, and whether its notes change.

use super::notes::{
    FoundNote, chroma, harmonics, heard_power, likeness, measure, notes, strongest_note,
};
use super::spectrum::{Peak, Powers, Spectrum, Weights, Window};

/// A note that has this share of a window's notes is one of its main ones.
const MAIN_NOTE: f32 = 0.2;
/// A main note is new if it has this many times the share that it has of the whole sample.
const NEW_NOTE: f32 = 2.0;

/// A main note of the whole sample is absent from a window that has less than this share of it.
const ABSENT_NOTE: f32 = 0.03;
/// A note lasts if it has this share of the notes for half of the time.
const LASTING_NOTE: f32 = 0.05;
/// Notes that are within this many semitones are the same.
const SAME_NOTE: f32 = 0.4;

/// One window of a sample.
pub struct WindowNotes {
    pub peaks: Vec<Peak>,
    pub notes: Vec<FoundNote>,
    pub powers: Powers,
}

impl WindowNotes {
    /// The share of the heard power that lies in notes.
    pub fn tonal(&self) -> f32 {
        heard_power(&self.notes) / self.powers.heard.max(1e-12)
    }
}

/// A sample cut into windows of one length, `hop` frames apart.
pub struct Windows {
    pub hop: usize,
    pub all: Vec<WindowNotes>,
}

impl Windows {
    /// Gives `each` the spectrum of each of at most `most` windows.
    pub fn of(
        signal: &[f32],
        [length, most]: [usize; 2],
        weights: &Weights,
        mut each: impl FnMut(&Spectrum),
    ) -> Self {
        let hop = (length / 2).max(signal.len().div_ceil(most));
        let length = length.min(signal.len());
        let (attack, hann) = (Window::attack(length), Window::new(length));
        let window = |at: usize| {
            let start = (at + hop / 2).saturating_sub(length / 2).min(signal.len() - length);
            let spectrum = match at {
                0 => attack.spectrum(signal),
                _ => hann.spectrum(&signal[start..]),
            };
            each(&spectrum);
            let peaks = spectrum.peaks(weights, 1.0);
            let powers = spectrum.powers(weights);
            WindowNotes { notes: notes(&peaks, weights.hertz), peaks, powers }
        };
        Self { hop, all: (0..signal.len()).step_by(hop).map(window).collect() }
    }

    /// The window that a frame lies in.
    pub fn index_at(&self, frame: usize) -> usize {
        (frame / self.hop).min(self.all.len() - 1)
    }

    /// The mean of a measure, weighted by `weight` of each window's heard power.
    fn mean(&self, weight: fn(f32) -> f32, measure: impl Fn(&WindowNotes) -> f32) -> f32 {
        let weights = self.all.iter().map(|one| weight(one.powers.heard));
        let sum: f32 = weights.clone().zip(&self.all).map(|(w, one)| w * measure(one)).sum();
        sum / weights.sum::<f32>().max(1e-12)
    }
}

/// A sample's spectra, one by one and together. Shares are of its heard power.
pub struct Tonality {
    pub windows: Windows,
    /// The peaks and the notes of the whole sample.
    pub peaks: Vec<Peak>,
    pub notes: Vec<FoundNote>,
    /// The share that lies in notes.
    pub tonal: f32,
    /// The share that lies in peaks, which a chord of many notes has more of.
    pub peaked: f32,
    /// The share that is noise in the treble.
    pub hiss: f32,
    /// How alike the windows' peaks are, up to 1.
    pub steadiness: f32,
    /// The share of its time in which its main notes are not those of the whole.
    pub motion: f32,
}

impl Tonality {
    const MAX_WINDOWS: usize = 64;

    pub fn of(signal: &[f32], length: usize, weights: &Weights) -> Self {
        let mut sum: Option<Spectrum> = None;
        let add = |spectrum: &Spectrum| match &mut sum {
            Some(sum) => sum.add(spectrum),
            None => sum = Some(spectrum.clone()),
        };
        let windows = Windows::of(signal, [length, Self::MAX_WINDOWS], weights, add);
        let heard = || windows.all.iter().map(|one| one.powers.heard);
        let count = heard().sum::<f32>() / heard().fold(1e-12, f32::max);
        let peaks = sum.map(|sum| sum.peaks(weights, count)).unwrap_or_default();
        let (notes, whole) = (notes(&peaks, weights.hertz), chroma(&peaks));
        let moves = |window: &WindowNotes| {
            window.notes.iter().any(|note| is_new(note, window, &notes, &peaks))
                || lacks_one(window, &notes)
        };
        Self {
            tonal: windows.mean(|heard| heard, WindowNotes::tonal),
            peaked: windows.mean(
                |heard| heard,
                |one| {
                    one.peaks.iter().map(|peak| peak.heard).sum::<f32>()
                        / one.powers.heard.max(1e-12)
                },
            ),
            hiss: windows.mean(|heard| heard, |one| one.powers.hiss / one.powers.heard.max(1e-12)),
            steadiness: windows.mean(|heard| heard, |one| likeness(&chroma(&one.peaks), &whole)),
            motion: windows.mean(f32::sqrt, |one| f32::from(moves(one))),
            windows,
            peaks,
            notes,
        }
    }

    /// The frequency of its lowest note that lasts, which a thump or a slide at its start does not.
    pub fn root(&self) -> Option<f32> {
        let lasts = |&index: &usize| {
            let is_there = |window: &WindowNotes| {
                let now = measure(&self.notes, &window.peaks);
                f32::from(now[index].heard >= LASTING_NOTE * heard_power(&now))
            };
            self.windows.mean(f32::sqrt, is_there) > 0.5
        };
        Some(self.notes.get((0..self.notes.len()).find(lasts).unwrap_or(0))?.frequency)
    }

    /// The share of its strongest note's power that lies in overtones, which a drum's ring lacks.
    pub fn overtones(&self) -> f32 {
        let strongest = strongest_note(&self.notes);
        strongest.map_or(0.0, |note| 1.0 - harmonics(&self.peaks, note.frequency)[0].powi(2))
    }
}

/// Whether a window's note is a main one that the whole sample has little of. A drone keeps all
/// windows alike, so only this shows a melody over one.
fn is_new(note: &FoundNote, window: &WindowNotes, notes: &[FoundNote], peaks: &[Peak]) -> bool {
    let is_same = |other: &FoundNote| {
        let octaves = (note.frequency / other.frequency).log2();
        (octaves - octaves.round()).abs() < SAME_NOTE / 12.0
    };
    let share = note.heard / window.powers.heard;
    if share < MAIN_NOTE || notes.iter().any(is_same) {
        return false;
    }
    let whole: f32 = peaks.iter().map(|peak| peak.heard).sum();
    share > NEW_NOTE * heard_power(&measure(&[*note], peaks)) / whole.max(1e-12)
}

/// Whether a window lacks one of the whole sample's main notes, which then come one after another.
fn lacks_one(window: &WindowNotes, notes: &[FoundNote]) -> bool {
    let now = measure(notes, &window.peaks);
    notes.iter().zip(&now).any(|(note, own)| {
        note.heard > MAIN_NOTE * heard_power(notes) && own.heard < ABSENT_NOTE * heard_power(&now)
    })
}
