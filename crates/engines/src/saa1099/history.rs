//! One generator's path through a song.
//!
//! Between the writes that disturb it, a generator can be moved on in one step, so replaying those
//! writes at the host's tempo finds its state. To bound the replay, there is an *anchor* every few
//! hundred writes, in a rest or on a new note if possible. There, both playback and seeks set the
//! generator to its state at the song's own tempo. In the first pass at that tempo this changes
//! nothing, and otherwise it moves only a phase.

use std::ops::{Range, RangeInclusive};

use rowlock_chips::saa1099::{CHANNELS, Generator, Saa1099};
use rowlock_timeline::{TickCount, Timeline};

use super::write_filter::{GeneratorWrite, WriteFilter, filter_writes};
use super::writes::Writes;

/// The events from one anchor to the next.
const SPACING: RangeInclusive<usize> = 96..=384;

pub(super) struct GeneratorHistory {
    /// The writes that disturb the generator.
    events: Vec<GeneratorWrite>,
    /// The anchors. The first is at tick 0, and a cycle that has events has an anchor too.
    anchors: Vec<PhaseAnchor>,
    /// How many anchors [`GeneratorHistory::record`] has filled in.
    recorded: usize,
}

struct PhaseAnchor {
    tick: usize,
    /// The generator's state just before that tick's writes.
    generator: Generator,
    /// Whether the tone's phase is set too. In a held note whose level does not depend on that
    /// phase, setting it would only click.
    sets_tone: bool,
}

/// How well a jump in a channel's phase is hidden on some tick.
#[derive(Clone, Copy, PartialEq)]
enum Masking {
    Rest = 0,
    NewNote = 1,
    None = 3,
}

impl Masking {
    fn of(timeline: &Timeline, owner: Option<usize>, tick: usize) -> Self {
        let Some(lane) = owner else { return Self::Rest };
        let [before, now] =
            [tick.saturating_sub(1), tick].map(|tick| timeline.lane_voices(tick)[lane]);
        match (before.is_audible() && now.is_audible(), now.onset) {
            (false, _) => Self::Rest,
            (true, true) => Self::NewNote,
            (true, false) => Self::None,
        }
    }
}

impl GeneratorHistory {
    /// A history for each of the chips' channels. `owners` has the timeline's lane for each.
    pub fn plan_all(writes: &Writes, timeline: &Timeline, owners: &[Option<usize>]) -> Vec<Self> {
        let mut filters = filter_writes(owners.len() / CHANNELS, writes, timeline);
        let plan = |channel: usize| {
            let events = std::mem::take(&mut filters[channel].events);
            Self::plan(channel, events, &filters[channel / 3 * 3 + 1], timeline, owners)
        };
        (0..owners.len()).map(plan).collect()
    }

    /// `triplet` is the filter that knows of the channel's envelope.
    fn plan(
        channel: usize,
        mut events: Vec<GeneratorWrite>,
        triplet: &WriteFilter,
        timeline: &Timeline,
        owners: &[Option<usize>],
    ) -> Self {
        events.shrink_to_fit();
        let tick_of = |event: &GeneratorWrite| event.tick as usize;
        let clocks_envelope = triplet.envelope_used && channel % 3 == 1;
        let best_of = |ticks: RangeInclusive<usize>| {
            let exposure =
                |channel: usize, tick| Masking::of(timeline, owners[channel], tick) as u8;
            let envelope = |tick| if clocks_envelope { exposure(channel + 1, tick) } else { 0 };
            let exposure = |&tick: &usize| exposure(channel, tick) + envelope(tick);
            let hidden = ticks.clone().rfind(|tick| exposure(tick) == 0);
            hidden.or_else(|| ticks.rev().min_by_key(exposure))
        };
        let mut ticks = vec![0];
        let mut last = 0;
        while let rest = &events[events.partition_point(|event| tick_of(event) < last)..]
            && let Some(limit) = rest.get(*SPACING.end()).map(tick_of)
            && let from = tick_of(&rest[*SPACING.start()]).max(last + 1)
            && let Some(tick) = best_of(from..=limit.max(from).min(timeline.ticks() - 1))
        {
            ticks.push(tick);
            last = tick;
        }
        if let Some(cycle) = timeline.cycle().filter(|&cycle| cycle > last)
            && events.last().is_some_and(|event| tick_of(event) >= cycle)
        {
            ticks.extend(best_of(cycle..=timeline.ticks() - 1));
        }

        let phase_matters = triplet.envelope_follows_tone && !channel.is_multiple_of(3);
        let anchors = ticks.into_iter().map(|tick| PhaseAnchor {
            tick,
            generator: Saa1099::default().generators[channel % CHANNELS],
            sets_tone: phase_matters
                || Masking::of(timeline, owners[channel], tick) != Masking::None,
        });
        Self { anchors: anchors.collect(), events, recorded: 0 }
    }

    /// Takes the generator's state at the song's own tempo, before each tick in turn.
    pub fn record(&mut self, tick: usize, generator: &Generator) {
        if let Some(anchor) =
            self.anchors.get_mut(self.recorded).filter(|anchor| anchor.tick == tick)
        {
            anchor.generator = *generator;
            self.recorded += 1;
        }
    }

    /// Sets the generator if the tick at `index` has an anchor.
    pub fn apply_anchor(&self, index: usize, generator: &mut Generator) {
        let anchor = self.anchor_for(index);
        if anchor.tick == index {
            let tone = if anchor.sets_tone { anchor.generator } else { *generator };
            *generator = anchor.generator.with_tone_of(&tone);
        }
    }

    /// The generator just before a tick.
    pub fn before(
        &self,
        tick: TickCount,
        timeline: &Timeline,
        clock_of: impl Fn(TickCount) -> u64,
    ) -> Generator {
        let (index, repeats) = timeline.index_and_repeats(tick);
        let (cycle, end) = (timeline.cycle().unwrap_or(0), timeline.ticks());
        // Adding this turns an index into a count, in the tick's own pass.
        let offset = tick - TickCount::from(index);
        let (near, last) = (self.anchor_for(index), self.anchor_for(end));
        let (anchor, spans) = if repeats == 0 || near.tick >= cycle {
            (near, [(near.tick..index, offset), (0..0, 0)])
        } else if last.tick >= cycle {
            (last, [(last.tick..end, offset - (end - cycle) as u64), (cycle..index, offset)])
        } else {
            (last, [(last.tick..cycle, 0), (0..0, 0)])
        };

        let mut generator = anchor.generator;
        let mut now = clock_of(TickCount::from(anchor.tick) + spans[0].1);
        let mut wait_until = |generator: &mut Generator, clock: u64| {
            generator.advance(clock.saturating_sub(now));
            now = now.max(clock);
        };
        for (ticks, offset) in spans {
            for events in self.events_in(ticks).chunk_by(|a, b| a.tick == b.tick) {
                let tick = TickCount(events[0].tick.into()) + offset;
                let start = clock_of(tick);
                wait_until(&mut generator, start);
                for GeneratorWrite { write, .. } in events {
                    if write.delay > 0 {
                        let due = start + u64::from(write.delay);
                        wait_until(&mut generator, due.min(clock_of(tick + 1)));
                    }
                    generator.write(write.register(), write.value);
                }
            }
        }
        wait_until(&mut generator, clock_of(tick));
        generator
    }

    fn anchor_for(&self, index: usize) -> &PhaseAnchor {
        &self.anchors[self.anchors.partition_point(|anchor| anchor.tick <= index) - 1]
    }

    fn events_in(&self, ticks: Range<usize>) -> &[GeneratorWrite] {
        let before = |tick| self.events.partition_point(|event| (event.tick as usize) < tick);
        &self.events[before(ticks.start)..before(ticks.end)]
    }
}
