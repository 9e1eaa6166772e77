//! A target reads the song twice. Its [`Planner`] finds the hardware voices that each lane needs,
//! and its [`Performer`] then plays them. A lane keeps its voices for the whole song, which is what
//! lets stems follow the song's channels.

use std::sync::Arc;

use rowlock_engines::Ensemble;
use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

use super::live::LiveTarget;
use super::template::NoteTemplate;
use super::voice_map::{VoiceMap, VoicedSound, WaveRule};
use crate::model::Timbre;
use crate::song::{Palette, Profile, SongAnalysis, Tick};

pub trait Target: Sync {
    /// The timbres that the chip has for an instrument, beyond those that every chip has.
    fn own_timbres(&self, profile: &Profile) -> &'static [Timbre];

    /// The timbre that suits each instrument, by number from 0.
    fn choose(&self, song: &SongAnalysis) -> Vec<Timbre>;

    fn wave_rule(&self) -> WaveRule;

    fn planner(&self, song: &SongAnalysis, lanes: usize) -> Box<dyn Planner>;

    /// Prepares all that keys can ask of the chip. `templates` are by instrument number, from 0.
    fn live(
        &self,
        song: &SongAnalysis,
        timeline: &Timeline,
        templates: &[Option<NoteTemplate>],
        map: &VoiceMap,
    ) -> Arc<dyn LiveTarget>;
}

pub trait Planner {
    fn count(&mut self, palette: &Palette, tick: Tick, sounds: &[VoicedSound]);
    fn finish(self: Box<Self>, timeline: &Timeline) -> Result<Box<dyn Performer>, LoadError>;
}

pub trait Performer {
    fn play(&mut self, palette: &Palette, tick: Tick, sounds: &[VoicedSound]);
    fn finish(
        self: Box<Self>,
        palette: &Palette,
        timeline: &Timeline,
    ) -> Result<Ensemble, LoadError>;
}
