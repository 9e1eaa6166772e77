//! A song replayed once at load time: when each tick falls, and what each channel is playing.

mod beat_map;
mod instrument_buses;
mod overlap;
mod pulse;
mod recorder;
mod voice;

pub(crate) use beat_map::{Anchor, SAME_BEAT};
pub use beat_map::{BeatMap, BeatOptions, Fit, MappedOrder, TempoFactor};
pub(crate) use instrument_buses::InstrumentBuses;
pub use pulse::Pulse;
pub(crate) use recorder::{Ending, Recorder};
pub use voice::Voice;

/// Where in its patterns a song is. A log has none, and leaves this at zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub order: u16,
    pub row: u16,
}

/// A row as it is played. A row that is repeated or delayed is played more than once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    /// In the song's own seconds.
    pub start: f64,
    pub place: Place,
}

/// The beat and the bar that a song's file gives, or that a log's rows were laid on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StatedMetre {
    pub rows_per_beat: u8,
    pub rows_per_bar: u16,
}

/// The ticks and rows of a song. Those from [`Timeline::cycle`] on repeat for ever.
///
/// An *index* (`usize`) is a position in what is stored. A *count* (`u64`) numbers ticks or rows
/// from the start of the song, through any number of repeats.
pub struct Timeline {
    channels: usize,
    /// The start of each tick in the song's own seconds, and then the end of the last.
    starts: Vec<f64>,
    voices: Vec<Voice>,
    rows: Vec<Row>,
    stated_metre: Option<StatedMetre>,
    /// Whether the rows were laid on the beat that was found in a log.
    has_found_rows: bool,
    beat_map: Option<BeatMap>,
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

/// Times this close are the same time, summed in another order.
const SAME_TIME: f64 = 1e-9;

impl Timeline {
    pub fn channels(&self) -> usize {
        self.channels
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

    /// The count of the first tick after `passes` passes. A song that stops has only one.
    pub fn pass_end(&self, passes: u32) -> u64 {
        let pass = passes.max(1) - 1;
        let Some(cycle) = self.cycle else { return self.ticks() as u64 };
        let first = self.pass_ends.partition_point(|&end| end <= cycle.tick);
        let (index, repeats) = unroll(pass.into(), first, self.pass_ends.len());
        self.pass_ends[index] as u64 + repeats * (self.ticks() - cycle.tick) as u64
    }

    /// Whether the song lasts to this tick.
    pub fn has_tick(&self, tick: u64) -> bool {
        self.cycle.is_some() || tick < self.ticks() as u64
    }

    /// Each channel's voice during the tick at `index`.
    pub fn voices(&self, index: usize) -> &[Voice] {
        &self.voices[index * self.channels..][..self.channels]
    }

    /// A tick's index, and how many whole cycles precede it. Past the end of a song that stops,
    /// this is its last tick.
    #[inline]
    pub fn locate(&self, tick: u64) -> (usize, u64) {
        match self.cycle {
            Some(cycle) => unroll(tick, cycle.tick, self.ticks()),
            None => (tick.min(self.ticks() as u64 - 1) as usize, 0),
        }
    }

    /// When a tick starts. Past the end of a song that stops, this is the end.
    #[inline]
    pub fn tick_start(&self, tick: u64) -> f64 {
        if self.cycle.is_none() {
            return self.starts[tick.min(self.ticks() as u64) as usize];
        }
        let (index, repeats) = self.locate(tick);
        self.starts[index] + repeats as f64 * self.cycle_seconds()
    }

    /// The count of the first tick that starts at `seconds` or later.
    pub fn tick_from(&self, seconds: f64) -> u64 {
        let (seconds, repeats) = self.fold(seconds);
        let index = self.starts[..self.ticks()].partition_point(|&at| at < seconds - SAME_TIME);
        index as u64 + repeats * (self.ticks() - self.cycle().unwrap_or(0)) as u64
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
    pub(crate) fn is_log(&self) -> bool {
        self.rows.is_empty() || self.has_found_rows
    }

    pub(crate) fn stated_metre(&self) -> Option<StatedMetre> {
        self.stated_metre
    }

    /// Takes a file's word for its beat and its bar, so that neither is guessed.
    pub(crate) fn state_metre(&mut self, metre: StatedMetre) {
        self.stated_metre = Some(metre);
    }

    /// `None` if the song has no rows, or keeps a fixed grid.
    pub fn beat_map(&self) -> Option<&BeatMap> {
        self.beat_map.as_ref()
    }

    /// Makes the beat map, once the rows are final, and gives the song's beat if it has rows.
    pub(crate) fn map_beats(&mut self, options: &BeatOptions) -> Option<Pulse> {
        let pulse = Pulse::of(self)?;
        self.beat_map = (!options.fixed_grid).then(|| BeatMap::new(self, pulse, options));
        Some(self.beat_map().map_or(pulse, |map| pulse.following(map)))
    }

    /// Gives a log its rows. They must ascend, need not start on ticks, and cover all stored
    /// ticks. The first may start before zero, so that a pick-up falls ahead of the beat, or just
    /// after it, to skip a logger's silence. Those inside the cycle repeat with it.
    pub(crate) fn set_rows(&mut self, rows: Vec<Row>, metre: StatedMetre) {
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

    /// The count of the row that is playing at `seconds`.
    pub fn row_at(&self, seconds: f64) -> u64 {
        let (seconds, repeats) = self.fold(seconds);
        let started = self.rows.partition_point(|row| row.start <= seconds + SAME_TIME) as u64;
        let per_cycle = self.cycle.map_or(0, |cycle| self.rows.len().saturating_sub(cycle.row));
        (started + repeats * per_cycle as u64).saturating_sub(1)
    }

    /// The count of the first row that starts at `seconds` or later.
    pub(crate) fn row_from(&self, seconds: f64) -> u64 {
        let row = self.row_at(seconds);
        row + u64::from(self.row(row).is_some_and(|row| row.start < seconds - SAME_TIME))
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

    fn cycle_seconds(&self) -> f64 {
        self.stored_seconds() - self.starts[self.cycle().unwrap_or(0)]
    }

    /// Brings a time into the stored part, and says how many cycles that took.
    fn fold(&self, seconds: f64) -> (f64, u64) {
        let Some(cycle) = self.cycle() else { return (seconds, 0) };
        let into_cycle = seconds + SAME_TIME / 2.0 - self.starts[cycle];
        let repeats = (into_cycle / self.cycle_seconds()).floor().max(0.0);
        (seconds - repeats * self.cycle_seconds(), repeats as u64)
    }
}

/// Maps a count onto `0..end`, of which `from..end` repeats.
#[inline]
pub(crate) fn unroll(count: u64, from: usize, end: usize) -> (usize, u64) {
    if count < end as u64 {
        return (count as usize, 0);
    }
    let (past, length) = (count - from as u64, (end - from) as u64);
    (from + (past % length) as usize, past / length)
}
