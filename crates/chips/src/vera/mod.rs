//! VERA's sound: 16 PSG voices and one PCM voice, each on its own output. Neither half holds a
//! buffer, so a copy of one is a checkpoint.

mod pcm;
mod psg;
#[cfg(test)]
mod tests;

pub use pcm::{Pcm, Sample};
pub use psg::{Psg, VoiceRegisters, Wave};

/// The native sample rate, in hertz.
pub const RATE: f64 = 25_000_000.0 / 512.0;
pub const PSG_VOICES: usize = 16;
/// The PCM voice's output follows those of the PSG.
pub const PCM_OUTPUT: usize = PSG_VOICES;

/// The most samples that are computed in one go.
const BLOCK: usize = 128;
