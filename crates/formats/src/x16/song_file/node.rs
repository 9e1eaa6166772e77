//! Typed access to TOML values, with errors that give line and column.

use std::fmt::Display;
use std::ops::RangeInclusive;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::super::source::Source;
use crate::LoadError;

pub(super) type Result<T> = std::result::Result<T, LoadError>;

/// The TOML parser allocates a kilobyte for a table, which takes only two bytes to write.
const MAX_TABLES: usize = 50_000;
/// The TOML parser also allocates some hundred bytes for each list item.
const MAX_COMMAS: usize = 250_000;

/// A value, and the key that it stands under.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub source: &'a Source,
    pub key: &'a str,
    key_offset: usize,
    value: &'a Spanned<DeValue<'a>>,
}

/// Parses a document and hands its top table to `read`.
pub(super) fn parse<T>(source: &Source, read: impl FnOnce(Node) -> Result<T>) -> Result<T> {
    if let Some(offset) = table_marks(&source.text).nth(MAX_TABLES) {
        return Err(source.error(
            offset,
            format!("a song has at most {MAX_TABLES} tables and lists, and [a.b] counts as two"),
        ));
    }
    if let Some((offset, _)) = source.text.match_indices(',').nth(MAX_COMMAS) {
        return Err(source.error(offset, format!("a song has at most {MAX_COMMAS} list items")));
    }
    let table = DeTable::parse(&source.text)
        .map_err(|error| source.error(error.span().map_or(0, |at| at.start), error.message()))?;
    let value = Spanned::new(0..0, DeValue::Table(table.into_inner()));
    read(Node { source, key: "the song", key_offset: 0, value: &value })
}

/// The offset of each bracket, brace or dot that could start a table or a list. Dots in rows do
/// not count, as they stand next to each other or on a line that can hold no key.
fn table_marks(text: &str) -> impl Iterator<Item = usize> {
    text.lines().flat_map(move |line| {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        let keys = &line[..line.rfind(['=', ']']).unwrap_or(0)];
        let is_lone = move |&(at, _): &(usize, &str)| {
            !keys[..at].trim_end().ends_with('.') && !keys[at + 1..].trim_start().starts_with('.')
        };
        let marks = line.match_indices(['[', '{']).chain(keys.match_indices('.').filter(is_lone));
        marks.map(move |(at, _)| start + at)
    })
}

impl<'a> Node<'a> {
    pub fn error(self, cause: impl Display) -> LoadError {
        self.source.error(self.value.span().start, cause)
    }

    pub fn key_error(self, cause: impl Display) -> LoadError {
        self.source.error(self.key_offset, cause)
    }

    pub fn must_be(self, what: impl Display) -> LoadError {
        self.error(format!("`{}` must be {what}", self.key))
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// A table's entries, in the order that they are written.
    pub fn entries(self) -> Result<Vec<Self>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.must_be("a table"))?;
        let mut entries: Vec<_> = table.iter().map(|entry| self.child(entry)).collect();
        entries.sort_by_key(|entry| entry.key_offset);
        Ok(entries)
    }

    /// The entries of the table under `key`, if there is one.
    pub fn section(self, key: &str) -> Result<Vec<Self>> {
        self.get(key).map_or(Ok(Vec::new()), Self::entries)
    }

    /// Checks that this is a table with no other keys.
    pub fn allow(self, keys: &[&str]) -> Result<()> {
        match self.entries()?.iter().find(|entry| !keys.contains(&entry.key)) {
            Some(entry) => Err(entry.key_error(format!(
                "unknown key `{}`; the keys here are {}",
                entry.key,
                keys.join(", ")
            ))),
            None => Ok(()),
        }
    }

    pub fn get(self, key: &str) -> Option<Self> {
        Some(self.child(self.value.get_ref().as_table()?.get_key_value(key)?))
    }

    pub fn require(self, key: &str) -> Result<Self> {
        self.get(key).ok_or_else(|| self.key_error(format!("`{}` needs `{key}`", self.key)))
    }

    /// Reads the value under `key`, if there is one.
    pub fn read<T>(self, key: &str, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The number from 0 to `most` under `key`, if there is one.
    pub fn byte(self, key: &str, most: u8) -> Result<Option<u8>> {
        self.read(key, |node| node.integer(0..=most))
    }

    /// An array's 1 to `most` items. Any other value counts as an array of itself.
    pub fn items(self, most: usize) -> Result<Vec<Self>> {
        match self.value.get_ref().as_array() {
            Some(items) if (1..=most).contains(&items.len()) => {
                Ok(items.iter().map(|value| Self { value, ..self }).collect())
            }
            Some(_) => Err(self.must_be(format!("a list of 1 to {most} values"))),
            None => Ok(vec![self]),
        }
    }

    pub fn as_integer(self) -> Option<i64> {
        let integer = self.value.get_ref().as_integer()?;
        i64::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    pub fn integer<T: TryFrom<i64> + PartialOrd + Display>(
        self,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let value = self.as_integer().and_then(|value| T::try_from(value).ok());
        value.filter(|value| range.contains(value)).ok_or_else(|| {
            self.must_be(format!("a whole number from {} to {}", range.start(), range.end()))
        })
    }

    pub fn number(self, range: &RangeInclusive<f64>) -> Result<f64> {
        let float = || self.value.get_ref().as_float()?.as_str().parse().ok();
        let value = self.as_integer().map(|value| value as f64).or_else(float);
        value.filter(|value| range.contains(value)).ok_or_else(|| {
            self.must_be(format!("a number from {} to {}", range.start(), range.end()))
        })
    }

    pub fn flag(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.must_be("true or false"))
    }

    /// Where a loop starts: `false` for none, `true` for the beginning, or an index below `length`.
    pub fn loop_start(self, length: usize) -> Result<Option<usize>> {
        let last = length - 1;
        (self.flag().map(|loops| loops.then_some(0)))
            .or_else(|_| self.integer(0..=last).map(Some))
            .map_err(|_| self.must_be(format!("true, false or a whole number from 0 to {last}")))
    }

    pub fn string(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.must_be("text in quotes"))
    }

    /// A string as a slice of the source, so that errors can point into it.
    pub fn verbatim(self) -> Result<&'a str> {
        let (text, written) = (self.string()?, &self.source.text[self.value.span()]);
        let start = written.find(text).ok_or_else(|| self.must_be("text without backslashes"))?;
        Ok(&written[start..][..text.len()])
    }

    pub fn name(self) -> Result<String> {
        self.string().map(crate::text::printable)
    }

    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        let text = self.string().unwrap_or_default().trim();
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        found.map(|found| found.1).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| format!("\"{name}\"")).collect();
            self.must_be(format!("one of {}", names.join(", ")))
        })
    }

    fn child(self, (key, value): TableEntry<'a>) -> Self {
        Self { source: self.source, key: key.get_ref(), key_offset: key.span().start, value }
    }
}

type TableEntry<'a> = (&'a Spanned<std::borrow::Cow<'a, str>>, &'a Spanned<DeValue<'a>>);
