//! Estimates a beat's length from the intervals at which notes recur. Swing does not change those.

use super::hits::{Hit, best};

/// One octave of tempos is searched, from 164 to 82 BPM. Few songs lie on its edges.
const SHORTEST_BEAT: f64 = 60.0 / 164.0;
const CANDIDATES: usize = 512;
const BIN_SECONDS: f64 = 0.004;
/// Enough bins for eight of the longest beats.
const BINS: usize = 1480;
/// An interval between two times that were rounded to ticks is out by up to a tick.
const BLUR: [f64; 9] = [0.8, 0.9, 0.95, 0.98, 1.0, 0.98, 0.95, 0.9, 0.8];
/// What a pair of hits counts for, beside each channel that plays in both.
const ANY_PAIR: f64 = 0.25;
/// Even notes can be counted in threes as well as in twos, so threes have to fit better.
const THREES: f64 = 0.85;

/// How often each interval lies between two hits.
pub(super) struct Intervals(Vec<f64>);

impl Intervals {
    pub fn of(hits: &[Hit]) -> Self {
        let mut bins = vec![0.0; BINS];
        for (index, first) in hits.iter().enumerate() {
            for second in &hits[index + 1..] {
                let bin = ((second.seconds - first.seconds) * (1.0 / BIN_SECONDS) + 0.5) as usize;
                let Some(pairs) = bins.get_mut(bin) else { break };
                *pairs += ANY_PAIR + first.channels.intersection(second.channels).len() as f64;
            }
        }
        Self(bins)
    }

    /// The length of the beat in seconds, to within about 0.3 %.
    pub fn beat(&self) -> f64 {
        let step = 2f64.powf(1.0 / CANDIDATES as f64);
        let beats = std::iter::successors(Some(SHORTEST_BEAT), |beat| Some(beat * step));
        best(beats.take(CANDIDATES), |&beat| self.support(beat)).unwrap_or(SHORTEST_BEAT)
    }

    /// How strongly notes recur at a beat, at its parts and at its bars. It is 0 outside the
    /// searched octave.
    pub fn support(&self, beat: f64) -> f64 {
        if !(SHORTEST_BEAT..2.0 * SHORTEST_BEAT).contains(&beat) {
            return 0.0;
        }
        let at = |beats: f64| {
            let from = (beat * beats / BIN_SECONDS + 0.5) as usize - BLUR.len() / 2;
            BLUR.iter().zip(&self.0[from..]).map(|(weight, pairs)| weight * pairs).sum::<f64>()
        };
        let parts = at(0.5).max(THREES * (at(1.0 / 3.0) + at(2.0 / 3.0)) / 2.0);
        let bars = (at(2.0) + at(4.0) + at(8.0)).max(THREES * (at(2.0) + at(3.0) + at(6.0)));
        parts + at(1.0) + bars
    }
}
