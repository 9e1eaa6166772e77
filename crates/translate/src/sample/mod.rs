//! Analyses a sample: what kind of sound it is, and its notes, noise and loudness as it goes.

mod analysed;
mod description;
mod drum;
mod frame;
mod loudness;
mod melody;
pub mod notes;
mod resampled;
mod signs;
pub mod spectrum;
mod tonality;

pub use analysed::AnalysedSample;
pub use resampled::Resampled;
pub use signs::Use;
