//! A sample with its kind, and a description of any window of it.

use std::f32::consts::TAU;

use super::drum::DrumAnalysis;
use super::frame::AnalysisFrame;
use super::notes::harmonics;
use super::spectrum;
use super::tonality::Tonality;
use crate::model::{Harmonics, Kind, Noise, PlayingSample, Shape, Sound, Tone, Wave, pitch_of};

/// Loudness is stored once for this many frames.
const GRAIN: usize = 16;
/// The lowest note that is looked for, in hertz at the sample's usual rate.
const LOWEST_NOTE: f32 = 24.0;
const DC_CORNER: f32 = 8.0;
/// A sample with no loop that is shorter than this can be a single drum hit.
const SHORT_SECONDS: f32 = 4.0;
/// A low hit has over this share of its power in its body, and dies away within this time.
const LOW_HIT_BODY: f32 = 0.55;
const LOW_HIT_SECONDS: f32 = 0.4;
/// A moment of a phrase with less of its power in notes than this gives the rest to noise.
const NOISY_PHRASE: f32 = 0.3;

/// A sample and its analysis.
pub struct AnalysedSample {
    /// What plays once, and then the loop.
    pub data: Vec<i8>,
    /// The start of the loop, or the length if there is no loop.
    pub loop_start: usize,
    /// The rate that it is usually played at.
    pub hertz: f32,
    pub kind: Kind,
    /// The frequency of the lowest note, in cycles a frame.
    pub frequency: Option<f32>,
    /// The energy before each grain.
    energy: Vec<f64>,
    hop: usize,
    frames: Vec<AnalysisFrame>,
}

impl AnalysedSample {
    /// Adds the spectra that it finds to `spectra`.
    pub fn new(once: &[i8], repeat: &[i8], hertz: f32, spectra: &mut Vec<Harmonics>) -> Self {
        // A loop that holds one value is a silent one.
        let repeat = if repeat.iter().all(|&byte| byte == repeat[0]) { &[] } else { repeat };
        let window = if hertz < 14_000.0 { spectrum::SIZE / 2 } else { spectrum::SIZE };
        let unrolled = repeat.iter().cycle().take(repeat.len() + 2 * window);
        let signal = without_dc(once.iter().chain(unrolled), DC_CORNER / hertz);
        let mut energy = Vec::with_capacity(signal.len() / GRAIN + 2);
        energy.push(0.0);
        for grain in signal.chunks(GRAIN) {
            let sum: f32 = grain.iter().map(|x| x * x).sum();
            energy.push(energy[energy.len() - 1] + f64::from(sum));
        }
        let mut sample = Self {
            data: [once, repeat].concat(),
            loop_start: once.len(),
            hertz,
            kind: Kind::Silent,
            frequency: None,
            energy,
            hop: 1,
            frames: Vec::new(),
        };
        if sample.energy_before(f64::MAX) > 1e-4 {
            sample.classify(&signal, window, spectra);
        }
        sample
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
            (playing.position as u32, (seconds * playing.hertz).clamp(GRAIN as f32, 2048.0));
        let index = (position + span as u32 / 2) / self.hop as u32;
        let frame = &self.frames[(index as usize).min(self.frames.len() - 1)];
        // Measured over part of a cycle, a bass note would flutter.
        let (frequency, _) = frame.notes[0];
        let cycles = ((span * frequency + 0.5) as i32).max(1) as f32;
        let span = if frequency > 0.0 && !self.kind.is_drum() { cycles / frequency } else { span };
        let level = playing.gain * self.rms(position.into(), span.into());
        for (tone, &(frequency, share)) in sound.tones.iter_mut().zip(&frame.notes) {
            if share > 0.0 {
                *tone = Tone { pitch: pitch_of(frequency * playing.hertz), level: level * share };
            }
        }
        sound.noise = Noise { hertz: frame.noise_rate * playing.hertz, level: level * frame.noise };
        sound.wave = frame.wave;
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

    fn classify(&mut self, signal: &[f32], window: usize, spectra: &mut Vec<Harmonics>) {
        let tonality = Tonality::of(signal, window, LOWEST_NOTE / self.hertz);
        let is_short = !self.loops() && (signal.len() as f32) < SHORT_SECONDS * self.hertz;
        if is_short || tonality.tonal < Tonality::TONAL {
            let drum = DrumAnalysis::of(signal, self.hertz);
            let is_low_hit = is_short && drum.body > LOW_HIT_BODY && drum.seconds < LOW_HIT_SECONDS;
            if tonality.is_drum(&drum, is_low_hit, self.hertz) {
                let is_kick = is_low_hit && drum.hiss < DrumAnalysis::SNARE_HISS;
                self.kind = if is_kick { Kind::Kick } else { Kind::Noise };
                self.frequency = tonality.notes.first().filter(|_| is_kick).map(|n| n.frequency);
                let wave = Wave::Simple(Shape::TRIANGLE);
                self.frames =
                    drum.frames.iter().map(|&frame| AnalysisFrame { wave, ..frame }).collect();
                self.hop = drum.hop;
                return;
            }
        }
        self.kind = match tonality.notes.len() {
            0 => Kind::Phrase,
            _ if tonality.steadiness < Tonality::STEADY => Kind::Phrase,
            1 => Kind::Tone,
            _ => Kind::Chord,
        };
        self.frequency = tonality.notes.first().map(|note| note.frequency);
        self.hop = tonality.hop;
        let mut wave = None;
        for window in &tonality.windows {
            let notes = if self.kind == Kind::Phrase { &window.notes } else { &tonality.notes };
            let power: f32 = notes.iter().map(|note| note.power).sum();
            let mut frame = AnalysisFrame { noise_rate: 0.7, ..AnalysisFrame::default() };
            let is_noisy = self.kind == Kind::Phrase && power < NOISY_PHRASE * window.power;
            let total = if is_noisy { window.power } else { power };
            frame.noise = if notes.is_empty() { 1.0 } else { (1.0 - power / total).sqrt() };
            for (slot, note) in frame.notes.iter_mut().zip(notes) {
                *slot = (note.frequency, (note.power / total).sqrt());
            }
            // A tail that has sunk into the noise keeps the wave that it had.
            let strongest = notes.iter().max_by(|a, b| a.power.total_cmp(&b.power));
            if let Some(note) = strongest.filter(|_| wave.is_none() || !window.peaks.is_empty()) {
                wave = Some(Wave::Spectrum(spectra.len()));
                spectra.push(harmonics(&window.peaks, note.frequency));
            }
            frame.wave = wave.unwrap_or_default();
            self.frames.push(frame);
        }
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
