//! A song's main tempo, and the one number of rows per beat that suits a fixed grid.
//!
//! Stored projects are arranged against what this finds, so its choices must never change.

use std::collections::BTreeMap;

use crate::{BeatMap, Row, Timeline};

/// The range of tempos that a musician would set a DAW to.
pub(super) const SLOWEST: f64 = 70.0;
pub(super) const FASTEST: f64 = 200.0;

/// A song's beat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pulse {
    /// The rows per beat that suit the song.
    pub rows_per_beat: u8,
    pub(super) row_seconds: f64,
    /// The beat map's tempo, if the song has a map.
    mapped_bpm: Option<f64>,
}

impl Pulse {
    /// The tempo that the song spends most time at, if a beat has this many rows. `None` takes
    /// the number that suits it.
    pub fn bpm(self, rows_per_beat: Option<u8>) -> f64 {
        if let (None, Some(bpm)) = (rows_per_beat, self.mapped_bpm) {
            return bpm;
        }
        let rows = rows_per_beat.unwrap_or(self.rows_per_beat).max(1);
        // Sums of ticks are inexact, and 125 should read as 125.
        (60e6 / (self.row_seconds * f64::from(rows))).round() / 1e6
    }

    /// Takes the map's beat as the one that suits the song.
    pub(super) fn following(self, map: &BeatMap) -> Self {
        let rows_per_beat = map.rows_per_beat().round().max(1.0) as u8;
        Self { rows_per_beat, mapped_bpm: Some(map.bpm()), ..self }
    }

    pub(super) fn of(timeline: &Timeline) -> Option<Self> {
        let at = |rows_per_beat| {
            let row_seconds = main_row_seconds(timeline, rows_per_beat)?;
            Some(Self { rows_per_beat, row_seconds, mapped_bpm: None })
        };
        match timeline.stated_metre.map(|metre| metre.rows_per_beat.max(1)) {
            Some(rows) if timeline.is_log() => return Self::of_log(timeline.rows(), rows),
            Some(rows) => return at(rows),
            None => {}
        }
        let notes = notes_by_row(timeline);
        let uses_rows_between =
            |step| notes.iter().enumerate().any(|(r, n)| r % step != 0 && n != &0);
        let mut pulse = at(if is_in_threes(&notes) { 6 } else { 4 })?;
        // Empty rows say nothing of the beat, so only rows with notes can change the usual count.
        while pulse.bpm(None) > FASTEST && pulse.rows_per_beat <= 8 {
            if !uses_rows_between(usize::from(pulse.rows_per_beat)) {
                break;
            }
            pulse = at(pulse.rows_per_beat * 2)?;
        }
        if pulse.bpm(None) < SLOWEST && uses_rows_between(2) {
            pulse = at(pulse.rows_per_beat / 2)?;
        }
        Some(pulse)
    }

    fn of_log(rows: &[Row], rows_per_beat: u8) -> Option<Self> {
        let per_beat = usize::from(rows_per_beat);
        let starts: Vec<f64> = rows.iter().step_by(per_beat).map(|row| row.start).collect();
        let row_seconds = match main_beat_seconds(&starts) {
            Some(beat) => beat / per_beat as f64,
            None => rows.get(1)?.start - rows[0].start,
        };
        Some(Self { rows_per_beat, row_seconds, mapped_bpm: None })
    }
}

/// For each row of the first pass, a bit for each instrument that starts a note in it.
fn notes_by_row(timeline: &Timeline) -> Vec<u64> {
    let rows = timeline.first_pass_rows();
    let mut notes = vec![0; rows.len()];
    let mut started = 0;
    for tick in 0..timeline.first_pass() {
        let seconds = timeline.start_of(tick).0;
        started += rows[started..].iter().take_while(|row| row.start <= seconds).count();
        if let Some(row) = notes.get_mut(started.saturating_sub(1)) {
            for voice in timeline.voices(tick).iter().filter(|voice| voice.onset) {
                *row |= 1 << (voice.instrument % 64);
            }
        }
    }
    notes
}

/// Whether instruments come back after 6, 12 and 24 rows clearly more than after 4, 8 and 16.
/// A steady click or a bar of 3/4 comes back after 4 as well, and so stays in fours.
fn is_in_threes(notes: &[u64]) -> bool {
    let returns = |lags: [usize; 3]| -> f64 {
        let share = |lag: usize| {
            let pairs = notes.iter().zip(notes.iter().skip(lag));
            let count = pairs.len().max(1) as f64;
            f64::from(pairs.map(|(a, b)| (a & b).count_ones()).sum::<u32>()) / count
        };
        lags.map(share).iter().sum()
    };
    let leaves_fours = notes.iter().enumerate().any(|(row, &notes)| row % 4 != 0 && notes != 0);
    leaves_fours && notes.len() >= 48 && returns([6, 12, 24]) > 1.5 * returns([4, 8, 16])
}

/// The mean row of the beat length that takes up most time. Whole beats even out swing.
fn main_row_seconds(timeline: &Timeline, rows_per_beat: u8) -> Option<f64> {
    let rows = timeline.first_pass_rows();
    let per_beat = usize::from(rows_per_beat);
    let mut starts: Vec<f64> = rows.iter().step_by(per_beat).map(|row| row.start).collect();
    if rows.len().is_multiple_of(per_beat) {
        starts.push(timeline.duration());
    }
    match main_beat_seconds(&starts) {
        Some(beat) => Some(beat / f64::from(rows_per_beat)),
        None => Some((timeline.duration() - rows.first()?.start) / rows.len() as f64),
    }
}

/// The length that takes up most time, among beats that start at these times.
fn main_beat_seconds(starts: &[f64]) -> Option<f64> {
    let mut lengths = BTreeMap::<u64, (f64, f64)>::new();
    for beat in starts.windows(2).map(|pair| pair[1] - pair[0]) {
        let (seconds, count) = lengths.entry((beat * 1e6).round() as u64).or_default();
        (*seconds, *count) = (*seconds + beat, *count + 1.0);
    }
    let (seconds, beats) = lengths.into_values().max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(seconds / beats)
}
