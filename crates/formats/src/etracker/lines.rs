//! Reads the six tracks line by line, in the player's order.

use super::command::TrackByte;
use super::{CHANNELS, Command, Data, Positions, Tune};
use crate::LoadError;

/// This is twice what the editor can hold, and two passes at the slowest speed fit in a timeline.
const MAX_PASS_LINES: usize = 1 << 15;
/// The compiler writes a few dozen bytes for a line at most, so only a loop reaches this.
const MAX_LINE_BYTES: usize = 512;

#[derive(Debug, Default)]
pub struct Line {
    pub position: u16,
    /// The line's number within the position.
    pub number: u16,
    /// The editor's transpose plus 1, modulo 96.
    pub height: u8,
    /// Each command with its channel, in the order in which they act.
    pub commands: Vec<(usize, Command)>,
}

/// A place between two lines. The default is the start of the song.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LineCursor {
    /// This is `None` before the first line.
    position: Option<usize>,
    next_line: u16,
    height: u8,
    tracks: [usize; CHANNELS],
    /// The lines that each channel still sits out. A new pattern does not reset them.
    rests: [u8; CHANNELS],
}

impl LineCursor {
    /// Reads up to the next line that goes round the song's loop, which starts the next pass.
    pub fn read_pass(
        &mut self,
        tune: &Tune,
        on_line: impl FnMut(&Line) -> Result<(), LoadError>,
    ) -> Result<(), LoadError> {
        self.read_pass_of(&tune.data, &tune.positions, on_line)
    }

    pub(super) fn read_pass_of(
        &mut self,
        data: &Data,
        positions: &Positions,
        mut on_line: impl FnMut(&Line) -> Result<(), LoadError>,
    ) -> Result<(), LoadError> {
        let mut line = Line::default();
        for count in 0.. {
            let mut next = *self;
            let looped = next.read_line(data, positions, &mut line)?;
            if looped && count > 0 {
                break;
            }
            if count == MAX_PASS_LINES {
                let limit =
                    format!("{MAX_PASS_LINES} lines, at byte {}", data.in_file(self.tracks[0]));
                return Err(LoadError::OverLimit { what: "the E-Tracker song's length", limit });
            }
            *self = next;
            on_line(&line)?;
        }
        Ok(())
    }

    /// Returns whether the line went round the song's loop.
    fn read_line(
        &mut self,
        data: &Data,
        positions: &Positions,
        line: &mut Line,
    ) -> Result<bool, LoadError> {
        line.commands.clear();
        if self.position.is_none() {
            self.next_position(positions);
        }
        let (mut looped, mut bytes) = (false, 0);
        for channel in 0..CHANNELS {
            if self.rests[channel] > 0 {
                self.rests[channel] -= 1;
                continue;
            }
            self.rests[channel] = loop {
                let at = self.tracks[channel];
                self.tracks[channel] += 1;
                bytes += 1;
                if bytes > MAX_LINE_BYTES {
                    let cause = format!("a line has not ended after {MAX_LINE_BYTES} bytes");
                    return Err(data.damaged(at, cause));
                }
                match TrackByte::read(data, at)? {
                    TrackByte::Command(command) => line.commands.push((channel, command)),
                    TrackByte::EndOfPattern => looped |= self.next_position(positions),
                    TrackByte::EndOfLine { rest } => break rest,
                }
            };
        }
        line.position = self.position.unwrap_or(0) as u16;
        (line.number, line.height) = (self.next_line, self.height);
        self.next_line += 1;
        Ok(looped)
    }

    /// Moves all six channels, whichever one ended its track. Returns whether the song looped.
    fn next_position(&mut self, positions: &Positions) -> bool {
        let next = self.position.map_or(0, |index| index + 1);
        let (index, height) = match positions.list.get(next) {
            Some(position) => (next, position.height),
            None => (positions.loop_start, positions.loop_height),
        };
        self.position = Some(index);
        self.next_line = 0;
        self.height = height.unwrap_or(self.height);
        self.tracks = positions.list[index].tracks;
        index != next
    }
}
