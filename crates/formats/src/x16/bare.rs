//! `.x16p`: patterns as in Command Tracker's pattern document, back to back, with no header.

use super::pattern::{CHANNELS, Cell, EMPTY, Pattern, ROW_BYTES, ROWS, Row};
use super::{Bank, ChannelKind, DEFAULT_SPEED, DEFAULT_TEMPO, Effect, MAX_ORDERS, Note, Song};
use crate::LoadError;
use crate::text::without_padding;

const FORMAT: &str = "X16 pattern file";
pub(super) const VARIANT: &str = "patterns";
const PATTERN_BYTES: usize = ROWS * ROW_BYTES;
/// A page of the X16's banked memory.
const PAGE_BYTES: usize = 8192;
const LOAD_ADDRESS_BYTES: usize = 2;

/// Where in a file its patterns are.
#[derive(Clone, Copy)]
struct PatternLayout<'a> {
    bytes: &'a [u8],
    start: usize,
    stride: usize,
}

impl<'a> PatternLayout<'a> {
    /// The layouts that explain the file's size, with or without padding after its end. The last
    /// page need not be whole.
    fn all(bytes: &'a [u8]) -> impl Iterator<Item = Self> {
        let content = without_padding(bytes).len();
        let layout = move |(stride, start): (usize, usize)| {
            let pages = content.saturating_sub(start).div_ceil(stride).max(1);
            let end = start + (pages - 1) * stride + PATTERN_BYTES;
            let fills_page = bytes.len() >= start + pages * stride;
            (content <= end || fills_page).then_some(Self {
                bytes: bytes.get(..end)?,
                start,
                stride,
            })
        };
        let layouts = [PATTERN_BYTES, PAGE_BYTES].map(|s| [(s, 0), (s, LOAD_ADDRESS_BYTES)]);
        layouts.into_iter().flatten().filter_map(layout)
    }

    fn patterns(self) -> impl ExactSizeIterator<Item = impl Iterator<Item = Row>> {
        let pages = self.bytes[self.start..].chunks(self.stride);
        pages.map(|page| page[..PATTERN_BYTES].as_chunks().0.iter().copied().map(Row))
    }

    fn rows(self) -> impl Iterator<Item = Row> {
        self.patterns().take(MAX_ORDERS).flatten()
    }

    /// The offsets of note bytes that mean nothing.
    fn unknown_notes(self) -> impl Iterator<Item = usize> {
        self.rows().enumerate().flat_map(move |(index, row)| {
            let offset = self.start + index / ROWS * self.stride + index % ROWS * ROW_BYTES;
            let channels = (0..CHANNELS).filter(move |&at| row.cell(at).has_unknown_note());
            channels.map(move |channel| offset + channel * 5)
        })
    }

    /// Scores a layout, lowest best: misaligned rows give invalid notes and fill more columns.
    fn misalignment(self) -> (usize, usize) {
        let mut used = [false; ROW_BYTES];
        for row in self.rows() {
            used.iter_mut().zip(row.0).for_each(|(used, byte)| *used |= byte != EMPTY);
        }
        (self.unknown_notes().count(), used.iter().filter(|&&used| used).count())
    }
}

/// Whether the bytes look like music, and not like text, a picture or a padded ROM.
pub(super) fn is_plausible(bytes: &[u8]) -> bool {
    PatternLayout::all(bytes).any(|layout| {
        let written = || layout.rows().filter(|row| row.0 != Row::BLANK.0);
        let with_gaps = written().filter(|row| row.0.contains(&EMPTY)).count();
        let is_audible = |cell: Cell| matches!(cell.note(), Some(Note::Play(12..)));
        layout.unknown_notes().next().is_none()
            && with_gaps * 4 > written().count() * 3
            && written().any(|row| row.cells().any(is_audible))
    })
}

pub(super) fn read(bytes: &[u8], bank: &Bank) -> Result<Song, LoadError> {
    // 64 patterns are as long as 61 pages, so the size alone can leave a choice.
    let Some(layout) = PatternLayout::all(bytes).min_by_key(|layout| layout.misalignment()) else {
        let (whole, rest) = (bytes.len() / PATTERN_BYTES, bytes.len() % PATTERN_BYTES);
        let cause = format!("pattern {whole} has only {rest} of its {PATTERN_BYTES} bytes");
        return Err(LoadError::damaged(FORMAT, bytes.len() - rest, cause));
    };
    let count = layout.patterns().len();
    if count > MAX_ORDERS {
        let limit = MAX_ORDERS.to_string();
        return Err(LoadError::OverLimit { what: "the number of patterns", limit });
    }
    let mut song = Song::new(VARIANT, bank, layout.patterns().map(Iterator::collect).collect());
    if let Some(offset) = layout.unknown_notes().next() {
        let unknown = layout.unknown_notes().count();
        if unknown * 4 > count * ROWS * CHANNELS {
            let cause = format!("{:02X} is no note, nor are {} more", bytes[offset], unknown - 1);
            return Err(LoadError::damaged(FORMAT, offset, cause));
        }
        let warning = format!("notes above 8B are ignored: {unknown}, the first at byte {offset}");
        song.about.warnings.push(warning);
    }
    Ok(song)
}

pub(super) fn write(song: &Song) -> Result<Vec<u8>, LoadError> {
    let mut bytes = Vec::new();
    for (order, &index) in song.orders.iter().enumerate() {
        let mut rows: Pattern = song.patterns[index].clone();
        let last = rows.len() - 1;
        let mut add = |row: usize, letter, data| {
            add_effect(&mut rows[row], letter, data).ok_or_else(|| {
                LoadError::Unsupported(format!(
                    "order {order}, row {row} has no free effect column for {}{data:02X}",
                    char::from(letter)
                ))
            })
        };
        if order == 0 && song.speed != DEFAULT_SPEED {
            add(0, b'S', song.speed)?;
        }
        if order == 0 && song.tempo != DEFAULT_TEMPO {
            add(0, b'T', song.tempo)?;
        }
        match song.restart {
            None if order + 1 == song.orders.len() => add(last, b'Z', 0)?,
            Some(to @ 1..) if order + 1 == song.orders.len() => add(last, b'J', to as u8)?,
            _ if last + 1 < ROWS => add(last, b'R', ROWS as u8)?,
            _ => {}
        }
        rows.resize(ROWS, Row::BLANK);
        bytes.extend(rows.iter().flat_map(|row| row.0));
    }
    Ok(bytes)
}

/// Puts an effect in the last free column, unless the row already has an equivalent one.
fn add_effect(row: &mut Row, letter: u8, data: u8) -> Option<()> {
    let mut channels = 0..ChannelKind::Fm.channels().end;
    let equivalents: &[u8] = if b"JRZ".contains(&letter) { b"JRZ" } else { &[letter] };
    let is_equivalent = |Cell { effect, data, .. }| {
        equivalents.contains(&(effect & 0x7f)) && Effect::decode(effect, data, false).is_some()
    };
    if !channels.clone().any(|channel| is_equivalent(row.cell(channel))) {
        let channel = channels.rfind(|&channel| row.cell(channel).effect == EMPTY)?;
        row.set(channel, Cell { effect: letter, data, ..row.cell(channel) });
    }
    Some(())
}
