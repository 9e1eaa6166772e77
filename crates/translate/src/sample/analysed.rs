//! A sample with its kind, and a description of any window of it.

use std::f32::consts::TAU;

use super::description::{Description, WINDOW_SECONDS};
use super::loudness::{GRAIN, Loudness};
use super::signs::Use;
use super::spectrum;
use crate::model::{Harmonics, Kind, Noise, PlayingSample, Sound, Tone, Wave, pitch_of};

/// A tick is measured over at most this many frames.
const MAX_SPAN: f32 = 2048.0;
const DC_CORNER: f32 = 8.0;
/// A loop that is quieter than this share of what comes before it is only a tail.
const SUSTAIN: f32 = 0.15;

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
    loudness: Loudness,
    description: Description,
}

impl AnalysedSample {
    /// Adds the spectra that it finds to `spectra`.
    pub fn new(once: &[i8], repeat: &[i8], hertz: f32, spectra: &mut Vec<Harmonics>) -> Self {
        // A loop that holds one value is a silent one.
        let repeat = if repeat.iter().all(|&byte| byte == repeat[0]) { &[] } else { repeat };
        let (data, loop_start) = ([once, repeat].concat(), once.len());
        let signal = signal(&data, loop_start, hertz);
        let (loudness, description) = (Loudness::of(&data, &signal), Description::default());
        let mut sample = Self {
            data,
            loop_start,
            hertz,
            kind: Kind::Silent,
            frequency: None,
            loudness,
            description,
        };
        if !sample.loudness.is_silent() {
            sample.classify(&signal, None, spectra);
        }
        sample
    }

    /// The frequencies of the notes that it has, even if it is a drum.
    pub fn notes(&self) -> &[f32] {
        &self.description.notes
    }

    /// The log of the odds that it is a drum, by its sound alone.
    pub fn drum_odds(&self) -> f32 {
        self.description.signs.odds
    }

    /// Weighs how the song uses the sample, and says whether that changes its kind.
    pub fn settle(&mut self, used: Use, spectra: &mut Vec<Harmonics>) -> bool {
        let is_drum = self.description.signs.is_drum(used);
        let changes = self.kind != Kind::Silent && is_drum != self.kind.is_drum();
        if changes {
            self.classify(&signal(&self.data, self.loop_start, self.hertz), Some(is_drum), spectra);
        }
        changes
    }

    pub fn loops(&self) -> bool {
        self.loop_start < self.data.len()
    }

    pub fn first_wave(&self) -> Option<Wave> {
        self.description.frames.first().map(|frame| frame.wave)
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
        let Description { frames, hop, .. } = &self.description;
        if frames.is_empty() || playing.position >= self.data.len() || playing.gain == 0.0 {
            return;
        }
        let (position, span) =
            (playing.position as u32, (seconds * playing.hertz).clamp(GRAIN as f32, MAX_SPAN));
        // A frame early in the tick keeps the click at the start of a hit.
        let index = (position + span as u32 / 4) / *hop as u32;
        let frame = &frames[(index as usize).min(frames.len() - 1)];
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
        let wraps = end >= self.data.len();
        self.loudness
            .peak(if wraps { playing.position.min(self.loop_start) } else { playing.position }, end)
    }

    /// The semitones from a phrase's own pitch to the note that leads at a position.
    pub fn melody_at(&self, position: usize) -> Option<f32> {
        let melody = &self.description.melody;
        let &(_, frequency) =
            melody[..melody.partition_point(|&(start, _)| start <= position)].last()?;
        Some(12.0 * (frequency / self.frequency?).log2())
    }

    /// The RMS of `span` frames, where a full-scale byte is 1.
    #[inline(always)]
    pub fn rms(&self, from: f64, span: f64) -> f32 {
        self.loudness.rms(from, span)
    }

    /// `is_drum` is the song's verdict, if it has given one.
    fn classify(&mut self, signal: &[f32], is_drum: Option<bool>, spectra: &mut Vec<Harmonics>) {
        let repeat = (self.data.len() - self.loop_start).max(MAX_SPAN as usize);
        let [once, looped] = [(0, self.loop_start + 1), (self.loop_start, repeat)]
            .map(|(from, span)| self.rms(from as f64, span as f64));
        let sustains = self.loops() && looped > SUSTAIN * once;
        (self.kind, self.frequency, self.description) =
            Description::of(signal, self.hertz, sustains, is_drum, spectra);
    }
}

/// A sample without DC, with enough more of its loop to fill the last windows.
fn signal(data: &[i8], loop_start: usize, hertz: f32) -> Vec<f32> {
    let window = ((WINDOW_SECONDS * hertz) as usize).clamp(MAX_SPAN as usize, spectrum::SIZE);
    let bytes = data.iter().chain(data[loop_start..].iter().cycle().take(2 * window));
    let mut signal: Vec<f32> = bytes.map(|&byte| f32::from(byte) / 128.0).collect();
    let head = &signal[..signal.len().min(1024)];
    let mut dc = head.iter().sum::<f32>() / head.len().max(1) as f32;
    let pull = (TAU * (DC_CORNER / hertz)).min(0.05);
    for x in &mut signal {
        // The offset keeps a silent tail out of the slow denormal range.
        dc += pull * (*x - dc) + 1e-12;
        *x -= dc;
    }
    signal
}
