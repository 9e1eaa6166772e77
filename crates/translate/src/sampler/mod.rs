//! The sample mixer as a source, and as what keys play. It is no target: it plays only its own songs.

mod cap;
mod describe;
mod live;

pub use cap::CappedSong;
pub use describe::SamplerSource;
pub use live::{LiveSamples, SampledVoice};
