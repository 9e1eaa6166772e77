//! The tracker's own file. Each value is checked as serde reaches it, so that an error carries its
//! line and column.

mod digits;
mod integer;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::{
    CHANNELS, Line, MAX_ENTRIES, MAX_LINES, ORNAMENTS, Part, Pattern, Position, SAMPLES, Sample,
    SampleEntry, Speed, Table, Tune, about,
};
use crate::text::without_padding;
use crate::{LoadError, SongFile, text};
use digits::{DigitString, Digits};
use integer::Integer;

const FORMAT: &str = "STMF song";
const VERSION: &str = "1.2";
/// This is several times the size of the largest song that the tracker can hold.
const MAX_BYTES: usize = 8 << 20;
const MAX_POSITIONS: usize = u16::MAX as usize;

#[derive(Deserialize)]
struct Versioned {
    version: Option<Value>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Document {
    title: Option<String>,
    author: Option<String>,
    samples: Option<List<Option<StoredTable<SampleEntry, MAX_ENTRIES>>, { SAMPLES - 1 }>>,
    ornaments: Option<List<Option<StoredTable<i8, MAX_ENTRIES>>, { ORNAMENTS - 1 }>>,
    patterns: Option<List<Option<StoredTable<Line, MAX_LINES>>, 999>>,
    positions: List<StoredPosition, MAX_POSITIONS>,
    repeat_pos: Option<Integer>,
    config: Option<Config>,
}

#[derive(Deserialize)]
struct Config {
    /// The tick rate in hertz. The tracker treats any value but 32 as 50.
    interrupt: Option<Value>,
}

/// A sample, an ornament or a pattern, of at most `MAX` entries.
#[derive(Default, Deserialize)]
#[serde(bound = "Entry: Digits", expecting = "an object with `end` and `data`")]
struct StoredTable<Entry, const MAX: usize> {
    name: Option<String>,
    #[serde(rename = "loop")]
    loop_start: Option<Index<MAX>>,
    end: Option<Index<MAX>>,
    rel: Option<bool>,
    data: Option<List<DigitString<Entry>, MAX>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a position")]
struct StoredPosition {
    #[serde(deserialize_with = "length")]
    length: u8,
    #[serde(default, deserialize_with = "speed")]
    speed: Option<Speed>,
    ch: [DigitString<Part>; CHANNELS],
}

pub(super) fn read(file: &SongFile) -> Option<Result<Tune, LoadError>> {
    let opening = text::document(&file.bytes[..file.bytes.len().min(4096)]);
    if !opening.trim_start().strip_prefix('{')?.trim_start().starts_with('"') {
        return None;
    }
    let text = text::document(&file.bytes[..file.bytes.len().min(MAX_BYTES)]);
    let keys = ["\"positions\"", "\"ornaments\"", "\"samples\""];
    if !file.is_named("stmf") && !keys.iter().any(|key| text.contains(key)) {
        return None;
    }
    if without_padding(&file.bytes).len() > MAX_BYTES {
        return Some(Err(LoadError::too_large("the size of an STMF song", MAX_BYTES)));
    }
    let tune = tune(&text).map_err(|error| error.noting_encoding(&file.bytes));
    Some(tune.map(|mut tune| {
        tune.about.warnings.extend(text::guess_warning(&file.bytes));
        tune
    }))
}

/// Says what is wrong with a song that has something else before its JSON.
pub(super) fn explain_unmarked(file: &SongFile) -> Option<LoadError> {
    let is_song = memchr::memmem::find(&file.bytes, b"\"repeatPos\"").is_some();
    let cause = "the file must start with { and a key in double quotes".into();
    is_song.then_some(LoadError::Syntax { format: FORMAT, line: 1, column: 1, cause })
}

fn tune(text: &str) -> Result<Tune, LoadError> {
    if let Some(version) = parse::<Versioned>(text)?.version.map(|version| version.to_string())
        && version.trim_matches('"') != VERSION
    {
        return Err(LoadError::Unsupported(format!(
            "the STMF song has version {:.20}, and Rowlock reads {VERSION}",
            text::printable(&version)
        )));
    }
    let document: Document = parse(text)?;
    let mut about = about(format!("JSON {VERSION}"));
    about.title = text::printable(&document.title.unwrap_or_default());
    about.author = text::printable(&document.author.unwrap_or_default());

    let mut samples: Box<[Sample; SAMPLES]> = Default::default();
    for (sample, stored) in samples[1..].iter_mut().zip(numbered(document.samples)) {
        about.instruments.push(text::printable(stored.name.as_deref().unwrap_or_default()));
        *sample = Sample { releasable: stored.rel == Some(true), table: stored.table() };
    }
    let mut ornaments: Box<[Table<i8>; ORNAMENTS]> = Default::default();
    for (ornament, stored) in ornaments[1..].iter_mut().zip(numbered(document.ornaments)) {
        *ornament = stored.table();
    }
    let mut patterns = vec![Pattern::default()];
    patterns.extend(numbered(document.patterns).map(|stored| {
        let table = stored.table();
        Pattern::new((0..table.end).map(|line| table.entry(line)).collect())
    }));

    let mut positions = Vec::new();
    let mut missing = None;
    for stored in document.positions.0 {
        let mut parts = stored.ch.map(|part| part.0);
        for part in parts.iter_mut().filter(|part| part.pattern >= patterns.len()) {
            missing.get_or_insert((positions.len() + 1, part.pattern));
            part.pattern = 0;
        }
        let speed = stored.speed.unwrap_or(Speed(6));
        positions.push(Position { lines: stored.length, speed, parts });
    }
    about.warnings.extend(missing.map(|(position, pattern)| {
        format!(
            "position {position} asks for pattern {pattern}, which is missing and plays as empty"
        )
    }));
    let Some(last) = positions.len().checked_sub(1) else {
        return Err(LoadError::Unsupported("the STMF song has no positions to play".into()));
    };
    let interrupt = document.config.and_then(|config| Integer::deserialize(config.interrupt?).ok());
    let repeat = document.repeat_pos.map_or(0, |position| position.0);
    Ok(Tune {
        about,
        ticks_per_second: if matches!(interrupt, Some(Integer(32))) { 32 } else { 50 },
        samples,
        ornaments,
        patterns,
        positions,
        loop_position: Some(repeat.clamp(0, last as i64) as usize),
    })
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, LoadError> {
    serde_json::from_str(text).map_err(|error| {
        let (line, column) = (error.line(), error.column());
        let message = error.to_string();
        let cause = message.trim_end_matches(&format!(" at line {line} column {column}"));
        let cause = if error.is_eof() { "the file is cut short" } else { cause };
        let cause = format!("{:.200}", text::printable(cause));
        LoadError::Syntax { format: FORMAT, line, column, cause }
    })
}

/// The items from number 1 on, with empty ones for the gaps.
fn numbered<T: Default, const MAX: usize>(
    list: Option<List<Option<T>, MAX>>,
) -> impl Iterator<Item = T> {
    list.into_iter().flat_map(|list| list.0).map(Option::unwrap_or_default)
}

impl<Entry, const MAX: usize> StoredTable<Entry, MAX> {
    fn table(self) -> Table<Entry> {
        let entries = self.data.into_iter().flat_map(|list| list.0).map(|text| text.0).collect();
        let [loop_start, end] = [self.loop_start, self.end].map(|index| index.map_or(0, |at| at.0));
        Table { entries, loop_start, end }
    }
}

fn length<'de, D: Deserializer<'de>>(from: D) -> Result<u8, D::Error> {
    Integer::deserialize(from)?.within("a length", 1..=u8::MAX)
}

fn speed<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Speed>, D::Error> {
    let byte = Integer::deserialize(from)?.within("a speed", 0..=u8::MAX)?;
    Speed::new(byte).map(Some).map_err(D::Error::custom)
}

/// A number from 0 to `MAX`.
struct Index<const MAX: usize>(usize);

impl<'de, const MAX: usize> Deserialize<'de> for Index<MAX> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Integer::deserialize(from)?.within("a loop or an end", 0..=MAX).map(Self)
    }
}

/// An array that is refused as soon as it passes `MAX` items.
struct List<T, const MAX: usize>(Vec<T>);

impl<'de, T: Deserialize<'de>, const MAX: usize> Deserialize<'de> for List<T, MAX> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_seq(Self(Vec::new()))
    }
}

impl<'de, T: Deserialize<'de>, const MAX: usize> serde::de::Visitor<'de> for List<T, MAX> {
    type Value = Self;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("a list")
    }

    fn visit_seq<A: serde::de::SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while let Some(item) = items.next_element()? {
            if self.0.len() == MAX {
                return Err(A::Error::custom(format!("this list has more than {MAX} items")));
            }
            self.0.push(item);
        }
        Ok(self)
    }
}
