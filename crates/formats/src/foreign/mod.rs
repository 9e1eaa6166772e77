//! Formats that Rowlock knows only well enough to name them and to say what to do instead.

mod dreamtracker;
mod signatures;

use crate::LoadError;
use crate::protracker::packers;

/// The error for a file of a format that is known and not played.
pub(crate) fn identify(bytes: &[u8]) -> Option<LoadError> {
    [packers::identify, signatures::identify, dreamtracker::identify]
        .iter()
        .find_map(|identify| identify(bytes))
}
