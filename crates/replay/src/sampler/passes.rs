//! Plays a song until it stops or repeats. Volumes, slides and effect memories carry over a loop,
//! so the second pass can differ from the first, but it mostly falls in step before it is over.

use rowlock_engines::sampler::Setup;
use rowlock_formats::LoadError;
use rowlock_timeline::{Ending, MAX_CHANNELS, Place, Recorder, Row};

use super::Step;
use super::repeats::{OrderStart, RepeatFinder};
use super::tick::{NoteLog, Tick};

/// A song that has not settled after this many passes repeats its last.
const MAX_PASSES: usize = 16;
/// A song that has played this many notes times ticks is large. It gets two passes at most, and
/// the second ends once a whole order has sounded as it did in the first.
const LARGE_WORK: usize = 1 << 17;
/// A second pass that takes this many times as long as the first has been slowed by the ending.
const SLOWED: f64 = 2.5;
/// The most notes, changes of their controls, and notes times ticks, that a song can have.
const MAX_NOTES: usize = 1 << 21;
const MAX_CHANGES: usize = 1 << 22;
const MAX_WORK: usize = 1 << 24;

/// When the stored ticks and rows fall.
pub(super) struct Passes {
    /// The start of each tick, and then the end of the last.
    pub starts: Vec<f64>,
    pub rows: Vec<Row>,
    /// The tick after each whole pass.
    pub ends: Vec<usize>,
    /// The first tick that repeats.
    pub cycle: Option<usize>,
}

impl Passes {
    pub fn ticks(&self) -> usize {
        self.starts.len() - 1
    }

    fn tick_of(&self, row: Row) -> usize {
        self.starts.partition_point(|&start| start < row.start)
    }

    fn rows_from(&self, tick: usize) -> &[Row] {
        &self.rows[self.rows.partition_point(|row| row.start < self.starts[tick])..]
    }

    fn truncate(&mut self, ticks: usize) {
        self.starts.truncate(ticks + 1);
        self.rows.truncate(self.rows.partition_point(|row| row.start < self.starts[ticks]));
    }

    fn starts_order(&self, place: Place) -> bool {
        self.ends.last() == Some(&self.ticks())
            || self.rows.last().is_none_or(|last| last.place.order != place.order)
    }

    /// The cycle's start, if the song's ending has so far spoilt its second pass. A song that fades
    /// out or slows to a halt stays so in its tracker, but players start it afresh.
    fn loop_after_ending(&self, tick: &Tick) -> Option<usize> {
        let &[end] = &self.ends[..] else { return None };
        // A short loop at the very end is how a song stays silent on purpose.
        let cycle = Some(self.last_pass_from_loop()).filter(|&cycle| cycle < end / 2)?;

        let mut notes = tick.played.iter().map(|&index| &tick.log.notes[index as usize]);
        let has_faded = notes.all(|note| note.silent_from.is_some())
            && !tick.log.is_heard(end..self.ticks())
            && tick.log.is_heard(cycle..cycle + self.ticks() - end);

        let [first, second] = [cycle, end].map(|tick| self.rows_from(tick));
        let seconds =
            |rows: &[Row]| Some(rows.get(second.len().checked_sub(1)?)?.start - rows[0].start);
        let has_slowed =
            seconds(first).zip(seconds(second)).is_some_and(|(before, now)| now > SLOWED * before);
        (has_faded || has_slowed).then_some(cycle)
    }

    /// The cycle's start for a song whose next pass has been given up: the last whole pass, from
    /// the row that the next began with.
    fn last_pass_from_loop(&self) -> usize {
        let (start, end) = match self.ends[..] {
            [.., start, end] => (start, end),
            [end] => (0, end),
            [] => return 0,
        };
        let target = self.rows_from(end).first();
        let again = target
            .and_then(|target| self.rows_from(start).iter().find(|row| row.place == target.place));
        again.map(|&row| self.tick_of(row)).filter(|&tick| tick < end).unwrap_or(start)
    }
}

pub(super) fn play<State: Clone + PartialEq>(
    setup: &Setup,
    mut state: State,
    mut play_tick: impl FnMut(&mut State, &mut Tick) -> Step,
) -> Result<(Passes, NoteLog), LoadError> {
    if !(1..=MAX_CHANNELS).contains(&setup.channels) {
        let limit = format!("1 to {MAX_CHANNELS} channels");
        return Err(LoadError::OverLimit { what: "the song's width", limit });
    }
    let mut passes = Passes { starts: vec![0.0], rows: Vec::new(), ends: Vec::new(), cycle: None };
    let (mut tick, mut work) = (Tick::first(&setup.samples), 0);
    let (mut pass_starts, mut repeats) = (vec![(state.clone(), 0)], RepeatFinder::new());
    // The cycle must start with a row, so after a match, the present row is played to its end.
    let mut matched_row: Option<usize> = None;
    passes.cycle = loop {
        if let Err(error) = check_size(&tick, setup.channels, work) {
            let (cycle, &end) = (passes.last_pass_from_loop(), passes.ends.last().ok_or(error)?);
            passes.truncate(end);
            break Some(cycle);
        }
        let Step { seconds, row, ending } = play_tick(&mut state, &mut tick);
        let starts_order = row.is_some_and(|place| passes.starts_order(place));
        if let Some(place) = row {
            if let Some(row) = matched_row {
                break Some(passes.tick_of(passes.rows[row + 1]));
            }
            if starts_order {
                let start = OrderStart {
                    order: place.order,
                    pass: passes.ends.len(),
                    row: passes.rows.len(),
                    starts: &passes.starts,
                    trusts_sound: work > LARGE_WORK,
                };
                matched_row = repeats.look(&state, &tick, start);
            }
            passes.rows.push(Row { start: tick.seconds, place });
        }
        if (starts_order || ending.is_some())
            && let Some(cycle) = passes.loop_after_ending(&tick)
        {
            passes.truncate(passes.ends[0]);
            break Some(cycle);
        }
        work += 1 + tick.played.len();
        tick.advance(seconds);
        passes.starts.push(tick.seconds);

        let Some(ending) = ending else { continue };
        passes.ends.push(passes.ticks());
        if ending == Ending::Stops {
            break None;
        }
        if let Some(&(_, start)) = pass_starts.iter().find(|(earlier, _)| *earlier == state) {
            break Some(start);
        }
        if passes.ends.len() == MAX_PASSES || (passes.ends.len() > 1 && work > LARGE_WORK) {
            break Some(passes.last_pass_from_loop());
        }
        pass_starts.push((state.clone(), passes.ticks()));
        matched_row = None;
    };
    tick.log.truncate(passes.ticks() as u32);
    Ok((passes, tick.log))
}

pub(super) fn check_size(tick: &Tick, channels: usize, work: usize) -> Result<(), LoadError> {
    Recorder::check_length(tick.index as usize, channels)?;
    let limit = match (tick.log.notes.len(), tick.log.changes.len(), work) {
        (MAX_NOTES.., ..) => format!("{MAX_NOTES} notes"),
        (_, MAX_CHANGES.., _) => format!("{MAX_CHANGES} changes of pitch, volume or filter"),
        (.., MAX_WORK..) => format!("{MAX_WORK} ticks, counted once for each voice"),
        _ => return Ok(()),
    };
    Err(LoadError::OverLimit { what: "the song's length", limit })
}
