//! What the bytes of a track mean.

use super::Data;
use crate::LoadError;

/// The envelope register for each parameter of the editor's command 1, from E-Tracker's player.
const ENVELOPES: [u8; 13] =
    [0x00, 0x96, 0x9e, 0x9a, 0x86, 0x8e, 0x8a, 0x97, 0x9f, 0x9b, 0x87, 0x8f, 0x8b];

/// Instruments and ornaments count from 1, and `start` is the offset of their bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Semitones above C-1.
    Note(u8),
    Instrument {
        number: u8,
        start: u16,
    },
    Ornament {
        number: u8,
        start: u16,
    },
    Envelope {
        number: u8,
        register: u8,
    },
    SwapSides(bool),
    /// The ticks in a line.
    Speed(u8),
    /// How much to take from each side's level.
    Cut(u8),
    /// Whether the noise is in mode 3, whatever the instruments say.
    ForceNoise(bool),
    Stop,
}

impl Command {
    /// The envelope and noise generators that a channel's commands reach. Channel 3 belongs to the
    /// chip's second triplet, but the player has a bug, and songs are written for it.
    pub fn unit_of(channel: usize) -> usize {
        usize::from(channel > 3)
    }
}

pub(super) enum TrackByte {
    Command(Command),
    EndOfPattern,
    /// The channel sits out the next `rest` lines.
    EndOfLine {
        rest: u8,
    },
}

impl TrackByte {
    pub fn read(data: &Data, at: usize) -> Result<Self, LoadError> {
        let start = |list: usize, index: u8, what| {
            data.pointer(list + 2 * usize::from(index), what).map(|start| start as u16)
        };
        let byte = data.byte(at, "a track")?;
        Ok(Self::Command(match byte {
            0x00..=0x0e => Command::Speed(byte + 1),
            0x0f..=0x10 => Command::ForceNoise(byte == 0x10),
            0x11..=0x20 => Command::Cut(byte - 0x11),
            0x21..=0x2d => {
                let number = byte - 0x21;
                Command::Envelope { number, register: ENVELOPES[usize::from(number)] }
            }
            0x2e..=0x2f => Command::SwapSides(byte == 0x2f),
            0x30..=0x4f => {
                let index = byte - 0x30;
                let start = start(data.ornaments, index, "an ornament")?;
                Command::Ornament { number: index + 1, start }
            }
            0x50 => Command::Stop,
            0x51 => return Ok(Self::EndOfPattern),
            0x52..=0x71 => {
                let index = byte - 0x52;
                let start = start(data.instruments, index, "an instrument")?;
                Command::Instrument { number: index + 1, start }
            }
            0x72..=0xd1 => Command::Note(byte - 0x72),
            0xd2..=0xff => return Ok(Self::EndOfLine { rest: byte - 0xd2 }),
        }))
    }
}
