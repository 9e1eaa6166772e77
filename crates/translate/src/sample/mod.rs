//! Analyses a sample: what kind of sound it is, and its notes, noise and loudness as it goes.

mod analysed;
mod drum;
mod frame;
pub mod notes;
mod resampled;
pub mod spectrum;
mod tonality;

pub use analysed::AnalysedSample;
pub use resampled::Resampled;
