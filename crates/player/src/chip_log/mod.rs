//! Lays a score out as a log of register writes. Exports save these, and a translation for one X16
//! measures its own.

mod looped_log;
pub mod vgm;
pub mod zsm;

use rowlock_engines::Score;
use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    /// The format cannot hold this song, for the reason given.
    #[error("{0}")]
    Unfit(String),
    #[error("the song is too long for a {0}")]
    TooLong(&'static str),
    #[error(transparent)]
    Song(#[from] LoadError),
}

/// The bytes of a score's ZSM, or 0 if it is not a score for one X16.
pub fn zsm_size(timeline: &Timeline, score: &dyn Score) -> usize {
    let bytes = zsm::log(timeline, score, &mut Vec::new()).and_then(|log| Ok(log.to_zsm()?));
    bytes.map_or(0, |bytes| bytes.len())
}
