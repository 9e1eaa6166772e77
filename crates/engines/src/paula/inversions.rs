//! ProTracker's `EFx` rewrites samples as they play. This puts memory back as it was on any tick.

use std::sync::Arc;

/// One byte whose bits are inverted.
pub struct Inversion {
    pub tick: u32,
    pub address: u32,
}

pub struct Inversions {
    list: Vec<Inversion>,
    /// Every address in the list, once.
    touched: Vec<u32>,
    /// The touched bytes before every `interval`th inversion.
    snapshots: Vec<Vec<i8>>,
    interval: usize,
    /// The addresses that each repeat of the cycle leaves inverted.
    per_cycle: Vec<u32>,
}

impl Inversions {
    pub fn new(list: Vec<Inversion>, memory: &[i8], cycle: usize) -> Self {
        let mut touched: Vec<u32> = list.iter().map(|inversion| inversion.address).collect();
        touched.sort_unstable();
        touched.dedup();
        let interval = touched.len().max(1024);

        let mut memory = if list.is_empty() { Vec::new() } else { memory.to_vec() };
        let mut odd = vec![false; memory.len()];
        let mut snapshots = Vec::new();
        for run in list.chunks(interval) {
            snapshots.push(touched.iter().map(|&address| memory[address as usize]).collect());
            for inversion in run {
                invert(&mut memory, inversion.address);
                odd[inversion.address as usize] ^= inversion.tick as usize >= cycle;
            }
        }
        let per_cycle = touched.iter().copied().filter(|&address| odd[address as usize]).collect();
        Self { list, touched, snapshots, interval, per_cycle }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Makes the inversions of the tick at `index`. Memory is shared only if there are none at all.
    pub fn apply(&self, memory: &mut Arc<[i8]>, index: usize) {
        let Some(memory) = self.writable(memory) else { return };
        for inversion in &self.list[self.before(index)..self.before(index + 1)] {
            invert(memory, inversion.address);
        }
    }

    /// Sets memory as it is just before the tick at `index`, after `repeats` whole cycles.
    pub fn restore(&self, memory: &mut Arc<[i8]>, index: usize, repeats: u64) {
        let Some(memory) = self.writable(memory) else { return };
        let done = self.before(index);
        let number = done.saturating_sub(1) / self.interval;
        let Some(snapshot) = self.snapshots.get(number) else { return };
        for (&address, &byte) in self.touched.iter().zip(snapshot) {
            memory[address as usize] = byte;
        }
        for inversion in &self.list[number * self.interval..done] {
            invert(memory, inversion.address);
        }
        if repeats % 2 == 1 {
            self.per_cycle.iter().for_each(|&address| invert(memory, address));
        }
    }

    fn writable<'a>(&self, memory: &'a mut Arc<[i8]>) -> Option<&'a mut [i8]> {
        if self.is_empty() { None } else { Arc::get_mut(memory) }
    }

    fn before(&self, index: usize) -> usize {
        self.list.partition_point(|inversion| (inversion.tick as usize) < index)
    }
}

fn invert(memory: &mut [i8], address: u32) {
    memory[address as usize] ^= -1;
}
