//! Command Tracker's `.cmt`: a header, an order list, and a page of memory for each pattern.

use super::pattern::{CUT, Cell, EMPTY, LAST_NOTE, Pattern, RELEASE, ROWS, Row};
use super::{Bank, CHANNELS, ChannelKind, Effect, Sides, Song};
use crate::text::is_padding;
use crate::{LoadError, text};

const VERSION: usize = 2;
const SPEED: usize = 3;
const TITLE: std::ops::Range<usize> = 4..20;
const COMPOSER: std::ops::Range<usize> = 21..37;
/// The tracker's save routine writes one stray byte after the order list.
const ORDERS: std::ops::Range<usize> = 38..293;
const HEADER_BYTES: usize = 294;
/// The size of a pattern's number and its memory page.
const RECORD_BYTES: usize = 1 + 8192;

/// Detects an undamaged file. It has no signature, so its size and order list must both fit.
pub(super) fn is_whole(bytes: &[u8]) -> bool {
    let Some(rest) = bytes.get(HEADER_BYTES..) else { return false };
    let count = rest.iter().step_by(RECORD_BYTES).take_while(|&&number| number != 0).count();
    let Some((records, end @ [0, ..])) = rest.split_at_checked(count * RECORD_BYTES) else {
        return false;
    };
    let numbers = || records.iter().step_by(RECORD_BYTES);
    bytes.starts_with(&[0; 3])
        && is_padding(end)
        && numbers().is_sorted_by(|a, b| a < b)
        && orders(bytes).next().is_some()
        && orders(bytes).all(|order| numbers().any(|&number| number == order))
}

fn orders(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes[ORDERS].iter().copied().take_while(|&number| number != 0)
}

pub(super) fn read(bytes: &[u8], bank: &Bank) -> Result<Song, LoadError> {
    if bytes.len() < HEADER_BYTES {
        return Err(damaged(bytes.len(), format!("the header needs {HEADER_BYTES} bytes")));
    }
    if bytes[VERSION] != 0 {
        let cause = format!("the version is {}, and only 0 is known", bytes[VERSION]);
        return Err(damaged(VERSION, cause));
    }
    let mut song = Song::new("Command Tracker", bank, Vec::new());
    let mut numbers = Vec::new();
    let mut dropped = Dropped::default();
    let records = bytes[HEADER_BYTES..].chunks(RECORD_BYTES).take_while(|record| record[0] != 0);
    for record in records {
        let (offset, number) = (HEADER_BYTES + numbers.len() * RECORD_BYTES, record[0]);
        if record.len() < RECORD_BYTES {
            let missing = RECORD_BYTES - record.len();
            return Err(damaged(offset, format!("pattern {number} is {missing} bytes short")));
        }
        if numbers.contains(&number) {
            return Err(damaged(offset, format!("pattern {number} is stored twice")));
        }
        numbers.push(number);
        song.patterns.push(pattern(&record[1..], &mut dropped));
    }
    for (order, number) in orders(bytes).enumerate() {
        let index = numbers.iter().position(|&stored| stored == number).ok_or_else(|| {
            damaged(ORDERS.start + order, format!("order {order} plays missing pattern {number}"))
        })?;
        song.orders.push(index);
    }
    if song.orders.is_empty() {
        return Err(damaged(ORDERS.start, "the order list is empty"));
    }
    song.speed = bytes[SPEED];
    song.about.title = screen_text(&bytes[TITLE]);
    song.about.author = screen_text(&bytes[COMPOSER]);
    song.about.warnings = dropped.warnings();
    // The tracker does not save what its instrument numbers stood for.
    song.bank.psg.retain(|&number, _| number == 0);
    Ok(song)
}

fn damaged(offset: usize, cause: impl ToString) -> LoadError {
    LoadError::damaged("CMT", offset, cause)
}

#[derive(Default)]
struct Dropped {
    notes: usize,
    effects: usize,
}

impl Dropped {
    fn warnings(self) -> Vec<String> {
        [
            (self.notes, "notes outside the tracker's range are ignored"),
            (self.effects, "effects are ignored, as Command Tracker plays none"),
        ]
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{what}: {count}"))
        .collect()
    }
}

fn pattern(page: &[u8], dropped: &mut Dropped) -> Pattern {
    let mut rows = vec![Row::BLANK; ROWS];
    for (index, &bytes) in page.as_chunks().0.iter().take(ROWS * CHANNELS).enumerate() {
        let channel = index % CHANNELS;
        let mut cell = Cell::from_bytes(bytes);
        cell.note = linear_note(cell.note).unwrap_or_else(|| {
            dropped.notes += 1;
            EMPTY
        });
        let kind = ChannelKind::of(channel);
        if Effect::decode(cell.effect, cell.data, kind == ChannelKind::Fm).is_some() {
            dropped.effects += 1;
            (cell.effect, cell.data) = (EMPTY, EMPTY);
        }
        match kind {
            // The tracker forces both sides on.
            ChannelKind::Psg if Sides::of_psg_volume(cell.volume) != Sides::Both => {
                cell.volume &= 0x3f;
            }
            ChannelKind::Pcm => (cell.volume, cell.effect) = ((cell.volume & 0x3f) >> 2, EMPTY),
            _ => {}
        }
        rows[index / CHANNELS].set(channel, cell);
    }
    rows
}

/// The tracker stores an octave nibble and a semitone nibble.
fn linear_note(nibbles: u8) -> Option<u8> {
    match nibbles & 0xf {
        0xd => Some(RELEASE),
        0xe => Some(CUT),
        0xf => Some(EMPTY),
        semitone => Some(12 * (nibbles >> 4) + semitone).filter(|&note| note <= LAST_NOTE),
    }
}

/// Decodes Commodore screen codes from the mixed-case set. Bit 7 only inverts the colours.
fn screen_text(codes: &[u8]) -> String {
    let character = |code: &u8| match code & 0x7f {
        code @ 1..=26 => char::from(b'a' + code - 1),
        code @ (0x20..=0x3f | b'A'..=b'Z') => char::from(code),
        0x1b => '[',
        0x1c => '£',
        0x1d => ']',
        _ => ' ',
    };
    text::printable(&codes.iter().map(character).collect::<String>())
}
