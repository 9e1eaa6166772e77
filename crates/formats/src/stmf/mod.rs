//! SAA1099Tracker songs: the JSON that the tracker saves, and the binary that it compiles.

mod compiled;
mod json;
mod sheet;

use crate::{About, LoadError, SongFile};

pub const CHANNELS: usize = 6;
/// The number of B-8, where note 1 is C-1.
pub const HIGHEST_NOTE: u8 = 96;

/// The count includes the empty sample at number 0.
const SAMPLES: usize = 32;
const ORNAMENTS: usize = 16;
/// The most entries in a sample or an ornament.
const MAX_ENTRIES: usize = 256;
const MAX_LINES: usize = 128;

/// A song in either form. Sample, ornament and pattern 0 are empty, and every number that a line
/// or a position gives is in range.
#[derive(Clone, Debug, PartialEq)]
pub struct Tune {
    pub about: About,
    pub ticks_per_second: u8,
    pub samples: Box<[Sample; SAMPLES]>,
    pub ornaments: Box<[Ornament; ORNAMENTS]>,
    pub patterns: Vec<Pattern>,
    /// There is at least one position.
    pub positions: Vec<Position>,
    /// The position that follows the last, or `None` if the song stops.
    pub loop_position: Option<usize>,
}

/// Entries that are stepped through, one a tick.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table<Entry> {
    /// There can be fewer or more entries than `end`.
    pub entries: Vec<Entry>,
    pub loop_start: usize,
    pub end: usize,
}

impl<Entry: Copy + Default> Table<Entry> {
    pub fn entry(&self, index: usize) -> Entry {
        self.entries.get(index).copied().unwrap_or_default()
    }
}

/// Semitones to add to a note.
pub type Ornament = Table<i8>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sample {
    pub table: Table<SampleEntry>,
    /// Whether a release plays the entries past the end.
    pub releasable: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SampleEntry {
    /// The left and right levels, from 0 to 15.
    pub level: [u8; 2],
    pub tone: bool,
    /// The noise mode, if noise is on.
    pub noise: Option<u8>,
    /// The pitch offset, in steps of the frequency register.
    pub shift: i16,
}

/// The lines of one channel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pattern {
    lines: Vec<Line>,
    /// The first line that Bxx repeats, and the line that it stands on.
    repeat: Option<(usize, usize)>,
}

impl Pattern {
    pub fn new(lines: Vec<Line>) -> Self {
        let repeat = lines.iter().enumerate().find_map(|(last, line)| {
            let first = usize::from(line.value);
            (line.command == 0xb && first <= last).then_some((first, last))
        });
        Self { lines, repeat }
    }

    /// The line that plays on a row of a position, following Bxx. `None` past the pattern's end.
    pub fn line(&self, row: usize) -> Option<&Line> {
        self.lines.get(match self.repeat {
            Some((first, last)) if row > last => first + (row - first) % (last + 1 - first),
            _ => row,
        })
    }
}

/// One line of one channel. A field of zero means no change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Line {
    pub note: u8,
    pub release: bool,
    pub sample: u8,
    /// `Some(0)` switches the ornament off.
    pub ornament: Option<u8>,
    /// The left and right volumes, from 0 to 15.
    pub volume: [u8; 2],
    pub command: u8,
    pub value: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The number of lines, at least 1.
    pub lines: u8,
    pub speed: Speed,
    pub parts: [Part; CHANNELS],
}

/// What one channel plays in a position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Part {
    pub pattern: usize,
    pub transpose: i8,
}

/// The ticks in a line. Above 0x20 it is a swing: a nibble for even lines, then one for odd.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Speed(u8);

impl Speed {
    /// Refuses a speed that gives some line no ticks.
    pub fn new(byte: u8) -> Result<Self, String> {
        match Self(byte).ticks(1) {
            0 => Err(format!("speed {byte} gives a line no ticks")),
            _ => Ok(Self(byte)),
        }
    }

    /// The speed that Fxx sets on a row: a swing starts with that row. F00 sets none.
    pub fn from_command(value: u8, row: usize) -> Option<Self> {
        let (x, y) = (value >> 4, value & 0x0f);
        Some(Self(match value {
            0 => return None,
            1..0x20 => value,
            _ if y < 2 || x == y => x,
            _ if row % 2 == 1 => y << 4 | x,
            _ => value,
        }))
    }

    pub fn byte(self) -> u8 {
        self.0
    }

    pub fn ticks(self, row: usize) -> u8 {
        match self.0 {
            ..=0x20 => self.0,
            swing if row % 2 == 1 => swing & 0x0f,
            swing => swing >> 4,
        }
    }
}

pub(crate) fn read(file: &SongFile) -> Option<Result<Tune, LoadError>> {
    json::read(file).or_else(|| compiled::read(&file.bytes))
}

/// Says what is wrong with a song that no reader has taken.
pub(crate) fn explain_unmarked(file: &SongFile) -> Option<LoadError> {
    json::explain_unmarked(file).or_else(|| compiled::explain_late_song(&file.bytes))
}

fn about(variant: String) -> About {
    let channels = (1..=CHANNELS).map(|number| format!("SAA {number}")).collect();
    About { format: "STMF", variant, channels, ..About::default() }
}

/// Splits a byte that holds the right side's level above the left's.
fn sides(byte: u8) -> [u8; 2] {
    [byte & 0x0f, byte >> 4]
}
