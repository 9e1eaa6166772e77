use super::layout::Layout;
use super::samples::SampleHeader;
use super::{damaged, periods, unplayed};
use crate::LoadError;

/// The rows of a pattern.
pub const ROWS: usize = 64;
const MAX_CHANNELS: usize = 32;

/// One channel of one row. Zero means no note and no sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell {
    pub period: u16,
    pub sample: u8,
    pub command: u8,
    pub parameter: u8,
}

impl Cell {
    fn from_bytes([high, low, middle, parameter]: [u8; 4]) -> Self {
        Self {
            period: u16::from_be_bytes([high & 0x0f, low]),
            sample: (high & 0x10) | (middle >> 4),
            command: middle & 0x0f,
            parameter,
        }
    }

    pub(super) fn to_bytes(self) -> [u8; 4] {
        let [high, low] = self.period.to_be_bytes();
        [(self.sample & 0x10) | high, low, (self.sample << 4) | self.command, self.parameter]
    }
}

/// The patterns, and the order that they play in.
#[derive(Clone)]
pub struct Patterns {
    channels: usize,
    orders: Vec<u8>,
    cells: Vec<Cell>,
}

impl Patterns {
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The song's length, at least 1.
    pub fn orders(&self) -> usize {
        self.orders.len()
    }

    /// A cell for each channel, or none outside the song.
    pub fn row(&self, order: usize, row: usize) -> &[Cell] {
        match self.orders.get(order) {
            Some(&pattern) if row < ROWS => {
                &self.cells[(usize::from(pattern) * ROWS + row) * self.channels..][..self.channels]
            }
            _ => &[],
        }
    }

    /// The cells of one order.
    pub fn cells_of(&self, order: usize) -> impl Iterator<Item = &Cell> {
        (0..ROWS).flat_map(move |row| self.row(order, row))
    }

    /// The cells of every order. Patterns outside the song often hold junk.
    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        (0..self.orders()).flat_map(|order| self.cells_of(order))
    }

    /// Whether there are notes, nearly all of which a Soundtracker could have written.
    pub(super) fn is_plausible(&self) -> bool {
        let notes = || self.cells().filter(|cell| cell.period != 0);
        let odd = notes().filter(|cell| cell.sample > 15 || !periods::is_note(cell.period));
        odd.count() * 8 < notes().count()
    }

    /// Whether most periods match no note, as when a packer keeps the header and recodes the cells.
    pub(super) fn look_packed(&self) -> bool {
        let written = || self.cells().map(|cell| cell.period).filter(|&period| period != 0);
        let odd = written().filter(|&period| !periods::is_in_tune(period)).count();
        odd >= ROWS && odd * 2 > written().count()
    }

    /// Returns the patterns, and the offset at which they end.
    pub(super) fn read(
        bytes: &[u8],
        layout: &Layout,
        table: &[u8],
        length: usize,
        headers: &[SampleHeader],
    ) -> Result<(Self, usize), LoadError> {
        let channels = layout.channels;
        if !(1..=MAX_CHANNELS).contains(&channels) {
            let cause = format!("the tag asks for {channels} channels, not 1 to {MAX_CHANNELS}");
            return Err(damaged(super::layout::TAG, cause));
        }
        let table: Vec<u8> = table.iter().map(|entry| entry >> u8::from(layout.halved)).collect();
        let orders = table[..length.min(table.len())].to_vec();
        let size = ROWS * channels * 4;
        let end_of = |entries: &mut dyn Iterator<Item = &u8>| {
            layout.patterns + entries.max().map_or(0, |&last| usize::from(last) + 1) * size
        };
        let played_end = end_of(&mut orders.iter());
        let Some(played) = bytes.get(layout.patterns..played_end) else {
            let pattern = bytes.len().saturating_sub(layout.patterns) / size;
            let missing = played_end - bytes.len();
            let cause = format!("the file ends in pattern {pattern}, {missing} bytes too soon");
            return Err(damaged(bytes.len(), cause));
        };
        let listed_end = end_of(&mut table.iter().filter(|&&entry| entry < 128)).max(played_end);
        let is_stored = unplayed::are_stored(bytes, played_end..listed_end, headers);

        let mut cells: Vec<_> = played.as_chunks().0.iter().map(|&c| Cell::from_bytes(c)).collect();
        if layout.halved {
            cells = cells.chunks(ROWS * 8).flat_map(join_halves).collect();
        }
        Ok((Self { channels, orders, cells }, if is_stored { listed_end } else { played_end }))
    }
}

fn join_halves(pattern: &[Cell]) -> impl Iterator<Item = Cell> {
    let (first, second) = pattern.split_at(ROWS * 4);
    first.chunks(4).zip(second.chunks(4)).flat_map(|(a, b)| a.iter().chain(b)).copied()
}

/// Tells patterns from sample data, by the three bits that a cell never uses.
pub(super) fn look_like_cells(bytes: &[u8]) -> bool {
    bytes.iter().step_by(4).filter(|&&first| first & 0xe0 != 0).count() * 64 <= bytes.len()
}

/// How well some bytes read as cells.
pub(super) struct CellCount {
    /// The cells that are not empty.
    pub filled: usize,
    /// Those with an unused bit set, or with a period that is no note.
    pub odd: usize,
    pub notes: usize,
}

impl CellCount {
    pub fn of(bytes: &[u8]) -> Self {
        let mut count = Self { filled: 0, odd: 0, notes: 0 };
        for &cell in bytes.as_chunks::<4>().0.iter().filter(|&&cell| cell != [0; 4]) {
            let period = Cell::from_bytes(cell).period;
            let is_odd = cell[0] & 0xe0 != 0 || (period != 0 && !periods::is_in_tune(period));
            count.filled += 1;
            count.odd += usize::from(is_odd);
            count.notes += usize::from(!is_odd && period != 0);
        }
        count
    }
}
