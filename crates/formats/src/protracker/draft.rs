//! Writes a module from readable rows. The built-in song and the tests are made this way.

use super::layout::{Layout, ORDERS, TAG};
use super::{Cell, ROWS, Sample, periods};
use crate::sheet::Field;

/// A module under construction. Its methods panic on a mistake in the source, so it is for text
/// that is part of the program, never for a user's.
///
/// ```
/// # use rowlock_formats::protracker::{Draft, Sample};
/// let square = Sample { data: vec![99, 99, -99, -99], volume: 64, repeat: 0..4, finetune: 0 };
/// let bytes = Draft::new("title", "M.K.")
///     .sample("square", square)
///     .pattern(["C-2 01 ... | G-2 01 C20", "... .. A04"])
///     .to_bytes();
/// assert_eq!(bytes.len(), 1084 + 1024 + 4);
/// ```
#[derive(Clone)]
pub struct Draft {
    header: Vec<u8>,
    channels: usize,
    samples: Vec<Sample>,
    cells: Vec<Cell>,
    orders: Option<Vec<u8>>,
}

impl Draft {
    pub fn new(title: &str, tag: &str) -> Self {
        let mut header = title.as_bytes().to_vec();
        header.resize(TAG, 0);
        header.extend(tag.as_bytes());
        let channels = Layout::tagged(&header).expect("a known tag").channels;
        Self { header, channels, samples: Vec::new(), cells: Vec::new(), orders: None }
    }

    /// Adds the next sample. Its data must be whole words.
    pub fn sample(mut self, name: &str, sample: Sample) -> Self {
        let words = |bytes: usize| ((bytes / 2) as u16).to_be_bytes();
        let mut fields = name.as_bytes().to_vec();
        fields.resize(22, 0);
        fields.extend(words(sample.data.len()));
        fields.extend([sample.finetune.cast_unsigned() & 0x0f, sample.volume]);
        fields.extend([words(sample.repeat.start), words(sample.repeat.len().max(2))].concat());
        self.header[20 + 30 * self.samples.len()..][..30].copy_from_slice(&fields);
        self.samples.push(sample);
        self
    }

    /// Adds the next pattern. A row is cells like `C#2 01 A04` between bars, with the sample in
    /// hex and dots for what is empty. Cells and rows that are left out are empty.
    pub fn pattern<Row: AsRef<str>>(mut self, rows: impl IntoIterator<Item = Row>) -> Self {
        let start = self.cells.len();
        self.cells.resize(start + ROWS * self.channels, Cell::default());
        for (row, text) in rows.into_iter().enumerate() {
            let cells = &mut self.cells[start + row * self.channels..][..self.channels];
            for (channel, text) in text.as_ref().split('|').enumerate() {
                cells[channel] = cell(text).unwrap_or_else(|| panic!("bad cell {text:?}"));
            }
        }
        self
    }

    /// Sets the order list. By default, each pattern plays once.
    pub fn orders(mut self, orders: &[u8]) -> Self {
        self.orders = Some(orders.to_vec());
        self
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let patterns = (self.cells.len() / (ROWS * self.channels)) as u8;
        let orders = self.orders.clone().unwrap_or_else(|| (0..patterns).collect());
        let mut bytes = self.header.clone();
        let table = TAG - ORDERS;
        bytes[table - 2..table].copy_from_slice(&[orders.len() as u8, 127]);
        bytes[table..table + orders.len()].copy_from_slice(&orders);
        bytes.extend(self.cells.iter().flat_map(|cell| cell.to_bytes()));
        bytes.extend(self.samples.iter().flat_map(|s| &s.data).map(|byte| byte.cast_unsigned()));
        bytes
    }
}

fn cell(text: &str) -> Option<Cell> {
    let mut fields = text.split_whitespace().map(|f| Some(f).filter(|f| !f.starts_with('.')));
    let period = match fields.next().flatten() {
        Some(name) => periods::of_note((0..60).position(|n| Field::note(n).text() == name)?)?,
        None => 0,
    };
    let mut hex = || fields.next().flatten().map_or(Some(0), |f| u16::from_str_radix(f, 16).ok());
    let (sample, [command, parameter]) = (hex()? as u8, hex()?.to_be_bytes());
    Some(Cell { period, sample, command, parameter })
}
