use std::any::Any;
use std::sync::Arc;

use rowlock_engines::Chip;
use rowlock_timeline::{Timeline, Voice};

use super::finder::onsets;
use crate::model::Detuning;
use crate::sampler::{LiveSamples, SamplerSource};
use crate::song::SongAnalysis;
use crate::target::{LiveTarget, NoteTemplate, VoiceMap};

/// Each chip's target and voice map, in the order of [`Chip::ALL`].
type Targets = [(Arc<dyn LiveTarget>, VoiceMap); Chip::ALL.len()];

/// All that is needed to play a song's instruments from MIDI keys, and to send its notes as keys.
pub struct LiveInstruments {
    pub(super) song: Arc<SongAnalysis>,
    pub(super) targets: Targets,
    /// The instruments as the sample mixer plays them, if the song is one of its own.
    pub(super) samples: Option<Arc<LiveSamples>>,
    /// The templates and the key offsets are by instrument number, from 0.
    templates: Vec<Option<NoteTemplate>>,
    key_offsets: Vec<f32>,
}

impl LiveInstruments {
    pub(crate) fn new(
        song: Arc<SongAnalysis>,
        timeline: &Timeline,
        templates: Vec<Option<NoteTemplate>>,
        targets: Targets,
    ) -> Self {
        let mut detunings = vec![Detuning::default(); song.instruments.len()];
        for voice in onsets(timeline) {
            let number = usize::from(voice.instrument);
            detunings[number].count(voice.pitch() + song.instruments[number].pitch_offset);
        }
        let key_offsets = (song.instruments.iter().zip(detunings))
            .map(|(instrument, detuning)| instrument.pitch_offset - detuning.semitones())
            .collect();
        let sampled = (&*song.source as &dyn Any).downcast_ref::<SamplerSource>();
        let samples =
            sampled.map(|it| LiveSamples::new(&it.score, timeline, &song.instruments).into());
        Self { song, targets, samples, templates, key_offsets }
    }

    /// The true pitch of a voice, less its instrument's distance from the keys.
    pub fn key_of(&self, voice: Voice) -> f32 {
        voice.pitch() + self.key_offsets[usize::from(voice.instrument)]
    }

    pub fn is_drum(&self, instrument: u8) -> bool {
        self.template(instrument).is_some_and(|template| template.is_drum)
    }

    pub(super) fn template(&self, instrument: u8) -> Option<&NoteTemplate> {
        self.templates.get(usize::from(instrument))?.as_ref()
    }
}
