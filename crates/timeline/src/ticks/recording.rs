use super::{Cycle, Timeline};
use crate::{Row, Voice};

/// The parts of a [`Timeline`], from a replay that learns its lanes only once it has played.
pub struct Recording {
    pub channels: usize,
    /// The channel of each lane. The first lanes are the channels' own.
    pub owners: Vec<usize>,
    /// The start of each tick, and then the end of the last.
    pub starts: Vec<f64>,
    /// The voices, by tick and then by lane.
    pub voices: Vec<Voice>,
    /// The voice of each channel's newest note, by tick, or nothing if that is on its own lane.
    pub foreground: Vec<Voice>,
    pub rows: Vec<Row>,
    /// The tick after each whole pass.
    pub pass_ends: Vec<usize>,
    /// The first tick that repeats.
    pub cycle: Option<usize>,
}

impl Timeline {
    /// The same ticks and rows with other voices, by tick and then by lane. Each lane is a channel.
    #[doc(hidden)]
    pub fn with_voices(&self, lanes: usize, voices: Vec<Voice>) -> Self {
        Self::from(Recording {
            channels: lanes,
            owners: (0..lanes).collect(),
            starts: self.starts.clone(),
            voices,
            foreground: Vec::new(),
            rows: self.rows.clone(),
            pass_ends: self.pass_ends.clone(),
            cycle: self.cycle(),
        })
    }
}

impl From<Recording> for Timeline {
    fn from(recording: Recording) -> Self {
        let Recording { channels, owners, starts, voices, foreground, rows, pass_ends, cycle } =
            recording;
        let row_of = |tick: usize| rows.partition_point(|row| row.start < starts[tick]);
        let cycle = cycle.map(|tick| Cycle { tick, row: row_of(tick) });
        let mut timeline = Self {
            channels,
            owners,
            starts,
            voices,
            foreground,
            rows,
            stated_metre: None,
            has_found_rows: false,
            beat_map: None,
            pass_ends,
            cycle,
        };
        timeline.shrink_to_fit();
        timeline
    }
}
