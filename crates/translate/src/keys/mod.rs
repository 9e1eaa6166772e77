//! Plays single notes of a song's instruments, on any chip.
//!
//! At load, a [`TemplateFinder`] takes a note of each instrument from the song, and
//! [`LiveInstruments`] keeps them. On the audio thread, a [`VoicePool`] transposes such a note, gives
//! it the voice that it would have in a translation, and plays it.

mod finder;
mod instruments;
mod pool;

pub use finder::TemplateFinder;
pub use instruments::LiveInstruments;
pub use pool::VoicePool;
