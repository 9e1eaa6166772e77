//! Plays a song in time with a host's transport.
//!
//! A [`Track`] is a song that has been loaded and replayed. A [`Deck`] holds its chips at one
//! sample rate. A [`Player`] runs a deck against a [`Transport`], on the audio thread, and
//! [`bounce`] drives the same player into files.
//!
//! ```
//! use std::sync::Arc;
//!
//! use rowlock_player::settings::Settings;
//! use rowlock_player::{Deck, Player, Track, Transport, replay};
//!
//! // Off the audio thread. `SongFile::read` takes a song from disk.
//! let track = Arc::new(Track::load(&replay::demos()[0])?);
//! let mut player = Player::new(48_000.0, 1);
//! drop(player.load(Deck::new(track, 48_000.0)));
//!
//! // On the audio thread: one block, from the second bar at 128 BPM.
//! let host = Transport { playing: true, bpm: Some(128.0), beats: Some(4.0), ..Default::default() };
//! let mut left = [0.0; 512];
//! player.process(&host, &Settings::default(), left.len(), |chunk| {
//!     let main = &chunk.buses[0];
//!     if !main.silent {
//!         left[chunk.offset..][..chunk.frames].copy_from_slice(&main.left[..chunk.frames]);
//!     }
//! });
//! assert!(left.iter().any(|sample| sample.abs() > 0.1));
//! # Ok::<(), rowlock_formats::LoadError>(())
//! ```

#![forbid(unsafe_code)]

pub mod bounce;
mod chip_log;
mod compat;
pub mod export;
pub mod midi;
mod options;
mod output;
mod play;
pub mod preset;
pub mod saved;
pub mod settings;
mod sync;
mod time;
mod track;

pub use options::LoadOptions;
pub use play::{Chunk, Deck, Player};
pub use rowlock_chips::dsp::Signal;
// Only the tests and examples that compare a chip with its references use this.
#[doc(hidden)]
pub use rowlock_engines as engine;
pub use rowlock_timeline::Pulse;
pub use rowlock_translate::{Instrument, Kind, Override, Timbre, Voicing};
pub use sync::{Layout, Transport};
pub use track::Track;

/// The built-in songs, and a text of what a song writes to its chip.
pub mod replay {
    #[allow(deprecated)]
    pub use rowlock_replay::trace;
    pub use rowlock_replay::{demos, trace_any};
}

/// A song as it was replayed at load: its ticks, rows, voices and beats.
pub mod timeline {
    pub use rowlock_timeline::{
        BeatMap, BeatOptions, Beats, ChannelSet, Fit, MappedOrder, Place, Row, SongSeconds,
        TempoFactor, TickCount, Timeline, Voice,
    };
}
