//! Paula's registers for every tick, and an index of them for seeks.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use rowlock_chips::paula::{Block, Registers};
use rowlock_timeline::{TickCount, Timeline, unroll};

use super::inversions::{Inversion, Inversions};

/// [`Registers`] in a third of the space, with blocks as indices into a table.
#[derive(Clone, Copy, Default, PartialEq)]
struct Packed {
    period: u16,
    volume: u8,
    pan: u8,
    start: u16,
    latch: u16,
}

const NO_START: u16 = u16::MAX;

pub struct PaulaScore {
    memory: Arc<[i8]>,
    samples: Vec<[Block; 2]>,
    blocks: Vec<Block>,
    registers: Vec<Packed>,
    pub(super) led: Vec<bool>,
    changes: Vec<Changes>,
    cycle_ticks: u64,
    pub(super) inversions: Inversions,
}

/// The ticks on which one channel's DMA gets a new period, loop or start.
struct Changes {
    ticks: Vec<u32>,
    /// The indices in `ticks` of the changes that restart DMA.
    starts: Vec<u32>,
    /// The index in `ticks` of the first change in the cycle.
    cycle: usize,
}

impl PaulaScore {
    pub fn channels(&self) -> usize {
        self.changes.len()
    }

    pub fn memory(&self) -> &[i8] {
        &self.memory
    }

    /// The memory for one engine, which has a copy of its own only if the song rewrites it.
    pub(super) fn working_memory(&self) -> Arc<[i8]> {
        if self.inversions.is_empty() { self.memory.clone() } else { self.memory[..].into() }
    }

    /// For each instrument from number 1, what a note plays first and what it then repeats.
    pub fn samples(&self) -> &[[Block; 2]] {
        &self.samples
    }

    pub fn registers(&self, index: usize) -> impl Iterator<Item = Registers> {
        (0..self.channels()).map(move |channel| self.registers_of(index, channel))
    }

    #[inline(always)]
    pub(super) fn registers_of(&self, index: usize, channel: usize) -> Registers {
        let Packed { period, volume, pan, start, latch } =
            self.registers[index * self.channels() + channel];
        let start = self.blocks.get(usize::from(start)).copied();
        Registers { period, volume, pan, start, latch: self.blocks[usize::from(latch)] }
    }

    /// The changes of the note that is playing just before a tick, from its start on. They are
    /// counted through the song's repeats.
    pub(super) fn changes_of_note(&self, channel: usize, index: usize, repeats: u64) -> Range<u64> {
        let Changes { ticks, starts, cycle } = &self.changes[channel];
        let count = |change: usize, repeats| change as u64 + repeats * (ticks.len() - cycle) as u64;
        let before = ticks.partition_point(|&tick| (tick as usize) < index);
        let started = &starts[..starts.partition_point(|&start| (start as usize) < before)];
        let [latest, last] = [started, starts].map(|list| list.last().map(|&start| start as usize));
        let start = match (latest, last) {
            (Some(start), _) if start >= *cycle => count(start, repeats),
            (_, Some(start)) if start >= *cycle && repeats > 0 => count(start, repeats - 1),
            (Some(start), _) => count(start, 0),
            (None, _) => count(before, repeats),
        };
        start..count(before, repeats)
    }

    /// The count and the index of the tick on which a channel's change falls.
    #[inline(always)]
    pub(super) fn change(&self, channel: usize, count: u64) -> (TickCount, usize) {
        let Changes { ticks, cycle, .. } = &self.changes[channel];
        let (change, repeats) = unroll(count, *cycle, ticks.len());
        let index = ticks[change] as usize;
        (TickCount::from(index) + repeats * self.cycle_ticks, index)
    }
}

/// Collects a score tick by tick. It takes fewer than 65,535 different blocks.
pub struct PaulaScoreBuilder {
    memory: Arc<[i8]>,
    samples: Vec<[Block; 2]>,
    channels: usize,
    blocks: Vec<Block>,
    block_numbers: HashMap<Block, u16>,
    /// The registers of the coming tick.
    coming: Vec<Packed>,
    registers: Vec<Packed>,
    led: Vec<bool>,
    inversions: Vec<Inversion>,
}

impl PaulaScoreBuilder {
    pub fn new(channels: usize, memory: Arc<[i8]>) -> Self {
        Self {
            memory,
            samples: Vec::new(),
            channels,
            blocks: vec![Block::default()],
            block_numbers: HashMap::from([(Block::default(), 0)]),
            coming: vec![Packed { start: NO_START, ..Packed::default() }; channels],
            registers: Vec::new(),
            led: Vec::new(),
            inversions: Vec::new(),
        }
    }

    /// Says where the next instrument's sample is, so that other chips can play the score.
    pub fn add_sample(&mut self, first: Block, repeat: Block) {
        self.samples.push([first, repeat]);
    }

    /// Whether it has been given more blocks than it takes.
    pub fn is_overfull(&self) -> bool {
        self.blocks.len() >= NO_START.into()
    }

    /// Inverts a byte of memory on the coming tick.
    pub fn invert(&mut self, address: u32) {
        self.inversions.push(Inversion { tick: self.led.len() as u32, address });
    }

    /// Sets a channel's registers, which hold until they are set again.
    #[inline(always)]
    pub fn set(&mut self, channel: usize, registers: Registers) {
        let Registers { period, volume, pan, start, latch } = registers;
        let known = self.coming[channel].latch;
        let latch =
            if self.blocks[usize::from(known)] == latch { known } else { self.number(latch) };
        let start = start.map_or(NO_START, |start| self.number(start));
        self.coming[channel] = Packed { period, volume, pan, start, latch };
    }

    pub fn end_tick(&mut self, led: bool) {
        self.registers.extend_from_slice(&self.coming);
        self.led.push(led);
    }

    /// Whether two ticks have the same registers. They never count as alike if the song rewrites its samples.
    pub fn are_alike(&self, first: usize, second: usize) -> bool {
        let of = |tick| (&self.registers[tick * self.channels..][..self.channels], self.led[tick]);
        self.inversions.is_empty() && of(first) == of(second)
    }

    fn number(&mut self, block: Block) -> u16 {
        *self.block_numbers.entry(block).or_insert_with(|| {
            self.blocks.push(block);
            (self.blocks.len() - 1) as u16
        })
    }

    /// Keeps the ticks that the timeline has.
    pub fn finish(mut self, timeline: &Timeline) -> PaulaScore {
        let cycle = timeline.cycle().unwrap_or(timeline.ticks());
        self.registers.truncate(timeline.ticks() * self.channels);
        self.registers.shrink_to_fit();
        PaulaScore {
            changes: (0..self.channels).map(|channel| self.changes(channel, cycle)).collect(),
            cycle_ticks: timeline.cycle_ticks(),
            inversions: Inversions::new(self.inversions, &self.memory, cycle),
            memory: self.memory,
            samples: self.samples,
            blocks: self.blocks,
            registers: self.registers,
            led: self.led,
        }
    }

    fn changes(&self, channel: usize, cycle: usize) -> Changes {
        let mut changes = Changes { ticks: Vec::new(), starts: Vec::new(), cycle: 0 };
        let mut before = None;
        for (tick, now) in self.registers.iter().skip(channel).step_by(self.channels).enumerate() {
            let dma = Some((now.period, now.latch));
            if now.start != NO_START {
                changes.starts.push(changes.ticks.len() as u32);
            }
            // The cycle's first tick also follows its last, so it always counts as a change.
            if now.start != NO_START || dma != before || tick == cycle {
                changes.ticks.push(tick as u32);
            }
            before = dma;
        }
        changes.cycle = changes.ticks.partition_point(|&tick| (tick as usize) < cycle);
        changes.ticks.shrink_to_fit();
        changes
    }
}
