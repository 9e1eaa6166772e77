//! Feeds the YM2151 no faster than it takes writes. Songs rely on that: they key a channel off
//! and on within one tick.

use std::collections::VecDeque;

const SAMPLES_PER_WRITE: u64 = 2;
/// About 0.3 s of writes.
const CAPACITY: usize = 1 << 13;

/// A register and its value.
pub(super) type FmWrite = (u8, u8);

pub(super) struct Pacer {
    waiting: VecDeque<FmWrite>,
    /// The earliest sample at which the chip can take another write.
    free_at: u64,
}

impl Default for Pacer {
    fn default() -> Self {
        Self { waiting: VecDeque::with_capacity(CAPACITY), free_at: 0 }
    }
}

impl Pacer {
    /// Queues a write. If a song outruns the chip for too long, this hands back the oldest write,
    /// which must be applied at once.
    pub fn push(&mut self, write: FmWrite) -> Option<FmWrite> {
        let overdue = if self.waiting.len() == CAPACITY { self.waiting.pop_front() } else { None };
        self.waiting.push_back(write);
        overdue
    }

    /// The next write that falls before sample `end`, and the sample that it precedes. Once there
    /// is none, time has reached `end`.
    pub fn pop_before(&mut self, end: u64) -> Option<(u64, FmWrite)> {
        if self.free_at >= end {
            return None;
        }
        let Some(write) = self.waiting.pop_front() else {
            self.free_at = end;
            return None;
        };
        let at = self.free_at;
        self.free_at += SAMPLES_PER_WRITE;
        Some((at, write))
    }

    /// Whether a write queued at sample `now` would not have to wait.
    pub fn is_idle(&self, now: u64) -> bool {
        self.waiting.is_empty() && self.free_at <= now
    }

    pub fn waiting(&self) -> impl Iterator<Item = FmWrite> {
        self.waiting.iter().copied()
    }

    pub fn restart(&mut self, now: u64) {
        self.waiting.clear();
        self.free_at = now;
    }
}
