//! Commander X16 pattern music: bare `.x16p` patterns, Command Tracker's `.cmt`, and song files.

mod bank;
mod bare;
mod cmt;
mod drums;
mod effect;
mod opm;
mod pattern;
mod sheet;
mod song_file;
mod source;
mod wav;

pub use bank::{Bank, Envelope, FmPatch, Key, Lfo, Operator, PsgInstrument, Sample};
pub use effect::{Destination, Effect, PcmEffect, Wave};
pub use pattern::{CHANNELS, Cell, ChannelKind, Note, Row, Sides};
pub(crate) use song_file::{is_song_file, read_attachments};

use crate::{About, LoadError, SongFile};
use pattern::Pattern;
use song_file::BUILT_IN_BANK;

/// The most patterns, and the most orders: `Jxx` can reach no more.
const MAX_ORDERS: usize = 256;
const DEFAULT_SPEED: u8 = 3;
/// This tempo gives 60 ticks a second.
const DEFAULT_TEMPO: u8 = 150;

/// A song for the X16's 25 channels.
pub struct Song {
    /// The channel and instrument names are empty: the player numbers those that are heard.
    pub about: About,
    /// A row lasts one tick more than this.
    pub speed: u8,
    /// Two fifths of this is the number of ticks in a second.
    pub tempo: u8,
    /// The order that follows the last, or `None` for a song that stops.
    pub restart: Option<usize>,
    pub bank: Bank,
    /// Indices into `patterns`. There is at least one.
    orders: Vec<usize>,
    patterns: Vec<Pattern>,
}

impl Song {
    /// A song that plays its patterns in turn, and repeats.
    fn new(variant: &str, bank: &Bank, patterns: Vec<Pattern>) -> Self {
        Self {
            about: About { format: "X16", variant: variant.into(), ..About::default() },
            speed: DEFAULT_SPEED,
            tempo: DEFAULT_TEMPO,
            restart: Some(0),
            bank: bank.clone(),
            orders: (0..patterns.len()).collect(),
            patterns,
        }
    }

    /// The 1 to 64 rows of an order, or `None` past the last order.
    pub fn order(&self, order: usize) -> Option<&[Row]> {
        Some(&self.patterns[*self.orders.get(order)?])
    }

    /// Whether the song came from a `.cmt` or a song file, whose bank a `.x16p` would lose.
    pub fn has_own_instruments(&self) -> bool {
        self.about.variant != bare::VARIANT
    }

    /// The patterns in playing order, as a `.x16p` file.
    ///
    /// A bare file has no header, so a speed, tempo, loop or pattern length that is not the default
    /// goes into a free effect column. Instruments, envelopes and macros are not written.
    pub fn to_x16p(&self) -> Result<Vec<u8>, LoadError> {
        bare::write(self)
    }
}

/// Reads the formats that can be detected with confidence.
pub(crate) fn read(file: &SongFile) -> Option<Result<Song, LoadError>> {
    let bare = || bare::read(&file.bytes, &BUILT_IN_BANK);
    song_file::read(file)
        .or_else(|| cmt::is_whole(&file.bytes).then(|| cmt::read(&file.bytes, &BUILT_IN_BANK)))
        .or_else(|| file.is_named("x16p").then(bare).filter(Result::is_ok))
}

/// Reads patterns that merely look plausible, and files that only their names identify.
pub(crate) fn read_bare_patterns(file: &SongFile) -> Option<Result<Song, LoadError>> {
    if file.bytes.is_empty() {
        None
    } else if file.is_named("x16p") || bare::is_plausible(&file.bytes) {
        Some(bare::read(&file.bytes, &BUILT_IN_BANK))
    } else if file.is_named("cmt") {
        Some(cmt::read(&file.bytes, &BUILT_IN_BANK))
    } else {
        song_file::explain_unmarked(file).map(Err)
    }
}
