//! Rows as in Command Tracker's pattern document: 24 cells of five bytes, and two bytes for PCM.

use std::ops::Range;

pub const CHANNELS: usize = 25;
pub(super) const ROWS: usize = 64;
pub(super) const ROW_BYTES: usize = 122;
pub(super) const EMPTY: u8 = 0xff;
pub(super) const LAST_NOTE: u8 = 0x8b;
pub(super) const RELEASE: u8 = 0xfd;
pub(super) const CUT: u8 = 0xfe;

pub(super) type Pattern = Vec<Row>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChannelKind {
    Psg,
    Fm,
    Pcm,
}

impl ChannelKind {
    pub fn of(channel: usize) -> Self {
        match channel {
            0..16 => Self::Psg,
            16..24 => Self::Fm,
            _ => Self::Pcm,
        }
    }

    pub fn channels(self) -> Range<usize> {
        match self {
            Self::Psg => 0..16,
            Self::Fm => 16..24,
            Self::Pcm => 24..CHANNELS,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    /// A MIDI note number.
    Play(u8),
    Release,
    Cut,
}

/// The speakers that a channel feeds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sides {
    #[default]
    Both,
    Left,
    Right,
}

impl Sides {
    /// Reads the side bits. Neither bit set means both sides, because real songs rely on that.
    pub fn of_psg_volume(volume: u8) -> Self {
        match volume >> 6 {
            1 => Self::Left,
            2 => Self::Right,
            _ => Self::Both,
        }
    }

    /// The bits as both the PSG and the YM2151 take them: right in bit 7 and left in bit 6.
    pub fn bits(self) -> u8 {
        match self {
            Self::Both => 0xc0,
            Self::Left => 0x40,
            Self::Right => 0x80,
        }
    }
}

/// One channel's part of a row, as stored. PCM has no instrument or data, and its volume and effect
/// are nibbles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub(super) note: u8,
    pub(super) instrument: u8,
    pub(super) volume: u8,
    pub(super) effect: u8,
    pub(super) data: u8,
}

impl Cell {
    pub(super) const BLANK: Self = Self::from_bytes([EMPTY; 5]);

    pub(super) const fn from_bytes([note, instrument, volume, effect, data]: [u8; 5]) -> Self {
        Self { note, instrument, volume, effect, data }
    }

    pub fn note(self) -> Option<Note> {
        match self.note {
            ..=LAST_NOTE => Some(Note::Play(self.note)),
            RELEASE => Some(Note::Release),
            CUT => Some(Note::Cut),
            _ => None,
        }
    }

    pub fn instrument(self) -> Option<u8> {
        filled(self.instrument)
    }

    pub fn volume(self) -> Option<u8> {
        filled(self.volume)
    }

    pub(super) fn has_unknown_note(self) -> bool {
        self.note != EMPTY && self.note().is_none()
    }
}

fn filled(field: u8) -> Option<u8> {
    (field != EMPTY).then_some(field)
}

#[derive(Clone, Copy)]
pub struct Row(pub(super) [u8; ROW_BYTES]);

impl Row {
    pub(super) const BLANK: Self = Self([EMPTY; ROW_BYTES]);

    pub fn cell(&self, channel: usize) -> Cell {
        let (cells, pcm) = self.0.as_chunks();
        cells.get(channel).copied().map(Cell::from_bytes).unwrap_or_else(|| {
            let field = |nibble| if nibble == 0xf { EMPTY } else { nibble };
            Cell::from_bytes([pcm[0], EMPTY, field(pcm[1] >> 4), field(pcm[1] & 0xf), EMPTY])
        })
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Cell> {
        (0..CHANNELS).map(|channel| self.cell(channel))
    }

    pub(super) fn set(&mut self, channel: usize, cell: Cell) {
        let Cell { note, instrument, volume, effect, data } = cell;
        let (cells, pcm) = self.0.as_chunks_mut();
        match cells.get_mut(channel) {
            Some(bytes) => *bytes = [note, instrument, volume, effect, data],
            None => pcm.copy_from_slice(&[note, volume << 4 | effect & 0xf]),
        }
    }
}
