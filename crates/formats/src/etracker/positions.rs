//! The position list: which tracks play in turn, at which height, and where the song loops.

use super::{CHANNELS, Data};
use crate::LoadError;

const FIRST_HEIGHT: u8 = 0x60;
const LOOP_START: u8 = 0xfe;
const END: u8 = 0xff;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Positions {
    /// There is at least one position.
    pub list: Vec<Position>,
    /// The index of the position that follows the last.
    pub loop_start: usize,
    /// The height that is set on the way from the last position to that one.
    pub loop_height: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Position {
    /// The height that is set on the way from the position before.
    pub height: Option<u8>,
    pub tracks: [usize; CHANNELS],
}

impl Positions {
    pub fn read(data: &Data, warnings: &mut Vec<String>) -> Result<Self, LoadError> {
        let (mut list, mut height) = (Vec::new(), None);
        let (mut loop_start, mut loop_height) = (None, None);
        let mut at = data.positions;
        loop {
            match data.byte(at, "the position list")? {
                END => break,
                LOOP_START => (loop_start, loop_height) = (Some(list.len()), None),
                byte @ FIRST_HEIGHT.. => {
                    height = Some(byte - FIRST_HEIGHT);
                    if loop_start.unwrap_or(0) == list.len() {
                        loop_height = height;
                    }
                }
                byte => list.push(Position { height: height.take(), tracks: tracks(data, byte)? }),
            }
            at += 1;
        }
        if list.is_empty() {
            return Err(data.damaged(at, "the position list holds no position"));
        }
        if loop_start == Some(list.len()) {
            return Err(data.damaged(at, "the song's loop holds no position"));
        }
        if loop_start.is_none() {
            warnings.push("the position list marks no loop, so the whole song repeats".into());
        }
        Ok(Self { list, loop_start: loop_start.unwrap_or(0), loop_height: loop_height.or(height) })
    }
}

/// A position's byte is three times its pattern's number, and a pattern takes twelve bytes.
fn tracks(data: &Data, byte: u8) -> Result<[usize; CHANNELS], LoadError> {
    let mut tracks = [0; CHANNELS];
    for (channel, track) in tracks.iter_mut().enumerate() {
        *track = data.pointer(data.patterns + 4 * usize::from(byte) + 2 * channel, "a track")?;
    }
    Ok(tracks)
}
