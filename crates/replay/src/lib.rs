//! Replays each format's song into a timeline and a score. All effect logic, and all that can
//! fail, runs here, before any audio. This crate is internal, and promises nothing.

#![forbid(unsafe_code)]

mod beat;
mod protracker;
mod result;
mod stmf;
mod vgm;
mod x16;
mod zsm;

use rowlock_formats::{LoadError, Song, SongFile};

pub use result::Replay;
pub use zsm::{zsm_sample, zsm_write};

/// `log_bpm` stands in for the tempo that would be detected in a log.
pub fn replay(song: Song, log_bpm: Option<f64>) -> Result<Replay, LoadError> {
    let with_rows = |mut log| {
        beat::add_rows(&mut log, log_bpm);
        log
    };
    match song {
        Song::Mod(module) => protracker::replay(module),
        Song::Stmf(tune) => stmf::replay(tune),
        Song::Vgm(log) => vgm::replay(log).map(with_rows),
        Song::Zsm(log) => zsm::replay(log).map(with_rows),
        Song::X16(song) => x16::replay(song),
    }
}

/// One line for each tick of the first pass, with the chip's registers after it.
pub fn trace(song: &Song) -> Result<String, LoadError> {
    match song {
        Song::Mod(module) => protracker::trace(module),
        Song::Stmf(tune) => stmf::trace(tune),
        Song::Vgm(log) => vgm::trace(log),
        Song::Zsm(log) => zsm::trace(log),
        Song::X16(song) => x16::trace(song),
    }
}

/// The built-in songs, one for each chip. A new instance holds the first.
pub fn demos() -> Vec<SongFile> {
    vec![protracker::demo(), stmf::demo(), x16::demo()]
}
