//! Runs a song's ticks through an engine.

use rowlock_chips::dsp::{CHUNK, Groups, Signal};
use rowlock_engines::{Engine, SeekHistory};
use rowlock_timeline::{ChannelSet, MAX_LANES, TickCount, Timeline};

use crate::sync::PlaySpan;

/// Where an engine is on its way through a span.
#[derive(Clone, Copy)]
pub(crate) struct TickCursor {
    pub span: PlaySpan,
    pub next_tick: TickCount,
}

impl TickCursor {
    /// Readies an engine to sound as if the song had played up to `span`. It writes over
    /// `lanes`.
    pub fn seek(
        span: PlaySpan,
        engine: &mut dyn Engine,
        timeline: &Timeline,
        lanes: &mut [Signal],
    ) -> Self {
        let clock = span.arrangement.clock(timeline);
        let position = span.position - engine.settling() as f64 * span.speed;
        let played = clock.first_tick_from(position.min(span.limit));
        engine.seek(&SeekHistory {
            clock: &clock,
            played,
            position,
            frames_per_unit: span.speed.recip(),
        });

        let mut cursor = Self { span, next_tick: played };
        let mut run_up = engine.settling() + engine.latency();
        while run_up > 0 {
            let frames = run_up.min(CHUNK);
            cursor.span.position = span.position - run_up as f64 * span.speed;
            cursor.play(engine, timeline, frames, Groups(&[None; MAX_LANES]), lanes);
            run_up -= frames;
        }
        Self { span, ..cursor }
    }

    /// Renders a chunk into `lanes`, and moves on.
    pub fn play(
        &mut self,
        engine: &mut dyn Engine,
        timeline: &Timeline,
        frames: usize,
        groups: Groups,
        lanes: &mut [Signal],
    ) {
        let PlaySpan { arrangement, position, speed, limit } = self.span;
        let (clock, ahead) =
            (arrangement.clock(timeline), position + engine.latency() as f64 * speed);
        while timeline.reaches(self.next_tick) {
            let position = clock.position_of_tick(self.next_tick);
            let at = (position - ahead) / speed;
            if at >= frames as f64 || position >= limit {
                break;
            }
            // A tick is late if the host has corrected its position.
            engine.tick(timeline.index_of(self.next_tick), at.max(0.0));
            self.next_tick = self.next_tick + 1;
        }
        engine.render(frames, groups, lanes);
        self.span.position = position + frames as f64 * speed;
    }

    /// The lanes that have begun a note within `frames` of the cursor. The engine
    /// runs ahead, so when a host jumps at a row without warning, it has already had that row.
    pub fn premature_notes(&self, timeline: &Timeline, frames: f64) -> ChannelSet {
        let last = self.next_tick.back(1);
        let position = self.span.arrangement.clock(timeline).position_of_tick(last);
        if last == self.next_tick
            || (position - self.span.position).abs() > frames * self.span.speed
        {
            return ChannelSet::default();
        }
        let [before, now] =
            [last.back(1), last].map(|tick| timeline.lane_voices(timeline.index_of(tick)));
        let begins = |&lane: &usize| {
            now[lane].onset || (now[lane].is_audible() && !before[lane].is_audible())
        };
        (0..timeline.lanes()).filter(begins).collect()
    }
}
