use super::{Header, NOTES};

/// An order is a byte, so no later pattern can play.
const MAX_PATTERNS: usize = 256;
/// FastTracker stops at 256 rows, and OpenMPT here.
const MAX_ROWS: usize = 1024;
/// The first byte of a packed cell has this bit, and one more for each field that follows.
const PACKED: u8 = 0x80;

/// One channel of one row, as it is stored. Zero is empty in every field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell {
    /// 1 is `C-0`, 96 is `B-7`, and [`Cell::KEY_OFF`] follows it.
    pub note: u8,
    pub instrument: u8,
    pub volume: u8,
    /// 0 to 9, and then 10 to 35 for the letters.
    pub command: u8,
    pub parameter: u8,
}

impl Cell {
    pub const KEY_OFF: u8 = NOTES as u8 + 1;

    pub fn has_note(self) -> bool {
        (1..Self::KEY_OFF).contains(&self.note)
    }
}

pub(super) struct Stored {
    pub patterns: Vec<Vec<Cell>>,
    pub warning: Option<String>,
}

/// Reads the patterns at `at`, and leaves it after them.
pub(super) fn read(header: &Header, at: &mut usize) -> Stored {
    let file = header.bytes;
    let mut patterns = Vec::new();
    for number in 0..header.patterns {
        let (size, rest) = (file.u32(*at) as usize, file.rest(*at).len());
        if size < 8 || size > rest {
            let cause = if rest < 9 { "the file ends" } else { "a pattern's header is damaged" };
            let at = (*at).min(file.0.len());
            let warning =
                format!("{cause} at byte {at}, and patterns from {number} on are left out");
            return Stored { patterns, warning: Some(warning) };
        }
        let (rows, packed) = match header.version {
            0x102 => (usize::from(file.u8(*at + 5)) + 1, file.u16(*at + 6)),
            _ => (file.u16(*at + 5).into(), file.u16(*at + 7)),
        };
        let rows = if rows == 0 { 64 } else { rows.min(MAX_ROWS) };
        let data = file.slice(*at + size, packed.into());
        if number < MAX_PATTERNS {
            patterns.push(unpack(data, rows * header.channels));
        }
        *at += size + data.len();
        if data.len() < packed.into() {
            let warning = format!("the file ends at byte {at}, inside pattern {number}");
            return Stored { patterns, warning: Some(warning) };
        }
    }
    Stored { patterns, warning: None }
}

fn unpack(data: &[u8], count: usize) -> Vec<Cell> {
    let mut cells = vec![Cell::default(); count];
    let mut bytes = data.iter().copied();
    for cell in &mut cells {
        let Some(first) = bytes.next() else { break };
        let present = if first & PACKED == 0 { 0x1e } else { first };
        let [note, instrument, volume, command, parameter] =
            [1, 2, 4, 8, 16].map(|bit| (present & bit != 0).then(|| bytes.next()).flatten());
        let note = if first & PACKED == 0 { Some(first) } else { note };
        *cell = Cell {
            note: note.filter(|&note| note <= Cell::KEY_OFF).unwrap_or(0),
            instrument: instrument.unwrap_or(0),
            volume: volume.unwrap_or(0),
            command: command.unwrap_or(0),
            parameter: parameter.unwrap_or(0),
        };
    }
    cells
}
