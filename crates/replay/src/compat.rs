//! Functions of version 0.1 that newer ones have replaced.

use rowlock_formats::{LoadError, Song};

use crate::{protracker, stmf, vgm, x16, zsm};

/// One line for each tick of the first pass, with the chip's registers after it.
#[deprecated = "use `trace_any`"]
pub fn trace(song: &Song) -> Result<String, LoadError> {
    match song {
        Song::Mod(module) => protracker::trace(module),
        Song::Stmf(tune) => stmf::trace(tune),
        Song::Vgm(log) => vgm::trace(log),
        Song::Zsm(log) => zsm::trace(log),
        Song::X16(song) => x16::trace(song),
    }
}
