//! The time signatures that put a MIDI file's bar lines where the song has them.

/// A bar is a whole number of these parts of a beat, which are thirty-second notes.
pub const PARTS_PER_BEAT: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeSignature {
    pub notes: u8,
    /// The note value, as a power of two: 2 is a quarter note.
    pub value: u8,
}

impl TimeSignature {
    /// The plainest name for a bar of this many parts.
    fn of(parts: u64) -> Self {
        let halvings = parts.trailing_zeros().min(3);
        Self { notes: (parts >> halvings) as u8, value: 5 - halvings as u8 }
    }
}

/// Each change of signature, with its pulse. Between two of `bar_lines`, bars have `beats_per_bar`
/// until what is left makes a short one. A line that no signature can reach is passed over.
pub fn changes(
    bar_lines: &[u64],
    beats_per_bar: u8,
    pulses_per_beat: u64,
) -> Vec<(u64, TimeSignature)> {
    let (part, bar) = (pulses_per_beat / PARTS_PER_BEAT, u64::from(beats_per_bar) * PARTS_PER_BEAT);
    let mut changes: Vec<(u64, TimeSignature)> = Vec::new();
    let mut start_bar = |at: u64, parts: u64| {
        if changes.last().is_none_or(|last| last.1 != TimeSignature::of(parts)) {
            changes.push((at * part, TimeSignature::of(parts)));
        }
    };
    let mut start = 0;
    for line in bar_lines.iter().filter(|&line| line % part == 0).map(|line| line / part) {
        let short = (line - start) % bar;
        if line - start > short {
            start_bar(start, bar);
        }
        if short > 0 {
            start_bar(line - short, short);
        }
        start = line;
    }
    start_bar(start, bar);
    changes
}
