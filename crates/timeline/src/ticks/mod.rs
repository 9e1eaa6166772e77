//! The ticks of a song, and the lookups between ticks, rows and seconds.

mod compat;
mod instrument_buses;
mod overlap;
mod recorder;
mod recording;

pub use instrument_buses::InstrumentBuses;
pub use recorder::{Ending, Recorder};
pub use recording::Recording;

use crate::beat_map::BeatMap;
use crate::{Row, SongSeconds, StatedMetre, TickCount, Voice, unroll};

/// The ticks and rows of a song. Those from [`Timeline::cycle`] on repeat for ever.
///
/// An *index* (`usize`) is a position in what is stored. A *count* numbers ticks or rows from the
/// start of the song, through any number of repeats.
///
/// A *lane* sounds one [`Voice`] at a time, and belongs to one channel. Lane n is channel n's own.
/// A channel whose notes ring on under later ones has further lanes, and a note keeps its lane.
pub struct Timeline {
    channels: usize,
    /// The channel of each lane.
    owners: Vec<usize>,
    /// The start of each tick in the song's own seconds, and then the end of the last.
    starts: Vec<f64>,
    /// The voices, by tick and then by lane.
    voices: Vec<Voice>,
    /// The voice of each channel's newest note, by tick, or nothing if that is on its own lane.
    foreground: Vec<Voice>,
    rows: Vec<Row>,
    pub(crate) stated_metre: Option<StatedMetre>,
    /// Whether the rows were laid on the beat that was found in a log.
    has_found_rows: bool,
    pub(crate) beat_map: Option<BeatMap>,
    /// The tick index at which each whole stored pass ends.
    pass_ends: Vec<usize>,
    cycle: Option<Cycle>,
}

/// The first tick and row of the part that repeats.
#[derive(Clone, Copy)]
struct Cycle {
    tick: usize,
    row: usize,
}

/// Two times this close differ only by rounding, and count as equal.
pub(crate) const SAME_TIME: f64 = 1e-9;

impl Timeline {
    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn lanes(&self) -> usize {
        self.owners.len()
    }

    /// The channel that each lane belongs to.
    pub fn owners(&self) -> &[usize] {
        &self.owners
    }

    /// The number of stored ticks, at least 1.
    pub fn ticks(&self) -> usize {
        self.starts.len() - 1
    }

    /// The index of the first tick that repeats, or `None` for a song that stops.
    pub fn cycle(&self) -> Option<usize> {
        self.cycle.map(|cycle| cycle.tick)
    }

    /// The number of ticks in the first pass.
    pub fn first_pass(&self) -> usize {
        self.pass_ends[0]
    }

    /// The song's own seconds for one pass.
    pub fn duration(&self) -> f64 {
        self.starts[self.first_pass()]
    }

    /// The first tick after `passes` passes. A song that stops has only one.
    pub fn tick_after(&self, passes: u32) -> TickCount {
        let pass = passes.max(1) - 1;
        let Some(cycle) = self.cycle else { return self.ticks().into() };
        let first = self.pass_ends.partition_point(|&end| end <= cycle.tick);
        let (index, repeats) = unroll(pass.into(), first, self.pass_ends.len());
        TickCount::from(self.pass_ends[index]) + repeats * self.cycle_ticks()
    }

    /// The number of ticks that repeat, which is 0 for a song that stops.
    pub fn cycle_ticks(&self) -> u64 {
        self.cycle().map_or(0, |first| self.ticks() - first) as u64
    }

    /// Whether the song lasts to this tick.
    #[inline]
    pub fn reaches(&self, tick: TickCount) -> bool {
        self.cycle.is_some() || tick < self.ticks().into()
    }

    /// The voice of each channel's newest note during the tick at `index`.
    #[inline]
    pub fn voices(&self, index: usize) -> &[Voice] {
        match self.foreground.is_empty() {
            true => &self.lane_voices(index)[..self.channels],
            false => &self.foreground[index * self.channels..][..self.channels],
        }
    }

    /// The voice of every lane during the tick at `index`.
    #[inline]
    pub fn lane_voices(&self, index: usize) -> &[Voice] {
        &self.voices[index * self.lanes()..][..self.lanes()]
    }

    /// Where a tick is stored. Past the end of a song that stops, this is its last tick.
    #[inline]
    pub fn index_of(&self, tick: TickCount) -> usize {
        self.index_and_repeats(tick).0
    }

    /// Where a tick is stored, and how many whole cycles precede it.
    #[inline]
    pub fn index_and_repeats(&self, tick: TickCount) -> (usize, u64) {
        match self.cycle {
            Some(cycle) => unroll(tick.0, cycle.tick, self.ticks()),
            None => (tick.0.min(self.ticks() as u64 - 1) as usize, 0),
        }
    }

    /// When a tick starts. Past the end of a song that stops, this is the end.
    #[inline]
    pub fn start_of(&self, tick: impl Into<TickCount>) -> SongSeconds {
        let tick = tick.into();
        if self.cycle.is_none() {
            return SongSeconds(self.starts[tick.0.min(self.ticks() as u64) as usize]);
        }
        let (index, repeats) = self.index_and_repeats(tick);
        SongSeconds(self.starts[index] + repeats as f64 * self.cycle_seconds())
    }

    /// The first tick that starts at `time` or later.
    pub fn first_tick_from(&self, time: SongSeconds) -> TickCount {
        let (seconds, repeats) = self.fold(time);
        let index = self.starts[..self.ticks()].partition_point(|&at| at < seconds - SAME_TIME);
        TickCount::from(index) + repeats * self.cycle_ticks()
    }

    /// The stored rows. A log with no steady beat has none.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The rows of the first pass.
    pub fn first_pass_rows(&self) -> &[Row] {
        &self.rows[..self.rows.partition_point(|row| row.start < self.duration() - SAME_TIME)]
    }

    /// Whether the song is a log of register writes, which has no rows of its own.
    pub fn is_log(&self) -> bool {
        self.rows.is_empty() || self.has_found_rows
    }

    /// Takes a file's word for its beat and its bar, so that neither is guessed.
    #[doc(hidden)]
    pub fn state_metre(&mut self, metre: StatedMetre) {
        self.stated_metre = Some(metre);
    }

    /// The beat map, unless the song has no rows or keeps a fixed grid.
    pub fn beat_map(&self) -> Option<&BeatMap> {
        self.beat_map.as_ref()
    }

    /// Gives a log its rows. They must ascend, need not start on ticks, and cover all stored
    /// ticks. The first may start before zero, so that a pick-up falls ahead of the beat, or just
    /// after it, to skip a logger's silence. Those inside the cycle repeat with it.
    #[doc(hidden)]
    pub fn set_rows(&mut self, rows: Vec<Row>, metre: StatedMetre) {
        self.state_metre(metre);
        (self.rows, self.has_found_rows) = (rows, true);
        if let Some(cycle) = &mut self.cycle {
            let from = self.starts[cycle.tick] - SAME_TIME;
            cycle.row = self.rows.partition_point(|row| row.start < from);
            if cycle.row == self.rows.len() {
                self.rows.clear();
            }
        }
    }

    /// A row by its count. `None` past the end of a song that stops.
    #[inline]
    pub fn row(&self, row: u64) -> Option<Row> {
        let Some(cycle) = self.cycle.filter(|_| !self.rows.is_empty()) else {
            return self.rows.get(row as usize).copied();
        };
        let (index, repeats) = unroll(row, cycle.row, self.rows.len());
        let Row { start, place } = self.rows[index];
        Some(Row { start: start + repeats as f64 * self.cycle_seconds(), place })
    }

    /// The count of the row that is playing at a time.
    pub fn row_playing_at(&self, time: SongSeconds) -> u64 {
        let (seconds, repeats) = self.fold(time);
        let started = self.rows.partition_point(|row| row.start <= seconds + SAME_TIME) as u64;
        let per_cycle = self.cycle.map_or(0, |cycle| self.rows.len().saturating_sub(cycle.row));
        (started + repeats * per_cycle as u64).saturating_sub(1)
    }

    /// The count of the first row that starts at `time` or later.
    pub fn first_row_from(&self, time: SongSeconds) -> u64 {
        let row = self.row_playing_at(time);
        row + u64::from(self.row(row).is_some_and(|row| row.time() < time - SAME_TIME))
    }

    /// The end of the last stored tick.
    pub fn stored_seconds(&self) -> f64 {
        self.starts[self.ticks()]
    }

    fn shrink_to_fit(&mut self) {
        self.starts.shrink_to_fit();
        self.voices.shrink_to_fit();
        self.rows.shrink_to_fit();
    }

    #[inline]
    fn cycle_seconds(&self) -> f64 {
        self.stored_seconds() - self.starts[self.cycle().unwrap_or(0)]
    }

    /// Brings a time into the stored part, and says how many cycles that took.
    fn fold(&self, SongSeconds(seconds): SongSeconds) -> (f64, u64) {
        let Some(cycle) = self.cycle() else { return (seconds, 0) };
        let into_cycle = seconds + SAME_TIME / 2.0 - self.starts[cycle];
        let repeats = (into_cycle / self.cycle_seconds()).floor().max(0.0);
        (seconds - repeats * self.cycle_seconds(), repeats as u64)
    }
}
