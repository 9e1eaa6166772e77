use std::ops::Range;

/// What a host says at the start of a block. A field that is missing or not finite is made up
/// from the others.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transport {
    pub playing: bool,
    /// Quarter notes per minute.
    pub bpm: Option<f64>,
    /// The position, in quarter notes.
    pub beats: Option<f64>,
    pub seconds: Option<f64>,
    /// Quarter notes in a bar: 3.5 for 7/8.
    pub beats_per_bar: Option<f64>,
    /// The host's loop in quarter notes, while the host is looping.
    pub loop_beats: Option<Range<f64>>,
}

impl Transport {
    /// The quarter notes in a bar.
    pub(super) fn bar(&self) -> f64 {
        self.beats_per_bar.filter(|beats| (0.01..1e3).contains(beats)).unwrap_or(4.0)
    }
}

/// The host's measure that the song follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeBase {
    Beats,
    Seconds,
}
