//! Walks a song's orders and rows, and keeps its speed and tempo.

use rowlock_formats::LoadError;
use rowlock_formats::sheet::Sheet;
use rowlock_formats::x16::{ChannelKind, Effect, Row, Song};
use rowlock_timeline::{Ending, Place};

use super::PCM;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Sequencer {
    order: usize,
    row: usize,
    speed: u8,
    tempo: u8,
}

pub(super) struct PlayedRow<'a> {
    pub place: Place,
    pub speed: u8,
    pub tempo: u8,
    pub cells: &'a Row,
    /// The row that plays next, unless the song stops.
    pub following: Option<&'a Row>,
}

impl PlayedRow<'_> {
    pub fn ticks(&self) -> u16 {
        u16::from(self.speed) + 1
    }

    pub fn tick_seconds(&self) -> f64 {
        2.5 / f64::from(self.tempo)
    }
}

/// Where a row's effects send the song.
#[derive(Default)]
struct Jump {
    order: Option<usize>,
    row: Option<usize>,
    stop: bool,
}

impl Sequencer {
    pub fn new(song: &Song) -> Self {
        Self { order: 0, row: 0, speed: song.speed, tempo: song.tempo }
    }

    /// Plays until the song stops, runs off its last order, or enters an order at a row that it
    /// has played.
    pub fn play_pass(
        &mut self,
        song: &Song,
        mut play: impl FnMut(&PlayedRow) -> Result<(), LoadError>,
    ) -> Result<Ending, LoadError> {
        // These hold a bit for each row: those played, and those that have jumped back since the
        // order was entered.
        let (mut played, mut jumped_back) = (vec![0u64; song.orders()], 0u64);
        loop {
            let Some(cells) = self.cells(song) else { return Ok(Ending::Stops) };
            let place = Place { order: self.order as u16, row: self.row as u16 };
            let bit = 1 << self.row;
            played[self.order] |= bit;
            let jump = self.obey(song, cells);

            let row = match jump.row {
                Some(row) if row > self.row => row,
                Some(row) if jumped_back & bit == 0 => {
                    jumped_back |= bit;
                    row
                }
                _ => self.row + 1,
            };
            let mut ending = None;
            if jump.order.is_none() && row < song.rows(self.order) {
                self.row = row;
            } else {
                jumped_back = 0;
                ending = self.enter(song, &jump);
                ending = ending
                    .or_else(|| (played[self.order] >> self.row & 1 != 0).then_some(Ending::Loops));
            }
            let ending = if jump.stop { Some(Ending::Stops) } else { ending };

            let following = self.cells(song).filter(|_| ending != Some(Ending::Stops));
            play(&PlayedRow { place, speed: self.speed, tempo: self.tempo, cells, following })?;
            if let Some(ending) = ending {
                return Ok(ending);
            }
        }
    }

    fn cells<'a>(&self, song: &'a Song) -> Option<&'a Row> {
        song.order(self.order)?.get(self.row)
    }

    /// Applies a row's song-wide effects. Where channels disagree, the last one wins.
    fn obey(&mut self, song: &Song, cells: &Row) -> Jump {
        let mut jump = Jump::default();
        for index in 0..PCM {
            for effect in song.bank.effects(cells.cell(index), ChannelKind::of(index)) {
                match effect {
                    Effect::Speed(speed) => self.speed = speed,
                    Effect::Tempo(tempo) => self.tempo = tempo,
                    Effect::JumpToOrder(order) => jump.order = Some(order.into()),
                    Effect::JumpToRow(row) => jump.row = Some(row.into()),
                    Effect::Stop => jump.stop = true,
                    _ => {}
                }
            }
        }
        jump
    }

    /// Leaves the order. Gives an ending if there is no order to go to.
    fn enter(&mut self, song: &Song, jump: &Jump) -> Option<Ending> {
        self.order = jump.order.unwrap_or(self.order + 1);
        self.row = jump.order.and(jump.row).filter(|&row| row < song.rows(self.order)).unwrap_or(0);
        (self.order >= song.orders()).then(|| {
            self.order = song.restart.unwrap_or(0);
            song.restart.map_or(Ending::Stops, |_| Ending::Loops)
        })
    }
}
