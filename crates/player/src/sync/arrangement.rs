//! Which part of a song plays, how often, and on which of the host's time bases.

use rowlock_timeline::{BeatMap, Beats, Clock, Position, SAME_BEAT, Scale, SongSeconds, Timeline};

use super::transport::TimeBase;
use crate::settings::{Repeat, Sync, SyncMode};
use crate::track::Track;

/// A song laid out by the sync settings. Positions count from the bar line that it starts on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arrangement {
    pub time_base: TimeBase,
    /// The song's own tempo.
    pub bpm: f64,
    scale: Scale,
    /// The song's seconds at position 0, unless the scale is the map.
    origin: SongSeconds,
    /// The distance from a lap's position 0 to its first sound. A pickup has silence ahead of it.
    pub lead: f64,
    /// The distance from a lap's position 0 to its end. A song that follows its own loop has one
    /// endless lap.
    length: f64,
    /// The distance from one lap's start to the next's.
    pub period: f64,
    laps: f64,
}

/// One play of the chosen range on the time base, or a silence around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lap {
    /// Where the clock's position 0 is, or `None` in silence.
    pub start: Option<Position>,
    pub end: Position,
}

impl Lap {
    pub const SILENCE: Self = Self { start: None, end: Position::NEVER };
}

impl Arrangement {
    pub fn new(track: &Track, sync: &Sync) -> Self {
        let timeline = track.timeline();
        let bpm = track.pulse().map_or(120.0, |pulse| pulse.bpm(sync.rows_per_beat));
        let (first, end) = sync.chosen_rows(timeline);
        let end = end.map(SongSeconds);
        let is_part = first > 0 || end.is_some();
        let row_start = timeline.rows().get(first).map_or(SongSeconds(0.0), |row| row.time());
        // Set-up rows that are chosen alone would be skipped, and leave nothing to play.
        let map = sync
            .beat_map(timeline)
            .filter(|map| end.is_none_or(|end| timeline.first_row_from(end) > map.set_up() as u64));
        let own_time = Scale::Linear { units_per_second: bpm / 60.0 };
        let (time_base, scale, origin, lead) = match (track.pulse(), sync.mode, map) {
            (Some(_), SyncMode::Grid, Some(map)) => {
                let (zero, lead) = start_on_map(map, first);
                (TimeBase::Beats, Scale::Map { zero }, row_start, lead)
            }
            (Some(pulse), SyncMode::Grid, None) => {
                let rows_per_beat = sync.rows_per_beat.unwrap_or(pulse.rows_per_beat).max(1);
                (TimeBase::Beats, Scale::Grid { rows_per_beat }, row_start, 0.0)
            }
            (Some(_), SyncMode::Scaled, Some(map)) if first == 0 => {
                let (origin, lead) = start_in_own_time(timeline, map);
                (TimeBase::Beats, own_time, origin, lead)
            }
            (Some(_), SyncMode::Scaled, _) => (TimeBase::Beats, own_time, row_start, 0.0),
            _ => {
                let origin = if first > 0 { row_start } else { SongSeconds(0.0) };
                (TimeBase::Seconds, Scale::Linear { units_per_second: 1.0 }, origin, 0.0)
            }
        };

        let loops = timeline.cycle().is_some();
        let after = |passes| timeline.start_of(timeline.tick_after(passes));
        let (end, laps) = match sync.repeat {
            Repeat::Passes(passes) if is_part => (end.or(Some(after(1))), f64::from(passes.max(1))),
            Repeat::Passes(passes) => (Some(after(passes)), 1.0),
            _ if loops && !is_part => (None, 1.0),
            Repeat::AsWritten if !loops && end.is_none() => (Some(after(1)), 1.0),
            _ => (end.or(Some(after(1))), f64::INFINITY),
        };
        let clock = Clock::new(timeline, scale, origin);
        let mut length = end.map_or(f64::INFINITY, |end| clock.position_at(end).0);
        let mut period = length - lead;
        if let (Scale::Map { zero }, Some(map), Some(end)) = (scale, map, end) {
            length = length.min(end_of_hold(map, timeline.first_row_from(end)) - zero);
            period = whole_period(map, length - lead, lead > 0.0 || !is_part);
        }
        Self { time_base, bpm, scale, origin, lead, length, period, laps }
    }

    /// Maps the song to positions within a lap.
    pub fn clock<'a>(&self, timeline: &'a Timeline) -> Clock<'a> {
        Clock::new(timeline, self.scale, self.origin)
    }

    /// The factor on every pitch at a host's tempo.
    pub fn pitch(&self, sync: &Sync, bpm: f64) -> f64 {
        let follows = sync.pitch_follows_tempo && self.time_base == TimeBase::Beats;
        if follows { (bpm / self.bpm).clamp(0.25, 4.0) } else { 1.0 }
    }

    /// The position at which all laps are over. It can be infinite.
    pub fn end(&self) -> Position {
        Position(match self.laps {
            1.0 => self.length,
            laps => self.period * laps + (self.length - self.period),
        })
    }

    pub fn lap_at(&self, position: Position) -> Lap {
        let first = Position(self.lead);
        if position < first {
            Lap { start: None, end: first }
        } else if position >= self.end() {
            Lap::SILENCE
        } else if self.laps == 1.0 {
            Lap { start: Some(Position(0.0)), end: Position(self.length) }
        } else {
            let laps = ((position - first) / self.period).floor();
            self.lap_from(Position(laps * self.period), position)
        }
    }

    /// The lap that counts from `start`, or the silence before or after it.
    pub fn lap_from(&self, start: Position, position: Position) -> Lap {
        let (first, end) = (start + self.lead, start + self.length);
        if position < first - SAME_BEAT {
            Lap { start: None, end: first }
        } else if position >= end && first + self.period > end + SAME_BEAT {
            Lap { start: None, end: first + self.period }
        } else {
            Lap { start: Some(start), end }
        }
    }
}

/// The map's beat at position 0, and the position of the first row that is heard.
fn start_on_map(map: &BeatMap, first_row: usize) -> (Beats, f64) {
    let beat = map.row(first_row.max(map.set_up()) as u64).beat;
    let zero = match () {
        _ if first_row == 0 => Beats(0.0),
        _ if beat.0.fract() == 0.0 => beat,
        // An order that starts between two beats keeps its place in the bar.
        _ => map.bar_line_before(beat),
    };
    (zero, (beat - zero).max(0.0))
}

/// The song's seconds at position 0, and the position of the first row that is heard, such that
/// the downbeat is on a bar line.
fn start_in_own_time(timeline: &Timeline, map: &BeatMap) -> (SongSeconds, f64) {
    let [first, downbeat] = [map.set_up(), map.downbeat()].map(|row| timeline.rows()[row].time());
    let (beat, bar) = (60.0 / map.bpm(), f64::from(map.beats_per_bar()));
    let pickup = (downbeat - first) / beat;
    // A tempo that starts a tick late makes whole bars a little long or short.
    match ((pickup - 0.05) / bar).ceil() * bar - pickup {
        lead if lead < 0.05 => (first, 0.0),
        lead => (first - lead * beat, lead),
    }
}

/// The bar line at which a held row ends if the next row, which it is held for, never comes.
fn end_of_hold(map: &BeatMap, next_row: u64) -> Beats {
    let last = map.row(next_row.saturating_sub(1));
    map.bar_lines_from(last.beat + last.written).next().unwrap_or(Beats(f64::INFINITY))
}

/// Rounds a lap's length up to whole beats, or to whole bars if those are wanted.
fn whole_period(map: &BeatMap, beats: f64, wants_bars: bool) -> f64 {
    let (beats, bar) = ((beats - SAME_BEAT).ceil().max(1.0), f64::from(map.beats_per_bar()));
    if wants_bars { (beats / bar).ceil() * bar } else { beats }
}

impl Sync {
    /// The map that these settings follow. A number of rows per beat asks for a fixed grid instead.
    pub fn beat_map<'a>(&self, timeline: &'a Timeline) -> Option<&'a BeatMap> {
        timeline.beat_map().filter(|_| self.rows_per_beat.is_none())
    }

    /// The row that the first order starts on, and the time at which the last order ends, unless the
    /// song ends with it. An order that never plays stands for the next one that does.
    pub fn chosen_rows(&self, timeline: &Timeline) -> (usize, Option<f64>) {
        let rows = timeline.first_pass_rows();
        let orders = |from: usize| rows[from..].iter().map(|row| row.place.order);
        let first_order = orders(0).filter(|&order| order >= self.first_order).min();
        let first_order = first_order.or(orders(0).max());
        let first = orders(0).position(|order| Some(order) == first_order).unwrap_or(0);
        let end = self.last_order.and_then(|last| {
            let last = orders(first).filter(|&order| order >= last.max(self.first_order)).min()?;
            let mut from_last = rows[first..].iter().skip_while(|row| row.place.order != last);
            from_last.find(|row| row.place.order != last).map(|row| row.start)
        });
        (first, end)
    }
}
