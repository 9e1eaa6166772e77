//! Where a song's ticks, rows and orders fall in an exported file. Stems and MIDI both go by it,
//! so they line up.

use rowlock_timeline::{Clock, Position, Row, SongSeconds, TickCount, Timeline};

use crate::settings::Sync;
use crate::sync::{Arrangement, TimeBase};
use crate::time::SAME_MOMENT;
use crate::track::Track;

/// An arrangement at one tempo.
#[derive(Clone, Copy)]
pub struct RenderSchedule<'a> {
    pub timeline: &'a Timeline,
    pub arrangement: Arrangement,
    /// The tempo that is heard.
    pub bpm: f64,
}

/// A stretch that the song plays straight through. Times are seconds from the first one's start.
pub struct Segment<'a> {
    pub clock: Clock<'a>,
    /// The time of the clock's position 0.
    pub start: f64,
    pub end: f64,
    /// The position of the first sound.
    lead: Position,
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

impl<'a> RenderSchedule<'a> {
    /// A `bpm` of `None` takes the song's own tempo.
    pub fn new(track: &'a Track, sync: &Sync, bpm: Option<f64>) -> Self {
        let arrangement = Arrangement::new(track, sync);
        let bpm =
            bpm.filter(|_| arrangement.time_base == TimeBase::Beats).unwrap_or(arrangement.bpm);
        Self { timeline: track.timeline(), arrangement, bpm }
    }

    /// The seconds in one unit of the arrangement's time base.
    pub fn seconds_per_unit(self) -> f64 {
        match self.arrangement.time_base {
            TimeBase::Beats => 60.0 / self.bpm,
            TimeBase::Seconds => 1.0,
        }
    }

    /// The total length, which can be infinite.
    pub fn seconds(self) -> f64 {
        self.arrangement.end().0 * self.seconds_per_unit()
    }

    pub fn segments(self) -> impl Iterator<Item = Segment<'a>> {
        let (seconds_per_unit, mut position) = (self.seconds_per_unit(), Position(0.0));
        std::iter::from_fn(move || {
            let mut lap = self.arrangement.lap_at(position + SAME_MOMENT);
            if lap.start.is_none() {
                lap = self.arrangement.lap_at(lap.end + SAME_MOMENT);
            }
            position = lap.end;
            Some(Segment {
                clock: self.arrangement.clock(self.timeline),
                start: lap.start?.0 * seconds_per_unit,
                end: lap.end.0 * seconds_per_unit,
                lead: Position(self.arrangement.lead),
                seconds_per_unit,
            })
        })
    }

    pub fn markers(self) -> impl Iterator<Item = Marker> {
        self.segments().flat_map(move |segment| {
            let (start, mut playing, mut passes) = (segment.start, None, 1);
            segment.rows().filter_map(move |(seconds, _, row)| {
                // A song of one order starts it again with each pass.
                let pass_end = self.timeline.start_of(self.timeline.tick_after(passes));
                let wraps = row.time() > pass_end - SAME_MOMENT;
                passes += u32::from(wraps);
                let order = row.place.order;
                (playing.replace(order) != Some(order) || (wraps && row.place.row == 0))
                    .then_some(Marker { seconds: seconds.max(start), order })
            })
        })
    }
}

impl<'a> Segment<'a> {
    /// Where a time in the song falls in the file.
    fn file_seconds(&self, time: SongSeconds) -> f64 {
        self.start + self.clock.position_at(time).0 * self.seconds_per_unit
    }

    /// Each row, with its time and its count. A log's pickup gives some that start before the segment.
    pub fn rows(self) -> impl Iterator<Item = (f64, u64, Row)> + use<'a> {
        let (timeline, origin) = (self.clock.timeline(), self.clock.seconds_at(self.lead));
        let first = if origin.0 > SAME_MOMENT { timeline.row_playing_at(origin) } else { 0 };
        (first..).map_while(move |count| {
            let row = timeline.row(count)?;
            Some((self.file_seconds(row.time()), count, row))
                .filter(|row| row.0 < self.end - SAME_MOMENT)
        })
    }

    /// The count of the first tick.
    pub fn first_tick(&self) -> TickCount {
        self.clock.first_tick_from(self.lead)
    }

    /// The first tick that is not played.
    pub fn end_tick(&self) -> TickCount {
        self.clock.first_tick_from(Position((self.end - self.start) / self.seconds_per_unit))
    }

    /// Each tick's time and index.
    pub fn ticks(&self) -> impl Iterator<Item = (f64, usize)> {
        let timeline = self.clock.timeline();
        (self.first_tick().0..)
            .map(TickCount)
            .take_while(|&tick| timeline.reaches(tick))
            .map(|tick| (self.file_seconds(timeline.start_of(tick)), timeline.index_of(tick)))
            .take_while(|tick| tick.0 < self.end - SAME_MOMENT)
    }
}
