//! The sample mixer playing a score. Each lane has one voice, and a note keeps its lane for life.
//!
//! The engine hears of a tick a millisecond early. A note that the tick ends fades out in that
//! time, so it is gone when the lane's next note starts, and stays out of that note's stem.

mod score;
mod seek;
mod setup;

use std::collections::VecDeque;
use std::sync::Arc;

use rowlock_chips::dsp::{Groups, Signal};
use rowlock_chips::sampler::Sampler;

pub use score::{Change, Onset, SamplerScore, SamplerScoreBuilder};
pub use setup::{Key, Setup, VolumeShape};

use crate::{AnyChip, Engine, EngineOptions, Score, SeekHistory};

/// The most ticks that wait for their frame. Only absurd tempos reach it.
const MAX_WAITING: usize = 1024;
/// The longest that a seek runs the filters for, before the sound is heard.
const MAX_RUN_IN_SECONDS: f64 = 0.12;

impl Score for SamplerScore {
    fn chip(&self) -> AnyChip {
        AnyChip::Sampler
    }

    fn engine(self: Arc<Self>, rate: f64) -> Box<dyn Engine> {
        Box::new(SamplerEngine {
            sampler: Sampler::new(self.lanes.len(), rate),
            waiting: VecDeque::with_capacity(MAX_WAITING),
            stopped: 0,
            score: self,
        })
    }
}

/// A time from the start of the coming chunk. It is rounded to a fixed grid, so that the frame on
/// which a ramp starts does not depend on how the time was worked out.
#[derive(Clone, Copy)]
struct Time(i64);

impl Time {
    const BITS: u32 = 12;

    #[inline(always)]
    fn of(frames: f64) -> Self {
        let steps = frames * f64::from(1 << Self::BITS);
        Self((steps + 0.5_f64.copysign(steps)) as i64)
    }

    fn after(self, frames: i64) -> Self {
        Self(self.0 + (frames << Self::BITS))
    }

    /// The first frame at this time or later.
    fn frame(self) -> i64 {
        -(-self.0 >> Self::BITS)
    }

    #[inline(always)]
    fn frames_until(self, later: Self) -> f64 {
        (later.0 - self.0) as f64 / f64::from(1 << Self::BITS)
    }
}

struct SamplerEngine {
    score: Arc<SamplerScore>,
    sampler: Sampler,
    /// The ticks whose changes are still to come, each with its index and the time of its stops.
    waiting: VecDeque<(usize, Time)>,
    /// How many of those have had their stops.
    stopped: usize,
}

impl SamplerEngine {
    /// Does all that is due by a frame, and gives the frame on which more is due.
    fn catch_up(&mut self, frame: i64) -> i64 {
        let latency = self.latency() as i64;
        loop {
            let due = |place: usize, delay: i64| {
                self.waiting.get(place).map_or(i64::MAX, |(_, time)| time.frame() + delay)
            };
            let (changes, stops) = (due(0, latency), due(self.stopped, 0));
            if changes.min(stops) > frame {
                return changes.min(stops);
            }
            if changes <= stops { self.play_changes() } else { self.play_stops() }
        }
    }

    fn play_stops(&mut self) {
        let (index, _) = self.waiting[self.stopped];
        self.score.stops(index).iter().for_each(|&lane| self.sampler.stop(lane.into()));
        self.stopped += 1;
    }

    fn play_changes(&mut self) {
        if self.stopped == 0 {
            self.play_stops();
        }
        let Some((index, time)) = self.waiting.pop_front() else { return };
        let Self { score, sampler, waiting, stopped } = self;
        *stopped -= 1;
        let (samples, late) =
            (&score.setup().samples, time.frames_until(Time(0).after(time.frame())));
        let [attack, change] =
            [Sampler::ATTACK_SECONDS, Sampler::CHANGE_SECONDS].map(|time| sampler.frames_in(time));
        for Change { lane, onset, steering, controls } in score.changes(index) {
            let voice = usize::from(*lane);
            if let Some(Onset { sample, offset }) = *onset {
                sampler.start(voice, samples, sample as usize, offset);
            }
            sampler.steer(voice, samples, controls.hertz, *steering, late);
            sampler.shape(voice, controls, if onset.is_some() { attack } else { change });
        }
        // Ticks can be shorter than the latency. A note may then start after its stop has passed.
        for &(later, _) in waiting.iter().take(*stopped) {
            score.stops(later).iter().for_each(|&lane| sampler.stop(lane.into()));
        }
    }
}

impl Engine for SamplerEngine {
    fn latency(&self) -> usize {
        self.sampler.frames_in(Sampler::STOP_SECONDS) as usize
    }

    fn settling(&self) -> usize {
        let ringing = f64::from(self.score.ringing_seconds).min(MAX_RUN_IN_SECONDS);
        self.sampler.frames_in(ringing.max(2.0 * Sampler::CHANGE_SECONDS)) as usize
    }

    fn configure(&mut self, options: &EngineOptions) {
        self.sampler.set_pitch(options.pitch);
    }

    fn seek(&mut self, past: &SeekHistory) {
        self.sampler.reset();
        self.waiting.clear();
        self.stopped = 0;
        let latency = self.latency() as i64;
        let time_of = |tick| Time::of(-past.frames_ago(tick));
        let oldest = past.played.back(MAX_WAITING as u64 / 2);
        let has_sounded = |&tick: &_| time_of(tick).after(latency).0 <= 0;
        let first = oldest.until(past.played).rfind(has_sounded).map_or(oldest, |tick| tick + 1);
        seek::recall_notes(&mut self.sampler, &self.score, past, first, latency);
        let recent = first.until(past.played);
        self.waiting.extend(recent.map(|tick| (past.timeline().index_of(tick), time_of(tick))));
    }

    fn tick(&mut self, index: usize, at: f64) {
        if self.waiting.len() == MAX_WAITING {
            self.play_changes();
        }
        self.waiting.push_back((index, Time::of(at)));
    }

    fn render(&mut self, frames: usize, groups: Groups, lanes: &mut [Signal]) {
        lanes.iter_mut().for_each(|lane| lane.silent = true);
        let mut from = 0;
        while from < frames {
            let to = self.catch_up(from as i64).min(frames as i64) as usize;
            self.sampler.render(&self.score.setup().samples, from..to, frames, groups, lanes);
            from = to;
        }
        self.waiting.iter_mut().for_each(|(_, time)| *time = time.after(-(frames as i64)));
    }
}
