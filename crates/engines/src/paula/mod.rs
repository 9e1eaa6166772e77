//! Paula playing a score.

mod inversions;
mod score;

use std::ops::Range;
use std::sync::Arc;

use rowlock_chips::dsp::{Frames, Groups, Signal};
use rowlock_chips::paula::Paula;
use rowlock_timeline::TickCount;

pub use rowlock_chips::paula::channel_peak;
pub use score::{PaulaScore, PaulaScoreBuilder};

use crate::{AnyChip, Engine, EngineOptions, Score, SeekHistory};

/// The most DMA channels in one score. A translation that needs more is split over several.
pub const MAX_DMA_CHANNELS: usize = 32;
/// The changes of period or loop that one seek follows, over all channels: over two minutes of one
/// note with vibrato. A note that does not fit is right in all but the phase of its loop.
const CHANGE_BUDGET: u64 = 8192;
/// A note that is over the budget has only this many of its last changes followed.
const LEAST_CHANGES: u64 = 128;
/// The most ticks of the recent past that a seek follows. Only absurd tempos reach it.
const RECENT_TICKS: u64 = 128;

/// The bytes a second of a sample that is played at C-2.
pub const C2_HERTZ: f32 = 3_546_895.0 / 428.0;

impl Score for PaulaScore {
    fn chip(&self) -> AnyChip {
        AnyChip::Paula
    }

    fn engine(self: Arc<Self>, rate: f64) -> Box<dyn Engine> {
        let paula = Paula::new(self.channels(), self.working_memory(), rate);
        Box::new(PaulaEngine { score: self, paula, rate })
    }
}

struct PaulaEngine {
    score: Arc<PaulaScore>,
    paula: Paula,
    rate: f64,
}

impl PaulaEngine {
    /// Brings each channel's DMA to just before `tick`. Pitch does not follow tempo, so where a
    /// sample has got to depends on the host, and cannot be stored: it is worked out from the
    /// note's start.
    fn recall_notes(&mut self, past: &SeekHistory, tick: TickCount) {
        let (index, repeats) = past.timeline().index_and_repeats(tick);
        let mut notes = [const { (0, 0..0) }; MAX_DMA_CHANNELS];
        for (channel, note) in notes.iter_mut().enumerate().take(self.score.channels()) {
            *note = (channel, self.score.changes_of_note(channel, index, repeats));
        }
        notes.sort_unstable_by_key(|(_, changes)| changes.end - changes.start);
        let mut budget = CHANGE_BUDGET;
        for (channel, Range { start, end }) in notes.into_iter().filter(|note| !note.1.is_empty()) {
            let followed = if end - start <= budget { end - start } else { LEAST_CHANGES };
            budget = budget.saturating_sub(followed);
            self.recall(past, channel, start..start + 1);
            self.recall(past, channel, end.saturating_sub(followed).max(start + 1)..end);
        }
    }

    /// Timing a change is a long chain of dependent steps. In batches, the CPU overlaps the chains.
    fn recall(&mut self, past: &SeekHistory, channel: usize, changes: Range<u64>) {
        const BATCH: usize = 32;
        let (mut indices, mut ago) = ([0; BATCH], [0.0; BATCH]);
        for first in changes.clone().step_by(BATCH) {
            let count = (changes.end - first).min(BATCH as u64) as usize;
            for (change, (index, ago)) in (first..).zip(indices[..count].iter_mut().zip(&mut ago)) {
                let tick;
                (tick, *index) = self.score.change(channel, change);
                *ago = past.frames_ago(tick);
            }
            for (&index, ago) in indices[..count].iter().zip(ago) {
                let registers = self.score.registers_of(index, channel);
                self.paula.recall_distant(channel, Frames::from_f64(-ago), registers);
            }
        }
    }
}

#[inline(always)]
fn time_of(past: &SeekHistory, tick: TickCount) -> Frames {
    Frames::from_f64(-past.frames_ago(tick))
}

impl Engine for PaulaEngine {
    fn latency(&self) -> usize {
        Paula::LATENCY
    }

    fn settling(&self) -> usize {
        // The band-limited steps in flight and the LED filter's ringing both have to settle.
        Paula::LATENCY + (0.0007 * self.rate) as usize
    }

    fn configure(&mut self, options: &EngineOptions) {
        self.paula.configure(&options.amiga, options.pitch);
    }

    fn seek(&mut self, past: &SeekHistory) {
        let played = past.played;
        let horizon = Frames::from_f64(-Paula::MEMORY_SECONDS * self.rate);
        let oldest = played.back(RECENT_TICKS);
        let first =
            oldest.until(played).rfind(|&tick| time_of(past, tick) <= horizon).unwrap_or(oldest);

        self.paula.reset();
        let (index, repeats) = past.timeline().index_and_repeats(first);
        self.score.inversions.restore(&mut self.paula.memory, index, repeats);
        self.recall_notes(past, first);

        let mut led = false;
        for tick in first.until(played) {
            let index = past.timeline().index_of(tick);
            let at = time_of(past, tick).min(Frames(0));
            for (channel, registers) in self.score.registers(index).enumerate() {
                self.paula.recall_distant(channel, at, registers);
            }
            self.score.inversions.apply(&mut self.paula.memory, index);
            let end = if tick + 1 < played { time_of(past, tick + 1) } else { Frames(0) };
            self.paula.recall_recent(at.max(horizon), end.clamp(horizon, Frames(0)));
            led = self.score.led[index];
        }
        self.paula.resume(led);
    }

    fn tick(&mut self, index: usize, at: f64) {
        self.paula.write(Frames::from_f64(at), self.score.registers(index), self.score.led[index]);
        self.score.inversions.apply(&mut self.paula.memory, index);
    }

    fn render(&mut self, frames: usize, groups: Groups, channels: &mut [Signal]) {
        self.paula.render(frames, groups, channels);
    }
}
