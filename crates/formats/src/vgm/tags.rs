//! The GD3 block: UTF-16 strings, most of them first in English and then in Japanese.

use super::u32_at;
use crate::{About, text};

const TRACK: usize = 0;
const GAME: usize = 2;
const AUTHOR: usize = 6;
/// Only this much is read. It covers the names, and the notes after them can be any length.
const MAX_BYTES: usize = 1 << 14;

/// Fills in the title and the author. A log plays without them, so damage is only a warning.
pub(super) fn read(bytes: &[u8], start: usize, about: &mut About) {
    let block = bytes.get(start..).and_then(|block| block.strip_prefix(b"Gd3 "));
    let Some((length, strings)) = block.and_then(|block| u32_at(block, 4).zip(block.get(8..)))
    else {
        return about.warnings.push(format!("there are no tags at byte {start}"));
    };
    let strings = &strings[..strings.len().min(length as usize).min(MAX_BYTES)];
    let units: Vec<u16> = strings.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
    let field = |index: usize| {
        let languages = units.split(|&unit| unit == 0).skip(index).take(2);
        languages
            .map(|units| text::printable(&String::from_utf16_lossy(units)))
            .find(|name| !name.is_empty())
    };
    about.title = field(TRACK).or_else(|| field(GAME)).unwrap_or_default();
    about.author = field(AUTHOR).unwrap_or_default();
}
