//! The pure mapping between a song's own time and a position on the host's time base.

use std::cell::Cell;

use crate::beat_map::Anchor;
use crate::{Beats, Position, SongSeconds, TickCount, Timeline};

/// How a song is laid along the host's time base.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// Positions are the beats of the timeline's map, less `zero`. Without a map they are seconds.
    Map { zero: Beats },
    /// Positions are beats, and each holds this many played rows.
    Grid { rows_per_beat: u8 },
    /// Positions are the song's seconds times a factor: beats when scaled, else seconds.
    Linear { units_per_second: f64 },
}

/// Maps the song's seconds to positions and back. Position 0 is the origin.
pub struct Clock<'a> {
    timeline: &'a Timeline,
    scale: Scale,
    origin: SongSeconds,
    origin_row: i64,
    /// The grid's beat that was last looked up. Neighbouring ticks share it.
    beat: Cell<GridBeat>,
    /// The map's anchors that were last looked up.
    anchors: Cell<[Anchor; 2]>,
}

/// The rows of one beat: when they start and end, and the beat's length in the song's seconds.
#[derive(Clone, Copy, Default)]
struct GridBeat {
    number: i64,
    /// The position of `start`.
    position: f64,
    start: f64,
    end: f64,
    seconds: f64,
}

impl GridBeat {
    fn holds(self, seconds: f64) -> bool {
        (self.start..self.end).contains(&seconds)
    }
}

impl<'a> Clock<'a> {
    /// A grid needs a timeline with rows, and an origin at the start of one.
    pub fn new(timeline: &'a Timeline, scale: Scale, origin: SongSeconds) -> Self {
        let origin_row = timeline.row_playing_at(origin) as i64;
        Self {
            timeline,
            scale,
            origin,
            origin_row,
            beat: Cell::default(),
            anchors: Cell::default(),
        }
    }

    pub fn timeline(&self) -> &'a Timeline {
        self.timeline
    }

    #[inline(always)]
    pub fn position_of_tick(&self, tick: TickCount) -> Position {
        self.position_at(self.timeline.start_of(tick))
    }

    /// The first tick at `position` or later.
    pub fn first_tick_from(&self, position: Position) -> TickCount {
        self.timeline.first_tick_from(self.seconds_at(position))
    }

    /// The position at a time in the song.
    #[inline(always)]
    pub fn position_at(&self, time @ SongSeconds(seconds): SongSeconds) -> Position {
        Position(match self.scale {
            Scale::Linear { units_per_second } => (time - self.origin) * units_per_second,
            Scale::Map { zero } => {
                let [mut from, mut to] = self.anchors.get();
                if !(from.seconds..to.seconds).contains(&seconds) {
                    let Some(map) = self.timeline.beat_map() else { return Position(seconds) };
                    [from, to] = map.anchors_around(seconds);
                    self.anchors.set([from, to]);
                }
                Beats(from.beat_towards(to, seconds)) - zero
            }
            Scale::Grid { rows_per_beat } => {
                if !self.beat.get().holds(seconds) {
                    self.move_to(seconds, rows_per_beat);
                }
                let GridBeat { position, start, seconds: length, .. } = self.beat.get();
                position + (seconds - start) / length
            }
        })
    }

    #[inline(never)]
    fn move_to(&self, seconds: f64, rows_per_beat: u8) {
        // A seek walks through thousands of ticks in order.
        let last = self.beat.get();
        if (last.end..last.end + 1.5 * last.seconds).contains(&seconds) {
            self.beat.set(self.look_up(last.number + 1, rows_per_beat));
        }
        if !self.beat.get().holds(seconds) {
            let row = self.timeline.row_playing_at(SongSeconds(seconds)) as i64 - self.origin_row;
            self.beat.set(self.look_up(row.div_euclid(rows_per_beat.into()), rows_per_beat));
        }
    }

    /// The time in the song at a position.
    pub fn seconds_at(&self, Position(position): Position) -> SongSeconds {
        match self.scale {
            Scale::Linear { units_per_second } => self.origin + position / units_per_second,
            Scale::Map { zero } => self
                .timeline
                .beat_map()
                .map_or(SongSeconds(position), |map| map.seconds_at(zero + position)),
            Scale::Grid { rows_per_beat } => {
                let beat = self.look_up(position.floor() as i64, rows_per_beat);
                SongSeconds(beat.start + (position - beat.position) * beat.seconds)
            }
        }
    }

    /// A beat that the song's start or end cuts short keeps each row's share. Beats outside the
    /// song carry on from the nearest one inside it.
    fn look_up(&self, beat: i64, rows_per_beat: u8) -> GridBeat {
        let per_beat = i64::from(rows_per_beat);
        let rows = match self.timeline.cycle() {
            Some(_) => i64::MAX / 2,
            None => self.timeline.rows().len() as i64,
        };
        let beat_of = |row: i64| (row - self.origin_row).div_euclid(per_beat);
        let mut whole = self.origin_row.saturating_add(beat.saturating_mul(per_beat));
        if !(0..rows).contains(&whole) {
            whole = self.origin_row + beat.clamp(beat_of(0), beat_of(rows - 1)) * per_beat;
        }
        let (first, last) = (whole.max(0), (whole + per_beat).min(rows));
        let start_of = |row: i64| {
            self.timeline.row(row as u64).map_or(self.timeline.stored_seconds(), |row| row.start)
        };
        let (start, end) = (start_of(first), start_of(last));
        GridBeat {
            number: beat,
            position: (first - self.origin_row) as f64 / per_beat as f64,
            start,
            end,
            seconds: (end - start) * per_beat as f64 / (last - first) as f64,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Ending, Place, Recorder, Voice};

    /// A song with rows of any length and tempo, which stops or loops to any row.
    fn random_song(random: &mut fastrand::Rng) -> Timeline {
        let rows: Vec<_> = (0..random.usize(1..40))
            .map(|_| (random.u8(1..9), 2.5 / f64::from(random.u8(32..))))
            .collect();
        let restart = random.bool().then(|| random.usize(..rows.len()));
        let play = |first: &mut usize, recorder: &mut Recorder| {
            for &(ticks, seconds) in &rows[*first..] {
                recorder.row(Place::default());
                (0..ticks).try_for_each(|_| recorder.tick(seconds, [Voice::default()]))?;
            }
            *first = restart.unwrap_or(0);
            Ok(if restart.is_some() { Ending::Loops } else { Ending::Stops })
        };
        Recorder::record(1, 0, play).unwrap()
    }

    #[test]
    fn positions_rise_with_ticks_and_lead_back_to_them_in_any_order() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let song = random_song(&mut random);
            let origin = song.rows()[random.usize(..song.first_pass_rows().len())].time();
            let scale = match random.bool() {
                true => Scale::Grid { rows_per_beat: random.u8(1..13) },
                false => Scale::Linear { units_per_second: 0.1 + 9.0 * random.f64() },
            };
            let clock = Clock::new(&song, scale, origin);
            let ticks = if song.cycle().is_some() { 100_000 } else { song.ticks() as u64 };
            for tick in (0..100).map(|_| TickCount(random.u64(..ticks))) {
                let position = clock.position_of_tick(tick);
                let afresh = Clock::new(&song, scale, origin).position_of_tick(tick);
                assert!((position - afresh).abs() < 1e-9, "seed {seed}, {tick:?}");
                assert!(position < clock.position_of_tick(tick + 1), "seed {seed}, {tick:?}");
                assert_eq!(clock.first_tick_from(position), tick, "seed {seed}");
            }
        }
    }

    #[test]
    fn every_beat_of_a_grid_starts_on_its_row_through_any_number_of_repeats() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (song, rows_per_beat) = (random_song(&mut random), random.u8(1..13));
            let first = random.usize(..song.first_pass_rows().len());
            let clock = Clock::new(&song, Scale::Grid { rows_per_beat }, song.rows()[first].time());
            for beat in (0..8).chain((0..50).map(|_| random.u32(..20_000))) {
                let count = first as u64 + u64::from(beat) * u64::from(rows_per_beat);
                let Some(row) = song.row(count) else { continue };
                let miss = clock.position_at(row.time()).0 - f64::from(beat);
                assert!(miss.abs() < 1e-7, "seed {seed}, beat {beat}: {miss}");
            }
        }
    }
}
