//! One DMA channel.

use std::ops::Range;

use crate::dsp::{Frames, Run};

/// A run of sample memory, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Block {
    pub address: u32,
    pub length: u32,
}

impl Block {
    /// Returns the block's addresses. DMA always fetches at least a word.
    #[inline]
    fn bytes(self) -> Range<usize> {
        self.address as usize..self.address as usize + self.length.max(2) as usize
    }
}

/// What a replayer has written to one channel by the end of a tick.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Registers {
    /// The clocks for each byte, from the next byte on.
    pub period: u16,
    /// The volume, from 0 to 64.
    pub volume: u8,
    /// The position, from 0 for left to 255 for right. The hardware has only those two.
    pub pan: u8,
    /// Restarts DMA on this block.
    pub start: Option<Block>,
    /// The address and length latches, which DMA copies whenever a block ends.
    pub latch: Block,
}

#[derive(Clone)]
pub struct DmaChannel {
    /// The bytes of the running block that are still to come.
    block: Range<usize>,
    /// DMA fetches a word ahead, so during a block's last word the next block is already settled.
    following: Block,
    latch: Block,
    /// When the next byte starts.
    next: Frames,
    per_byte: Frames,
    byte: i8,
    volume: u8,
    pan: u8,
}

/// The time of the next byte while DMA is off.
const NEVER: Frames = Frames(i64::MAX);

impl Default for DmaChannel {
    fn default() -> Self {
        let (latch, per_byte) = (Block::default(), Frames::whole(1));
        Self {
            block: 0..0,
            following: latch,
            latch,
            next: NEVER,
            per_byte,
            byte: 0,
            volume: 0,
            pan: 0,
        }
    }
}

impl DmaChannel {
    /// The byte times the volume: full scale is 8192.
    #[inline]
    pub fn level(&self) -> i32 {
        i32::from(self.byte) * i32::from(self.volume)
    }

    pub fn pan(&self) -> u8 {
        self.pan
    }

    /// Applies the registers, and returns the immediate change in level.
    #[inline(always)]
    pub fn write(&mut self, at: Frames, registers: Registers, frames_per_clock: f64) -> i32 {
        let before = self.level();
        // Paula counts down in 16 bits, so zero wraps: slowest, not stopped.
        let clocks = if registers.period == 0 { 65_536.0 } else { registers.period.into() };
        self.per_byte = Frames::from_f64(clocks * frames_per_clock).max(Frames(1 << 20));
        (self.volume, self.pan) = (registers.volume.min(64), registers.pan);
        if let Some(start) = registers.start {
            (self.block, self.next) = (start.bytes(), at);
        }
        self.latch = registers.latch;
        if self.block.len() >= 2 {
            self.following = self.latch;
        }
        self.level() - before
    }

    /// Moves time zero forward.
    pub fn rebase(&mut self, by: Frames) {
        if self.next != NEVER {
            self.next -= by;
        }
    }

    /// Plays the bytes that start before `end`, and reports them in runs.
    #[inline(always)]
    pub fn play_until(&mut self, end: Frames, memory: &[i8], mut report: impl FnMut(&Run)) {
        if self.next >= end || self.is_silent(memory) {
            return self.skip_until(end, memory);
        }
        let mut due = self.bytes_before(end);
        while due > 0 {
            let (length, scale) = (due.min(Run::LONGEST), self.volume.into());
            let mut run =
                Run { start: self.next, spacing: self.per_byte, scale, length, bytes: [0; _] };
            run.bytes[0] = self.byte;
            self.read(memory, &mut run.bytes[1..=length]);
            report(&run);
            self.byte = run.bytes[length];
            self.next += self.per_byte * length as i64;
            due -= length;
        }
    }

    /// Copies the next bytes into `bytes`, leaving unchanged those that lie outside the memory.
    #[inline(always)]
    fn read(&mut self, memory: &[i8], mut bytes: &mut [i8]) {
        while !bytes.is_empty() {
            if self.block.is_empty() {
                self.block = self.next_block();
            }
            let (piece, rest) = bytes.split_at_mut(self.block.len().min(bytes.len()));
            let source = memory.get(self.block.start..).unwrap_or_default();
            let inside = piece.len().min(source.len());
            piece[..inside].copy_from_slice(&source[..inside]);
            self.block.start += piece.len();
            bytes = rest;
        }
    }

    #[inline(always)]
    fn next_block(&mut self) -> Range<usize> {
        std::mem::replace(&mut self.following, self.latch).bytes()
    }

    /// Whether the level must stay at zero until the next write: the volume is zero, or a
    /// one-shot has ended and is looping its silent word.
    #[inline(always)]
    fn is_silent(&self, memory: &[i8]) -> bool {
        let zero = |bytes: Range<usize>| {
            bytes.len() <= 2 && bytes.into_iter().all(|address| fetch(memory, address) == 0)
        };
        self.volume == 0
            || (self.byte == 0
                && [self.block.clone(), self.following.bytes(), self.latch.bytes()]
                    .into_iter()
                    .all(zero))
    }

    /// Passes over the bytes that start before `end`, in constant time.
    #[inline(always)]
    pub fn skip_until(&mut self, end: Frames, memory: &[i8]) {
        if self.next >= end {
            return;
        }
        let passed = ((end - self.next).0 - 1) / self.per_byte.0;
        self.next += self.per_byte * (passed + 1);
        let mut passed = passed as usize;
        if passed >= self.block.len() {
            passed -= self.block.len();
            self.block = self.next_block();
        }
        if passed >= self.block.len() {
            passed = (passed - self.block.len()) % self.latch.bytes().len();
            self.block = self.next_block();
        }
        self.byte = fetch(memory, self.block.start + passed);
        self.block.start += passed + 1;
    }

    /// Plays `span` into a capacitor that holds `charge` and decays by `leak` per frame, and
    /// returns the new charge.
    pub fn charge(&mut self, charge: f32, span: Range<Frames>, leak: f64, memory: &[i8]) -> f32 {
        let kept = |time: Frames| (-leak * time.to_f64()).exp() as f32;
        let hold =
            |charge: f32, level: i32, time| level as f32 + (charge - level as f32) * kept(time);
        if self.next >= span.end || self.is_silent(memory) {
            let level = self.level();
            self.skip_until(span.end, memory);
            return hold(charge, level, span.end - span.start);
        }
        let due = self.bytes_before(span.end);
        let before = hold(charge, self.level(), self.next - span.start);
        let keep = (-leak * self.per_byte.to_f64()).exp();
        let added = self.decayed_sum(due, keep, memory) * (1.0 - keep) * f64::from(self.volume);
        let charge = before * kept(self.per_byte * due as i64) + added as f32;
        // The whole of the last byte was added, so undo the part that lies after the span.
        hold(charge, self.level(), span.end - self.next)
    }

    /// Plays `due` bytes and returns their sum, with each decayed by `keep` once per later byte.
    fn decayed_sum(&mut self, mut due: usize, keep: f64, memory: &[i8]) -> f64 {
        const LANES: usize = 16;
        self.next += self.per_byte * due as i64;
        let (mut sums, keep_lanes) = ([0.0; LANES], keep.powi(LANES as i32) as f32);
        // Zeros go in front, so that the last byte falls in the last lane.
        let mut padding = due.next_multiple_of(LANES) - due;
        while due > 0 {
            let mut bytes = [0; 16 * LANES];
            let end = bytes.len().min(padding + due);
            self.read(memory, &mut bytes[padding..end]);
            for bytes in bytes[..end].as_chunks::<LANES>().0 {
                for (sum, &byte) in sums.iter_mut().zip(bytes) {
                    *sum = *sum * keep_lanes + f32::from(byte);
                }
            }
            (self.byte, due, padding) = (bytes[end - 1], due - (end - padding), 0);
        }
        sums.into_iter().fold(0.0, |total, sum| total * keep + f64::from(sum))
    }

    /// Counts the bytes that start before `end`, which must be later than `self.next`.
    #[inline(always)]
    fn bytes_before(&self, end: Frames) -> usize {
        (((end - self.next).0 - 1) / self.per_byte.0) as usize + 1
    }
}

#[inline(always)]
fn fetch(memory: &[i8], address: usize) -> i8 {
    memory.get(address).copied().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MEMORY: [i8; 8] = [1, 2, 3, 4, 10, 20, 30, 40];
    const FIRST: Block = Block { address: 0, length: 4 };
    const SECOND: Block = Block { address: 4, length: 4 };

    fn registers(period: u16, start: Option<Block>, latch: Block) -> Registers {
        Registers { period, volume: 1, pan: 0, start, latch }
    }

    /// The time and the level of each byte before `end`.
    fn play(channel: &mut DmaChannel, end: usize) -> Vec<(f64, i32)> {
        let mut steps = Vec::new();
        channel.play_until(Frames::whole(end), &MEMORY, |run| {
            for (count, &byte) in (0..).zip(&run.bytes[1..=run.length]) {
                steps.push(((run.start + run.spacing * count).to_f64(), byte.into()));
            }
        });
        steps
    }

    #[test]
    fn the_latch_takes_over_only_when_the_block_ends() {
        let mut channel = DmaChannel::default();
        channel.write(Frames(0), registers(1, Some(FIRST), FIRST), 1.0);
        play(&mut channel, 2);
        channel.write(Frames::whole(2), registers(1, None, SECOND), 1.0);
        let levels: Vec<i32> = play(&mut channel, 9).iter().map(|step| step.1).collect();
        assert_eq!(levels, [3, 4, 10, 20, 30, 40, 10]);
    }

    #[test]
    fn a_latch_written_during_the_last_word_waits_a_turn() {
        let mut channel = DmaChannel::default();
        channel.write(Frames(0), registers(1, Some(FIRST), FIRST), 1.0);
        play(&mut channel, 3);
        channel.write(Frames::whole(3), registers(1, None, SECOND), 1.0);
        let levels: Vec<i32> = play(&mut channel, 9).iter().map(|step| step.1).collect();
        assert_eq!(levels, [4, 1, 2, 3, 4, 10]);
    }

    #[test]
    fn a_new_period_starts_with_the_next_byte() {
        let mut channel = DmaChannel::default();
        channel.write(Frames(0), registers(10, Some(FIRST), FIRST), 1.0);
        play(&mut channel, 3);
        channel.write(Frames::whole(3), registers(2, None, FIRST), 1.0);
        assert_eq!(play(&mut channel, 15), [(10.0, 2), (12.0, 3), (14.0, 4)]);
    }

    #[test]
    fn period_zero_is_the_slowest() {
        let mut channel = DmaChannel::default();
        channel.write(Frames(0), registers(0, Some(FIRST), FIRST), 1.0);
        assert_eq!(play(&mut channel, 70_000), [(0.0, 1), (65_536.0, 2)]);
    }

    #[test]
    fn charging_agrees_with_a_capacitor_fed_byte_by_byte() {
        for end in [1, 15, 16, 17, 256, 257, 700] {
            let mut played = DmaChannel::default();
            played.write(Frames(0), registers(1, Some(FIRST), SECOND), 1.0);
            let mut charged = played.clone();
            let feed = |charge: f64, (_, level): (f64, i32)| {
                f64::from(level) + (charge - f64::from(level)) * (-0.01_f64).exp()
            };
            let expected = play(&mut played, end).into_iter().fold(-50.0, feed);
            let charge = charged.charge(-50.0, Frames(0)..Frames::whole(end), 0.01, &MEMORY);
            assert!((f64::from(charge) - expected).abs() < 1e-4, "{end}: {charge}, {expected}");
            assert_eq!(charged.level(), played.level());
            assert_eq!(play(&mut charged, 710), play(&mut played, 710));
        }
    }

    #[test]
    fn skipping_ends_where_playing_does() {
        for end in 1..60 {
            let mut played = DmaChannel::default();
            played.write(Frames(0), registers(3, Some(FIRST), SECOND), 1.0);
            let mut skipped = played.clone();
            play(&mut played, end);
            skipped.skip_until(Frames::whole(end), &MEMORY);
            assert_eq!(play(&mut skipped, 90), play(&mut played, 90), "skipped to {end}");
        }
    }
}
