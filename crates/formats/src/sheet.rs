//! What the pattern view shows: each format's own columns, in a form that names no format.

use std::fmt::{self, Write};

/// A song's patterns, laid out in order. Places outside the song read as empty.
pub trait Sheet: Send + Sync {
    fn orders(&self) -> usize;
    fn rows(&self, order: usize) -> usize;
    /// The channel's columns, left to right.
    fn columns(&self, channel: usize) -> &'static [Column];
    /// `None` where the field is empty.
    fn field(&self, at: Spot) -> Option<Field>;
    /// The field in plain words, such as "volume down 4 per tick".
    fn explain(&self, at: Spot) -> Option<String>;
    /// Whether instrument numbers are shown in decimal. Most trackers use hexadecimal.
    fn has_decimal_instruments(&self) -> bool {
        false
    }
}

/// The place of one field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    pub order: usize,
    pub row: usize,
    pub channel: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column {
    pub kind: ColumnKind,
    /// The width in characters.
    pub width: u8,
}

/// The kinds are in order of importance: a narrow view hides the last ones first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColumnKind {
    Note,
    Instrument,
    Volume,
    Effect,
}

/// What a field acts on, which gives it its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Note,
    Instrument,
    Volume,
    Pitch,
    Panning,
    /// Speed, tempo and delays.
    Time,
    /// Jumps, breaks, loops and stops.
    Flow,
    /// Filters, waveforms, sample offsets and the like.
    Timbre,
    /// An effect that does nothing.
    Ignored,
}

/// A few ASCII characters, kept inline because the view makes thousands for every frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub family: Family,
    text: [u8; 6],
    length: u8,
}

impl Field {
    /// Text past six characters is dropped.
    pub fn new(family: Family, text: fmt::Arguments) -> Self {
        let mut field = Self { family, text: [0; 6], length: 0 };
        // `write_str` below cannot fail.
        let _ = field.write_fmt(text);
        field
    }

    /// A note as trackers write it, counting semitones from `C-0`. Octaves run on from 9 to A.
    pub fn note(semitones: u8) -> Self {
        const NAMES: [&str; 12] =
            ["C-", "C#", "D-", "D#", "E-", "F-", "F#", "G-", "G#", "A-", "A#", "B-"];
        let name = NAMES[usize::from(semitones % 12)];
        Self::new(Family::Note, format_args!("{name}{:X}", semitones / 12))
    }

    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.text[..self.length.into()]).unwrap_or_default()
    }
}

impl Write for Field {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for (slot, byte) in self.text[self.length.into()..].iter_mut().zip(text.bytes()) {
            *slot = byte;
            self.length += 1;
        }
        Ok(())
    }
}

/// Formats a count as "1 tick" or "2 ticks".
pub(crate) fn ticks(count: impl Into<u16>) -> String {
    match count.into() {
        1 => "1 tick".into(),
        count => format!("{count} ticks"),
    }
}

/// Formats the value of an effect for which zero repeats the last value.
pub(crate) fn or_last(value: u8) -> String {
    if value == 0 { "as before".into() } else { value.to_string() }
}
