use std::ops::Range;

use rowlock_chips::saa1099::{CHANNELS, Generator, Saa1099};

use super::MAX_CHIPS;
use super::writes::Writes;

/// A callback for each span between two writes. It gets the chips as they are before the span, the
/// span's first clock and its length.
pub(super) trait Observer: FnMut(&[Saa1099], u64, u64) {}

impl<F: FnMut(&[Saa1099], u64, u64)> Observer for F {}

/// The chips on their way through a song. Times are in chip clocks from the first tick.
pub(super) struct ChipState {
    chips: [Saa1099; MAX_CHIPS],
    count: usize,
    now: u64,
    tick_start: u64,
    /// The present tick's writes that are still to come.
    queue: Range<usize>,
}

impl ChipState {
    pub fn new(chips: usize) -> Self {
        Self::at(0, chips)
    }

    pub fn at(now: u64, chips: usize) -> Self {
        Self { chips: Default::default(), count: chips, now, tick_start: now, queue: 0..0 }
    }

    pub fn chips(&self) -> &[Saa1099] {
        &self.chips[..self.count]
    }

    pub fn chips_mut(&mut self) -> &mut [Saa1099] {
        &mut self.chips[..self.count]
    }

    /// Channels are numbered on through the chips.
    pub fn generator(&mut self, channel: usize) -> &mut Generator {
        &mut self.chips[channel / CHANNELS].generators[channel % CHANNELS]
    }

    pub fn run_to(&mut self, writes: &Writes, clock: u64, observer: &mut impl Observer) {
        while let Some(write) = writes.all[self.queue.clone()].first()
            && let due = self.tick_start + u64::from(write.delay)
            && due <= clock
        {
            self.wait_until(due, observer);
            self.chips[write.chip()].write(write.register(), write.value);
            self.queue.start += 1;
        }
        self.wait_until(clock, observer);
    }

    /// Ends the present tick at `clock`. If a fast tempo has cut it short, its last writes land
    /// there together.
    pub fn end_tick(&mut self, writes: &Writes, clock: u64, observer: &mut impl Observer) {
        self.run_to(writes, clock, observer);
        for write in &writes.all[std::mem::take(&mut self.queue)] {
            self.chips[write.chip()].write(write.register(), write.value);
        }
    }

    pub fn start_tick(&mut self, writes: &Writes, index: usize) {
        (self.tick_start, self.queue) = (self.now, writes.range_of(index));
    }

    fn wait_until(&mut self, clock: u64, observer: &mut impl Observer) {
        if let clocks @ 1.. = clock.saturating_sub(self.now) {
            observer(self.chips(), self.now, clocks);
            self.chips_mut().iter_mut().for_each(|chip| chip.advance(clocks));
            self.now = clock;
        }
    }
}
