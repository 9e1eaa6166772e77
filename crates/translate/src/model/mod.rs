//! The terms that every chip is described in and played from.

mod detuning;
pub mod fit;
pub mod hearing;
mod instrument;
mod overrides;
mod shape;
mod sound;

pub use detuning::Detuning;
pub use instrument::{Instrument, Kind, Timbre, Voicing};
pub use overrides::{Override, Overrides, read_overrides};
pub use shape::{RAMP_RMS, Shape};
pub use sound::{
    Harmonics, MAX_TONES, Noise, PlayingSample, Sound, Tone, Wave, hertz_of, normalised, pitch_of,
};
