//! Reads the entries of instruments and ornaments from their bytes, as they fall due.

use rowlock_formats::LoadError;
use rowlock_formats::etracker::Data;

/// The player's own instrument and ornament have offsets that no song's data can reach.
pub(super) const SILENT: usize = 2 * Data::MAX_BYTES;
pub(super) const FLAT: usize = 3 * Data::MAX_BYTES;
const SILENT_BYTES: [u8; 5] = [MARK, 0x01, 0x00, 0x00, INSTRUMENT_JUMP];
const FLAT_BYTES: [u8; 3] = [MARK, 0x00, ORNAMENT_JUMP];

const MARK: u8 = 0xfe;
const INSTRUMENT_JUMP: u8 = 0xfc;
const ORNAMENT_JUMP: u8 = 0xff;
/// An ornament's bytes below this are semitones.
const FIRST_ORNAMENT_RUN: u8 = 0x60;

/// The most marks, jumps and run lengths that a replay reads. This bounds the time that a
/// damaged song takes, and is far above what the compiler's songs need.
const MAX_CONTROL_BYTES: usize = 1 << 25;

/// A place in an instrument or an ornament.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Cursor {
    pub at: usize,
    /// Where a jump leads.
    pub mark: usize,
}

/// A value, and the ticks for which it holds. Zero stands for 256.
pub(super) type Run<Value> = (Value, u8);

/// An instrument's two bytes of tone: `MMNT_SSS1 SSSS_SSSS`.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Tone([u8; 2]);

impl Tone {
    pub fn noise_mode(self) -> u8 {
        self.0[0] >> 6
    }

    pub fn has_noise(self) -> bool {
        self.0[0] & 0x20 != 0
    }

    pub fn has_tone(self) -> bool {
        self.0[0] & 0x10 != 0
    }

    /// What is added to the pitch, modulo 2048.
    pub fn shift(self) -> u16 {
        u16::from_be_bytes([self.0[0] >> 1 & 7, self.0[1]])
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Instrument,
    Ornament,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Instrument => "an instrument",
            Self::Ornament => "an ornament",
        }
    }
}

/// Moves cursors through a song's data, and bounds the work of a whole replay.
pub(super) struct Reader<'a> {
    data: &'a Data,
    control_bytes: usize,
}

impl<'a> Reader<'a> {
    pub fn new(data: &'a Data) -> Self {
        Self { data, control_bytes: 0 }
    }

    pub fn tone(&mut self, cursor: &mut Cursor) -> Result<Run<Tone>, LoadError> {
        let (first, ticks) = self.entry(cursor, Kind::Instrument)?;
        Ok((Tone([first, self.byte(cursor, Kind::Instrument)?]), ticks))
    }

    /// Reads an ornament's semitones, modulo 96.
    pub fn offset(&mut self, cursor: &mut Cursor) -> Result<Run<u8>, LoadError> {
        self.entry(cursor, Kind::Ornament)
    }

    /// Reads an instrument's levels, the right side's above the left's.
    pub fn level(&self, cursor: &mut Cursor) -> Result<Run<u8>, LoadError> {
        let mut next = || self.byte(cursor, Kind::Instrument);
        let first = next()?;
        let run = if first == self.data.escape() { Some(next()?) } else { self.data.run(first) };
        Ok(match run {
            Some(ticks) => (next()?, ticks),
            None => (first, 1),
        })
    }

    /// Follows marks, jumps and run lengths up to the first byte of an entry.
    fn entry(&mut self, cursor: &mut Cursor, kind: Kind) -> Result<Run<u8>, LoadError> {
        let (mut ticks, mut has_jumped) = (1, false);
        loop {
            let at = cursor.at;
            match (kind, self.byte(cursor, kind)?) {
                (_, MARK) => cursor.mark = cursor.at,
                (Kind::Instrument, INSTRUMENT_JUMP) | (Kind::Ornament, ORNAMENT_JUMP) => {
                    if std::mem::replace(&mut has_jumped, true) {
                        let cause = format!("the loop of {} holds no entry", kind.name());
                        return Err(self.data.damaged(at, cause));
                    }
                    cursor.at = cursor.mark;
                }
                (Kind::Instrument, byte) if byte % 2 == 0 => ticks = byte / 2 + 2,
                (Kind::Ornament, byte @ FIRST_ORNAMENT_RUN..) => {
                    ticks = byte - FIRST_ORNAMENT_RUN + 2;
                }
                (_, byte) => return Ok((byte, ticks)),
            }
            if at < SILENT {
                self.control_bytes += 1;
                if self.control_bytes > MAX_CONTROL_BYTES {
                    let cause = format!("over {MAX_CONTROL_BYTES} bytes are read between entries");
                    return Err(self.data.damaged(at, cause));
                }
            }
        }
    }

    #[inline]
    fn byte(&self, cursor: &mut Cursor, kind: Kind) -> Result<u8, LoadError> {
        let at = cursor.at;
        cursor.at += 1;
        match at {
            FLAT.. => Ok(FLAT_BYTES[at - FLAT]),
            // A level can swallow the last jump. The player then runs wild, and this stays silent.
            SILENT.. => Ok(SILENT_BYTES.get(at - SILENT).copied().unwrap_or(INSTRUMENT_JUMP)),
            _ => self.data.byte(at, kind.name()),
        }
    }
}
