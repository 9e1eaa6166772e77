//! One pass through a song, row by row, as the beat map reads it.

use std::ops::Range;

use crate::ticks::SAME_TIME;
use crate::{Place, SongSeconds, TickCount, Timeline};

/// The periods, in rows, at which a swing can repeat its row lengths.
const SWING_PERIODS: [usize; 5] = [2, 3, 4, 6, 8];
const LEAST_SWING_CYCLES: usize = 3;
/// A row that is more than this many times its neighbour is a rest, not swing.
const WIDEST_SWING: f64 = 4.0;
/// A note weighs more the longer its channel then waits, up to this many rows.
const LONGEST_WAIT: usize = 8;

pub struct Pass {
    pub rows: Vec<PassRow>,
    /// The rows of each visit to an order.
    pub visits: Vec<Range<usize>>,
    /// When the last row ends.
    pub end: f64,
    channels: usize,
    /// For each row, the note that starts in each channel.
    notes: Vec<Option<RowNote>>,
}

#[derive(Clone, Copy)]
pub struct PassRow {
    pub place: Place,
    pub start: f64,
    /// The start of the row's last tick.
    pub last_tick: f64,
    /// The row's length with swing evened out.
    pub seconds: f64,
    /// The weight of the notes that start in it.
    pub accent: f64,
    /// Whether any channel sounds in it. After the first pass, only a new note counts.
    pub sounds: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RowNote {
    pub instrument: u8,
    pub key: u8,
}

impl Pass {
    /// The pass that plays these rows, by their counts.
    pub fn new(timeline: &Timeline, counts: Range<u64>) -> Self {
        let (channels, is_first) = (timeline.channels(), counts.start == 0);
        let stored: Vec<_> = counts.clone().map_while(|count| timeline.row(count)).collect();
        let end = timeline.row(counts.end).map_or_else(|| end_of_rows(timeline), |row| row.start);
        let mut notes = vec![None; stored.len() * channels];
        let mut rows = Vec::with_capacity(stored.len());
        let mut tick =
            stored.first().map_or(TickCount(0), |row| timeline.first_tick_from(row.time()));
        for (index, (row, notes)) in stored.iter().zip(notes.chunks_mut(channels)).enumerate() {
            let end = stored.get(index + 1).map_or(end, |next| next.start);
            let (first_tick, mut sounds) = (tick, false);
            while timeline.reaches(tick) && timeline.start_of(tick) < SongSeconds(end) - SAME_TIME {
                for (voice, note) in
                    timeline.voices(timeline.index_of(tick)).iter().zip(&mut *notes)
                {
                    sounds |= voice.is_audible() && (is_first || voice.onset);
                    if voice.onset && note.is_none() {
                        let key = voice.pitch().round() as u8;
                        *note = Some(RowNote { instrument: voice.instrument, key });
                    }
                }
                tick = tick + 1;
            }
            // ProTracker starts a new tempo one tick late, so only the last tick is sure to have it.
            let (last_tick, seconds) = match tick - first_tick {
                0 => (row.start, end - row.start),
                ticks => {
                    let last_tick = timeline.start_of(tick - 1);
                    (last_tick.0, ticks as f64 * (timeline.start_of(tick) - last_tick))
                }
            };
            let (place, start) = (row.place, row.start);
            rows.push(PassRow { place, start, last_tick, seconds, accent: 0.0, sounds });
        }

        let visits = runs(0..rows.len(), |a, b| rows[a].place.order == rows[b].place.order);
        visits.iter().for_each(|visit| even_out_swing(&mut rows[visit.clone()]));
        let mut pass = Self { rows, visits, end, channels, notes };
        pass.weigh_accents();
        pass
    }

    pub fn notes(&self, row: usize) -> &[Option<RowNote>] {
        &self.notes[row * self.channels..][..self.channels]
    }

    pub fn has_note(&self, row: usize) -> bool {
        self.rows[row].accent > 0.0
    }

    /// Cuts `rows` into runs of one row length.
    pub fn steady_runs(&self, rows: Range<usize>) -> Vec<Range<usize>> {
        runs(rows, |a, b| is_same_length(self.rows[a].seconds, self.rows[b].seconds))
    }

    /// The parts of `rows` that lie in one visit each.
    pub fn by_visit(&self, rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let first = self.visits.partition_point(|visit| visit.end <= rows.start);
        (self.visits[first..].iter())
            .take_while(move |visit| visit.start < rows.end)
            .map(move |visit| visit.start.max(rows.start)..visit.end.min(rows.end))
    }

    fn weigh_accents(&mut self) {
        let mut next_note = vec![self.rows.len(); self.channels];
        for (index, notes) in self.notes.chunks(self.channels).enumerate().rev() {
            for (_, next) in notes.iter().zip(&mut next_note).filter(|(note, _)| note.is_some()) {
                let wait = std::mem::replace(next, index) - index;
                self.rows[index].accent += (wait.min(LONGEST_WAIT) as f64).sqrt();
            }
        }
    }
}

/// The end of a song that stops. A log's last row can start after its last tick.
fn end_of_rows(timeline: &Timeline) -> f64 {
    match timeline.rows() {
        [.., before, last] if last.start > timeline.stored_seconds() - SAME_TIME => {
            2.0 * last.start - before.start
        }
        _ => timeline.stored_seconds(),
    }
}

pub fn is_same_length(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-5 * a
}

/// Cuts `range` wherever an index does not belong with the one before it.
fn runs(range: Range<usize>, belong: impl Fn(usize, usize) -> bool) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for index in range {
        match runs.last_mut() {
            Some(run) if belong(index - 1, index) => run.end += 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs
}

/// Gives each repeating group of row lengths the group's mean.
fn even_out_swing(rows: &mut [PassRow]) {
    let written: Vec<f64> = rows.iter().map(|row| row.seconds).collect();
    if written.iter().all(|&seconds| is_same_length(seconds, written[0])) {
        return;
    }
    let mut evened = vec![false; rows.len()];
    for period in SWING_PERIODS {
        let repeats = |row: usize| is_same_length(written[row], written[row + period]);
        for run in runs(0..rows.len().saturating_sub(period), |a, b| repeats(a) == repeats(b)) {
            let cycle = &written[run.start..run.start + period];
            let (shortest, longest) = (cycle.iter())
                .fold((f64::MAX, 0.0_f64), |(low, high), &row| (low.min(row), high.max(row)));
            let swings = !is_same_length(shortest, longest) && longest <= WIDEST_SWING * shortest;
            if !repeats(run.start) || !swings || run.len() < (LEAST_SWING_CYCLES - 1) * period {
                continue;
            }
            // A steady row beside the swing can match it by chance, so partial groups are left out.
            let (mut start, mut end) = (run.start, run.end + period);
            if end < rows.len() || start > 0 {
                let spare = (end - start) % period;
                let early = (start.next_multiple_of(period) - start).min(spare);
                start += early;
                end -= if end < rows.len() { spare - early } else { 0 };
            }
            let mean = cycle.iter().sum::<f64>() / period as f64;
            for row in start..end {
                if !std::mem::replace(&mut evened[row], true) {
                    rows[row].seconds = mean;
                }
            }
        }
    }
}
