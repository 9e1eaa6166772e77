//! Follows the PSG's registers, the YM2151's keys and patches, and the PCM voice.

use std::collections::BTreeMap;
use std::sync::Arc;

use rowlock_chips::vera::{self, PSG_VOICES};
use rowlock_chips::ym2151::{CHANNELS as FM_CHANNELS, Registers};
use rowlock_engines::x16::{
    PCM_PEAK, PCM_RATE_STEP, PSG_PEAK, PSG_STEP, PcmSample, Write, X16Score, fm_note, fm_tuning,
};
use rowlock_timeline::{Timeline, Voice};

use super::fm_analysis::{AnalysedPatch, PatchSnapshot};
use super::registers::shape_of;
use crate::model::{Noise, PlayingSample, RAMP_RMS, Sound, Tone, Wave, pitch_of};
use crate::song::{Describer, Palette, Source, usual_rate};

/// A voice's level is the sum of its carriers divided by this.
const CARRIERS: f32 = 4.0;
/// Faster tones are not heard.
const HIGHEST_TONE: f32 = vera::RATE as f32 * 0.42;
/// The most frames of a sample that are analysed: three minutes at the highest rate.
const MAX_FRAMES: usize = 1 << 23;

/// The width of a [`KeyRange`].
const RANGE_SEMITONES: f32 = 12.0;

/// How an FM instrument is played in a range of keys.
#[derive(Clone, Default)]
struct KeyRange {
    energy: f32,
    /// The level of its loudest moment, and the chip then.
    loudest: Option<(f32, PatchSnapshot)>,
}

/// The registers of the whole board.
struct BoardState {
    psg: [u8; 4 * PSG_VOICES],
    fm: Registers,
    /// The LFO's phase, in cycles.
    lfo_phase: f64,
    /// The seconds since each FM channel's key-on.
    ages: [f32; FM_CHANNELS],
    /// Each FM channel's key bits now, and at its last key-on.
    keys: [u8; FM_CHANNELS],
    struck_keys: [u8; FM_CHANNELS],
    pcm_hertz: f32,
    /// The sample that plays, and the frames of it that have passed.
    pcm: Option<(u8, f64)>,
    fm_rate: f64,
    /// The semitones by which the YM2151's clock is above the X16's.
    fm_tuning: f32,
}

impl BoardState {
    fn new(score: &X16Score) -> Self {
        Self {
            psg: [0; _],
            fm: Registers::default(),
            lfo_phase: 0.0,
            ages: [0.0; _],
            keys: [0; _],
            struck_keys: [0; _],
            pcm_hertz: 0.0,
            pcm: None,
            fm_rate: score.fm_rate(),
            fm_tuning: fm_tuning(score.fm_rate()),
        }
    }

    fn write(&mut self, write: Write) {
        match write {
            Write::Psg { register, value } => self.psg[usize::from(register % 64)] = value,
            Write::Fm { register: Registers::KEYS, value } => {
                let (channel, keys) = (usize::from(value & 7), value & Registers::ALL_KEYS);
                if keys & !std::mem::replace(&mut self.keys[channel], keys) != 0 {
                    (self.ages[channel], self.struck_keys[channel]) = (0.0, keys);
                }
            }
            Write::Fm { register, value } => {
                self.fm.write(register, value);
                if register == Registers::TEST && self.fm.holds_lfo() {
                    self.lfo_phase = 0.0;
                }
            }
            Write::PcmControl(0x80..) => self.pcm = None,
            Write::PcmControl(_) => {}
            Write::PcmRate(rate) => {
                self.pcm_hertz = PCM_RATE_STEP * f32::from(rate.min(rate.wrapping_neg()));
            }
            Write::PcmStart(sample) => self.pcm = Some((sample, 0.0)),
        }
    }

    fn lfo_hertz(&self) -> f64 {
        self.fm.lfo_rate() as f64 * self.fm_rate / f64::from(1 << 30)
    }

    fn advance(&mut self, seconds: f32) {
        self.ages.iter_mut().for_each(|age| *age += seconds);
        self.lfo_phase = (self.lfo_phase + self.lfo_hertz() * f64::from(seconds)).fract();
        if let Some((_, played)) = &mut self.pcm {
            *played += f64::from(self.pcm_hertz * seconds);
        }
    }

    /// A channel's pitch, as a MIDI note.
    fn key(&self, channel: usize) -> f32 {
        fm_note(&self.fm, channel) + self.fm_tuning
    }

    /// The LFO's bend in semitones, if ticks of this length can follow it.
    fn vibrato(&self, channel: usize, seconds: f32) -> f32 {
        const DEPTHS: [f32; 8] = [0.0, 0.0625, 0.125, 0.25, 0.5, 1.0, 4.0, 8.0];
        let depth = DEPTHS[usize::from(self.fm.pm_sensitivity(channel))];
        if depth == 0.0 || self.fm.pm_depth() == 0 {
            return 0.0;
        }
        let turn = self.lfo_hertz() as f32 * seconds;
        let phase = self.lfo_phase as f32 + turn / 2.0;
        let swing = match self.fm.lfo_wave() {
            _ if turn > 0.4 => 0.0,
            0 => 2.0 * (phase + 0.5).fract() - 1.0,
            1 => (0.5 - phase.fract()).signum(),
            2 => 4.0 * ((phase + 0.75).fract() - 0.5).abs() - 1.0,
            _ => 0.0,
        };
        swing * depth * self.fm.pm_depth() as f32 / 128.0
    }
}

pub struct X16Source {
    pub score: Arc<X16Score>,
    /// For each of the score's samples that is played: its index in the palette, and the gain on
    /// each side that gives back its levels.
    pub samples: Vec<Option<(usize, [f32; 2])>>,
    /// The patches by instrument number, from 0.
    patches: Vec<Option<AnalysedPatch>>,
}

impl Source for X16Source {
    fn describer<'a>(&'a self, palette: &'a Palette) -> Box<dyn Describer + 'a> {
        Box::new(X16Describer { source: self, palette, board: BoardState::new(&self.score) })
    }

    fn plays_samples(&self, lane: usize) -> bool {
        lane == self.score.first_fm_lane() + FM_CHANNELS
    }
}

impl X16Source {
    pub fn new(score: Arc<X16Score>, timeline: &Timeline, palette: &mut Palette) -> Self {
        let mut board = BoardState::new(&score);
        let mut rates = vec![Vec::new(); score.samples().len()];
        // Each instrument is taken from its loudest note in the range that it plays most.
        let mut ranges = vec![BTreeMap::<u8, KeyRange>::new(); 256];
        for index in 0..timeline.ticks() {
            score.writes().of_tick(index).iter().for_each(|&write| board.write(write));
            if let Some((sample, _)) = board.pcm.filter(|_| board.pcm_hertz > 0.0) {
                rates
                    .get_mut(usize::from(sample))
                    .into_iter()
                    .for_each(|r| r.push(board.pcm_hertz));
                board.pcm = None;
            }
            let seconds = (timeline.start_of(index + 1) - timeline.start_of(index)) as f32;
            let voices = &timeline.voices(index)[score.first_fm_lane()..][..FM_CHANNELS];
            for (channel, voice) in
                voices.iter().enumerate().filter(|(_, voice)| voice.is_audible())
            {
                let (level, key) = (voice.level(), board.key(channel) - board.fm_tuning);
                let level = level[0].max(level[1]);
                let ranges = &mut ranges[usize::from(voice.instrument)];
                let range = ranges.entry((key / RANGE_SEMITONES) as u8).or_default();
                range.energy += level * level * seconds;
                if range.loudest.as_ref().is_none_or(|best| level > 1.1 * best.0) {
                    let (registers, keys) = (board.fm.clone(), board.struck_keys[channel]);
                    range.loudest = Some((level, PatchSnapshot { registers, channel, keys, key }));
                }
            }
        }
        let usual = |ranges: BTreeMap<u8, KeyRange>| {
            ranges.into_values().max_by(|a, b| a.energy.total_cmp(&b.energy))?.loudest
        };
        let loudest: Vec<_> = ranges.into_iter().map(usual).collect();
        let snapshots: Vec<_> = loudest.iter().flatten().map(|(_, seen)| seen).collect();
        let mut patches = AnalysedPatch::all(&snapshots, palette).into_iter();
        let patches =
            loudest.iter().map(|seen| seen.as_ref().and_then(|_| patches.next())).collect();
        let analyse = |(sample, rates)| {
            let (hertz, (mono, loop_start, gains)) = (usual_rate(rates)?, mono(sample));
            Some((palette.add_sample(&mono[..loop_start], &mono[loop_start..], hertz), gains))
        };
        let samples = score.samples().iter().zip(rates).map(analyse).collect();
        Self { score, samples, patches }
    }
}

/// A sample's frames, left and right, where full scale is 1.
fn frames(sample: &PcmSample) -> impl Iterator<Item = [f32; 2]> {
    let width = 1 + usize::from(sample.sixteen_bit);
    let side = move |bytes: &[u8]| {
        let low = if width == 2 { bytes[0] } else { 0 };
        f32::from(i16::from_le_bytes([low, bytes[width - 1]])) / 32768.0
    };
    let frames = sample.bytes.chunks_exact(width << usize::from(sample.stereo)).take(MAX_FRAMES);
    frames.map(move |frame| [side(frame), side(&frame[frame.len() - width..])])
}

/// The sample in eight bits at full scale, the start of its loop, and the gain on each side that
/// gives back its levels.
fn mono(sample: &PcmSample) -> (Vec<i8>, usize, [f32; 2]) {
    let (mut energies, mut peak) = ([0.0_f64; 3], 1e-6_f32);
    for [left, right] in frames(sample) {
        let sides = [left, right, left + right];
        energies = std::array::from_fn(|side| energies[side] + f64::from(sides[side].powi(2)));
        peak = peak.max((left + right).abs());
    }
    let bytes: Vec<i8> =
        frames(sample).map(|[left, right]| ((left + right) / peak * 127.0).round() as i8).collect();
    let shift = usize::from(sample.sixteen_bit) + usize::from(sample.stereo);
    let loop_start = sample.loop_start.map_or(usize::MAX, |start| start >> shift).min(bytes.len());
    let gain =
        |side: usize| peak * (energies[side] / energies[2].max(1e-12)).sqrt().min(4.0) as f32;
    (bytes, loop_start, [gain(0), gain(1)])
}

struct X16Describer<'a> {
    source: &'a X16Source,
    palette: &'a Palette,
    board: BoardState,
}

impl X16Describer<'_> {
    fn psg(&self, index: usize, voice: Voice, sound: &mut Sound) {
        let [low, high, _, shape] = self.board.psg.as_chunks().0[index];
        let hertz = PSG_STEP * f32::from(u16::from_le_bytes([low, high]));
        let level = PSG_PEAK * sound.pan_to(voice.level());
        match shape_of(shape) {
            None => sound.noise = Noise { hertz, level: level * RAMP_RMS },
            Some(shape) if hertz < HIGHEST_TONE => {
                sound.wave = Wave::Simple(shape);
                sound.tones[0] = Tone { pitch: pitch_of(hertz), level: level * shape.rms() };
            }
            Some(_) => {}
        }
    }

    fn fm(&self, channel: usize, voice: Voice, seconds: f32, sound: &mut Sound) {
        let Some(Some(patch)) = self.source.patches.get(usize::from(voice.instrument)) else {
            return;
        };
        let key = self.board.key(channel) + self.board.vibrato(channel, seconds);
        let gain = CARRIERS * sound.pan_to(voice.level());
        patch.describe(self.palette, key, gain, [self.board.ages[channel], seconds], sound);
    }

    fn pcm(&self, voice: Voice, seconds: f32, sound: &mut Sound) {
        let Some((sample, played)) = self.board.pcm else { return };
        let Some(&Some((index, gains))) = self.source.samples.get(usize::from(sample)) else {
            return;
        };
        let analysed = &self.palette.samples[index];
        let louder = sound.pan_to(gains);
        let playing = PlayingSample {
            index,
            position: analysed.position(played),
            hertz: self.board.pcm_hertz,
            gain: PCM_PEAK * voice.level()[0] * louder,
            starts: played == 0.0,
        };
        analysed.describe(playing, seconds, sound);
    }
}

impl Describer for X16Describer<'_> {
    fn tick(&mut self, index: usize, seconds: f32, voices: &[Voice], sounds: &mut [Sound]) {
        self.source.score.writes().of_tick(index).iter().for_each(|&write| self.board.write(write));
        let first_fm = self.source.score.first_fm_lane();
        for (channel, (sound, &voice)) in sounds.iter_mut().zip(voices).enumerate() {
            match channel.checked_sub(first_fm) {
                Some(FM_CHANNELS) => self.pcm(voice, seconds, sound),
                _ if !voice.is_audible() => {}
                Some(channel) => self.fm(channel, voice, seconds, sound),
                None => self.psg(channel, voice, sound),
            }
        }
        self.board.advance(seconds);
    }
}
