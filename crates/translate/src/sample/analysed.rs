//! A sample with its kind, and a description of any window of it.

use std::f32::consts::TAU;

use super::drum::DrumAnalysis;
use super::frame::{AnalysisFrame, Reading, frames};
use super::melody::melody;
use super::signs::{Signs, Use};
use super::spectrum::{self, Weights};
use super::tonality::{Tonality, Windows};
use crate::model::{Harmonics, Kind, Noise, PlayingSample, Sound, Tone, Wave, pitch_of};

/// Loudness is stored once for this many frames.
const GRAIN: usize = 16;
const PEAK_GRAIN: usize = 256;
/// A tick is measured over at most this many frames.
const MAX_SPAN: f32 = 2048.0;
const DC_CORNER: f32 = 8.0;
/// A window this long tells the notes of a low chord apart, and a phrase's follows quick notes.
const WINDOW_SECONDS: f32 = 0.24;
const PHRASE_WINDOW_SECONDS: f32 = 0.1;
const PHRASE_WINDOWS: usize = 256;
/// A sample that is less steady than this, or has more motion, is a phrase.
const STEADY: f32 = 0.8;
const MOTION: f32 = 0.2;
/// A steady sample with less hiss than this is played without noise.
const HISS: f32 = 0.12;
/// A loop that is quieter than this share of what comes before it is only a tail.
const SUSTAIN: f32 = 0.15;
/// A kick has over this share of its power in its body, and dies away within this time.
const KICK_BODY: f32 = 0.55;
const KICK_SECONDS: f32 = 0.4;
/// A snare has more rattle than this, and a kick has less.
const SNARE_RATTLE: f32 = 0.15;

/// A sample and its analysis.
pub struct AnalysedSample {
    /// What plays once, and then the loop.
    pub data: Vec<i8>,
    /// The start of the loop, or the length if there is no loop.
    pub loop_start: usize,
    /// The rate that it is usually played at.
    pub hertz: f32,
    pub kind: Kind,
    /// The frequency of the lowest note, or of a phrase's strongest, in cycles a frame.
    pub frequency: Option<f32>,
    /// The frequencies of the notes that it has, even if it is a drum.
    pub notes: Vec<f32>,
    /// For a phrase: the frame that each leading note starts on, and its frequency.
    melody: Vec<(usize, f32)>,
    signs: Signs,
    /// The energy before each grain.
    energy: Vec<f64>,
    /// The largest size in each [`PEAK_GRAIN`] bytes.
    peaks: Vec<u8>,
    hop: usize,
    frames: Vec<AnalysisFrame>,
}

impl AnalysedSample {
    /// Adds the spectra that it finds to `spectra`.
    pub fn new(once: &[i8], repeat: &[i8], hertz: f32, spectra: &mut Vec<Harmonics>) -> Self {
        // A loop that holds one value is a silent one.
        let repeat = if repeat.iter().all(|&byte| byte == repeat[0]) { &[] } else { repeat };
        let mut sample = Self {
            data: [once, repeat].concat(),
            loop_start: once.len(),
            hertz,
            kind: Kind::Silent,
            frequency: None,
            notes: Vec::new(),
            melody: Vec::new(),
            signs: Signs::default(),
            energy: vec![0.0],
            peaks: Vec::new(),
            hop: 1,
            frames: Vec::new(),
        };
        let peak = |bytes: &[i8]| bytes.iter().fold(0, |peak, byte| byte.unsigned_abs().max(peak));
        sample.peaks = sample.data.chunks(PEAK_GRAIN).map(peak).collect();
        let signal = sample.signal();
        sample.energy.extend(signal.chunks(GRAIN).scan(0.0, |before, grain| {
            *before += f64::from(grain.iter().map(|x| x * x).sum::<f32>());
            Some(*before)
        }));
        if sample.energy_before(f64::MAX) > 1e-4 {
            sample.classify(&signal, None, spectra);
        }
        sample
    }

    /// The log of the odds that it is a drum, by its sound alone.
    pub fn drum_odds(&self) -> f32 {
        self.signs.odds
    }

    /// Weighs how the song uses the sample, and says whether that changes its kind.
    pub fn settle(&mut self, used: Use, spectra: &mut Vec<Harmonics>) -> bool {
        let is_drum = self.signs.is_drum(used);
        let changes = self.kind != Kind::Silent && is_drum != self.kind.is_drum();
        if changes {
            self.classify(&self.signal(), Some(is_drum), spectra);
        }
        changes
    }

    fn window(&self, seconds: f32) -> usize {
        ((seconds * self.hertz) as usize).min(spectrum::SIZE)
    }

    /// The sample without DC, with enough more of its loop to fill the last windows.
    fn signal(&self) -> Vec<f32> {
        let more = self.data[self.loop_start..].iter().cycle();
        let more = more.take((2 * self.window(WINDOW_SECONDS)).max(2 * MAX_SPAN as usize));
        without_dc(self.data.iter().chain(more), DC_CORNER / self.hertz)
    }

    pub fn loops(&self) -> bool {
        self.loop_start < self.data.len()
    }

    pub fn first_wave(&self) -> Option<Wave> {
        self.frames.first().map(|frame| frame.wave)
    }

    /// The position after `played` frames, or the end if the sample has ended.
    #[inline]
    pub fn position(&self, played: f64) -> usize {
        let (played, length) = (played as i64 as usize, self.data.len() - self.loop_start);
        match played < self.data.len() {
            true => played,
            false => self.loop_start + (played - self.loop_start).checked_rem(length).unwrap_or(0),
        }
    }

    /// Fills a silent sound in with the next `seconds` of the sample.
    #[inline(always)]
    pub fn describe(&self, playing: PlayingSample, seconds: f32, sound: &mut Sound) {
        sound.sample = Some(playing);
        if self.frames.is_empty() || playing.position >= self.data.len() || playing.gain == 0.0 {
            return;
        }
        let (position, span) =
            (playing.position as u32, (seconds * playing.hertz).clamp(GRAIN as f32, MAX_SPAN));
        // A frame early in the tick keeps the click at the start of a hit.
        let index = (position + span as u32 / 4) / self.hop as u32;
        let frame = &self.frames[(index as usize).min(self.frames.len() - 1)];
        // Measured over part of a cycle, a bass note would flutter.
        let (frequency, _) = frame.notes[0];
        let cycles = ((span * frequency + 0.5) as i32).max(1) as f32;
        let span = if frequency > 0.0 && !frame.is_body { cycles / frequency } else { span };
        let level = playing.gain * self.rms(position.into(), span.into());
        for (tone, &(frequency, share)) in sound.tones.iter_mut().zip(&frame.notes) {
            if share > 0.0 {
                *tone = Tone { pitch: pitch_of(frequency * playing.hertz), level: level * share };
            }
        }
        sound.noise = Noise { hertz: frame.noise_rate * playing.hertz, level: level * frame.noise };
        sound.wave = frame.wave;
    }

    /// The largest size of the bytes that play in the next `seconds`, where full scale is 1.
    pub fn peak(&self, playing: PlayingSample, seconds: f32) -> f32 {
        // A host at half the song's tempo plays twice as far in a tick.
        let end = playing.position + (2.0 * seconds * playing.hertz) as usize;
        let start = if end < self.data.len() {
            playing.position
        } else {
            playing.position.min(self.loop_start)
        };
        let peaks = self.peaks.iter().take(end / PEAK_GRAIN + 1).skip(start / PEAK_GRAIN);
        f32::from(peaks.copied().max().unwrap_or(0)) / 128.0
    }

    /// The semitones from a phrase's own pitch to the note that leads at a position.
    pub fn melody_at(&self, position: usize) -> Option<f32> {
        let started = self.melody.partition_point(|&(start, _)| start <= position);
        let &(_, frequency) = self.melody.get(started.checked_sub(1)?)?;
        Some(12.0 * (frequency / self.frequency?).log2()).filter(|_| self.kind == Kind::Phrase)
    }

    /// The RMS of `span` frames, where a full-scale byte is 1.
    #[inline(always)]
    pub fn rms(&self, from: f64, span: f64) -> f32 {
        let energy = self.energy_before(from + span) - self.energy_before(from);
        ((energy as f32).max(0.0) / span as f32).sqrt()
    }

    #[inline(always)]
    fn energy_before(&self, position: f64) -> f64 {
        let grains = position / GRAIN as f64;
        let whole = grains as i32;
        match self.energy.get(whole as usize..) {
            Some([before, after, ..]) => before + (after - before) * (grains - f64::from(whole)),
            _ => self.energy[self.energy.len() - 1],
        }
    }

    /// `is_drum` is the song's verdict, if it has given one.
    fn classify(&mut self, signal: &[f32], is_drum: Option<bool>, spectra: &mut Vec<Harmonics>) {
        let (hertz, weights) = (self.hertz, Weights::new(self.hertz));
        let tonality = Tonality::of(signal, self.window(WINDOW_SECONDS), &weights);
        let drum = DrumAnalysis::of(signal, hertz);
        let repeat = (self.data.len() - self.loop_start).max(MAX_SPAN as usize);
        let [whole, looped] = [(0, self.loop_start + 1), (self.loop_start, repeat)]
            .map(|(from, span)| self.rms(from as f64, span as f64));
        let sustains = self.loops() && looped > SUSTAIN * whole;
        self.signs = Signs::of(&tonality, &drum, sustains, hertz);
        self.notes = tonality.notes.iter().map(|note| note.frequency).collect();
        let is_kick = !sustains
            && drum.body > KICK_BODY
            && drum.seconds < KICK_SECONDS
            && drum.rattle < SNARE_RATTLE;
        let moves = tonality.steadiness < STEADY || tonality.motion > MOTION;
        self.kind = match (is_drum.unwrap_or(self.drum_odds() > 0.0), self.notes.len()) {
            (true, _) if is_kick => Kind::Kick,
            (true, _) => Kind::Noise,
            (false, count) if count == 0 || moves => Kind::Phrase,
            (false, 1) => Kind::Tone,
            (false, _) => Kind::Chord,
        };
        let strongest = tonality.notes.iter().max_by(|a, b| a.heard.total_cmp(&b.heard));
        self.frequency = match self.kind {
            Kind::Noise => None,
            Kind::Phrase => strongest.map(|note| note.frequency),
            Kind::Chord => tonality.root(),
            _ => self.notes.first().copied(),
        };
        (self.frames, self.hop) = match self.kind {
            Kind::Phrase => {
                let size = [self.window(PHRASE_WINDOW_SECONDS), PHRASE_WINDOWS];
                let windows = Windows::of(signal, size, &weights, |_| {});
                self.melody = melody(&windows);
                frames(Reading::Phrase, &windows, Some(&drum), hertz, spectra)
            }
            Kind::Tone | Kind::Chord => {
                let drum = Some(&drum).filter(|_| tonality.hiss >= HISS);
                frames(Reading::Steady(&tonality.notes), &tonality.windows, drum, hertz, spectra)
            }
            _ => frames(Reading::Drum, &tonality.windows, Some(&drum), hertz, spectra),
        };
    }
}

fn without_dc<'a>(bytes: impl Iterator<Item = &'a i8>, corner: f32) -> Vec<f32> {
    let mut signal: Vec<f32> = bytes.map(|&byte| f32::from(byte) / 128.0).collect();
    let head = &signal[..signal.len().min(1024)];
    let mut dc = head.iter().sum::<f32>() / head.len().max(1) as f32;
    let pull = (TAU * corner).min(0.05);
    for x in &mut signal {
        // The offset keeps a silent tail out of the slow denormal range.
        dc += pull * (*x - dc) + 1e-12;
        *x -= dc;
    }
    signal
}
