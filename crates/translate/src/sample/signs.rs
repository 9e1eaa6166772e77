//! Weighs the signs that a sample is a drum and not notes.
//!
//! The weights are a logistic regression on 703 short samples of real MODs whose names say which
//! they are, rounded. The sum is the log of the odds on a drum.

use super::drum::DrumAnalysis;
use super::tonality::Tonality;

/// A sample that dies away within this time can be one hit.
const HIT_SECONDS: f32 = 0.7;
/// A longer sound is a drum loop or a cymbal if it is less tonal than this. Of 276 named long
/// samples of notes, 99 in 100 are over 0.5.
const LONG_TONAL: f32 = 0.35;
const LONG_WEIGHT: f32 = 10.0;

/// A hit is tuned, as a wood block is, if this share of it lies in steady peaks that are above a
/// kick's and do not fall. It is then judged as a long sound is.
const TUNED_PEAKS: f32 = 0.8;
const TUNED_STEADINESS: f32 = 0.9;
const TUNED_HERTZ: f32 = 200.0;
const TUNED_FALL: f32 = 1.15;
/// Above this, a sound has too little body for its fall to be measured.
const TOM_HERTZ: f32 = 250.0;

const BIAS: f32 = 2.4;
const TONAL: f32 = -2.9;
const PEAKED: f32 = -1.4;
const HISS: f32 = 1.9;
/// For the amplitude of the overtones.
const OVERTONES: f32 = -2.2;
/// For each semitone by which its notes miss a whole interval.
const DETUNED: f32 = 3.5;
const BODY: f32 = 1.2;
/// For a pure body that falls by an octave.
const SWEEP: f32 = 1.6;
/// For each octave, up to two, by which its lowest note is over [`CYMBAL_HERTZ`].
const HIGH: f32 = 1.3;
const CYMBAL_HERTZ: f32 = 700.0;
/// For each doubling of the keys that it is played on, from two.
const KEYS: f32 = -1.5;
/// Fewer notes than this say nothing by their keys.
const FEWEST_NOTES: u32 = 4;
/// For its [`Use::fit`], up to [`MOST_FIT`] either way.
const FIT: f32 = -0.4;
const MOST_FIT: f32 = 1.5;

/// How a song uses a sample.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    /// The number of keys that it is played on, where a rare key counts for little.
    pub keys: f32,
    pub notes: u32,
    /// The log of how much likelier its notes are to be the song's than to fall by chance.
    pub fit: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Signs {
    /// The log of the odds on a drum, by the sound alone.
    pub odds: f32,
    is_hit: bool,
}

impl Signs {
    /// A sample that sustains has no `drum`.
    pub fn of(tonality: &Tonality, drum: Option<&DrumAnalysis>, hertz: f32) -> Self {
        let long = Self { odds: LONG_WEIGHT * (LONG_TONAL - tonality.tonal), is_hit: false };
        let Some(drum) = drum.filter(|drum| drum.seconds < HIT_SECONDS) else { return long };
        let lowest = tonality.notes.first().map_or(0.0, |note| note.frequency * hertz);
        let falls = drum.fall > TUNED_FALL && lowest < TOM_HERTZ;
        let is_tuned = tonality.peaked > TUNED_PEAKS
            && lowest > TUNED_HERTZ
            && tonality.steadiness > TUNED_STEADINESS
            && !falls;
        if is_tuned {
            return long;
        }
        let misses = tonality.notes.windows(2).map(|pair| {
            let semitones = 12.0 * (pair[1].frequency / pair[0].frequency).log2();
            (semitones - semitones.round()).abs()
        });
        let detuned = misses.fold(0.0, f32::max);
        let overtones = tonality.overtones().max(0.0);
        let odds = BIAS
            + TONAL * tonality.tonal
            + PEAKED * tonality.peaked
            + HISS * tonality.hiss
            + OVERTONES * overtones.sqrt()
            + DETUNED * detuned
            + BODY * drum.body
            + SWEEP * drum.fall.log2().clamp(0.0, 1.0) * drum.body * (1.0 - overtones)
            + HIGH * (lowest / CYMBAL_HERTZ).log2().clamp(0.0, 2.0);
        Self { odds, is_hit: true }
    }

    pub fn is_drum(self, used: Use) -> bool {
        let keys = if used.notes < FEWEST_NOTES { 0.0 } else { (used.keys / 2.0).log2() };
        let evidence = KEYS * keys + FIT * used.fit.clamp(-MOST_FIT, MOST_FIT);
        // Riffs and voices are played on one key too, so a long sound's use never makes it a drum.
        self.odds + if self.is_hit { evidence } else { evidence.min(0.0) } > 0.0
    }
}
