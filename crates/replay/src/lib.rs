//! Replays each format's song into a timeline and a score. All effect logic, and all that can
//! fail, runs here, before any audio. This crate is internal, and promises nothing.

#![forbid(unsafe_code)]

mod beat;
mod compat;
mod etracker;
mod it;
mod pc;
mod protracker;
mod result;
mod s3m;
mod saa_trace;
pub mod sampler;
mod stmf;
mod vgm;
mod x16;
mod xm;
mod zsm;

use rowlock_formats::{AnySong, LoadError, SongFile};

#[allow(deprecated)]
pub use compat::trace;
use pc::Song;
pub use result::Replay;
pub use zsm::{zsm_sample, zsm_write};

/// `log_bpm` stands in for the tempo that would be detected in a log.
pub fn replay(song: AnySong, log_bpm: Option<f64>) -> Result<Replay, LoadError> {
    let with_rows = |mut log| {
        beat::add_rows(&mut log, log_bpm);
        log
    };
    match song {
        AnySong::Mod(module) => protracker::replay(module),
        AnySong::Stmf(tune) => stmf::replay(tune),
        AnySong::Vgm(log) => vgm::replay(log).map(with_rows),
        AnySong::Zsm(log) => zsm::replay(log).map(with_rows),
        AnySong::X16(song) => x16::replay(song),
        AnySong::ETracker(tune) => etracker::replay(tune),
        AnySong::It(module) => it::replay(module),
        AnySong::Xm(module) => xm::XmSong::new(&module).replay(),
        AnySong::S3m(module) => s3m::S3mSong::new(&module).replay(),
        _ => Err(no_replayer()),
    }
}

/// One line for each tick of the first pass, with the chip's registers after it.
pub fn trace_any(song: &AnySong) -> Result<String, LoadError> {
    match song {
        AnySong::Mod(module) => protracker::trace(module),
        AnySong::Stmf(tune) => stmf::trace(tune),
        AnySong::Vgm(log) => vgm::trace(log),
        AnySong::Zsm(log) => zsm::trace(log),
        AnySong::X16(song) => x16::trace(song),
        AnySong::ETracker(tune) => etracker::trace(tune),
        AnySong::It(module) => it::trace(module),
        AnySong::Xm(module) => xm::XmSong::new(module).trace(),
        AnySong::S3m(module) => s3m::S3mSong::new(module).trace(),
        _ => Err(no_replayer()),
    }
}

/// `AnySong` is not exhaustive, so the compiler cannot tell that every format has an arm here.
fn no_replayer() -> LoadError {
    LoadError::Unsupported("Rowlock reads this format, and cannot play it".into())
}

/// The built-in songs, one for each chip. A new instance holds the first.
pub fn demos() -> Vec<SongFile> {
    vec![protracker::demo(), stmf::demo(), x16::demo()]
}
