//! What the map did with each order, for the user to see.

use std::fmt;

use super::BeatMap;
use crate::Beats;

/// One visit to an order in the first pass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MappedOrder {
    pub order: u16,
    /// The count of the order's first row.
    pub row: usize,
    /// The order's start, from the first bar line. Skipped silent rows come before zero.
    pub beat: Beats,
    /// The order's length.
    pub beats: f64,
    /// The adjustments to its rows. Plain rows at the song's main speed need none.
    pub fits: Vec<Fit>,
}

impl BeatMap {
    /// An order's place and length in words, counted as a DAW in the song's metre counts them.
    pub fn describe(&self, order: &MappedOrder) -> String {
        let short = |beats: f64| (beats * 100.0).round() / 100.0;
        let (beat, bar) = (short(order.beat.0.max(0.0)), f64::from(self.beats_per_bar));
        let (bars, within, beats) =
            ((beat / bar).floor(), short(beat % bar + 1.0), short(order.beats));
        let unit = if beats == 1.0 { "beat" } else { "beats" };
        format!("{beats} {unit} from bar {} beat {within}", bars + 1.0)
    }
}

/// A reason why some rows do not have the length or the place that counting rows would give them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Fit {
    Pickup,
    SetUp,
    RowsPerBeat,
    Ironed,
    Fill,
    Rest,
    Held,
    Squeezed,
    /// The user has given the order its beats.
    Chosen,
}

impl Fit {
    /// A word that scripts can rely on.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pickup => "pickup",
            Self::SetUp => "set-up",
            Self::RowsPerBeat => "rows-per-beat",
            Self::Ironed => "ironed",
            Self::Fill => "fill",
            Self::Rest => "rest",
            Self::Held => "held",
            Self::Squeezed => "squeezed",
            Self::Chosen => "chosen",
        }
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Pickup => "a pickup, which leads into the next bar line",
            Self::SetUp => "silent set-up rows, which are skipped",
            Self::RowsPerBeat => "another speed, with another number of rows to the beat",
            Self::Ironed => "a tempo change, which is ironed out",
            Self::Fill => "a fill at another speed, which keeps its own time",
            Self::Rest => "a slow row, fitted so that the next pattern keeps its place",
            Self::Held => "ends early, so its last row is held",
            Self::Squeezed => "runs over, so its last rows are squeezed",
            Self::Chosen => "its beats are set by you",
        })
    }
}
