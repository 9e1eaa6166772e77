//! Turns the host's transport into a time in the song. Nothing here knows a format or a chip.

mod arrangement;
mod conductor;
mod follower;
mod launch;
mod layout;
mod start;
mod transport;

pub(crate) use arrangement::Arrangement;
pub(crate) use conductor::{Conductor, LOOP_END_FRAMES, PlaySpan, ROUNDING_FRAMES};
pub use layout::Layout;
pub(crate) use transport::TimeBase;
pub use transport::Transport;
