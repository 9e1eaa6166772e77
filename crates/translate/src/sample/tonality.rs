//! Measures how much of a sample is notes, and tells drums from notes by that.

use std::ops::Range;

use super::drum::DrumAnalysis;
use super::notes::{FoundNote, chroma, harmonics, likeness, notes};
use super::spectrum::{Peak, Window};

const MAX_WINDOWS: usize = 96;

/// Notes this many semitones from a whole interval are a drum's resonances.
const OUT_OF_TUNE: f32 = 0.25;
/// A body whose pitch falls by this ratio is a kick's or a tom's.
const SWEEP: f32 = 1.25;
/// A low hit with several notes under this many hertz is a kick.
const KICK_HERTZ: f32 = 75.0;
/// A sample with no note under this many hertz is a cymbal, unless it is very pure.
const CYMBAL_HERTZ: f32 = 1500.0;
/// Metal and snares die away within this many seconds.
const HIT_SECONDS: f32 = 0.25;
/// A snare has at least this share of its power in its body.
const SNARE_BODY: f32 = 0.4;
/// A note whose fundamental has less of the amplitude than this has overtones.
const PURE: f32 = 0.97;

/// The highest [`Tonality::tonal`] at which each sign of a drum still counts. A weaker sign has a
/// lower limit.
const LOW_HIT_TONAL: f32 = 0.6;
const METAL_TONAL: f32 = 0.8;
const RINGING_TONAL: f32 = 0.85;
const SWEEP_TONAL: f32 = 0.9;

/// One window of a sample.
pub struct WindowNotes {
    pub peaks: Vec<Peak>,
    pub notes: Vec<FoundNote>,
    pub power: f32,
}

/// A sample's spectra, one by one and together.
pub struct Tonality {
    pub hop: usize,
    pub windows: Vec<WindowNotes>,
    pub notes: Vec<FoundNote>,
    /// The share of the power that lies in notes.
    pub tonal: f32,
    /// How alike the windows' notes are, up to 1.
    pub steadiness: f32,
    /// Whether it is one note with harmonics, which a drum's body lacks.
    has_overtones: bool,
}

impl Tonality {
    /// A sample that is less tonal than this is a drum.
    pub const TONAL: f32 = 0.35;
    /// A sample that is less steady than this is a phrase.
    pub const STEADY: f32 = 0.8;

    /// Whether the sample is a drum. A drum's resonances stand out like notes, so peaks alone
    /// cannot tell.
    pub fn is_drum(&self, drum: &DrumAnalysis, is_low_hit: bool, hertz: f32) -> bool {
        let lowest = self.notes.first().map_or(0.0, |note| note.frequency * hertz);
        let is_out_of_tune = self.notes.windows(2).any(|pair| {
            let semitones = 12.0 * (pair[1].frequency / pair[0].frequency).log2();
            (semitones - semitones.round()).abs() > OUT_OF_TUNE
        });
        let is_one_note = self.notes.len() == 1 && self.steadiness >= Self::STEADY;
        let sweeps = drum.fall > SWEEP && !(self.has_overtones && self.tonal > SWEEP_TONAL);
        let is_kick = is_low_hit
            && (self.tonal < LOW_HIT_TONAL || sweeps || !is_one_note && lowest < KICK_HERTZ);
        let is_metal = drum.seconds < HIT_SECONDS && is_out_of_tune && self.tonal < METAL_TONAL;
        let is_cymbal = lowest > CYMBAL_HERTZ && self.tonal < RINGING_TONAL;
        let is_one_ring = is_one_note && !self.has_overtones && drum.body > SNARE_BODY;
        let is_snare = is_one_ring
            && drum.seconds < HIT_SECONDS
            && drum.hiss > DrumAnalysis::SNARE_HISS
            && self.tonal < RINGING_TONAL;
        self.tonal < Self::TONAL || is_kick || is_metal || is_cymbal || is_snare
    }

    pub fn of(signal: &[f32], window: usize, lowest: f32) -> Self {
        let length = window.min(signal.len());
        let hop = (window / 2).max(signal.len().div_ceil(MAX_WINDOWS));
        let window = Window::new(length);
        let mut sum = window.spectrum(&[]);
        let mut windows = Vec::new();
        for start in (0..signal.len()).step_by(hop) {
            let spectrum = window.spectrum(&signal[centred(start + hop / 2, length, signal.len())]);
            let peaks = spectrum.peaks();
            windows.push(WindowNotes {
                notes: notes(&peaks, lowest),
                peaks,
                power: spectrum.total(),
            });
            sum.add(&spectrum);
        }
        let (peaks, total) = (sum.peaks(), sum.total().max(1e-12));
        let (notes, whole) = (notes(&peaks, lowest), chroma(&peaks));
        let power_of = |notes: &[FoundNote]| notes.iter().map(|note| note.power).sum::<f32>();
        let alike = |one: &WindowNotes| one.power * likeness(&chroma(&one.peaks), &whole);
        let has_overtones =
            matches!(notes[..], [note] if harmonics(&peaks, note.frequency)[0] < PURE);
        Self {
            hop,
            tonal: windows.iter().map(|one| power_of(&one.notes)).sum::<f32>() / total,
            steadiness: windows.iter().map(alike).sum::<f32>() / total,
            has_overtones,
            windows,
            notes,
        }
    }
}

/// A range of `length` frames, centred on `centre` as nearly as `0..end` allows.
fn centred(centre: usize, length: usize, end: usize) -> Range<usize> {
    let start = centre.saturating_sub(length / 2).min(end - length);
    start..start + length
}
