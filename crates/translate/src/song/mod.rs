//! All that is learnt of a song before any chip is chosen for it.

mod analysis;
mod harmony;
mod melodies;
mod palette;
mod profile;
mod source;

pub use analysis::SongAnalysis;
pub use melodies::Melodies;
pub use palette::{Palette, usual_rate};
pub use profile::Profile;
pub use source::{Describer, SampleBank, Source, Tick};
