//! What a chip must do for keys to play it. Every note has chips to itself, so notes never share
//! a noise source, an envelope or an LFO, and a bend is a change of clock.

use std::sync::Arc;

use rowlock_chips::dsp::Signal;
use rowlock_engines::EngineOptions;

use super::template::NoteTemplate;
use super::voiced::VoicedSound;
use crate::model::{Harmonics, Sound};

/// A key that would play a sample faster than this plays it whole octaves lower.
pub const MAX_SAMPLE_HERTZ: f32 = 450_000.0;

/// A song's instruments, ready for one chip.
pub trait LiveTarget: Send + Sync {
    /// The outputs that one of its voices renders.
    fn outputs(&self) -> usize;

    fn voices(self: Arc<Self>, count: usize, rate: f64) -> Vec<Box<dyn LiveVoice>>;
}

/// The note that a voice is playing.
pub struct LiveNote<'a> {
    pub instrument: u8,
    pub key: f32,
    pub template: &'a NoteTemplate,
    pub spectra: &'a [Harmonics],
}

/// Plays one note at a time. Every method runs on the audio thread.
pub trait LiveVoice: Send {
    /// The gain after the chip at which a sound takes the chip's full volume.
    fn gain_for(&self, instrument: u8, sound: &Sound) -> f32;

    /// Whether the chip has its own envelope for an instrument, which then decides when notes end.
    fn has_envelope(&self, _instrument: u8) -> bool {
        false
    }

    /// Starts the release of that envelope.
    fn release(&mut self, _instrument: u8) {}

    /// `tick` is the sound of a tick that starts on the first of these frames.
    fn render(
        &mut self,
        note: &LiveNote,
        tick: Option<&VoicedSound>,
        options: &EngineOptions,
        frames: usize,
        outputs: &mut [Signal],
    );
}

/// Copies of one voice share the tables of their filters.
pub fn copies(voice: impl LiveVoice + Clone + 'static, count: usize) -> Vec<Box<dyn LiveVoice>> {
    std::iter::repeat_n(voice, count).map(|voice| Box::new(voice) as _).collect()
}
