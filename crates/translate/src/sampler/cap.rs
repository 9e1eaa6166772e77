//! Cuts a song of very many lanes down to a number that the chips can play.

use std::any::Any;
use std::sync::Arc;

use rowlock_engines::sampler::{Change, SamplerScore, SamplerScoreBuilder};
use rowlock_engines::{Rerouted, Score};
use rowlock_timeline::{Timeline, Voice};

/// A note is judged by its level this many ticks from now, so that one that swells is kept.
const LOOKS_AHEAD: [usize; 3] = [0, 4, 16];

/// A song with its notes moved to few lanes, which is what gets translated.
pub struct CappedSong {
    pub score: Arc<dyn Score>,
    pub timeline: Timeline,
    routes: Arc<[u8]>,
}

/// One lane of the capped song.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// The song's lane and the voice of its last note.
    lane: u8,
    voice: Voice,
    is_held: bool,
    /// The last tick on which it was audible.
    heard_at: usize,
}

impl CappedSong {
    /// Gives `None` for a song that has no more than `cap` lanes, or is not the sample mixer's.
    pub fn of(score: &dyn Score, timeline: &Timeline, cap: usize) -> Option<Self> {
        let score: &SamplerScore = (score as &dyn Any).downcast_ref()?;
        (timeline.lanes() > cap).then(|| Self::new(score, timeline, cap))
    }

    fn new(score: &SamplerScore, timeline: &Timeline, cap: usize) -> Self {
        let (mut slots, ticks) = (vec![Slot::default(); cap], timeline.ticks());
        let mut capped =
            SamplerScoreBuilder::new(score.setup().clone(), slots.len(), ticks, timeline.cycle());
        let mut slot_of = vec![None::<u8>; timeline.lanes()];
        let mut voices = Vec::with_capacity(ticks * slots.len());
        let mut routes = Vec::with_capacity(ticks * slots.len());
        for index in 0..ticks {
            for slot in
                score.stops(index).iter().filter_map(|&lane| slot_of[usize::from(lane)].take())
            {
                slots[usize::from(slot)].is_held = false;
                capped.stop(slot);
            }
            for &Change { lane, .. } in score.changes(index).iter().filter(|it| it.onset.is_some())
            {
                let Some(chosen) = choose(&slots, timeline, index, lane) else { continue };
                let slot = &mut slots[chosen];
                if slot.is_held {
                    slot_of[usize::from(slot.lane)] = None;
                }
                (slot.lane, slot.is_held, slot.heard_at) = (lane, true, index);
                slot_of[usize::from(lane)] = Some(chosen as u8);
            }
            for change in score.changes(index) {
                if let Some(lane) = slot_of[usize::from(change.lane)] {
                    capped.change(Change { lane, ..*change });
                }
            }
            capped.end_tick();
            for slot in &mut slots {
                slot.voice = match slot.is_held {
                    true => timeline.lane_voices(index)[usize::from(slot.lane)],
                    false => Voice::new(slot.voice.pitch(), [0.0; 2], slot.voice.instrument, false),
                };
                slot.heard_at = if slot.voice.is_audible() { index } else { slot.heard_at };
            }
            voices.extend(slots.iter().map(|slot| slot.voice));
            routes.extend(slots.iter().map(|slot| slot.lane));
        }
        let timeline = timeline.with_voices(slots.len(), voices);
        Self { score: Arc::new(capped.finish()), timeline, routes: routes.into() }
    }

    /// Makes a translation of the capped song sound on the lanes of the whole song.
    pub fn restore_lanes(&self, score: Arc<dyn Score>) -> Arc<dyn Score> {
        Arc::new(Rerouted { score, lanes: self.timeline.lanes(), routes: self.routes.clone() })
    }
}

/// The slot for a note that starts on a lane, unless every slot has a louder one. A slot that keeps
/// to one instrument needs fewer hardware voices.
fn choose(slots: &[Slot], timeline: &Timeline, index: usize, lane: u8) -> Option<usize> {
    let level = |lane: u8| {
        let voice = |ahead: usize| {
            timeline.lane_voices((index + ahead).min(timeline.ticks() - 1))[usize::from(lane)]
        };
        let levels = LOOKS_AHEAD.into_iter().flat_map(|ahead| voice(ahead).level());
        levels.fold(0.0, f32::max).to_bits()
    };
    let instrument = timeline.lane_voices(index)[usize::from(lane)].instrument;
    let cost = |slot: &Slot| {
        (slot.is_held.then(|| level(slot.lane)), slot.voice.instrument != instrument, slot.heard_at)
    };
    let (chosen, slot) = slots.iter().enumerate().min_by_key(|(_, slot)| cost(slot))?;
    (!slot.is_held || level(slot.lane) <= level(lane)).then_some(chosen)
}
