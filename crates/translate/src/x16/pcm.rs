//! Puts a sample on VERA's PCM voice. That has no pan, no start offset and only 128 rates, so each
//! way in which a sample is started gets a copy of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::f32::consts::FRAC_1_SQRT_2;

use rowlock_chips::vera::{Pcm, Sample};
use rowlock_engines::x16::{PCM_PEAK, PCM_RATE_STEP, PcmSample, Write};

use super::registers::{ChangeWriter, nearest_volume};
use crate::model::PlayingSample;
use crate::sample::{AnalysedSample, Resampled};
use crate::song::Palette;
use crate::target::{Concession, VoicedSound};

/// The most bytes of copies over all boards. A start that does not fit is played by the PSG.
pub const MAX_BYTES: usize = 6 << 20;
const MAX_COPIES: usize = 256;
const FULL_RATE: f32 = 128.0;
/// From these rates up, rounding detunes a drum by under 55 cents and a note by under 22.
const LEAST_DRUM_RATE: f32 = 16.0;
const LEAST_NOTE_RATE: f32 = 40.0;
/// A shorter sample drifts by under 15 ms at a rounded rate.
const LONG_SECONDS: f32 = 0.5;
const PAN_STEPS: f32 = 8.0;
/// The PSG plays a drum well and a phrase badly, so a phrase has this many times the claim to PCM.
const PHRASE_PRIORITY: f32 = 4.0;
const STOP: u8 = 0x80;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SampleStart {
    sample: usize,
    position: usize,
    /// The octaves by which it is stretched.
    octaves: i8,
    pan: [u8; 2],
}

impl SampleStart {
    fn of(playing: PlayingSample, voiced: &VoicedSound) -> Self {
        let least = if voiced.kind.is_drum() { LEAST_DRUM_RATE } else { LEAST_NOTE_RATE };
        let octaves_to = |rate: f32| (rate * PCM_RATE_STEP / playing.hertz).log2();
        let octaves = octaves_to(least).ceil().clamp(0.0, 4.0).min(octaves_to(FULL_RATE).floor());
        Self {
            sample: playing.index,
            position: playing.position,
            octaves: octaves.max(-8.0) as i8,
            pan: voiced.sound.pan.map(|side| (side * PAN_STEPS).round() as u8),
        }
    }

    /// The copy's frames for each of the original's. A long sample would drift off the beat at a
    /// rounded rate, so it is stretched until its usual rate is one that VERA has.
    fn stretch(self, sample: &AnalysedSample) -> f32 {
        let octaves = f32::from(self.octaves).exp2();
        let rate = sample.hertz * octaves / PCM_RATE_STEP;
        let is_long = sample.data.len() as f32 > LONG_SECONDS * sample.hertz;
        if is_long && rate >= 1.0 { octaves * rate.round() / rate } else { octaves }
    }

    fn is_stereo(self) -> bool {
        self.pan[0] != self.pan[1]
    }

    /// The same power from the middle, which takes half the room.
    fn centred(self) -> Self {
        let [left, right] = self.pan.map(f32::from);
        Self { pan: [(left.hypot(right) * FRAC_1_SQRT_2).round() as u8; 2], ..self }
    }
}

/// How copies are stored, from the best to the smallest.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Encoding {
    #[default]
    SixteenBits,
    EightBits,
    Centred,
}

impl Encoding {
    fn key(self, start: SampleStart) -> SampleStart {
        if self == Self::Centred { start.centred() } else { start }
    }

    fn bytes(self, start: SampleStart, copy: &SampleCopy) -> usize {
        copy.frames << (u8::from(self == Self::SixteenBits) + u8::from(start.is_stereo()))
    }
}

#[derive(Clone, Copy)]
struct SampleCopy {
    number: u8,
    /// Its frames for each of the original's.
    ratio: f32,
    frames: usize,
    is_drum: bool,
    /// The energy that it plays, by its priority.
    claim: f32,
}

/// The PCM voice of one lane.
#[derive(Clone, Default)]
pub struct PcmVoice {
    copies: BTreeMap<SampleStart, SampleCopy>,
    encoding: Encoding,
    /// The last start, and its copy if it has one.
    playing: Option<(SampleStart, Option<SampleCopy>)>,
    /// The output level of a full-scale byte at the last volume that was written.
    level: f32,
}

impl PcmVoice {
    pub fn is_used(&self) -> bool {
        !self.copies.is_empty()
    }

    /// Whether its copies have eight bits.
    pub fn is_narrow(&self) -> bool {
        self.is_used() && self.encoding != Encoding::SixteenBits
    }

    /// Moves on to a sound, makes room for a copy if it starts a sample, and says whether PCM plays
    /// it. `bytes` counts the room that is taken.
    pub fn reserve(
        &mut self,
        voiced: &VoicedSound,
        palette: &Palette,
        seconds: f32,
        bytes: &mut usize,
    ) -> bool {
        if let Some(start) = self.start(voiced).filter(|start| !self.copies.contains_key(start)) {
            let sample = &palette.samples[start.sample];
            let ratio = Resampled::ratio(sample, start.stretch(sample));
            let frames = sample.data.len() - start.position.min(sample.loop_start);
            let (number, frames) = (self.copies.len() as u8, (frames as f32 * ratio) as usize);
            let is_drum = voiced.kind.is_drum() && !voiced.is_chosen;
            let copy = SampleCopy { number, ratio, frames, is_drum, claim: 0.0 };
            let size = self.encoding.bytes(start, &copy);
            if self.copies.len() < MAX_COPIES && *bytes + size <= MAX_BYTES {
                *bytes += size;
                self.copies.insert(start, copy);
            }
        }
        self.follow(voiced);
        let Some(copy) = self.playing.and_then(|(start, _)| self.copies.get_mut(&start)) else {
            return false;
        };
        copy.claim +=
            voiced.priority() * seconds * if copy.is_drum { 1.0 } else { PHRASE_PRIORITY };
        true
    }

    /// The samples that it plays as drums.
    pub fn drums(&self) -> BTreeSet<usize> {
        self.copies.iter().filter(|(_, copy)| copy.is_drum).map(|(start, _)| start.sample).collect()
    }

    /// The claim of all but the samples that are `barred`.
    pub fn claim(&self, barred: &BTreeSet<usize>) -> f32 {
        let allowed = self.copies.iter().filter(|(start, _)| !barred.contains(&start.sample));
        allowed.map(|(_, copy)| copy.claim).sum()
    }

    /// Keeps the best encoding that fits in `room`, or else the copies that give most for their
    /// size. It says whether all were kept.
    pub fn fit(&mut self, mut room: usize, barred: &BTreeSet<usize>) -> bool {
        let mut wanted = std::mem::take(&mut self.copies);
        let count = wanted.len();
        wanted.retain(|start, _| !barred.contains(&start.sample) && room > 0);
        let mut keeps_all = wanted.len() == count;
        for encoding in [Encoding::SixteenBits, Encoding::EightBits, Encoding::Centred] {
            self.copies.clear();
            for (&start, &copy) in &wanted {
                let unclaimed = SampleCopy { claim: 0.0, ..copy };
                self.copies.entry(encoding.key(start)).or_insert(unclaimed).claim += copy.claim;
            }
            self.encoding = encoding;
            if self.copies.iter().map(|(&start, copy)| encoding.bytes(start, copy)).sum::<usize>()
                <= room
            {
                break;
            }
        }
        let mut ranked: Vec<_> = std::mem::take(&mut self.copies).into_iter().collect();
        let worth = |(_, copy): &(_, SampleCopy)| copy.claim / copy.frames.max(1) as f32;
        ranked.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
        for (start, copy) in ranked {
            let Some(left) = room.checked_sub(self.encoding.bytes(start, &copy)) else {
                keeps_all = false;
                continue;
            };
            room = left;
            self.copies.insert(start, SampleCopy { number: self.copies.len() as u8, ..copy });
        }
        keeps_all
    }

    /// Whether PCM will play this sound, if it comes next.
    pub fn would_play(&self, voiced: &VoicedSound) -> bool {
        match self.start(voiced) {
            Some(start) => self.copies.contains_key(&start),
            None => voiced.sound.sample.is_some() && matches!(self.playing, Some((_, Some(_)))),
        }
    }

    /// What a sound that PCM plays has lost to the encoding.
    pub fn concessions(&self, VoicedSound { sound, .. }: &VoicedSound) -> [Option<Concession>; 4] {
        let is_moved = self.encoding == Encoding::Centred && sound.pan[0].min(sound.pan[1]) < 0.8;
        let bits = self.is_narrow().then_some(Concession::EightBits);
        [bits, is_moved.then_some(Concession::CoarsePan), None, None]
    }

    fn follow(&mut self, voiced: &VoicedSound) {
        match self.start(voiced) {
            Some(start) => self.playing = Some((start, self.copies.get(&start).copied())),
            None if voiced.sound.sample.is_none() => self.playing = None,
            None => {}
        }
    }

    pub fn rewind(&mut self) {
        self.playing = None;
    }

    /// The output level of a full-scale byte on each side, as it plays now.
    pub fn gains(&self) -> [f32; 2] {
        match self.playing {
            Some((start, Some(_))) => {
                start.pan.map(|side| self.level * f32::from(side) / PAN_STEPS)
            }
            _ => [0.0; 2],
        }
    }

    /// Writes a tick of a sound, and says whether PCM plays it.
    pub fn play(
        &mut self,
        writer: &mut ChangeWriter,
        board: usize,
        voiced: &VoicedSound,
        volumes: &PcmVolumes,
    ) -> bool {
        let starts = self.start(voiced).is_some();
        self.follow(voiced);
        let (Some((_, Some(copy))), Some(playing)) = (self.playing, voiced.sound.sample) else {
            writer.set(board, Write::PcmControl(STOP));
            return false;
        };
        let volume = nearest_volume(&volumes.levels, playing.gain, true);
        let rate = (playing.hertz * copy.ratio / PCM_RATE_STEP + 0.5).clamp(1.0, FULL_RATE);
        self.level = volumes.levels[usize::from(volume)];
        writer.set(board, Write::PcmControl(volume));
        writer.set(board, Write::PcmRate(rate as u8));
        if starts {
            writer.set(board, Write::PcmStart(copy.number));
        }
        true
    }

    /// The copies, at `scale` times the size of their originals.
    pub fn samples(&self, palette: &Palette, scale: f32) -> Vec<PcmSample> {
        let mut samples = vec![PcmSample::default(); self.copies.len()];
        let sixteen_bit = self.encoding == Encoding::SixteenBits;
        for (start, SampleCopy { number, .. }) in &self.copies {
            let sample = &palette.samples[start.sample];
            let copy = Resampled::of(sample, start.position, start.stretch(sample));
            let sides = &start.pan[..1 + usize::from(start.is_stereo())];
            let width = sides.len() << u8::from(sixteen_bit);
            let mut bytes = Vec::with_capacity(width * copy.values.len());
            for value in copy.values {
                for &side in sides {
                    let value = value * scale * f32::from(side) / PAN_STEPS;
                    match sixteen_bit {
                        true => bytes.extend(((256.0 * value) as i16).to_le_bytes()),
                        false => bytes.push((value.round() as i8).cast_unsigned()),
                    }
                }
            }
            let loop_start = copy.loop_start.map(|frame| width * frame);
            samples[usize::from(*number)] =
                PcmSample { bytes, sixteen_bit, stereo: start.is_stereo(), loop_start };
        }
        samples
    }

    fn start(&self, voiced: &VoicedSound) -> Option<SampleStart> {
        let playing = voiced.sound.sample?;
        let is_new = self.playing.is_none_or(|(start, _)| start.sample != playing.index);
        (playing.starts || is_new).then(|| self.encoding.key(SampleStart::of(playing, voiced)))
    }
}

/// How loud samples are stored and played.
#[derive(Clone, Default)]
pub struct PcmVolumes {
    /// The output level of an original's full-scale byte at each of the 16 volumes.
    levels: [f32; 16],
    /// The size of the copies against their originals.
    pub scale: f32,
}

impl PcmVolumes {
    /// Volumes that reach `loudest`, if `gain` follows the chip. PCM is far louder than the PSG, so
    /// copies are made small to put all volumes to use. `narrow` copies can spare only one bit, and
    /// leave the top volumes unused.
    pub fn new(loudest: f32, gain: f32, narrow: bool) -> Self {
        let mut pcm = Pcm::default();
        pcm.set_rate(1);
        let amplitudes: [f32; 16] = std::array::from_fn(|volume| {
            pcm.set_volume(volume as u8);
            pcm.amplitude(Sample { bytes: &[0], ..Sample::default() })
        });
        let wanted = loudest / PCM_PEAK / gain;
        let top = amplitudes.into_iter().find(|&top| narrow && top >= 2.0 * wanted);
        let top = top.filter(|&top| top > 0.0).unwrap_or(1.0);
        Self { levels: amplitudes.map(|amplitude| loudest * amplitude / top), scale: wanted / top }
    }
}
