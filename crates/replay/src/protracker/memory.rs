//! Lays a module's samples out in Paula's memory.

use rowlock_chips::paula::Block;
use rowlock_formats::protracker::{Module, Rules, Sample};

/// The first word of memory, which is always zero.
pub const SILENCE: Block = Block { address: 0, length: 2 };

/// A sample as the replayer sees it.
#[derive(Clone, Copy)]
pub struct PlacedSample {
    /// What a note plays before the loop.
    pub first: Block,
    pub repeat: Block,
    pub volume: u8,
    pub finetune: i8,
}

impl PlacedSample {
    const EMPTY: Self = Self { first: SILENCE, repeat: SILENCE, volume: 0, finetune: 0 };
}

pub struct SampleMemory {
    pub bytes: Vec<i8>,
    samples: Vec<PlacedSample>,
}

impl SampleMemory {
    pub fn new(module: &Module, rules: Rules) -> Self {
        // The mark is only a hint, so the user's choice of rules overrides it.
        let is_from_pc =
            rules == Rules::Pc || (module.chosen.rules.is_none() && module.has_pc_mark());
        let mut bytes = vec![0; 2];
        let place = |sample| place(sample, rules, is_from_pc, &mut bytes);
        let samples = module.samples.iter().map(place).collect();
        Self { bytes, samples }
    }

    /// A sample by its number. Those that do not exist are empty.
    pub fn sample(&self, number: u8) -> PlacedSample {
        self.samples
            .get(usize::from(number).wrapping_sub(1))
            .copied()
            .unwrap_or(PlacedSample::EMPTY)
    }
}

fn place(sample: &Sample, rules: Rules, is_from_pc: bool, memory: &mut Vec<i8>) -> PlacedSample {
    let Sample { ref data, finetune, volume, ref repeat } = *sample;
    if data.is_empty() {
        return PlacedSample { volume, finetune, ..PlacedSample::EMPTY };
    }
    // ProTracker believes the header, even where the loop is one word or runs past the data.
    let trusting = rules.is_protracker();
    let (start, mut end) = (repeat.start, repeat.end.max(repeat.start + 2));
    if !trusting {
        end = end.min(data.len());
    }
    let loops = end > start + 2 || (trusting && start > 0 && end <= data.len());

    let address = memory.len();
    let block = |from: usize, to: usize| Block {
        address: (address + from) as u32,
        length: (to - from) as u32,
    };
    // A one-shot loops a word that trackers clear. Here that word follows the sample, so that an
    // attack in the first word is still heard.
    let (start, end) = if loops { (start, end) } else { (data.len(), data.len() + 2) };
    memory.extend(data);
    memory.resize(address + end.max(data.len()), 0);
    // On the Amiga, a loop from byte 0 lets the whole sample play first.
    let whole = !loops || (start == 0 && !is_from_pc);
    let first = if whole { data.len().max(if loops { end } else { 0 }) } else { end };
    PlacedSample { first: block(0, first), repeat: block(start, end), volume, finetune }
}
