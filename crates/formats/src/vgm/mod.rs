//! VGM register logs for the SAA1099 and the YM2151.

mod header;
mod stream;
mod tags;
mod write;

use header::Header;

use crate::{About, LoadError, SongFile};

/// A log counts its time in samples at this rate.
pub const SAMPLES_PER_SECOND: u32 = 44_100;

#[derive(Clone, Debug, PartialEq)]
pub struct Log {
    /// The replay fills in the names of the channels and instruments.
    pub about: About,
    /// The clock is `None` for a chip that the log does not use. At least one chip is used.
    pub saa1099: Option<Clock>,
    pub ym2151: Option<Clock>,
    /// The writes in time order. Each goes to a chip that has a clock.
    pub writes: Vec<Write>,
    /// The length of one pass. Writes can fall on its very end.
    pub samples: u32,
    /// The point that the log loops back to, which is always at least a sample before its end.
    pub loop_start: Option<LoopStart>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    pub hertz: u32,
    /// Whether there are two such chips.
    pub dual: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chip {
    Saa1099,
    Ym2151,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Write {
    /// The time since the start of the log.
    pub sample: u32,
    pub chip: Chip,
    /// Whether it goes to the second of two such chips.
    pub second: bool,
    pub register: u8,
    pub value: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LoopStart {
    /// The index of the first write that repeats.
    pub write: usize,
    pub sample: u32,
}

pub(crate) fn read(file: &SongFile) -> Option<Result<Log, LoadError>> {
    // A module's title can also start "Vgm ", but then has text where a log has its version.
    let is_log = file.bytes.starts_with(b"Vgm ")
        && !matches!(file.bytes.get(8..12), Some([_, 0x20..0x7f, ..]));
    is_log.then(|| log(&file.bytes))
}

fn log(bytes: &[u8]) -> Result<Log, LoadError> {
    let header = Header::read(bytes)?;
    let mut log = stream::read(bytes, &header)?;
    log.about.format = "VGM";
    log.about.variant = format!("{:x}.{:02x}", header.version >> 8, header.version & 0xff);
    if let Some(start) = header.tags {
        tags::read(bytes, start, &mut log.about);
    }
    Ok(log)
}

fn damaged(offset: usize, cause: impl ToString) -> LoadError {
    LoadError::damaged("VGM", offset, cause)
}

fn u32_at(bytes: &[u8], offset: usize) -> Option<u32> {
    bytes.get(offset..)?.first_chunk().copied().map(u32::from_le_bytes)
}
