//! Finds the beat and the bar of the part of a song that takes most time.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Pulse;
use super::pass::{Pass, is_same_length};
use super::pulse::{FASTEST, SLOWEST};
use super::rhythm::{Grouping, Rhythm};
use crate::StatedMetre;

/// Shorter runs of one row length are not steady enough to give the song its tempo.
const STEADY_ROWS: usize = 4;
/// A row counts for no more seconds than this towards the main speed, or a slow fade would win.
const LONGEST_ROW: f64 = 0.2;
/// Notes must return this much more after an odd bar than after a bar of four.
const CLEAR: f64 = 1.1;

#[derive(Clone, Copy, Debug)]
pub struct Metre {
    /// The length of the main row.
    pub row_seconds: f64,
    /// The main rows in a beat. Doubling the tempo of three gives a fraction.
    pub rows_per_beat: f64,
    pub beats_per_bar: u8,
    /// Whether a beat divides into three.
    pub is_compound: bool,
}

impl Metre {
    /// `pulse` is that of the fixed grid, which serves where no row length is steady.
    pub fn find(pass: &Pass, pulse: Pulse, stated: Option<StatedMetre>) -> Self {
        let runs = pass.steady_runs(0..pass.rows.len());
        let steady = main_row_seconds(pass, &runs);
        let row_seconds = steady.unwrap_or(pulse.row_seconds);
        if let Some(stated) = stated {
            return Self::stated(row_seconds, stated);
        }
        let is_main = |run: &Range<usize>| {
            steady.is_none() || is_same_length(pass.rows[run.start].seconds, row_seconds)
        };
        // A fill leaves the rows around it in step, so a visit that is mostly at the main speed
        // counts whole.
        let main_part = |visit: &Range<usize>| {
            let main: Vec<_> =
                pass.steady_runs(visit.clone()).into_iter().filter(is_main).collect();
            let rows: usize = main.iter().map(Range::len).sum();
            if 4 * rows >= 3 * visit.len() { vec![visit.clone()] } else { main }
        };
        let main: Vec<_> = pass.visits.iter().flat_map(main_part).collect();
        let rhythm = Rhythm::new(pass, main.iter().cloned());
        let is_compound = rhythm.grouping() == Grouping::Compound;

        // Empty rows say nothing of the beat, so only rows with notes can change the usual count.
        let uses_rows_between = |step| rhythm.accents(step)[1..].iter().any(|&accent| accent > 0.0);
        let bpm = |rows: usize| (60e6 / (row_seconds * rows as f64)).round() / 1e6;
        let mut rows = if is_compound { 6 } else { 4 };
        while bpm(rows) > FASTEST && rows <= 8 && uses_rows_between(rows) {
            rows *= 2;
        }
        if bpm(rows) < SLOWEST && uses_rows_between(2) {
            // Six slow rows are two beats of three rows, or a bar of 3/4.
            let accents = rhythm.accents(6);
            rows = if is_compound && accents[2] + accents[4] > 2.0 * accents[3] {
                2
            } else {
                rows / 2
            };
        }
        let beats_per_bar = beats_per_bar(&rhythm, &main, rows);
        Self { row_seconds, rows_per_beat: rows as f64, beats_per_bar, is_compound }
    }

    pub fn stated(row_seconds: f64, stated: StatedMetre) -> Self {
        let rows_per_beat = stated.rows_per_beat.max(1);
        let beats = stated.rows_per_bar / u16::from(rows_per_beat);
        let is_whole = stated.rows_per_bar.is_multiple_of(rows_per_beat.into());
        Self {
            row_seconds,
            rows_per_beat: rows_per_beat.into(),
            beats_per_bar: if is_whole && (2..=31).contains(&beats) { beats as u8 } else { 4 },
            is_compound: rows_per_beat.is_multiple_of(3),
        }
    }

    pub fn bar(self) -> f64 {
        self.beats_per_bar.into()
    }

    pub fn beat_seconds(self) -> f64 {
        self.row_seconds * self.rows_per_beat
    }
}

/// The row length that takes most time, unless most of the song has no steady one.
fn main_row_seconds(pass: &Pass, runs: &[Range<usize>]) -> Option<f64> {
    let time = |run: &Range<usize>| run.len() as f64 * pass.rows[run.start].seconds;
    let steady = || runs.iter().filter(|run| run.len() >= STEADY_ROWS);
    let is_steady = 2.0 * steady().map(time).sum::<f64>() >= runs.iter().map(time).sum::<f64>();
    commonest_length(pass, steady()).filter(|_| is_steady)
}

/// The row length that takes most time in these runs.
pub fn commonest_length<'a>(
    pass: &Pass,
    runs: impl Iterator<Item = &'a Range<usize>>,
) -> Option<f64> {
    let mut lengths = BTreeMap::<u64, (f64, f64)>::new();
    for run in runs {
        let row = pass.rows[run.start].seconds;
        // The offset keeps round lengths clear of the edge between two microseconds.
        let (seconds, rows) = lengths.entry((row * 1e6 + 0.123).round() as u64).or_default();
        (*seconds, *rows) = (*seconds + row * run.len() as f64, *rows + run.len() as f64);
    }
    let weight = |(seconds, rows): &(f64, f64)| seconds.min(rows * LONGEST_ROW);
    let (seconds, rows) = lengths.into_values().max_by(|a, b| weight(a).total_cmp(&weight(b)))?;
    Some(seconds / rows)
}

/// The beats in a bar: four, unless the patterns' lengths and the notes agree on 3, 5 or 7.
fn beats_per_bar(rhythm: &Rhythm, spans: &[Range<usize>], rows_per_beat: usize) -> u8 {
    let rows: usize = spans.iter().map(Range::len).sum();
    let fills = |beats: u8| {
        let bar = usize::from(beats) * rows_per_beat;
        let whole = spans.iter().map(Range::len).filter(|rows| rows % bar == 0 && *rows > bar);
        2 * whole.sum::<usize>() > rows
    };
    let returns = |beats: u8| {
        let bar = usize::from(beats) * rows_per_beat;
        rhythm.returns(&[bar, 2 * bar])
    };
    let odd =
        [3, 5, 7].into_iter().filter(|&beats| fills(beats)).map(|beats| (beats, returns(beats)));
    match odd.max_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((beats, odd)) if odd > CLEAR * returns(4) => beats,
        _ => 4,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{BeatOptions, Ending, Place, Recorder, Voice};

    #[test]
    fn a_files_own_beat_and_bar_stand_in_for_the_guess() {
        // Seven rows lead into two patterns of 60, with a note on every fifth row.
        let play = |(): &mut (), recorder: &mut Recorder| {
            for (order, rows) in [(0, 7), (1, 60), (2, 60)] {
                for row in 0..rows {
                    recorder.row(Place { order, row });
                    recorder.tick(0.1, [Voice::new(60.0, [1.0; 2], 1, row % 5 == 0)])?;
                }
            }
            Ok(Ending::Stops)
        };
        let mut song = Recorder::record(1, (), play).unwrap();
        song.state_metre(StatedMetre { rows_per_beat: 5, rows_per_bar: 15 });
        let pulse = crate::map_beats(&mut song, &BeatOptions::default()).unwrap();
        let map = song.beat_map().unwrap();
        assert_eq!((pulse.rows_per_beat, pulse.bpm(None), map.beats_per_bar()), (5, 120.0, 3));
        assert_eq!([1, 2].map(|order| map.orders()[order].beat.0), [3.0, 15.0]);
    }
}
