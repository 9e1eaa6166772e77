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

    /// What the host would report this much later, if it carries on at `bpm` and follows its loop.
    pub(super) fn later(&self, seconds: f64, bpm: f64) -> Self {
        let mut beats = seconds * bpm / 60.0;
        let host_loop = self.loop_beats.as_ref().filter(|range| !range.is_empty());
        if let Some((now, range)) = self.beats.zip(host_loop)
            && (now..=now + beats).contains(&range.end)
        {
            beats = range.start + (now + beats - range.end) % (range.end - range.start) - now;
        }
        Self {
            beats: self.beats.map(|now| now + beats),
            seconds: self.seconds.map(|now| now + beats * 60.0 / bpm),
            ..self.clone()
        }
    }
}

/// The host's measure that the song follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeBase {
    Beats,
    Seconds,
}
