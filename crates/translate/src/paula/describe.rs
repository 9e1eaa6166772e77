//! Follows Paula's DMA through the samples, at the song's own tempo.

use std::sync::Arc;

use rowlock_chips::paula::{Block, Video};
use rowlock_engines::paula::{C2_HERTZ, PaulaScore, channel_peak};
use rowlock_timeline::{Timeline, Voice};

use crate::model::{PlayingSample, Sound};
use crate::sample::AnalysedSample;
use crate::song::{Describer, Palette, SampleBank, Source, usual_rate};

pub struct PaulaSource {
    score: Arc<PaulaScore>,
    bank: SampleBank,
}

impl PaulaSource {
    pub fn new(score: Arc<PaulaScore>, timeline: &Timeline, palette: &mut Palette) -> Self {
        let mut rates = vec![Vec::new(); score.samples().len()];
        for registers in (0..timeline.ticks()).flat_map(|index| score.registers(index)) {
            if let Some(sample) = registers.start.and_then(|start| sample_of(&score, start)) {
                rates[sample].push(hertz(registers.period));
            }
        }
        let bytes = |block: Block| {
            let from = score.memory().get(block.address as usize..).unwrap_or_default();
            &from[..from.len().min(block.length as usize)]
        };
        let analyse = |(&[first, repeat], rates): (&[Block; 2], _)| {
            palette.add_sample(bytes(first), bytes(repeat), usual_rate(rates).unwrap_or(C2_HERTZ))
        };
        let samples = score.samples().iter().zip(rates).map(analyse).collect();
        let bank =
            SampleBank { samples, root_hertz: C2_HERTZ, peak: channel_peak(score.channels()) };
        Self { score, bank }
    }
}

impl Source for PaulaSource {
    fn describer<'a>(&'a self, palette: &'a Palette) -> Box<dyn Describer + 'a> {
        let pans = std::array::from_fn(|pan| {
            let (mut sound, right) = (Sound::default(), pan as f32 / 255.0);
            let louder = sound.pan_to([1.0 - right, right]);
            (sound.pan, louder * self.bank.peak)
        });
        let channels = vec![None; self.score.channels()];
        Box::new(PaulaDescriber { source: self, palette, pans, channels })
    }

    fn sample_bank(&self) -> Option<&SampleBank> {
        Some(&self.bank)
    }

    fn plays_samples(&self, _: usize) -> bool {
        true
    }

    fn is_amiga_song(&self) -> bool {
        true
    }
}

fn hertz(period: u16) -> f32 {
    Video::Pal.clock() as f32 / if period == 0 { 65_536.0 } else { f32::from(period) }
}

fn sample_of(score: &PaulaScore, block: Block) -> Option<usize> {
    score.samples().iter().position(|&[first, repeat]| {
        block == repeat || (first.address..first.address + first.length).contains(&block.address)
    })
}

#[derive(Clone, Copy, Default)]
struct DmaPosition {
    block: Block,
    sample: Option<usize>,
    /// The bytes of the block that have been played.
    played: f64,
    repeating: bool,
    /// Whether DMA has moved to another sample since the last tick.
    jumped: bool,
}

struct PaulaDescriber<'a> {
    source: &'a PaulaSource,
    palette: &'a Palette,
    /// For each value of the pan register: the pan, and the peak on the louder side.
    pans: [([f32; 2], f32); 256],
    /// Each channel's position, or `None` until its first note.
    channels: Vec<Option<DmaPosition>>,
}

impl DmaPosition {
    /// The position in the analysed copy of the sample.
    fn position(&self, analysed: &AnalysedSample, [first, repeat]: [Block; 2]) -> usize {
        let base = match self.repeating && self.block == repeat {
            true => analysed.loop_start as u32,
            false => self.block.address.saturating_sub(first.address),
        };
        analysed.position(f64::from(base) + self.played)
    }

    fn advance(&mut self, bytes: f32, latch: Block, score: &PaulaScore) {
        self.jumped = false;
        self.played += f64::from(bytes);
        let past = self.played - f64::from(self.block.length);
        if past >= 0.0 {
            if latch != self.block {
                let before = std::mem::replace(&mut self.sample, sample_of(score, latch));
                (self.block, self.jumped) = (latch, self.sample != before);
            }
            let length = f64::from(latch.length.max(2));
            (self.played, self.repeating) =
                (past - length * f64::from((past / length) as i32), true);
        }
    }
}

impl Describer for PaulaDescriber<'_> {
    fn tick(&mut self, index: usize, seconds: f32, _: &[Voice], sounds: &mut [Sound]) {
        let Self { source: PaulaSource { score, bank }, palette, ref pans, ref mut channels } =
            *self;
        for ((registers, dma), sound) in score.registers(index).zip(channels).zip(sounds) {
            if let Some(block) = registers.start {
                let sample = sample_of(score, block);
                *dma = Some(DmaPosition { block, sample, jumped: true, ..DmaPosition::default() });
            }
            let Some(dma) = dma else { continue };
            let hertz = hertz(registers.period);
            if let Some(sample) = dma.sample {
                let number = bank.samples[sample];
                let (analysed, (pan, peak)) =
                    (&palette.samples[number], pans[usize::from(registers.pan)]);
                sound.pan = pan;
                let playing = PlayingSample {
                    index: number,
                    position: dma.position(analysed, score.samples()[sample]),
                    hertz,
                    gain: peak * f32::from(registers.volume.min(64)) / 64.0,
                    starts: dma.jumped,
                };
                analysed.describe(playing, seconds, sound);
            }
            dma.advance(seconds * hertz, registers.latch, score);
        }
    }
}
