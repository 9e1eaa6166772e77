//! One channel: its note, and where it is in its instrument and its ornament.

use rowlock_formats::LoadError;
use rowlock_formats::etracker::Command;

use super::cursor::{Cursor, FLAT, Reader, Run, SILENT, Tone};

const NOTES: u16 = 96;
/// A pitch is 11 bits: the octave above the frequency register.
const PITCHES: u16 = 1 << 11;
/// E-Tracker's frequency register for B, C, C# and so on. The chip's octaves start at B.
const SEMITONES: [u16; 12] =
    [0x05, 0x21, 0x3c, 0x55, 0x6d, 0x84, 0x99, 0xad, 0xc0, 0xd2, 0xe3, 0xf3];

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Channel {
    note: u8,
    cut: u8,
    swapped: bool,
    /// The chosen instrument's number, or 0 before the first.
    number: u8,
    /// Whether the instrument has restarted since the last tick.
    struck: bool,
    instrument_start: usize,
    ornament_start: usize,
    /// Tones and levels share this cursor, and only their timers tell which comes next.
    instrument: Cursor,
    ornament: Cursor,
    tone: Held<Tone>,
    offset: Held<u8>,
    level: Held<u8>,
}

/// What a channel plays during one tick.
#[derive(Clone, Copy, Default)]
pub(super) struct Output {
    pub amplitude: u8,
    pub pitch: u16,
    pub tone: Tone,
    pub instrument: u8,
    pub onset: bool,
}

/// A value, and the ticks that it holds for before the next is read.
#[derive(Clone, Copy, Default, PartialEq)]
struct Held<Value> {
    value: Value,
    ticks_left: u8,
}

impl<Value> Held<Value> {
    fn step(
        &mut self,
        read: impl FnOnce() -> Result<Run<Value>, LoadError>,
    ) -> Result<(), LoadError> {
        if self.ticks_left == 0 {
            (self.value, self.ticks_left) = read()?;
        }
        self.ticks_left = self.ticks_left.wrapping_sub(1);
        Ok(())
    }
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            note: 0,
            cut: 0,
            swapped: false,
            number: 0,
            struck: false,
            instrument_start: SILENT,
            ornament_start: FLAT,
            instrument: Cursor { at: SILENT, mark: SILENT },
            ornament: Cursor { at: FLAT, mark: FLAT },
            tone: Held::default(),
            offset: Held::default(),
            level: Held::default(),
        }
    }
}

impl Channel {
    /// Ignores the commands that act on the whole song or on a unit.
    pub fn take(&mut self, command: Command) {
        match command {
            Command::Note(note) => {
                self.note = note;
                self.restart(self.instrument_start);
            }
            Command::Instrument { number, start } => {
                (self.number, self.instrument_start) = (number, start.into());
                self.instrument.mark = SILENT;
                self.restart(self.instrument_start);
            }
            Command::Ornament { start, .. } => {
                (self.ornament_start, self.ornament.mark) = (start.into(), FLAT);
                self.restart_ornament();
            }
            Command::Stop => self.restart(SILENT),
            Command::Cut(cut) => self.cut = cut,
            Command::SwapSides(swapped) => self.swapped = swapped,
            Command::Speed(_) | Command::Envelope { .. } | Command::ForceNoise(_) => {}
        }
    }

    fn restart(&mut self, instrument: usize) {
        self.instrument.at = instrument;
        self.struck = instrument != SILENT;
        self.restart_ornament();
    }

    /// The player ends the instrument's runs here too, so a lone ornament can make it take a level
    /// for a tone.
    fn restart_ornament(&mut self) {
        self.ornament.at = self.ornament_start;
        self.tone.ticks_left = 0;
        self.offset.ticks_left = 0;
        self.level.ticks_left = 0;
    }

    /// Reads what falls due on this tick. After an error, the channel is silent until its next note.
    pub fn step(&mut self, reader: &mut Reader) -> Result<(), LoadError> {
        self.read(reader).inspect_err(|_| {
            let Self { instrument, ornament, tone, offset, level, .. } = Self::default();
            *self = Self { instrument, ornament, tone, offset, level, struck: false, ..*self };
        })
    }

    fn read(&mut self, reader: &mut Reader) -> Result<(), LoadError> {
        self.tone.step(|| reader.tone(&mut self.instrument))?;
        self.offset.step(|| reader.offset(&mut self.ornament))?;
        self.level.step(|| reader.level(&mut self.instrument))
    }

    pub fn output(&mut self, height: u8) -> Output {
        let [left, right] = [self.level.value & 0x0f, self.level.value >> 4]
            .map(|side| side.saturating_sub(self.cut));
        Output {
            amplitude: if self.swapped { left << 4 | right } else { right << 4 | left },
            pitch: self.pitch(height),
            tone: self.tone.value,
            instrument: self.number,
            onset: std::mem::take(&mut self.struck),
        }
    }

    fn pitch(&self, height: u8) -> u16 {
        let note = u16::from(self.note) + u16::from(self.offset.value);
        // B-8 is past the chip's last octave. The player tests for it before it adds the height.
        let base = if note == NOTES - 1 {
            PITCHES - 1
        } else {
            let note = (note + u16::from(height)) % NOTES;
            note / 12 * 256 + SEMITONES[usize::from(note % 12)]
        };
        (base + self.tone.value.shift()) % PITCHES
    }
}
