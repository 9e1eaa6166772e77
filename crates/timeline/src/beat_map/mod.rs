//! The beat map: a position in beats for each played row, worked out once when a song loads.

mod options;
mod orders;

pub use options::{BeatOptions, TempoFactor};
pub use orders::{Fit, MappedOrder};

use crate::{Beats, SongSeconds, unroll};

/// Two positions this close differ only by rounding, and count as equal.
pub const SAME_BEAT: f64 = 1e-6;

/// Where a song's rows and bars fall, in beats from its first bar line, through any number of passes.
pub struct BeatMap {
    pub(crate) beat_seconds: f64,
    pub(crate) rows_per_beat: f64,
    pub(crate) beats_per_bar: u8,
    pub(crate) downbeat: usize,
    pub(crate) set_up: usize,
    pub(crate) rows: Vec<MappedRow>,
    /// Two or more points, from the first row's start to the last row's end. Time runs evenly
    /// between them.
    pub(crate) anchors: Vec<Anchor>,
    pub(crate) bar_lines: Vec<f64>,
    pub(crate) orders: Vec<MappedOrder>,
    pub(crate) cycle: Option<Cycle>,
}

#[derive(Clone, Copy)]
pub struct MappedRow {
    /// The beat that the row starts on, with swing evened out.
    pub beat: Beats,
    /// The beats that the row would last if it were not held, squeezed or skipped.
    pub written: f64,
}

/// A time in the song, and the beat that it falls on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Anchor {
    pub seconds: f64,
    pub beat: f64,
}

/// The start of the part that repeats, which lasts to the last anchor.
#[derive(Clone, Copy)]
pub(crate) struct Cycle {
    pub row: usize,
    pub start: Anchor,
}

impl Anchor {
    /// The beat at a time, on the straight line to `next`.
    #[inline]
    pub fn beat_towards(self, next: Self, seconds: f64) -> f64 {
        self.beat
            + (seconds - self.seconds) / (next.seconds - self.seconds) * (next.beat - self.beat)
    }

    fn plus(self, step: Self, times: f64) -> Self {
        Self { seconds: self.seconds + times * step.seconds, beat: self.beat + times * step.beat }
    }
}

impl BeatMap {
    /// The tempo that the song spends most time at.
    pub fn bpm(&self) -> f64 {
        // Sums of ticks are inexact, and 125 should read as 125.
        (60e6 / self.beat_seconds).round() / 1e6
    }

    /// The rows in a beat at the song's main speed.
    pub fn rows_per_beat(&self) -> f64 {
        self.rows_per_beat
    }

    pub fn beats_per_bar(&self) -> u8 {
        self.beats_per_bar
    }

    /// The count of the row that was put on a bar line, by Rowlock or by the user.
    pub fn downbeat(&self) -> usize {
        self.downbeat
    }

    /// The number of silent rows at the start, which are skipped.
    pub fn set_up(&self) -> usize {
        self.set_up
    }

    /// Each visit to an order in the first pass.
    pub fn orders(&self) -> &[MappedOrder] {
        &self.orders
    }

    /// The time in the song at a beat.
    pub fn seconds_at(&self, Beats(beat): Beats) -> SongSeconds {
        let [from, to] = self.around(beat, |anchor| anchor.beat);
        let share = (beat - from.beat) / (to.beat - from.beat);
        SongSeconds(from.seconds + share * (to.seconds - from.seconds))
    }

    /// The two anchors that give the beat at a time.
    pub(crate) fn anchors_around(&self, seconds: f64) -> [Anchor; 2] {
        self.around(seconds, |anchor| anchor.seconds)
    }

    fn around(&self, value: f64, of: impl Fn(Anchor) -> f64) -> [Anchor; 2] {
        let (step, repeats) = self.cycles_before(value, &of);
        let next = self.anchors.partition_point(|&anchor| of(anchor) <= value - repeats * of(step));
        let (beat, last) =
            (Anchor { seconds: self.beat_seconds, beat: 1.0 }, self.anchors.len() - 1);
        match next {
            0 => [self.anchors[0].plus(beat, -1.0), self.anchors[0]],
            _ if next > last && self.cycle.is_none() => [self.end(), self.end().plus(beat, 1.0)],
            _ => {
                [next.min(last) - 1, next.min(last)].map(|at| self.anchors[at].plus(step, repeats))
            }
        }
    }

    /// The length of the cycle, and how many times it has repeated by `value`.
    fn cycles_before(&self, value: f64, of: impl Fn(Anchor) -> f64) -> (Anchor, f64) {
        let Some(Cycle { start, .. }) = self.cycle else { return Default::default() };
        let step = self.end().plus(start, -1.0);
        (step, ((value - of(start)) / of(step)).floor().max(0.0))
    }

    fn end(&self) -> Anchor {
        self.anchors[self.anchors.len() - 1]
    }

    /// A row by its count. Past the end of a song that stops, this is the end.
    pub fn row(&self, count: u64) -> MappedRow {
        let Some(cycle) = self.cycle else {
            let end =
                MappedRow { beat: Beats(self.end().beat), written: self.rows_per_beat.recip() };
            return self.rows.get(count as usize).copied().unwrap_or(end);
        };
        let (index, repeats) = unroll(count, cycle.row, self.rows.len());
        let MappedRow { beat, written } = self.rows[index];
        MappedRow { beat: beat + repeats as f64 * (self.end().beat - cycle.start.beat), written }
    }

    /// The bar line at or before `beat`.
    pub fn bar_line_before(&self, Beats(beat): Beats) -> Beats {
        let (step, repeats) = self.cycles_before(beat + SAME_BEAT, |anchor| anchor.beat);
        let stored = beat + SAME_BEAT - repeats * step.beat;
        let next = self.bar_lines.partition_point(|&line| line <= stored);
        let line = self.bar_lines.get(next.saturating_sub(1));
        Beats(line.map_or(0.0, |line| line + repeats * step.beat))
    }

    /// The bar lines from `beat` on.
    pub fn bar_lines_from(&self, Beats(beat): Beats) -> impl Iterator<Item = Beats> {
        let first_from =
            |beat: f64| self.bar_lines.partition_point(|&line| line < beat - SAME_BEAT);
        let (step, repeats) = self.cycles_before(beat, |anchor| anchor.beat);
        let first = &self.bar_lines[first_from(beat - repeats * step.beat)..];
        let repeated =
            self.cycle.map_or(&[][..], |cycle| &self.bar_lines[first_from(cycle.start.beat)..]);
        let laps = (1..).map(move |lap| (repeated, repeats + f64::from(lap)));
        std::iter::once((first, repeats))
            .chain(laps.take_while(|(lines, _)| !lines.is_empty()))
            .flat_map(move |(lines, repeats)| {
                lines.iter().map(move |line| Beats(line + repeats * step.beat))
            })
    }
}
