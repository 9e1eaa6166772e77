//! Reads the rows of text that drafts are written in. It panics on a mistake in them.

use crate::sheet::Field;

/// The number of channels, and each pattern's cells. Channels are parted by `|` and fields by
/// spaces, and a field of dots is empty.
pub(crate) fn read<Cell>(
    patterns: &[&[&str]],
    cell: fn([Option<&str>; 4]) -> Cell,
) -> (usize, Vec<Vec<Cell>>) {
    let rows = patterns.iter().copied().flatten();
    let channels = rows.map(|row| row.split('|').count()).max().unwrap_or(1);
    let read_cell = |text: &str| {
        let mut fields = text.split_whitespace();
        cell([(); 4].map(|()| fields.next().filter(|field| !field.starts_with('.'))))
    };
    let read_row = |row: &&str| -> Vec<Cell> {
        row.split('|').chain(std::iter::repeat("")).take(channels).map(read_cell).collect()
    };
    (channels, patterns.iter().map(|rows| rows.iter().flat_map(read_row).collect()).collect())
}

pub(crate) fn number(digits: &str, radix: u32) -> u8 {
    u8::from_str_radix(digits, radix).expect("a field should be a number")
}

/// A note's distance from `C-0`.
pub(crate) fn semitones(name: &str) -> u8 {
    (0..120).find(|&note| Field::note(note).text() == name).expect("a note should be like C#4")
}
