//! The sample mixer that plays XM, S3M and IT: band-limited voices with volume ramps and a resonant
//! filter. It is internal to Rowlock, and promises nothing.

mod filter;
mod kernel;
mod playhead;
mod sample;
#[cfg(test)]
mod tests;
mod voice;

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use crate::dsp::{Groups, Signal};
pub use filter::Filter;
use playhead::ONE;
pub use playhead::Playhead;
pub use sample::{Loop, Sample};
use voice::{Scratch, Voice};

/// How a note sounds during one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Controls {
    /// The sample's frames a second.
    pub hertz: f32,
    /// The amplitude of a full-scale sample on the left and right. Surround inverts the right.
    pub gains: [f32; 2],
    pub filter: Option<Filter>,
}

/// What happens to a playhead at one moment, apart from a change of speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Steering {
    /// Whether it leaves its sustain loop.
    pub releases: bool,
    /// Its new direction.
    pub backwards: Option<bool>,
}

impl Steering {
    pub fn apply(self, playhead: &mut Playhead, sample: &Sample) {
        if self.releases {
            playhead.release(sample);
        }
        if let Some(backwards) = self.backwards {
            playhead.turn(sample, backwards);
        }
    }
}

/// Voices that each play one note at a time. Every call names a voice by its index, and takes the
/// same list of samples.
pub struct Sampler {
    voices: Vec<Voice>,
    scratch: Box<Scratch>,
    rate: f64,
    /// The factor on every pitch.
    pitch: f64,
    level: Level,
}

impl Sampler {
    /// A note's volume rises over this long at its start, which keeps a drum's attack.
    pub const ATTACK_SECONDS: f64 = 0.000_36;
    /// Later changes of volume and pan take this long.
    pub const CHANGE_SECONDS: f64 = 0.003;
    /// A note that is stopped fades over this long.
    pub const STOP_SECONDS: f64 = 0.001;

    pub fn new(voices: usize, rate: f64) -> Self {
        kernel::kernels();
        let voices = vec![Voice::default(); voices];
        Self { voices, scratch: Box::default(), rate, pitch: 1.0, level: Level::new() }
    }

    pub fn frames_in(&self, seconds: f64) -> u32 {
        (seconds * self.rate) as u32
    }

    /// Silences every voice at once.
    pub fn reset(&mut self) {
        self.voices.iter_mut().for_each(|voice| voice.is_on = false);
    }

    pub fn set_pitch(&mut self, factor: f64) {
        if std::mem::replace(&mut self.pitch, factor) != factor {
            self.voices.iter_mut().for_each(|voice| voice.tune(voice.hertz, factor / self.rate));
        }
    }

    /// Whether a voice has a note that has neither stopped nor run out.
    pub fn is_playing(&self, voice: usize) -> bool {
        self.voices[voice].is_on && !self.voices[voice].playhead.is_silent()
    }

    /// Gives a voice a note, which is silent and stands still until it is steered and shaped.
    pub fn start(&mut self, voice: usize, samples: &[Sample], sample: usize, offset: u32) {
        let playhead = samples.get(sample).map(|sample| Playhead::new(sample, offset));
        self.voices[voice] = match playhead.filter(|playhead| !playhead.has_ended()) {
            Some(playhead) => Voice { is_on: true, sample, playhead, ..Voice::default() },
            None => Voice::default(),
        };
    }

    /// Fades a note out. Its gains take no more changes.
    pub fn stop(&mut self, voice: usize) {
        let frames = self.frames_in(Self::STOP_SECONDS);
        let voice = &mut self.voices[voice];
        if !std::mem::replace(&mut voice.is_stopping, true) {
            voice.gains.iter_mut().for_each(|gain| gain.restart(gain.ahead(0), 0.0, frames));
        }
    }

    /// Sets a note's speed and direction as from `late` frames ago, which is under 1.
    #[inline]
    pub fn steer(
        &mut self,
        voice: usize,
        samples: &[Sample],
        hertz: f32,
        how: Steering,
        late: f64,
    ) {
        let voice = &mut self.voices[voice];
        if voice.is_on && (voice.hertz != hertz || how != Steering::default()) {
            voice.playhead.rewind((voice.step as f64 * late) as u64);
            how.apply(&mut voice.playhead, &samples[voice.sample]);
            voice.tune(hertz, self.pitch / self.rate);
            voice.playhead.advance((voice.step as f64 * late) as u64);
        }
    }

    /// Sets a note's filter, and ramps to its gains over `frames` frames.
    pub fn shape(&mut self, voice: usize, controls: &Controls, frames: u32) {
        let voice = &mut self.voices[voice];
        if !voice.is_stopping {
            voice.filter.set(controls.filter, self.rate as f32);
            for (gain, target) in voice.gains.iter_mut().zip(controls.gains) {
                gain.aim(target, frames);
            }
        }
    }

    /// Moves a note on by any number of the output's frames, without playing them.
    #[inline]
    pub fn skip(&mut self, voice: usize, frames: f64) {
        let voice = &mut self.voices[voice];
        voice.playhead.skip(voice.step as f64 / ONE as f64 * frames);
    }

    /// Adds part of a chunk of `chunk` frames to the output of each voice, or of its group.
    pub fn render(
        &mut self,
        samples: &[Sample],
        part: Range<usize>,
        chunk: usize,
        groups: Groups,
        outputs: &mut [Signal],
    ) {
        let Self { voices, scratch, level, .. } = self;
        dispatch!(*level, simd => {
            for (index, voice) in voices.iter_mut().enumerate().filter(|(_, voice)| voice.is_on) {
                let mut output = None;
                if voice.is_audible() && let Some(leader) = groups.leader(index) {
                    outputs[leader].wake(chunk);
                    let Signal { left, right, .. } = &mut outputs[leader];
                    output = Some([&mut left[part.clone()], &mut right[part.clone()]]);
                }
                voice.play(simd, &samples[voice.sample], part.len(), scratch, output);
            }
        });
    }
}
