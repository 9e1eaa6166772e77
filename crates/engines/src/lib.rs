//! Engines: each takes a song's register writes to a chip, tick by tick, and can seek anywhere.
//! This crate is internal, and promises nothing.

#![forbid(unsafe_code)]

mod chip;
mod engine;
mod ensemble;
mod onsets;
pub mod paula;
mod rerouted;
pub mod saa1099;
pub mod sampler;
mod tick_writes;
pub mod x16;

pub use chip::{AnyChip, Chip};
pub use engine::{Engine, EngineOptions, Member, Score, SeekHistory};
pub use ensemble::Ensemble;
pub use onsets::SaaOnsets;
pub use rerouted::Rerouted;
