//! A chip's register writes, filed by tick.

use std::ops::Range;

/// The writes of each tick of a timeline.
pub struct TickWrites<W> {
    pub(crate) all: Vec<W>,
    ends: Vec<u32>,
}

impl<W> Default for TickWrites<W> {
    fn default() -> Self {
        Self { all: Vec::new(), ends: Vec::new() }
    }
}

impl<W> TickWrites<W> {
    pub fn push(&mut self, write: W) {
        self.all.push(write);
    }

    /// Gives the writes pushed since the last call to the next tick.
    pub fn end_tick(&mut self) {
        self.ends.push(self.all.len() as u32);
    }

    pub fn ticks(&self) -> usize {
        self.ends.len()
    }

    pub fn of_tick(&self, index: usize) -> &[W] {
        &self.all[self.range_of(index)]
    }

    /// Where a tick's writes are in `all`.
    pub(crate) fn range_of(&self, index: usize) -> Range<usize> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        start as usize..self.ends[index] as usize
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.all.shrink_to_fit();
        self.ends.shrink_to_fit();
    }
}
