//! Seeks in bounded time, from checkpoints.
//!
//! Checkpoints are taken at the song's own tempo. A seek takes one from a little way back,
//! stretches the age of its notes to the host's tempo, and then replays the ticks since in silence.

use rowlock_chips::resample::sample_of;
use rowlock_chips::vera;
use rowlock_chips::ym2151::{Lap, Shadow};
use rowlock_timeline::{SongSeconds, TickCount, Timeline};

use super::board::{SilentBoard, Vera};
use super::pacer::Pacer;
use super::{PcmSample, Write, Writes, X16Score};
use crate::SeekHistory;

/// Work is counted in ticks plus writes. This much lies between checkpoints, unless that would
/// make too many.
const SPACING: usize = 256;
const MAX_CHECKPOINTS: usize = 1 << 13;
/// A seek starts from the oldest checkpoint that is within this much work of the newest.
const LOOK_BACK: usize = 768;
/// A short loop is recorded for this long, within limits, so that slow envelopes have settled.
const SETTLING_SECONDS: f64 = 10.0;
const SETTLING_WORK: usize = 1 << 18;
/// With standing envelopes, repeats are recorded only to keep the PSG's phases exact.
const PHASE_SECONDS: f64 = 60.0;

/// What a song does with the YM2151's envelopes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Envelopes {
    Moving,
    /// Nothing is left of a note once it has ended, so a seek need not look back, and each repeat
    /// of the cycle is like the next.
    Standing,
}

/// The state just before a tick.
struct Checkpoint {
    tick: TickCount,
    work: usize,
    vera: Vera,
    /// The index of its FM state in `shadows`, and the sample to run that state on to.
    fm: (usize, u64),
}

#[derive(Default)]
pub(super) struct Checkpoints {
    /// The checkpoints of the stored ticks and of some repeats. The last repeat stands for all
    /// later ones.
    checkpoints: Vec<Checkpoint>,
    /// The FM states. They are large, so checkpoints with no FM write between them share one.
    shadows: Vec<Shadow>,
    /// The first checkpoint of the last repeat.
    repeat: usize,
    lap: Lap,
}

impl Checkpoints {
    pub fn record(
        writes: &Writes,
        samples: &[PcmSample],
        timeline: &Timeline,
        fm_rate: f64,
        envelopes: Envelopes,
    ) -> Self {
        let (stored, cycle) = (TickCount::from(timeline.ticks()), timeline.cycle_ticks());
        let writes_of = |tick| writes.of_tick(timeline.index_of(tick));
        let work_of = |from: TickCount, end| {
            from.until(end).map(|tick| 1 + writes_of(tick).len()).sum::<usize>()
        };
        let cycle_seconds = timeline.stored_seconds() - timeline.start_of(stored - cycle).0;
        let affordable = SETTLING_WORK / work_of(stored - cycle, stored).max(1);
        let repeats = |seconds: f64| affordable.min((seconds / cycle_seconds) as usize) as u64;
        let (settled, spacing) = match envelopes {
            Envelopes::Moving => (stored + cycle * repeats(SETTLING_SECONDS), SPACING),
            Envelopes::Standing => (stored - cycle + cycle * repeats(PHASE_SECONDS), 4 * SPACING),
        };
        let all_work = work_of(TickCount(0), settled + cycle);
        let spacing = spacing.max(all_work / MAX_CHECKPOINTS);

        let mut history = Self::default();
        history.shadows.reserve(all_work / spacing + 2);
        let (mut board, mut pacer) = (SilentBoard::default(), Pacer::default());
        let (mut work, mut due, mut fm_now, mut fm_is_new) = (0, 0, 0, true);
        for tick in TickCount(0).until(settled + cycle) {
            // A checkpoint is best taken when no FM write is queued, but some songs always have one.
            if (work >= due && pacer.is_idle(fm_now))
                || work >= due + 2 * spacing
                || tick == settled
            {
                if std::mem::replace(&mut fm_is_new, !pacer.is_idle(fm_now)) {
                    let shadow = history.shadows.push_mut(board.fm.clone());
                    pacer.waiting().for_each(|(register, value)| shadow.write(register, value));
                }
                if tick == settled {
                    history.repeat = history.checkpoints.len();
                }
                let (vera, fm) = (board.vera.clone(), (history.shadows.len() - 1, fm_now));
                history.checkpoints.push(Checkpoint { tick, work, vera, fm });
                due = work + spacing;
            }
            let (writes, seconds) = (writes_of(tick), timeline.start_of(tick + 1).0);
            board.write(writes, &mut pacer);
            fm_is_new = fm_is_new || writes.iter().any(|write| matches!(write, Write::Fm { .. }));
            work += 1 + writes.len();
            fm_now = sample_of(seconds * fm_rate);
            board.skip_to([sample_of(seconds * vera::RATE), fm_now], &mut pacer, samples);
        }
        if timeline.cycle().is_some() {
            let start = history.board_at(&history.checkpoints[history.repeat]);
            history.lap = Lap::between(&start.fm, &board.fm);
        }
        history.checkpoints.shrink_to_fit();
        history.shadows.shrink_to_fit();
        history
    }

    fn board_at(&self, checkpoint: &Checkpoint) -> SilentBoard {
        let (vera, mut fm) = (checkpoint.vera.clone(), self.shadows[checkpoint.fm.0].clone());
        fm.skip_to(checkpoint.fm.1);
        SilentBoard { vera, fm }
    }

    /// The checkpoint to catch up from, to arrive just before a recorded `tick`.
    fn checkpoint(&self, tick: TickCount, in_later_repeat: bool) -> &Checkpoint {
        let usable = &self.checkpoints[if in_later_repeat { self.repeat } else { 0 }..];
        let usable = &usable[..usable.partition_point(|point| point.tick <= tick).max(1)];
        let newest = usable[usable.len() - 1].work;
        &usable[usable.partition_point(|point| point.work + LOOK_BACK < newest)]
    }
}

/// The sample that a tick falls in, at the song's own tempo.
fn own_sample(timeline: &Timeline, tick: TickCount, rate: f64) -> u64 {
    sample_of(timeline.start_of(tick).0 * rate)
}

/// The state that `past` leaves the chips in, with the writes that still wait left in `pacer`.
/// `samples_at` gives VERA's sample and the YM2151's at a time in frames from the coming chunk.
pub(super) fn catch_up(
    score: &X16Score,
    past: &SeekHistory,
    pitch: f64,
    pacer: &mut Pacer,
    samples_at: impl Fn(f64) -> [u64; 2],
) -> SilentBoard {
    let (timeline, history) = (past.timeline(), &score.history);
    let (stored, cycle) = (TickCount::from(timeline.ticks()), timeline.cycle_ticks());
    let played = if cycle == 0 { past.played.min(stored) } else { past.played };
    let last = played.back(1);
    let settled = history.checkpoints[history.repeat].tick;
    let repeats = (last.max(settled) - settled).checked_div(cycle).unwrap_or(0);
    let checkpoint = history.checkpoint(last - repeats * cycle, repeats > 0);
    let first = checkpoint.tick + repeats * cycle;
    let samples_of = |tick| samples_at(-past.frames_ago(tick).max(0.0));

    // This maps a recorded sample to the host's time, through the tick that it fell in.
    let when = |chip: usize, rate: f64, sample: u64, with: u64| {
        let tick = timeline.first_tick_from(SongSeconds((sample + 1) as f64 / rate)).back(1);
        let tick = tick.min(checkpoint.tick);
        let delay = sample.saturating_sub(own_sample(timeline, tick, rate));
        // A note from more than one cycle ago is not restarted by the repeats.
        let oldest = checkpoint.tick.back(cycle);
        let recurs = repeats > 0 && with >= own_sample(timeline, oldest, rate);
        samples_of(if recurs { tick + repeats * cycle } else { tick })[chip] + delay
    };
    let mut board = history.board_at(checkpoint);
    let [vera_now, fm_now] = samples_of(first);
    let sample = board.vera.sample(&score.samples);
    board.vera.psg.retime(vera_now, pitch);
    board.vera.pcm.retime(|at| when(0, vera::RATE, at, at).min(vera_now), pitch, sample);
    let missed = history.lap.times(repeats);
    board.fm.retime(|at, with| when(1, score.fm_rate, at, with).min(fm_now), missed, pitch);

    pacer.restart(fm_now);
    for tick in first.until(played) {
        let writes = score.writes.of_tick(timeline.index_of(tick));
        if !writes.is_empty() {
            board.skip_to(samples_of(tick), pacer, &score.samples);
            board.write(writes, pacer);
        }
    }
    board.skip_to(samples_at(0.0), pacer, &score.samples);
    board
}
