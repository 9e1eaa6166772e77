//! What a lane sounds like during one tick.

use super::fit::simple_harmonics;
use super::shape::Shape;

/// The most notes that one lane sounds at once: a sampled triad.
pub const MAX_TONES: usize = 3;

/// The amplitudes of a wave's harmonics, from the fundamental. Their squares sum to 1.
pub type Harmonics = [f32; 32];

/// One lane's sound. Levels are the RMS at the output on the louder side, where full scale is 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sound {
    pub instrument: u8,
    pub onset: bool,
    /// The tones, with the audible ones first.
    pub tones: [Tone; MAX_TONES],
    pub wave: Wave,
    pub noise: Noise,
    /// The gains on the left and right. The louder is 1.
    pub pan: [f32; 2],
    /// The sample that the tones and noise stand for, if there is one.
    pub sample: Option<PlayingSample>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tone {
    /// The true pitch, as a MIDI note with a fraction.
    pub pitch: f32,
    pub level: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Noise {
    /// The rate at which the noise takes a new value.
    pub hertz: f32,
    pub level: f32,
}

/// The state of a sample's playback during one tick.
#[derive(Clone, Copy, Debug)]
pub struct PlayingSample {
    /// The sample's index in the palette.
    pub index: usize,
    pub position: usize,
    pub hertz: f32,
    /// The output level of a full-scale byte.
    pub gain: f32,
    /// Whether the sample starts or jumps on this tick.
    pub starts: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wave {
    Simple(Shape),
    /// One of the palette's spectra.
    Spectrum(usize),
}

impl Default for Wave {
    fn default() -> Self {
        Self::Simple(Shape::SQUARE)
    }
}

impl Wave {
    /// `spectra` are the palette's.
    pub fn harmonics(self, spectra: &[Harmonics]) -> Harmonics {
        match self {
            Self::Simple(shape) => simple_harmonics(shape),
            Self::Spectrum(index) => spectra[index],
        }
    }
}

impl Sound {
    pub fn tone_level(&self) -> f32 {
        self.tone_power().sqrt()
    }

    fn tone_power(&self) -> f32 {
        self.tones.iter().map(|tone| tone.level * tone.level).sum()
    }

    pub fn level(&self) -> f32 {
        (self.tone_power() + self.noise.level.powi(2)).sqrt()
    }

    pub fn tone_count(&self) -> usize {
        self.tones.iter().rposition(|tone| tone.level > 0.0).map_or(0, |last| last + 1)
    }

    pub fn amplify(&mut self, gain: f32) {
        self.tones.iter_mut().for_each(|tone| tone.level *= gain);
        self.noise.level *= gain;
        if let Some(sample) = &mut self.sample {
            sample.gain *= gain;
        }
    }

    /// Pans the sound as these levels on the left and right would, and gives the louder.
    pub fn pan_to(&mut self, [left, right]: [f32; 2]) -> f32 {
        let louder = left.max(right);
        self.pan = if louder > 0.0 { [left / louder, right / louder] } else { [1.0; 2] };
        louder
    }
}

pub fn pitch_of(hertz: f32) -> f32 {
    69.0 + 12.0 * (hertz.max(0.01) * (1.0 / 440.0)).log2()
}

pub fn hertz_of(pitch: f32) -> f32 {
    440.0 * ((pitch - 69.0) * (1.0 / 12.0)).exp2()
}

/// Scales amplitudes so that their squares sum to 1. Silence becomes a sine.
pub fn normalised(mut harmonics: Harmonics) -> Harmonics {
    let size = harmonics.iter().map(|x| x * x).sum::<f32>().sqrt();
    if size > 0.0 {
        return harmonics.map(|x| x / size);
    }
    harmonics[0] = 1.0;
    harmonics
}
