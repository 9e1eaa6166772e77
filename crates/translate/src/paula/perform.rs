//! Plays sounds on Paula, as looped waves, noise and samples.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use rowlock_chips::paula::{Block, Registers, Video};
use rowlock_engines::paula::{MAX_DMA_CHANNELS, PaulaScoreBuilder, channel_peak};
use rowlock_engines::{Chip, Ensemble, Member};
use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

use super::memory::{ChipMemory, LONGEST, NOISE, SILENCE, WaveTable, rest_of};
use crate::model::{PlayingSample, Tone, Wave, hertz_of};
use crate::song::{Palette, Tick};
use crate::target::{
    Headroom, PeakBound, Performer, Planner, TranslatedScore, VoicedSound, check_size, fold,
    linear_volume,
};

/// DMA cannot fetch faster than this period.
const SHORTEST_PERIOD: f32 = 124.0;
/// A note keeps its table for as long as its period stays in this range.
const KEPT_PERIODS: RangeInclusive<f32> = SHORTEST_PERIOD..=8.0 * SHORTEST_PERIOD;
const FULL_VOLUME: u8 = 64;
/// The most sample memory, which is four times what the largest Amiga had.
const MAX_MEMORY: usize = 8 << 20;
/// A sample that changes its rate carries on from a multiple of this many bytes.
const RESUME_BYTES: u32 = 64;

pub struct PaulaPlanner {
    memory: ChipMemory,
    headroom: Headroom,
    /// The number of DMA channels that each lane needs.
    needs: Vec<usize>,
}

impl PaulaPlanner {
    pub fn new(lanes: usize) -> Self {
        Self { memory: ChipMemory::new(), headroom: Headroom::new(), needs: vec![0; lanes] }
    }
}

impl Planner for PaulaPlanner {
    fn count(&mut self, palette: &Palette, Tick { seconds, .. }: Tick, sounds: &[VoicedSound]) {
        let Self { memory, headroom, needs } = self;
        for (VoicedSound { sound, .. }, need) in sounds.iter().zip(needs) {
            let width = sound.pan[0] + sound.pan[1];
            if let Some(playing) = sound.sample {
                if memory.bytes.len() <= MAX_MEMORY {
                    memory.add_sample(playing.index, shortening(playing), palette);
                }
                headroom.ask(sound.level(), sound.level() / playing.gain / width, seconds);
                *need = 1.max(*need);
                continue;
            }
            for tone in sound.tones.iter().filter(|tone| tone.level > 0.0) {
                memory.add_wave(sound.wave, palette);
                let rms = memory.wave(sound.wave, LONGEST).map_or(1.0, |table| table.rms);
                headroom.ask(tone.level, rms / width, seconds);
            }
            headroom.ask(sound.noise.level, NOISE.rms / width, seconds);
            *need = (sound.tone_count() + usize::from(sound.noise.level > 0.0)).max(*need);
        }
    }

    fn finish(self: Box<Self>, timeline: &Timeline) -> Result<Box<dyn Performer>, LoadError> {
        let Self { memory, headroom, needs } = *self;
        let owners = needs.iter().enumerate().flat_map(|(lane, &need)| vec![Some(lane); need]);
        let mut owners: Vec<_> = owners.collect();
        let count = owners.len().max(1);
        check_size(timeline, count)?;
        if memory.bytes.len() > MAX_MEMORY {
            let limit = format!("{} MB", MAX_MEMORY >> 20);
            return Err(LoadError::OverLimit { what: "the memory for its samples", limit });
        }
        // An engine takes only so many channels, and its gain depends on their number.
        let width = count.div_ceil(count.div_ceil(MAX_DMA_CHANNELS));
        owners.resize(count.next_multiple_of(width), None);
        let (bytes, memory) = memory.finish();
        let builder = |_| PaulaScoreBuilder::new(width, bytes.clone());
        let scores = owners.chunks(width).map(builder).collect();
        let bank = VoiceBank::new(memory, &needs, headroom.gain(0.005));
        Ok(Box::new(PaulaPerformer { bank, scores, owners, width, peak: PeakBound::default() }))
    }
}

struct PaulaPerformer {
    bank: VoiceBank,
    scores: Vec<PaulaScoreBuilder>,
    /// The lane that each DMA channel is heard on.
    owners: Vec<Option<usize>>,
    /// The DMA channels of each score.
    width: usize,
    peak: PeakBound,
}

impl Performer for PaulaPerformer {
    fn play(&mut self, palette: &Palette, tick: Tick, sounds: &[VoicedSound]) {
        let measure = |(registers, owner): (Registers, &Option<usize>)| {
            let (volume, right) = (f32::from(registers.volume), f32::from(registers.pan) / 255.0);
            let gains = [1.0 - right, right].map(|side| side * volume / f32::from(FULL_VOLUME));
            match owner.and_then(|lane| sounds[lane].sound.sample) {
                Some(one) => {
                    self.peak.add_sample(&palette.samples[one.index], one, tick.seconds, gains)
                }
                None => self.peak.add(gains),
            }
            registers
        };
        let mut registers = self.bank.tick(sounds).zip(&self.owners).map(measure);
        for score in &mut self.scores {
            (0..self.width).zip(&mut registers).for_each(|(channel, new)| score.set(channel, new));
            score.end_tick(false);
        }
        drop(registers);
        self.peak.end_tick([0.0; 2]);
    }

    fn finish(
        self: Box<Self>,
        _: &Palette,
        timeline: &Timeline,
    ) -> Result<TranslatedScore, LoadError> {
        let Self { bank, scores, owners, width, peak } = *self;
        if scores.iter().any(PaulaScoreBuilder::is_overfull) {
            let what = "the number of places that its samples start at";
            return Err(LoadError::OverLimit { what, limit: u16::MAX.to_string() });
        }
        let member = |(score, owners): (PaulaScoreBuilder, &[Option<usize>])| Member {
            score: Arc::new(score.finish(timeline)),
            owners: owners.into(),
        };
        let members = scores.into_iter().zip(owners.chunks(width)).map(member).collect();
        let unit = channel_peak(width);
        let score = Ensemble::new(Chip::Paula, members, bank.peak / unit, peak.peaks(unit));
        Ok(TranslatedScore { score, warning: None })
    }
}

fn fastest() -> f32 {
    Video::Pal.clock() as f32 / SHORTEST_PERIOD
}

/// The octaves by which a sample must be shortened for DMA to keep up with it.
fn shortening(playing: PlayingSample) -> i8 {
    let excess = playing.hertz / fastest();
    if excess > 1.0 { excess.log2().ceil().min(8.0) as i8 } else { 0 }
}

fn period(bytes_per_second: f32) -> f32 {
    Video::Pal.clock() as f32 / bytes_per_second
}

/// What a DMA channel is playing.
#[derive(Clone, Copy, PartialEq)]
enum DmaContent {
    /// A table of 2 to this power bytes.
    Wave(u32),
    Noise,
    Sample(usize, i8),
}

#[derive(Clone, Copy)]
struct DmaVoice {
    registers: Registers,
    /// What the channel plays, or `None` while it is silent.
    content: Option<DmaContent>,
}

/// The DMA channels of all of a song's lanes.
#[derive(Clone)]
pub struct VoiceBank {
    memory: Arc<ChipMemory>,
    lanes: Vec<Range<usize>>,
    dmas: Vec<DmaVoice>,
    /// The output level of a full-scale byte, on one side, at full volume.
    peak: f32,
}

impl VoiceBank {
    /// `needs` is the number of DMA channels for each lane.
    pub fn new(memory: Arc<ChipMemory>, needs: &[usize], peak: f32) -> Self {
        let mut end = 0;
        let lanes = needs.iter().map(|need| {
            end += need;
            end - need..end
        });
        let lanes = lanes.collect();
        let registers = Registers { period: 428, pan: 128, latch: SILENCE, ..Registers::default() };
        Self { memory, lanes, dmas: vec![DmaVoice { registers, content: None }; end.max(1)], peak }
    }

    /// Gives the registers of every DMA channel.
    pub fn tick(&mut self, sounds: &[VoicedSound]) -> impl Iterator<Item = Registers> {
        for (voiced @ VoicedSound { sound, .. }, lane) in sounds.iter().zip(&self.lanes) {
            let gain = (sound.pan[0] + sound.pan[1]) / self.peak;
            for (index, dma) in self.dmas[lane.clone()].iter_mut().enumerate() {
                dma.registers.start = None;
                let count = sound.tone_count();
                let level = match sound.sample {
                    Some(playing) if index == 0 => dma.sample(playing, &self.memory),
                    None if index < count => {
                        dma.tone(sound.tones[index], sound.wave, sound.onset, &self.memory)
                    }
                    None if index == count && sound.noise.level > 0.0 => {
                        dma.repeat(
                            DmaContent::Noise,
                            NOISE,
                            period(sound.noise.hertz),
                            sound.onset,
                        );
                        Some(sound.noise.level / NOISE.rms)
                    }
                    _ => None,
                };
                let Some(level) = level else {
                    (dma.registers.volume, dma.content) = (0, None);
                    continue;
                };
                dma.registers.volume = linear_volume(level * gain, FULL_VOLUME, voiced.must_sound);
                let right = sound.pan[1] / (sound.pan[0] + sound.pan[1]);
                dma.registers.pan = (255.0 * right + 0.5) as u8;
            }
        }
        self.dmas.iter().map(|dma| dma.registers)
    }
}

/// `tone` and `sample` give the output level that a full-scale byte needs.
impl DmaVoice {
    fn tone(&mut self, tone: Tone, wave: Wave, onset: bool, memory: &ChipMemory) -> Option<f32> {
        let hertz = fold(hertz_of(tone.pitch), 1.0..=fastest() / 2.0);
        let period_at = |size: u32| period(hertz * (1 << size) as f32);
        let best = ((fastest() / hertz) as u32).max(2).ilog2().min(LONGEST);
        let size = match self.content {
            Some(DmaContent::Wave(size)) if !onset && KEPT_PERIODS.contains(&period_at(size)) => {
                size
            }
            _ => best,
        };
        let table = memory.wave(wave, size)?;
        self.repeat(DmaContent::Wave(size), table, period_at(size), onset);
        Some(tone.level / table.rms)
    }

    /// A table of the same length takes over at the end of a cycle, so a wave can change smoothly.
    fn repeat(&mut self, content: DmaContent, table: WaveTable, period: f32, restarts: bool) {
        self.play(content, table.block, table.block, period, restarts);
    }

    fn sample(&mut self, playing: PlayingSample, memory: &ChipMemory) -> Option<f32> {
        let octaves = shortening(playing);
        let sample = memory.sample(playing.index, octaves)?;
        let skipped = (playing.position as f32 * sample.ratio) as u32 / RESUME_BYTES * RESUME_BYTES;
        let (content, first) =
            (DmaContent::Sample(playing.index, octaves), rest_of(sample.whole, skipped));
        self.play(
            content,
            first,
            sample.repeat,
            period(playing.hertz * sample.ratio),
            playing.starts,
        );
        Some(playing.gain)
    }

    fn play(
        &mut self,
        content: DmaContent,
        first: Block,
        repeat: Block,
        period: f32,
        restarts: bool,
    ) {
        let is_new = self.content.replace(content) != Some(content);
        self.registers.start = (restarts || is_new).then_some(first);
        self.registers.latch = repeat;
        self.registers.period = (period.max(SHORTEST_PERIOD) + 0.5) as u16;
    }
}
