//! What each lane of the sample mixer is told on every tick, and an index of that for seeks.

use std::ops::Range;
use std::sync::Arc;

use rowlock_chips::sampler::{Controls, Filter, Steering};
use rowlock_timeline::{TickCount, Timeline, unroll};

use super::Setup;
use crate::tick_writes::TickWrites;

/// Where a note starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Onset {
    pub sample: u32,
    pub offset: u32,
}

/// A lane's new controls, which hold until its next change.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub lane: u8,
    pub onset: Option<Onset>,
    pub steering: Steering,
    pub controls: Controls,
}

/// A change or a stop on one lane.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    tick: u32,
    /// The index of the change, or [`Entry::STOP`].
    change: u32,
}

impl Entry {
    const STOP: u32 = u32::MAX;
}

/// Some of a lane's entries in order. They are counted through the song's repeats.
#[derive(Clone, Default)]
pub(super) struct Entries {
    all: Vec<Entry>,
    /// The index of the first entry in the cycle.
    cycle: usize,
}

impl Entries {
    /// How many entries come before the tick at `index`, after `repeats` cycles.
    pub fn count_before(&self, (index, repeats): (usize, u64)) -> u64 {
        let stored = self.all.partition_point(|entry| (entry.tick as usize) < index);
        stored as u64 + repeats * (self.all.len() - self.cycle) as u64
    }
}

#[derive(Clone, Default)]
pub(super) struct LaneIndex {
    /// The entries that start or stop a note.
    pub notes: Entries,
    /// The changes that start a note or alter its playhead's speed or direction.
    pub motions: Entries,
    pub changes: Entries,
}

pub struct SamplerScore {
    setup: Arc<Setup>,
    changes: TickWrites<Change>,
    /// The lanes whose notes stop as each tick begins, to leave silence or to make way.
    stops: TickWrites<u8>,
    pub(super) lanes: Vec<LaneIndex>,
    cycle_ticks: u64,
    /// The longest that any of the song's filters rings.
    pub(super) ringing_seconds: f32,
}

impl SamplerScore {
    pub fn setup(&self) -> &Arc<Setup> {
        &self.setup
    }

    pub fn changes(&self, index: usize) -> &[Change] {
        self.changes.of_tick(index)
    }

    /// The lanes whose notes end before the changes of the tick at `index`.
    pub fn stops(&self, index: usize) -> &[u8] {
        self.stops.of_tick(index)
    }

    /// An entry's tick, and its change unless it is a stop.
    #[inline(always)]
    pub(super) fn entry(&self, entries: &Entries, count: u64) -> (TickCount, Option<&Change>) {
        let (index, repeats) = unroll(count, entries.cycle, entries.all.len());
        let Entry { tick, change } = entries.all[index];
        (TickCount(tick.into()) + repeats * self.cycle_ticks, self.changes.all.get(change as usize))
    }

    /// The motions of the note that a lane is playing just before a tick, from its start on.
    pub(super) fn motions_of_note(
        &self,
        lane: &LaneIndex,
        timeline: &Timeline,
        before: (usize, u64),
    ) -> Option<Range<u64>> {
        let latest = lane.notes.count_before(before).checked_sub(1)?;
        let (start, change) = self.entry(&lane.notes, latest);
        let first = lane.motions.count_before(timeline.index_and_repeats(start));
        change.map(|_| first..lane.motions.count_before(before))
    }
}

/// Collects a score tick by tick.
pub struct SamplerScoreBuilder {
    score: SamplerScore,
    cycle: usize,
    /// Each lane's last controls.
    controls: Vec<Controls>,
}

impl SamplerScoreBuilder {
    pub fn new(setup: Arc<Setup>, lanes: usize, ticks: usize, cycle: Option<usize>) -> Self {
        let cycle = cycle.unwrap_or(ticks);
        let score = SamplerScore {
            setup,
            changes: TickWrites::default(),
            stops: TickWrites::default(),
            lanes: vec![LaneIndex::default(); lanes],
            cycle_ticks: (ticks - cycle) as u64,
            ringing_seconds: 0.0,
        };
        Self { score, cycle, controls: vec![Controls::default(); lanes] }
    }

    pub fn setup(&self) -> &Setup {
        &self.score.setup
    }

    /// Makes room for the changes that are known to come, which saves copying.
    pub fn expect(&mut self, changes: usize) {
        self.score.changes.all.reserve(changes);
    }

    /// Ends a lane's note on the coming tick. Stops come before the tick's changes.
    pub fn stop(&mut self, lane: u8) {
        let entry = Entry { tick: self.score.stops.ticks() as u32, change: Entry::STOP };
        self.score.stops.push(lane);
        self.score.lanes[usize::from(lane)].notes.all.push(entry);
    }

    /// Adds a change to the coming tick. An onset stops the lane's last note.
    #[inline]
    pub fn change(&mut self, change: Change) {
        let Self { score, cycle, controls } = self;
        let (tick, lane) = (score.changes.ticks(), usize::from(change.lane));
        let entry = Entry { tick: tick as u32, change: score.changes.all.len() as u32 };
        let (index, last) = (&mut score.lanes[lane], &mut controls[lane]);
        if change.onset.is_some() {
            score.stops.push(change.lane);
            index.notes.all.push(entry);
        }
        // The cycle's first tick also follows its last, so it always counts as a motion.
        let is_steered = change.onset.is_some() || change.steering != Steering::default();
        if is_steered || change.controls.hertz != last.hertz || tick == *cycle {
            index.motions.all.push(entry);
        }
        if change.controls.filter != last.filter {
            let seconds = change.controls.filter.map_or(0.0, Filter::ringing_seconds);
            score.ringing_seconds = score.ringing_seconds.max(seconds);
        }
        index.changes.all.push(entry);
        *last = change.controls;
        score.changes.push(change);
    }

    pub fn end_tick(&mut self) {
        self.score.changes.end_tick();
        self.score.stops.end_tick();
    }

    pub fn finish(mut self) -> SamplerScore {
        for LaneIndex { notes, motions, changes } in &mut self.score.lanes {
            for Entries { all, cycle } in [notes, motions, changes] {
                *cycle = all.partition_point(|entry| (entry.tick as usize) < self.cycle);
                all.shrink_to_fit();
            }
        }
        self.score.changes.shrink_to_fit();
        self.score.stops.shrink_to_fit();
        self.score
    }
}
