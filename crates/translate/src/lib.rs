//! Plays a song on a chip that it was not written for. This crate is internal, and promises
//! nothing beyond what `rowlock_player` re-exports.
//!
//! A chip's *source* describes its score as a sound for each lane and tick. [`analyse`] learns from
//! those sounds what each instrument is. A chip's *target* chooses a voice for each instrument, and
//! turns the sounds into its own registers. Each chip has one folder that holds both.

#![forbid(unsafe_code)]

mod keys;
mod model;
mod paula;
mod registry;
mod saa1099;
mod sample;
mod sampler;
mod song;
mod target;
mod translator;
mod x16;

pub use keys::{LiveInstruments, VoicePool};
pub use model::{Detuning, Instrument, Kind, Override, Overrides, Timbre, Voicing, read_overrides};
pub use sampler::CappedSong;
pub use song::{Melodies, SongAnalysis};
pub use target::TranslatedScore;
pub use translator::{LogSize, Translation, analyse, translate};
