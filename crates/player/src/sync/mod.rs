//! From the host's transport to a time in the song. Nothing here knows a format or a chip.

mod arrangement;
mod clock;
mod conductor;
mod follower;
mod launch;
mod layout;
mod start;

pub(crate) use arrangement::Arrangement;
pub(crate) use clock::Clock;
#[cfg(test)]
pub(crate) use clock::Scale;
pub(crate) use conductor::{Conductor, LOOP_END_FRAMES, Passage, ROUNDING_FRAMES};
pub(crate) use follower::Ruler;
pub use follower::Transport;
pub use layout::Layout;
