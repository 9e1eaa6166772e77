//! The X16 as a source and as a target.

mod bank;
mod choose;
mod describe;
mod fitting;
mod fm;
mod fm_analysis;
mod live;
mod originals;
mod pcm;
mod perform;
mod plan;
mod psg;
mod registers;
mod stereo;
mod wiring;

use std::sync::Arc;

use rowlock_engines::Ensemble;
use rowlock_timeline::Timeline;

use crate::model::Timbre;
use crate::song::{Profile, SongAnalysis};
use crate::target::{Budget, LiveTarget, NoteTemplate, Planner, Target, VoiceMap, WaveRule};
pub use describe::X16Source;

pub struct X16Target;

impl Target for X16Target {
    fn own_timbres(&self, profile: &Profile) -> &'static [Timbre] {
        match profile.sample {
            Some(_) => &[Timbre::Wave, Timbre::Pulse, Timbre::Fm, Timbre::Sample],
            None => &[Timbre::Wave, Timbre::Pulse, Timbre::Fm],
        }
    }

    fn choose(&self, song: &SongAnalysis) -> Vec<Timbre> {
        choose::choose(song)
    }

    fn wave_rule(&self) -> WaveRule {
        choose::wave
    }

    fn planner(
        &self,
        song: &SongAnalysis,
        lanes: usize,
        budget: Option<Budget>,
    ) -> Box<dyn Planner> {
        Box::new(plan::X16Planner::new(lanes, wiring::Wiring::of_song(song), budget))
    }

    fn tighten(&self, budget: Budget, tried: &Ensemble, log_bytes: usize) -> Option<Budget> {
        fitting::tighten(budget, tried, log_bytes)
    }

    fn live(
        &self,
        song: &SongAnalysis,
        timeline: &Timeline,
        templates: &[Option<NoteTemplate>],
        _: &VoiceMap,
    ) -> Arc<dyn LiveTarget> {
        Arc::new(live::LiveX16::new(song, timeline, templates))
    }
}
