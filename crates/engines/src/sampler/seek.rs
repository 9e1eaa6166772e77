//! Works out where each held note has got to. Pitch does not follow tempo, so that depends on the
//! host and cannot be stored.

use std::ops::Range;

use rowlock_chips::sampler::Sampler;
use rowlock_timeline::{MAX_LANES, TickCount};

use super::{Change, Onset, SamplerScore, Time};
use crate::SeekHistory;

/// The changes of pitch that one seek follows, over all lanes: five minutes of one note with
/// vibrato. A note that does not fit is right in all but the phase of its loop.
const MOTION_BUDGET: u64 = 16_384;
/// A note that is over the budget has only this many of its last changes followed.
const LEAST_MOTIONS: u64 = 64;

/// Gives the voices the notes of all ticks before `tick`, as they are at the coming chunk's start.
pub(super) fn recall_notes(
    sampler: &mut Sampler,
    score: &SamplerScore,
    past: &SeekHistory,
    tick: TickCount,
    latency: i64,
) {
    let timeline = past.timeline();
    // A song that stops has no index for the tick after its last.
    let before = match timeline.reaches(tick) {
        true => timeline.index_and_repeats(tick),
        false => (timeline.ticks(), 0),
    };
    let mut notes = [const { (0, 0..0) }; MAX_LANES];
    for (lane, (note, index)) in notes.iter_mut().zip(&score.lanes).enumerate() {
        *note = (lane, score.motions_of_note(index, timeline, before).unwrap_or(0..0));
    }
    notes.sort_unstable_by_key(|(_, motions)| motions.end - motions.start);

    let (samples, mut budget) = (&score.setup().samples, MOTION_BUDGET);
    for (lane, Range { start, end }) in notes.into_iter().filter(|note| !note.1.is_empty()) {
        let followed = if end - start <= budget { end - start } else { LEAST_MOTIONS };
        let (index, mut last) = (&score.lanes[lane], None::<Time>);
        for count in (start..=start).chain(end.saturating_sub(followed).max(start + 1)..end) {
            let (tick, Some(change)) = score.entry(&index.motions, count) else { continue };
            let Change { onset, steering, controls, .. } = *change;
            let time = Time::of(-past.frames_ago(tick)).after(latency);
            if let Some(Onset { sample, offset }) = onset {
                sampler.start(lane, samples, sample as usize, offset);
            }
            sampler.skip(lane, last.replace(time).map_or(0.0, |last| last.frames_until(time)));
            sampler.steer(lane, samples, controls.hertz, steering, 0.0);
            budget = budget.saturating_sub(1);
            if !sampler.is_playing(lane) {
                break;
            }
        }
        sampler.skip(lane, last.map_or(0.0, |last| last.frames_until(Time(0))));
        let latest = index.changes.count_before(before) - 1;
        if let (_, Some(change)) = score.entry(&index.changes, latest) {
            sampler.shape(lane, &change.controls, 0);
        }
    }
}
