//! The tracker's columns: note, instrument, ornament and command.

use super::{CHANNELS, Command, Line, Tune};
use crate::sheet::{Column, ColumnKind, Family, Field, Sheet, Spot, ticks};

const COLUMNS: [Column; 4] = [
    Column { kind: ColumnKind::Note, width: 3 },
    Column { kind: ColumnKind::Instrument, width: 1 },
    Column { kind: ColumnKind::Instrument, width: 1 },
    Column { kind: ColumnKind::Effect, width: 2 },
];

/// One position's lines as they are played, so that tracks that are out of step show as they sound.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Page {
    height: u8,
    lines: Vec<[[Option<Command>; COLUMNS.len()]; CHANNELS]>,
}

impl Page {
    pub fn push(&mut self, line: &Line) {
        let mut cells = [[None; COLUMNS.len()]; CHANNELS];
        for &(channel, command) in &line.commands {
            let column = match command {
                Command::Note(_) => 0,
                Command::Instrument { .. } => 1,
                Command::Ornament { .. } => 2,
                _ => 3,
            };
            cells[channel][column] = Some(command);
        }
        self.height = line.height;
        self.lines.push(cells);
    }

    /// The semitones that the position adds to its notes, from -48 to 47.
    fn transpose(&self) -> i16 {
        (i16::from(self.height) + 47) % 96 - 48
    }
}

impl Tune {
    fn command_at(&self, at: Spot) -> Option<Command> {
        *self.pages.get(at.order)?.lines.get(at.row)?.get(at.channel)?.get(at.column)?
    }
}

impl Sheet for Tune {
    fn orders(&self) -> usize {
        self.pages.len()
    }

    fn rows(&self, order: usize) -> usize {
        self.pages.get(order).map_or(0, |page| page.lines.len())
    }

    fn columns(&self, _channel: usize) -> &'static [Column] {
        &COLUMNS
    }

    fn field(&self, at: Spot) -> Option<Field> {
        let digit = |family, number: u8| {
            let digit = char::from_digit(number.into(), 36)?.to_ascii_uppercase();
            Some(Field::new(family, format_args!("{digit}")))
        };
        let (family, code, value) = match self.command_at(at)? {
            Command::Note(note) => return Some(Field::note(note + 12)),
            Command::Instrument { number, .. } => return digit(Family::Instrument, number),
            Command::Ornament { number, .. } => return digit(Family::Pitch, number),
            Command::Envelope { number, .. } => (Family::Timbre, 1, number),
            Command::SwapSides(swapped) => (Family::Panning, 2, swapped.into()),
            Command::Speed(speed) => (Family::Time, 3, speed),
            Command::Cut(cut) => (Family::Volume, 4, cut),
            Command::ForceNoise(forced) => (Family::Timbre, 5, forced.into()),
            Command::Stop => (Family::Volume, 6, 0),
        };
        Some(Field::new(family, format_args!("{code}{value:X}")))
    }

    fn explain(&self, at: Spot) -> Option<String> {
        // Text counts channels from 1. These are the first and the last that the command reaches.
        let first = 3 * Command::unit_of(at.channel) + 1;
        let last = first + 2;
        Some(match self.command_at(at)? {
            Command::Note(_) => match (self.field(at)?.text(), self.pages[at.order].transpose()) {
                (name, 0) => format!("note {name}"),
                (name, transpose) => format!("note {name}, transposed by {transpose:+}"),
            },
            Command::Instrument { number, .. } => format!("instrument {number}, from its start"),
            Command::Ornament { number, .. } => format!("ornament {number}, from its start"),
            Command::Envelope { number: 0, .. } => format!("envelope off on channel {last}"),
            Command::Envelope { number, .. } => {
                const SHAPES: [&str; 3] = ["falling saw", "rising saw", "triangle"];
                let index = usize::from(number - 1);
                format!(
                    "envelope on channel {last}: {}, {}-bit{}",
                    SHAPES[index % 3],
                    if index % 6 < 3 { 3 } else { 4 },
                    if index < 6 { "" } else { ", right side inverted" },
                )
            }
            Command::SwapSides(true) => "swap the instrument's left and right".into(),
            Command::SwapSides(false) => "play the instrument's left and right as written".into(),
            Command::Speed(speed) => format!("speed: {} a line", ticks(speed)),
            Command::Cut(0) => "full volume".into(),
            Command::Cut(cut) => format!("volume lowered by {cut}, of 15"),
            Command::ForceNoise(true) => {
                format!("the noise of channels {first} to {last} follows channel {first}'s pitch")
            }
            Command::ForceNoise(false) => {
                format!("the noise of channels {first} to {last} follows their instruments")
            }
            Command::Stop => "stop the sound".into(),
        })
    }
}
