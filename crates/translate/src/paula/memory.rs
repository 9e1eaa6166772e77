//! Builds Paula's memory: waves at every length, noise, and samples at rates that DMA can reach.

use std::collections::BTreeMap;
use std::f32::consts::TAU;
use std::sync::Arc;

use rowlock_chips::paula::Block;

use crate::model::{Harmonics, Shape, Wave};
use crate::sample::Resampled;
use crate::song::Palette;

/// A wave is kept at 2, 4 and so on up to 2 to this power bytes.
pub const LONGEST: u32 = 8;
pub const SILENCE: Block = Block { address: 0, length: 2 };
pub const NOISE: WaveTable = WaveTable { block: Block { address: 2, length: 1 << 15 }, rms: 0.7 };

/// A block that loops one cycle of a wave, or some noise.
#[derive(Clone, Copy)]
pub struct WaveTable {
    pub block: Block,
    /// The RMS, where a full-scale byte is 1.
    pub rms: f32,
}

#[derive(Clone, Copy)]
pub struct StoredSample {
    pub whole: Block,
    pub repeat: Block,
    /// The stored bytes for each byte of the original.
    pub ratio: f32,
}

pub struct ChipMemory {
    pub bytes: Vec<i8>,
    /// Each wave's tables, indexed by [`place_of`].
    waves: Vec<Option<Box<[WaveTable; LONGEST as usize]>>>,
    /// The stored samples, by palette index and by the octaves that each is shortened by.
    samples: BTreeMap<(usize, i8), StoredSample>,
}

impl ChipMemory {
    pub fn new() -> Self {
        let mut random = fastrand::Rng::with_seed(0x1099);
        // The noise's distribution lies between VERA's even spread and the SAA1099's two levels.
        let noise = (0..NOISE.block.length).map(|_| (127.0 * (TAU * random.f32()).sin()) as i8);
        let bytes = [0, 0].into_iter().chain(noise).collect();
        Self { bytes, waves: Vec::new(), samples: BTreeMap::new() }
    }

    /// Separates the bytes, which chips read, from their index, which voice banks read.
    pub fn finish(mut self) -> (Arc<[i8]>, Arc<Self>) {
        (std::mem::take(&mut self.bytes).into(), self.into())
    }

    /// A wave's table of 2 to the `size` bytes.
    pub fn wave(&self, wave: Wave, size: u32) -> Option<WaveTable> {
        self.waves.get(place_of(wave))?.as_ref()?.get(size as usize - 1).copied()
    }

    pub fn sample(&self, index: usize, octaves: i8) -> Option<StoredSample> {
        self.samples.get(&(index, octaves)).copied()
    }

    pub fn add_wave(&mut self, wave: Wave, palette: &Palette) {
        if self.wave(wave, LONGEST).is_some() {
            return;
        }
        let cycle: [f32; 1 << LONGEST] = match wave {
            Wave::Simple(shape) => std::array::from_fn(|at| shape.at((at / 2) as u8)),
            Wave::Spectrum(index) => draw(&palette.spectra[index]),
        };
        let tables = std::array::from_fn(|index| self.add_table(&cycle, 2 << index));
        self.waves.resize(self.waves.len().max(place_of(wave) + 1), None);
        self.waves[place_of(wave)] = Some(Box::new(tables));
    }

    pub fn add_sample(&mut self, index: usize, octaves: i8, palette: &Palette) {
        if self.samples.contains_key(&(index, octaves)) {
            return;
        }
        let (sample, wanted) = (&palette.samples[index], f32::from(-octaves).exp2());
        let Resampled { values, loop_start } = Resampled::of(sample, 0, wanted);
        let whole = if values.is_empty() { SILENCE } else { self.add(values.into_iter()) };
        let repeat = loop_start.map_or(SILENCE, |start| rest_of(whole, start as u32));
        let ratio = Resampled::ratio(sample, wanted);
        self.samples.insert((index, octaves), StoredSample { whole, repeat, ratio });
    }

    /// Adds a cycle without DC, at full scale.
    fn add_table(&mut self, cycle: &[f32], length: usize) -> WaveTable {
        let mean = |values: &[f32]| values.iter().sum::<f32>() / values.len() as f32;
        let dc = mean(cycle);
        let mut values: Vec<f32> =
            cycle.chunks(cycle.len() / length).map(|part| mean(part) - dc).collect();
        let mut peak = values.iter().fold(0.0, |peak: f32, x| peak.max(x.abs()));
        // A triangle's two halves have the same mean.
        if peak < 1e-3 {
            values = (0..length).map(|at| if at < length / 2 { 1.0 } else { -1.0 }).collect();
            peak = 1.0;
        }
        let rms = (values.iter().map(|x| x * x).sum::<f32>() / length as f32).sqrt() / peak;
        WaveTable { block: self.add(values.iter().map(|x| 127.0 * x / peak)), rms }
    }

    fn add(&mut self, values: impl Iterator<Item = f32>) -> Block {
        let address = self.bytes.len() as u32;
        self.bytes.extend(values.map(|x| (x + 0.5_f32.copysign(x)) as i8));
        Block { address, length: self.bytes.len() as u32 - address }
    }
}

fn place_of(wave: Wave) -> usize {
    match wave {
        Wave::Simple(Shape::Pulse(width)) => width.into(),
        Wave::Simple(Shape::Saw(width)) => 64 + usize::from(width),
        Wave::Simple(Shape::Triangle(width)) => 128 + usize::from(width),
        Wave::Spectrum(index) => 192 + index,
    }
}

/// What is left of a block after its first bytes, which is at least its last word.
pub fn rest_of(block: Block, skipped: u32) -> Block {
    let skipped = skipped.min(block.length - 2);
    Block { address: block.address + skipped, length: block.length - skipped }
}

fn draw(harmonics: &Harmonics) -> [f32; 1 << LONGEST] {
    const LENGTH: usize = 1 << LONGEST;
    let sines: [f32; LENGTH] = std::array::from_fn(|at| (TAU * at as f32 / LENGTH as f32).sin());
    // Harmonics that were all in phase would add up to a spike, and waste the eight bits.
    let phase = |number: usize| (number - 1) * (number - 1) * LENGTH / 32;
    std::array::from_fn(|at| {
        (1..).zip(harmonics).map(|(n, size)| size * sines[(n * at + phase(n)) % LENGTH]).sum()
    })
}
