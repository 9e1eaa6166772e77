//! The panels around the channels.

mod beat_map;
pub mod instruments;
mod keyboard;
pub mod notices;
pub mod overview;
mod reading;
pub mod settings;
pub mod status;
pub mod top_bar;
mod voicing;
