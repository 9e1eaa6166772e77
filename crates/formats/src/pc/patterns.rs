use std::sync::Arc;

use crate::{LoadError, ReadOptions};

/// One entry of a song's list of patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Pattern(u16),
    /// `+++`, which play passes over.
    Skip,
    /// `---`, which ends a song. Sub-songs can follow it.
    End,
}

impl Order {
    /// An order as S3M and IT store it.
    pub(crate) fn from_marked(byte: u8) -> Self {
        match byte {
            254 => Self::Skip,
            255 => Self::End,
            pattern => Self::Pattern(pattern.into()),
        }
    }
}

/// A song's patterns and their order, with the format's own cell. Clones share the cells.
#[derive(Clone, Debug)]
pub struct Patterns<Cell> {
    channels: usize,
    orders: Arc<[Order]>,
    /// Each pattern's cells, row by row.
    patterns: Arc<[Vec<Cell>]>,
    empty_row: Arc<[Cell]>,
}

impl<Cell: Clone + Default> Patterns<Cell> {
    /// The rows of a pattern that an order names and the file lacks.
    const MISSING_ROWS: usize = 64;

    /// Each pattern holds whole rows of `channels` cells, and `channels` is at least 1.
    pub(crate) fn new(channels: usize, orders: Vec<Order>, patterns: Vec<Vec<Cell>>) -> Self {
        let empty_row = vec![Cell::default(); channels].into();
        Self { channels, orders: orders.into(), patterns: patterns.into(), empty_row }
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn orders(&self) -> &[Order] {
        &self.orders
    }

    /// The first order from `order` on that has a pattern, unless the song ends before one.
    pub fn next_played(&self, order: usize) -> Option<usize> {
        let skipped = self.orders.get(order..)?.iter().position(|&it| it != Order::Skip)?;
        Some(order + skipped).filter(|&order| self.orders[order] != Order::End)
    }

    /// The order to start at: the first with a pattern, from the user's choice on.
    pub(crate) fn first_order(&self, options: &ReadOptions) -> Result<usize, LoadError> {
        let chosen = options.first_order.unwrap_or(0);
        let played = || (0..self.orders.len()).filter(|&order| self.rows(order) > 0);
        played().find(|&order| order >= chosen).ok_or_else(|| {
            let last = played().next_back().unwrap_or(0);
            let cause = format!("the song has no order {chosen} to start at; its last is {last}");
            LoadError::Unsupported(cause)
        })
    }

    /// The number of rows at an order: none for a marker, or past the last order.
    pub fn rows(&self, order: usize) -> usize {
        match self.orders.get(order) {
            Some(&Order::Pattern(pattern)) => (self.patterns.get(usize::from(pattern)))
                .map_or(Self::MISSING_ROWS, |cells| cells.len() / self.channels),
            _ => 0,
        }
    }

    /// A cell for each channel. Rows outside the song are empty.
    pub fn row(&self, order: usize, row: usize) -> &[Cell] {
        let stored = || {
            let &Order::Pattern(pattern) = self.orders.get(order)? else { return None };
            self.patterns.get(usize::from(pattern))?.chunks_exact(self.channels).nth(row)
        };
        stored().unwrap_or(&self.empty_row)
    }

    /// Every cell that the file stores, whether or not an order plays it.
    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.patterns.iter().flatten()
    }
}
