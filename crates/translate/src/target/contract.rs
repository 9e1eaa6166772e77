//! A target reads the song twice. Its [`Planner`] finds the hardware voices that each lane needs,
//! and its [`Performer`] then plays them. A lane keeps its voices for the whole song, which is what
//! lets stems follow the song's channels.

use std::sync::Arc;

use rowlock_engines::Ensemble;
use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

use super::budget::Budget;
use super::live::LiveTarget;
use super::template::NoteTemplate;
use super::voice_map::{VoiceMap, WaveRule};
use super::voiced::VoicedSound;
use crate::model::Timbre;
use crate::song::{Palette, Profile, SongAnalysis, Tick};

pub trait Target: Sync {
    /// The timbres that the chip has for an instrument, beyond those that every chip has.
    fn own_timbres(&self, profile: &Profile) -> &'static [Timbre];

    /// The timbre that suits each instrument, by number from 0.
    fn choose(&self, song: &SongAnalysis) -> Vec<Timbre>;

    fn wave_rule(&self) -> WaveRule;

    /// With a budget, it plans for one real machine.
    fn planner(
        &self,
        song: &SongAnalysis,
        lanes: usize,
        budget: Option<Budget>,
    ) -> Box<dyn Planner>;

    /// A smaller budget to try, if an arrangement whose log takes `log_bytes` is too large for the
    /// machine's memory and can be made smaller.
    fn tighten(&self, _budget: Budget, _tried: &Ensemble, _log_bytes: usize) -> Option<Budget> {
        None
    }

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
    ) -> Result<TranslatedScore, LoadError>;
}

/// A song as one kind of chip plays it.
pub struct TranslatedScore {
    pub score: Ensemble,
    /// Which instruments gave way to a budget.
    pub warning: Option<String>,
}
