//! What the replayers of XM, S3M and IT write to.
//!
//! A replayer is a state and a function that plays one [`Tick`] of it, by starting notes and giving
//! each its controls. [`record`] runs that until the song repeats, gives every note a lane, and
//! builds the timeline and the sample mixer's score.

mod assemble;
mod inspect;
mod lanes;
mod passes;
mod repeats;
mod shape;
mod sub_songs;
#[cfg(test)]
mod tests;
mod tick;

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use rowlock_engines::sampler::SamplerScore;
use rowlock_formats::LoadError;
use rowlock_timeline::{Ending, Place, Timeline};

pub use inspect::{Played, play_ticks, trace};
pub use rowlock_chips::sampler::{Controls, Filter, Loop, Sample};
pub use rowlock_engines::sampler::{Key, Setup};
pub use shape::volume_shape;
pub use sub_songs::sub_songs;
pub use tick::{Note, Start, Tick};

/// What a replayer says of the tick that it has played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// The tick's length, which is above zero.
    pub seconds: f64,
    /// The played row that the tick starts.
    pub row: Option<Place>,
    /// How the pass ends, if this is its last tick.
    pub ending: Option<Ending>,
}

/// A part of a replayer's state that does not keep the song from counting as repeated.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ignored<T>(pub T);

impl<T> PartialEq for Ignored<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Ignored<T> {}

impl<T> Deref for Ignored<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Ignored<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// Plays ticks until the song stops or `state` repeats.
pub fn record<State: Clone + PartialEq>(
    setup: Setup,
    state: State,
    play_tick: impl FnMut(&mut State, &mut Tick) -> Step,
) -> Result<(Timeline, Arc<SamplerScore>), LoadError> {
    let (passes, mut log) = passes::play(&setup, state, play_tick)?;
    let owners = lanes::assign(&mut log, setup.channels, passes.ticks(), passes.cycle);
    let (timeline, score) = assemble::assemble(setup, passes, &log, owners);
    Ok((timeline, Arc::new(score)))
}
