//! The sample mixer as a source. It is no target: it plays only its own songs.

mod describe;

pub use describe::SamplerSource;
