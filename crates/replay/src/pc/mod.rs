//! What the replayers of XM, S3M and IT share.

mod envelope;
mod extras;
#[cfg(test)]
mod heard;
mod oscillator;
mod song;
mod visited;
mod voice;
mod wave;

pub use envelope::EnvelopeCursor;
pub use extras::Extras;
#[cfg(test)]
pub use heard::Heard;
pub use oscillator::{Oscillator, recall};
pub use song::Song;
pub use visited::Visited;
pub use voice::{LinearPitch, retriggered_volume, sample};
pub use wave::sine;

/// The length of a tick at a tempo.
pub fn tick_seconds(bpm: u16) -> f64 {
    2.5 / f64::from(bpm)
}
