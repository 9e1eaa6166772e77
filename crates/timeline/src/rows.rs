//! A song's rows as they are played.

use crate::units::SongSeconds;

/// A position in a song's patterns. A log has no patterns, and leaves this at zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub order: u16,
    pub row: u16,
}

/// A row as it is played. A row that is repeated or delayed is played more than once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    /// The row's start, in the song's own seconds.
    pub start: f64,
    pub place: Place,
}

impl Row {
    /// [`Row::start`] with its unit.
    pub fn time(self) -> SongSeconds {
        SongSeconds(self.start)
    }
}

/// The beat and the bar that a song's file gives, or that a log's rows were laid on.
#[derive(Clone, Copy, Debug)]
pub struct StatedMetre {
    pub rows_per_beat: u8,
    pub rows_per_bar: u16,
}
