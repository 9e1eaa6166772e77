//! The X16 as a source and as a target.

mod choose;
mod describe;
mod fm;
mod fm_analysis;
mod live;
mod originals;
mod pcm;
mod perform;
mod psg;
mod registers;
mod stereo;
mod wiring;

use std::sync::Arc;

use rowlock_timeline::Timeline;

use crate::model::Timbre;
use crate::song::{Profile, SongAnalysis};
use crate::target::{LiveTarget, NoteTemplate, Planner, Target, VoiceMap, WaveRule};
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

    fn planner(&self, song: &SongAnalysis, lanes: usize) -> Box<dyn Planner> {
        Box::new(perform::X16Planner::new(lanes, wiring::Wiring::of_song(song)))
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
