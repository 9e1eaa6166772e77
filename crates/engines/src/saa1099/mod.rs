//! One or two SAA1099s.
//!
//! A channel's level can depend on the phases of free-running generators, and those on all of the
//! song so far and on its tempo. `history` explains how a seek finds them in bounded time.

mod history;
mod score;
mod seek;
mod state;
#[cfg(test)]
mod tests;
mod write_filter;
mod writer;
mod writes;

use std::sync::Arc;

use rowlock_chips::dsp::{Groups, STEP_LATENCY, Signal};
use rowlock_chips::saa1099::{CHANNELS, Output, Ruler, Saa1099};
use rowlock_timeline::TickCount;

pub use score::SaaScore;
pub use writer::ScoreWriter;
pub use writes::Writes;

use crate::{Engine, EngineOptions, SeekHistory};
use state::ChipState;

const MAX_CHIPS: usize = 2;
/// Six channels at full level, all rising at once, stay just under full scale with their ringing.
const SWING: f32 = 0.15;

/// The clock of the SAM Coupé's chip, in hertz.
pub const CLOCK: u32 = 8_000_000;

/// What one channel at full level swings by in the output.
pub fn channel_swing(chips: usize) -> f32 {
    SWING / (chips as f32).sqrt()
}

struct SaaEngine {
    score: Arc<SaaScore>,
    rate: f64,
    state: ChipState,
    ruler: Ruler,
    /// False while the chips wait in reset for the first tick.
    started: bool,
    outputs: Vec<Output>,
}

impl SaaEngine {
    fn new(score: Arc<SaaScore>, rate: f64) -> Self {
        let swing = channel_swing(score.chips);
        Self {
            rate,
            state: ChipState::new(score.chips),
            ruler: Ruler::new(score.hertz / rate, 0.0),
            started: false,
            outputs: (0..score.chips).map(|_| Output::new(rate, swing)).collect(),
            score,
        }
    }
}

/// An observer that renders what the chips play.
fn renderer(outputs: &mut [Output], ruler: &Ruler) -> impl FnMut(&[Saa1099], u64, u64) {
    move |chips, from, clocks| {
        for (output, chip) in outputs.iter_mut().zip(chips) {
            output.add(chip, ruler, from, clocks as u32);
        }
    }
}

impl Engine for SaaEngine {
    fn latency(&self) -> usize {
        STEP_LATENCY
    }

    fn settling(&self) -> usize {
        2 * STEP_LATENCY
    }

    fn configure(&mut self, options: &EngineOptions) {
        self.ruler.retune(self.score.hertz * options.pitch / self.rate);
    }

    fn seek(&mut self, past: &SeekHistory) {
        self.started = past.played.0 > 0;
        let mut charges = Default::default();
        self.state = ChipState::new(self.score.chips);
        if self.started {
            self.ruler = Ruler::new(self.ruler.clocks_per_frame(), -past.frames_ago(TickCount(0)));
            (self.state, charges) = seek::catch_up(&self.score, past, &self.ruler, self.rate);
        }
        for (index, output) in self.outputs.iter_mut().enumerate() {
            output.restart(&self.state.chips()[index], &charges[index]);
        }
    }

    fn tick(&mut self, index: usize, at: f64) {
        if !std::mem::replace(&mut self.started, true) {
            self.ruler = Ruler::new(self.ruler.clocks_per_frame(), at);
        }
        let mut observer = renderer(&mut self.outputs, &self.ruler);
        self.score.play_tick(&mut self.state, index, self.ruler.clock_at(at), &mut observer);
    }

    fn render(&mut self, frames: usize, groups: Groups, channels: &mut [Signal]) {
        if self.started {
            let end = self.ruler.clock_at(frames as f64);
            let mut observer = renderer(&mut self.outputs, &self.ruler);
            self.state.run_to(&self.score.writes, end, &mut observer);
        }
        self.ruler.advance(frames);
        let chips = self.outputs.iter_mut().zip(channels.chunks_mut(CHANNELS));
        for (chip, (output, signals)) in chips.enumerate() {
            output.render(frames, groups.starting_at(chip * CHANNELS), signals);
        }
    }
}
