//! What XM, S3M and IT share: samples, envelopes, patterns in order, and the limits on them.

mod bytes;
mod envelope;
mod extensions;
mod patterns;
mod pcm;
pub(crate) mod text_rows;
pub(crate) mod words;

pub(crate) use bytes::Bytes;
pub use envelope::{Envelope, Point, Span};
pub(crate) use extensions::Extensions;
pub use patterns::{Order, Patterns};
pub(crate) use pcm::{Coding, Layout, SampleBudget};
pub use pcm::{Depth, Loop, Pcm};

use crate::LoadError;

use crate::sheet::{Column, ColumnKind};

/// The columns of an XM's or an S3M's channel in the pattern view.
pub(crate) const COLUMNS: [Column; 4] = [
    Column { kind: ColumnKind::Note, width: 3 },
    Column { kind: ColumnKind::Instrument, width: 2 },
    Column { kind: ColumnKind::Volume, width: 2 },
    Column { kind: ColumnKind::Effect, width: 3 },
];

/// The most channels that a song may have.
pub const MAX_CHANNELS: usize = 64;

/// OpenMPT's limit. Each order can start a sub-song, so the search for those needs one.
pub(crate) const MAX_ORDERS: usize = 4000;
pub(crate) const NO_PATTERN: &str = "no order names a pattern that the file holds";

/// Refuses a count from a file's header that is over `most`.
pub(crate) fn check_limit(what: &'static str, count: usize, most: usize) -> Result<(), LoadError> {
    if count > most { Err(LoadError::OverLimit { what, limit: most.to_string() }) } else { Ok(()) }
}

pub(crate) fn channel_names(channels: usize) -> Vec<String> {
    (1..=channels).map(|number| format!("Channel {number}")).collect()
}
