//! Packed patterns.

use super::header::Header;
use super::{Effect, FORMAT, KEYS, VolumeCommand, unplayed};
use crate::LoadError;
use crate::pc::{self, Bytes, Order, Patterns};

/// OpenMPT's limit. Impulse Tracker's is 200.
const MAX_ROWS: usize = 1024;
/// The rows of a pattern that is empty, and so not stored.
const EMPTY_ROWS: usize = 64;
/// An order cannot name any more patterns.
const NAMEABLE: usize = 254;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    /// Semitones above C-0.
    Key(u8),
    Off,
    Cut,
    /// Every other value fades the note.
    Fade(u8),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell {
    pub note: Option<Note>,
    /// From 1, or 0 for none.
    pub instrument: u8,
    pub volume: Option<VolumeCommand>,
    /// From 1 for `A`, or 0 for none.
    pub command: u8,
    pub parameter: u8,
}

impl Cell {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.command == 0 && self.instrument == 0 && self.note.is_none() && self.volume.is_none()
    }

    /// The command as trackers show it.
    #[inline]
    pub fn letter(self) -> char {
        match self.command {
            0 => '.',
            1..=26 | 28 => char::from(b'@' + self.command),
            27 => '#',
            _ => '?',
        }
    }

    #[inline]
    pub fn effect(self) -> Effect {
        Effect::of(self.letter(), self.parameter)
    }
}

pub(super) struct Packed<'a> {
    rows: usize,
    data: &'a [u8],
}

/// Finds each pattern's data, and the offset at which the last of it ends.
pub(super) fn find_all<'a>(
    file: Bytes<'a>,
    header: &Header,
    warnings: &mut Vec<String>,
) -> Result<(Vec<Packed<'a>>, usize), LoadError> {
    let (mut patterns, mut short, mut end) = (Vec::new(), Vec::new(), 0);
    for (number, &at) in header.patterns.iter().enumerate() {
        let is_played = header.orders.contains(&Order::Pattern(number as u16));
        let fields = Bytes(file.rest(at));
        let (length, rows) = (usize::from(fields.u16(0)), usize::from(fields.u16(2)));
        let data = fields.slice(8, length);
        let is_short = fields.0.len() < 8 + length;
        if at != 0 && is_short && is_played {
            short.push(format!("{number} at byte {at}"));
        }
        if at != 0 && rows > MAX_ROWS && is_played {
            let cause = format!("pattern {number} has {rows} rows, and the limit is {MAX_ROWS}");
            return Err(LoadError::damaged(FORMAT, at + 2, cause));
        }
        if at == 0 || fields.0.len() < 8 || rows > MAX_ROWS {
            patterns.push(Packed { rows: EMPTY_ROWS, data: &[] });
        } else {
            patterns.push(Packed { rows, data });
            end = end.max(at + 8 + data.len());
        }
    }
    warnings.extend(unplayed::list(short).map(|list| format!("patterns are cut short: {list}")));
    patterns.truncate(NAMEABLE);
    Ok((patterns, end))
}

/// Unpacks the patterns that the orders name, with `adjust` for each cell. A file does not state its
/// width, so that is the last channel with data in any pattern.
pub(super) fn unpack_all(
    patterns: &[Packed],
    header: &Header,
    adjust: impl Fn(&mut Cell),
) -> Result<Patterns<Cell>, LoadError> {
    let mut channels = 1;
    for pattern in patterns {
        pattern.for_each_cell(|_, channel, _| channels = channels.max(channel + 1));
    }
    pc::check_limit("the number of channels", channels, pc::MAX_CHANNELS)?;
    let unpack = |(number, pattern): (u16, &Packed)| {
        if !header.orders.contains(&Order::Pattern(number)) {
            return Vec::new();
        }
        let mut cells = vec![Cell::default(); pattern.rows * channels];
        pattern.for_each_cell(|row, channel, mut cell| {
            adjust(&mut cell);
            cells[row * channels + channel] = cell;
        });
        cells
    };
    Ok(Patterns::new(channels, header.orders.clone(), (0..).zip(patterns).map(unpack).collect()))
}

impl Packed<'_> {
    /// Calls `found` with the row and channel of each cell that has data.
    fn for_each_cell(&self, mut found: impl FnMut(usize, usize, Cell)) {
        // Each channel remembers its mask and its values. The mask's low half says which values
        // follow, and its high half which are repeated.
        let mut last = [(0_u8, Cell::default()); 128];
        let (mut bytes, mut row) = (self.data.iter().copied(), 0);
        while row < self.rows
            && let Some(mark) = bytes.next()
        {
            if mark == 0 {
                row += 1;
                continue;
            }
            let channel = usize::from(mark & 0x7f).saturating_sub(1);
            let (mask, values) = &mut last[channel];
            let mut next = || bytes.next().unwrap_or(0);
            if mark & 0x80 != 0 {
                *mask = next();
            }
            if *mask & 1 != 0 {
                values.note = note(next());
            }
            if *mask & 2 != 0 {
                values.instrument = next();
            }
            if *mask & 4 != 0 {
                values.volume = VolumeCommand::of(next());
            }
            if *mask & 8 != 0 {
                (values.command, values.parameter) = (next(), next());
            }
            let has = |field: u8| *mask & (0x11 << field) != 0;
            let cell = Cell {
                note: values.note.filter(|_| has(0)),
                instrument: if has(1) { values.instrument } else { 0 },
                volume: values.volume.filter(|_| has(2)),
                command: if has(3) { values.command } else { 0 },
                parameter: if has(3) { values.parameter } else { 0 },
            };
            if *mask & 0x0f != 0 || !cell.is_empty() {
                found(row, channel, cell);
            }
        }
    }
}

fn note(byte: u8) -> Option<Note> {
    match byte {
        255 => Some(Note::Off),
        254 => Some(Note::Cut),
        // This is how Impulse Tracker's editor holds an empty field.
        253 => None,
        key if usize::from(key) < KEYS => Some(Note::Key(key)),
        other => Some(Note::Fade(other)),
    }
}
