//! Where a song's ticks, rows and orders fall in an exported file. Stems and MIDI both go by it,
//! so they line up.

use crate::settings::Sync;
use crate::sync::{Arrangement, Clock, Ruler};
use crate::timeline::{Row, Timeline};
use crate::track::Track;

/// Times this close are the same time, summed in another order.
pub const SAME_TIME: f64 = 1e-7;

/// An arrangement at one tempo.
#[derive(Clone, Copy)]
pub struct Course<'a> {
    pub timeline: &'a Timeline,
    pub arrangement: Arrangement,
    /// The tempo that is heard.
    pub bpm: f64,
}

/// A stretch that the song plays straight through. Times are seconds from the first one's start.
pub struct Leg<'a> {
    pub clock: Clock<'a>,
    /// Where the clock's position 0 is.
    pub start: f64,
    pub end: f64,
    /// The position of the first sound.
    lead: f64,
    seconds_per_unit: f64,
}

/// The start of an order.
#[derive(Clone, Copy, Debug)]
pub struct Marker {
    pub seconds: f64,
    order: u16,
}

impl Marker {
    pub fn name(self) -> String {
        format!("Order {}", self.order)
    }
}

impl<'a> Course<'a> {
    /// `None` is the song's own tempo.
    pub fn new(track: &'a Track, sync: &Sync, bpm: Option<f64>) -> Self {
        let arrangement = Arrangement::new(track, sync);
        let bpm = bpm.filter(|_| arrangement.ruler == Ruler::Beats).unwrap_or(arrangement.bpm);
        Self { timeline: track.timeline(), arrangement, bpm }
    }

    /// The seconds in one unit of the arrangement's ruler.
    pub fn seconds_per_unit(self) -> f64 {
        match self.arrangement.ruler {
            Ruler::Beats => 60.0 / self.bpm,
            Ruler::Seconds => 1.0,
        }
    }

    /// It can be infinite.
    pub fn seconds(self) -> f64 {
        self.arrangement.end() * self.seconds_per_unit()
    }

    pub fn legs(self) -> impl Iterator<Item = Leg<'a>> {
        let (seconds_per_unit, mut position) = (self.seconds_per_unit(), 0.0);
        std::iter::from_fn(move || {
            let mut lap = self.arrangement.lap_at(position + SAME_TIME);
            if lap.start.is_none() {
                lap = self.arrangement.lap_at(lap.end + SAME_TIME);
            }
            position = lap.end;
            Some(Leg {
                clock: self.arrangement.clock(self.timeline),
                start: lap.start? * seconds_per_unit,
                end: lap.end * seconds_per_unit,
                lead: self.arrangement.lead,
                seconds_per_unit,
            })
        })
    }

    pub fn markers(self) -> impl Iterator<Item = Marker> {
        self.legs().flat_map(move |leg| {
            let (start, mut playing, mut passes) = (leg.start, None, 1);
            leg.rows().filter_map(move |(seconds, _, row)| {
                // A song of one order starts it again with each pass.
                let pass_end = self.timeline.tick_start(self.timeline.pass_end(passes));
                let wraps = row.start > pass_end - SAME_TIME;
                passes += u32::from(wraps);
                let order = row.place.order;
                (playing.replace(order) != Some(order) || (wraps && row.place.row == 0))
                    .then_some(Marker { seconds: seconds.max(start), order })
            })
        })
    }
}

impl<'a> Leg<'a> {
    /// Where a time in the song falls.
    fn place(&self, song_seconds: f64) -> f64 {
        self.start + self.clock.position_at(song_seconds) * self.seconds_per_unit
    }

    /// Each row, with its time and its count. A log's pickup gives some that start before the leg.
    pub fn rows(self) -> impl Iterator<Item = (f64, u64, Row)> + use<'a> {
        let (timeline, origin) = (self.clock.timeline(), self.clock.seconds_at(self.lead));
        let first = if origin > SAME_TIME { timeline.row_at(origin) } else { 0 };
        (first..).map_while(move |count| {
            let row = timeline.row(count)?;
            Some((self.place(row.start), count, row)).filter(|row| row.0 < self.end - SAME_TIME)
        })
    }

    /// The count of the first tick.
    pub fn first_tick(&self) -> u64 {
        self.clock.tick_from(self.lead)
    }

    /// Each tick's time and index.
    pub fn ticks(&self) -> impl Iterator<Item = (f64, usize)> {
        let timeline = self.clock.timeline();
        (self.first_tick()..)
            .take_while(|&tick| timeline.has_tick(tick))
            .map(|tick| (self.place(timeline.tick_start(tick)), timeline.locate(tick).0))
            .take_while(|tick| tick.0 < self.end - SAME_TIME)
    }
}
