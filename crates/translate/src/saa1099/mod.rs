//! The SAA1099 as a source and as a target.

mod bank;
mod channel;
mod choose;
mod describe;
mod live;
mod perform;

use std::sync::Arc;

use rowlock_timeline::Timeline;

use crate::model::{Shape, Timbre, Wave};
use crate::song::{Profile, SongAnalysis};
use crate::target::{Budget, LiveTarget, NoteTemplate, Planner, Target, VoiceMap, WaveRule};
pub use describe::SaaSource;

pub struct SaaTarget;

impl Target for SaaTarget {
    fn own_timbres(&self, _: &Profile) -> &'static [Timbre] {
        &[]
    }

    fn choose(&self, song: &SongAnalysis) -> Vec<Timbre> {
        choose::choose(song)
    }

    fn wave_rule(&self) -> WaveRule {
        |_, _, _| Wave::Simple(Shape::SQUARE)
    }

    fn planner(&self, _: &SongAnalysis, lanes: usize, budget: Option<Budget>) -> Box<dyn Planner> {
        Box::new(perform::SaaPlanner::new(lanes, budget.is_some()))
    }

    fn live(
        &self,
        _: &SongAnalysis,
        _: &Timeline,
        _: &[Option<NoteTemplate>],
        _: &VoiceMap,
    ) -> Arc<dyn LiveTarget> {
        Arc::new(live::LiveSaa)
    }
}
