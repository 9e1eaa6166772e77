//! Puts a sample on VERA's PCM voice. That has no pan, no start offset and only 128 rates, so each
//! way in which a sample is started gets a copy of its own.

use std::collections::BTreeMap;

use rowlock_chips::vera::{Pcm, Sample};
use rowlock_engines::x16::{PCM_PEAK, PCM_RATE_STEP, PcmSample, Write};

use super::registers::{ChangeWriter, nearest_volume};
use crate::model::PlayingSample;
use crate::sample::Resampled;
use crate::song::Palette;
use crate::target::VoicedSound;

/// The most bytes of copies over all boards. A start that does not fit is played by the PSG.
const MAX_BYTES: usize = 6 << 20;
const MAX_COPIES: usize = 256;
const FULL_RATE: f32 = 128.0;
/// From these rates up, rounding detunes a drum by under 55 cents and a note by under 22.
const LEAST_DRUM_RATE: f32 = 16.0;
const LEAST_NOTE_RATE: f32 = 40.0;
const PAN_STEPS: f32 = 8.0;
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

    fn is_stereo(self) -> bool {
        self.pan[0] != self.pan[1]
    }
}

/// The PCM voice of one lane.
#[derive(Clone, Default)]
pub struct PcmVoice {
    /// Each copy's number, and its frames for each of the original's.
    copies: BTreeMap<SampleStart, (u8, f32)>,
    /// The sample of the last start, and its copy if it has one.
    playing: Option<(usize, Option<(u8, f32)>)>,
}

impl PcmVoice {
    pub fn is_used(&self) -> bool {
        !self.copies.is_empty()
    }

    /// Makes room for a copy of a sample if this sound starts one. `bytes` counts the room that is taken.
    pub fn reserve(&mut self, voiced: &VoicedSound, palette: &Palette, bytes: &mut usize) {
        let Some(start) = self.start(voiced).filter(|start| !self.copies.contains_key(start))
        else {
            return;
        };
        let sample = &palette.samples[start.sample];
        let ratio = Resampled::ratio(sample, start.octaves);
        let frames = sample.data.len() - start.position.min(sample.loop_start);
        let size = ((frames as f32 * ratio) as usize) << (1 + u8::from(start.is_stereo()));
        if self.copies.len() < MAX_COPIES && *bytes + size <= MAX_BYTES {
            *bytes += size;
            self.copies.insert(start, (self.copies.len() as u8, ratio));
        }
    }

    /// Moves on to a sound, and says whether PCM plays it.
    pub fn follow(&mut self, voiced: &VoicedSound) -> bool {
        match self.start(voiced) {
            Some(start) => self.playing = Some((start.sample, self.copies.get(&start).copied())),
            None if voiced.sound.sample.is_none() => self.playing = None,
            None => {}
        }
        matches!(self.playing, Some((_, Some(_))))
    }

    pub fn rewind(&mut self) {
        self.playing = None;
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
        let (Some((_, Some((number, ratio)))), Some(playing)) = (self.playing, voiced.sound.sample)
        else {
            writer.set(board, Write::PcmControl(STOP));
            return false;
        };
        let volume = nearest_volume(&volumes.0, playing.gain, true);
        let rate = (playing.hertz * ratio / PCM_RATE_STEP + 0.5).clamp(1.0, FULL_RATE);
        writer.set(board, Write::PcmControl(volume));
        writer.set(board, Write::PcmRate(rate as u8));
        if starts {
            writer.set(board, Write::PcmStart(number));
        }
        true
    }

    /// The copies in 16 bits, at `scale` times the size of their originals.
    pub fn samples(&self, palette: &Palette, scale: f32) -> Vec<PcmSample> {
        let mut samples = vec![PcmSample::default(); self.copies.len()];
        for (start, &(number, _)) in &self.copies {
            let sample = &palette.samples[start.sample];
            let copy = Resampled::of(sample, start.position, start.octaves);
            let sides = &start.pan[..1 + usize::from(start.is_stereo())];
            let mut bytes = Vec::with_capacity(2 * sides.len() * copy.values.len());
            for value in copy.values {
                for &side in sides {
                    let value = 256.0 * value * scale * f32::from(side) / PAN_STEPS;
                    bytes.extend((value as i16).to_le_bytes());
                }
            }
            let loop_start = copy.loop_start.map(|frame| 2 * sides.len() * frame);
            samples[usize::from(number)] =
                PcmSample { bytes, sixteen_bit: true, stereo: start.is_stereo(), loop_start };
        }
        samples
    }

    fn start(&self, voiced: &VoicedSound) -> Option<SampleStart> {
        let playing = voiced.sound.sample?;
        let is_new = self.playing.is_none_or(|(sample, _)| sample != playing.index);
        (playing.starts || is_new).then(|| SampleStart::of(playing, voiced))
    }
}

/// The output level of a full-scale byte at each of the 16 volumes.
#[derive(Clone)]
pub struct PcmVolumes([f32; 16]);

impl PcmVolumes {
    pub fn up_to(loudest: f32) -> Self {
        let mut pcm = Pcm::default();
        pcm.set_rate(1);
        Self(std::array::from_fn(|volume| {
            pcm.set_volume(volume as u8);
            loudest * pcm.amplitude(Sample { bytes: &[0], ..Sample::default() })
        }))
    }

    /// The factor on samples that gives these levels, if `gain` follows the chip.
    pub fn scale(&self, gain: f32) -> f32 {
        self.0[15] / PCM_PEAK / gain
    }
}
