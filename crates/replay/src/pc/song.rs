//! The steps from a tracker's rules to a replay, which are the same for each format.

use rowlock_formats::sheet::Sheet;
use rowlock_formats::{About, LoadError};
use rowlock_timeline::Place;

use crate::Replay;
use crate::sampler::{self, Setup, Step, Tick};

/// A module with the rules that it plays by.
pub trait Song {
    /// All that changes as it plays.
    type State: Clone + PartialEq;

    fn about(&self) -> &About;
    fn sheet(&self) -> Box<dyn Sheet>;
    fn setup(&self) -> Setup;
    fn start_at(&self, order: usize) -> Self::State;
    fn play_tick(&self, state: &mut Self::State, tick: &mut Tick) -> Step;
    fn has_notes(&self, place: Place) -> bool;

    fn replay(&self) -> Result<Replay, LoadError> {
        let play = |state: &mut _, tick: &mut Tick| self.play_tick(state, tick);
        let (about, sheet) = (self.about(), self.sheet());
        let (timeline, score) =
            sampler::record(self.setup(), self.start_at(about.first_order), play)?;
        let orders = (0..sheet.orders()).map(|order| sheet.rows(order) > 0);
        let sub_songs =
            sampler::sub_songs(orders, |order| self.start_at(order), play, |at| self.has_notes(at));
        Ok(Replay {
            about: About { sub_songs, ..about.clone() },
            timeline,
            score,
            sheet: Some(sheet),
        })
    }

    fn trace(&self) -> Result<String, LoadError> {
        let start = self.start_at(self.about().first_order);
        sampler::trace(&self.setup(), start, |state, tick| self.play_tick(state, tick))
    }
}
