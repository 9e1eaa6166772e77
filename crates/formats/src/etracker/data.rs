//! A song's bytes, and the tables that its header points to.

use crate::LoadError;

/// The five pointers and the signature.
const HEADER_BYTES: usize = 30;

/// Offsets count from the start of the data, except in errors, where they are the file's.
#[derive(Clone, Debug, PartialEq)]
pub struct Data {
    bytes: Vec<u8>,
    /// The offset of the data in the file.
    start: usize,
    pub(super) positions: usize,
    pub(super) patterns: usize,
    pub(super) instruments: usize,
    pub(super) ornaments: usize,
    escape: u8,
    /// The ticks that each byte stands for, if it is a key of the run table.
    runs: Box<[Option<u8>; 256]>,
}

impl Data {
    /// No pointer reaches further, so the rest of a file is ignored.
    pub const MAX_BYTES: usize = 1 << 16;

    pub(super) fn new(file: &[u8], start: usize) -> Result<Self, LoadError> {
        let mut data = Self {
            bytes: file[start..file.len().min(start + Self::MAX_BYTES)].to_vec(),
            start,
            positions: 0,
            patterns: 0,
            instruments: 0,
            ornaments: 0,
            escape: 0,
            runs: Box::new([None; 256]),
        };
        data.positions = data.pointer(0, "the position list")?;
        data.patterns = data.pointer(2, "the pattern list")?;
        data.instruments = data.pointer(4, "the instrument list")?;
        data.ornaments = data.pointer(6, "the ornament list")?;
        data.read_run_table(data.pointer(8, "the run table")?)?;
        Ok(data)
    }

    fn read_run_table(&mut self, at: usize) -> Result<(), LoadError> {
        self.escape = self.byte(at, "the run table")?;
        for pair in (at + 1..).step_by(2) {
            let key = self.byte(pair, "the run table")?;
            if key == 0 {
                break;
            }
            let ticks = self.byte(pair + 1, "the run table")?;
            // The player takes the first pair that has the key.
            self.runs[usize::from(key)].get_or_insert(ticks);
        }
        Ok(())
    }

    /// The byte that stands before a level's run that is spelt out.
    pub fn escape(&self) -> u8 {
        self.escape
    }

    /// The ticks of a level's run, if `key` is in the run table.
    pub fn run(&self, key: u8) -> Option<u8> {
        self.runs[usize::from(key)]
    }

    /// No count is stored, but the ornament list follows the instrument list.
    pub(super) fn listed_instruments(&self) -> usize {
        self.ornaments.saturating_sub(self.instruments) / 2
    }

    /// Reads a byte of `what`.
    #[inline]
    pub fn byte(&self, at: usize, what: &str) -> Result<u8, LoadError> {
        match self.bytes.get(at) {
            Some(&byte) => Ok(byte),
            None => Err(self.damaged(self.bytes.len(), format!("the data ends inside {what}"))),
        }
    }

    /// Reads the word at `at`, which must point to `what` inside the data.
    pub(super) fn pointer(&self, at: usize, what: &str) -> Result<usize, LoadError> {
        let byte = |at| self.byte(at, "a list of pointers");
        let (target, size) = (u16::from_le_bytes([byte(at)?, byte(at + 1)?]), self.bytes.len());
        if (HEADER_BYTES..size).contains(&target.into()) {
            return Ok(target.into());
        }
        Err(self.damaged(at, format!("{what} cannot start at offset {target} of {size} bytes")))
    }

    pub(super) fn in_file(&self, at: usize) -> usize {
        self.start + at
    }

    pub fn damaged(&self, at: usize, cause: impl ToString) -> LoadError {
        LoadError::damaged("E-Tracker song", self.in_file(at), cause)
    }
}
