//! Decides what kind of sound a sample is, and describes it as that.

use std::cell::LazyCell;

use super::drum::DrumAnalysis;
use super::frame::{AnalysisFrame, Reading, frames};
use super::melody::melody;
use super::notes::strongest_note;
use super::signs::Signs;
use super::spectrum::{self, Weights};
use super::tonality::{Tonality, Windows};
use crate::model::{Harmonics, Kind};

/// A window this long tells the notes of a low chord apart, and a phrase's follows quick notes.
pub const WINDOW_SECONDS: f32 = 0.24;
const PHRASE_WINDOW_SECONDS: f32 = 0.1;
const PHRASE_WINDOWS: usize = 256;
/// A sample that is less steady than this, or has more motion, is a phrase.
const STEADY: f32 = 0.8;
const MOTION: f32 = 0.2;
/// A steady sample with less hiss than this is played without noise.
const HISS: f32 = 0.12;
/// A kick has over this share of its power in its body, and dies away within this time.
const KICK_BODY: f32 = 0.55;
const KICK_SECONDS: f32 = 0.4;
/// A snare has more rattle than this, and a kick has less.
const SNARE_RATTLE: f32 = 0.15;

#[derive(Default)]
pub struct Description {
    pub signs: Signs,
    /// The frequencies of the whole sample's notes.
    pub notes: Vec<f32>,
    /// For a phrase: the frame that each leading note starts on, and its frequency.
    pub melody: Vec<(usize, f32)>,
    pub frames: Vec<AnalysisFrame>,
    pub hop: usize,
}

impl Description {
    /// Gives a sample's kind, the frequency that counts as its pitch, and its description. It adds
    /// its waves to `spectra`. Without `is_drum`, the sound alone decides that.
    pub fn of(
        signal: &[f32],
        hertz: f32,
        sustains: bool,
        is_drum: Option<bool>,
        spectra: &mut Vec<Harmonics>,
    ) -> (Kind, Option<f32>, Self) {
        let window = |seconds: f32| ((seconds * hertz) as usize).min(spectrum::SIZE);
        let weights = Weights::new(hertz);
        let tonality = Tonality::of(signal, window(WINDOW_SECONDS), &weights);
        // A clean note that loops never needs this.
        let drum = LazyCell::new(|| DrumAnalysis::of(signal, hertz));
        let hit = (!sustains).then(|| &*drum);
        let signs = Signs::of(&tonality, hit, hertz);
        let is_kick = hit.is_some_and(|hit| {
            hit.body > KICK_BODY && hit.seconds < KICK_SECONDS && hit.rattle < SNARE_RATTLE
        });
        let moves = tonality.steadiness < STEADY || tonality.motion > MOTION;
        let notes: Vec<f32> = tonality.notes.iter().map(|note| note.frequency).collect();
        let (kind, frequency) = match (is_drum.unwrap_or(signs.odds > 0.0), notes.len()) {
            (true, _) if is_kick => (Kind::Kick, notes.first().copied()),
            (true, _) => (Kind::Noise, None),
            (false, count) if count == 0 || moves => {
                (Kind::Phrase, strongest_note(&tonality.notes).map(|note| note.frequency))
            }
            (false, 1) => (Kind::Tone, notes.first().copied()),
            (false, _) => (Kind::Chord, tonality.root()),
        };
        let mut leading = Vec::new();
        let (frames, hop) = match kind {
            Kind::Phrase => {
                let size = [window(PHRASE_WINDOW_SECONDS), PHRASE_WINDOWS];
                let windows = Windows::of(signal, size, &weights, |_| {});
                leading = melody(&windows);
                frames(Reading::Phrase, &windows, Some(&drum), hertz, spectra)
            }
            Kind::Tone | Kind::Chord => {
                let drum = (tonality.hiss >= HISS).then(|| &*drum);
                frames(Reading::Steady(&tonality.notes), &tonality.windows, drum, hertz, spectra)
            }
            _ => frames(Reading::Drum, &tonality.windows, Some(&drum), hertz, spectra),
        };
        (kind, frequency, Self { signs, notes, melody: leading, frames, hop })
    }
}
