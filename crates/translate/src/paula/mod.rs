//! Paula as a source and as a target.

mod describe;
mod live;
mod memory;
mod perform;

use std::sync::Arc;

use rowlock_timeline::Timeline;

use crate::model::Timbre;
use crate::song::{Profile, SongAnalysis};
use crate::target::{Budget, LiveTarget, NoteTemplate, Planner, Target, VoiceMap, WaveRule};
pub use describe::PaulaSource;

pub struct PaulaTarget;

impl Target for PaulaTarget {
    fn own_timbres(&self, profile: &Profile) -> &'static [Timbre] {
        match profile.sample {
            Some(_) => &[Timbre::Wave, Timbre::Pulse, Timbre::Sample],
            None => &[Timbre::Wave, Timbre::Pulse],
        }
    }

    fn choose(&self, song: &SongAnalysis) -> Vec<Timbre> {
        let timbre = |profile: &Profile| profile.sample.map_or(Timbre::Wave, |_| Timbre::Sample);
        song.profiles.iter().map(timbre).collect()
    }

    fn wave_rule(&self) -> WaveRule {
        // A table in memory can hold any wave.
        |_, own, _| own
    }

    fn planner(&self, _: &SongAnalysis, lanes: usize, _: Option<Budget>) -> Box<dyn Planner> {
        Box::new(perform::PaulaPlanner::new(lanes))
    }

    fn live(
        &self,
        song: &SongAnalysis,
        _: &Timeline,
        templates: &[Option<NoteTemplate>],
        map: &VoiceMap,
    ) -> Arc<dyn LiveTarget> {
        Arc::new(live::LivePaula::new(&song.palette, templates, map))
    }
}
