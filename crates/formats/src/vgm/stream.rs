//! The commands: writes, waits and the end.

use super::header::{Header, LOOP_POINTER};
use super::{Chip, Log, LoopStart, Write, damaged, u32_at};
use crate::text::is_padding;
use crate::{About, LoadError};

const MAX_WRITES: usize = 1 << 23;
const END: u8 = 0x66;
const DATA_BLOCK: u8 = 0x67;

enum Decoded {
    Write {
        chip: Chip,
        second: bool,
        register: u8,
        value: u8,
    },
    Wait(u16),
    /// A write to a chip that Rowlock lacks, which may also wait.
    Foreign(u16),
    Ignored,
}

pub(super) fn read(bytes: &[u8], header: &Header) -> Result<Log, LoadError> {
    let mut log = Log {
        about: About::default(),
        saa1099: header.saa1099,
        ym2151: header.ym2151,
        writes: Vec::new(),
        samples: 0,
        loop_start: None,
    };
    let unsupported =
        |names| LoadError::Unsupported(format!("the VGM needs the {names}, which Rowlock lacks"));
    if log.saa1099.or(log.ym2151).is_none() {
        return Err(header
            .other_chips()
            .map_or_else(|| damaged(0, "the header names no chip"), unsupported));
    }
    // The tags follow the commands, so a log with no end mark stops where they begin.
    let is_tags = |&at: &usize| {
        at >= header.data && bytes.get(at..).is_some_and(|rest| rest.starts_with(b"Gd3 "))
    };
    let bytes = &bytes[..header.tags.filter(is_tags).unwrap_or(bytes.len())];
    let (mut at, mut has_foreign_writes) = (header.data, false);
    let has_end_mark = loop {
        if Some(at) == header.loop_start {
            log.loop_start = Some(LoopStart { write: log.writes.len(), sample: log.samples });
        }
        if bytes.get(at) == Some(&END) {
            break true;
        }
        let Some(command) = next_command(bytes, at, header.version)? else { break false };
        at += command.len();
        match decode(command) {
            Decoded::Write { chip, second, register, value } => {
                log.add(Write { sample: log.samples, chip, second, register, value })?;
            }
            Decoded::Foreign(samples) => {
                has_foreign_writes = true;
                log.wait(samples)?;
            }
            Decoded::Wait(samples) => log.wait(samples)?,
            Decoded::Ignored => {}
        }
    };
    // Loggers declare chips that a song never touches, so only a write shows that sound is lost.
    if let Some(names) = header.other_chips().filter(|_| has_foreign_writes) {
        if log.writes.is_empty() {
            return Err(unsupported(names));
        }
        log.about.warnings.push(format!("the VGM plays without its {names}, which Rowlock lacks"));
    }
    if !has_end_mark {
        if log.samples == 0 {
            return Err(damaged(at, "the file ends before the log's first wait"));
        }
        log.about
            .warnings
            .push(format!("the log stops at byte {at} with no end mark, so it may be cut short"));
    }
    if let (Some(target), None) = (header.loop_start, log.loop_start) {
        if has_end_mark || target < at {
            let cause = format!("the log loops to byte {target}, where no command starts");
            return Err(damaged(LOOP_POINTER, cause));
        }
        log.about
            .warnings
            .push("the loop is in the part that is missing, so the log plays once".into());
    }
    if log.loop_start.take_if(|start| start.sample == log.samples).is_some() {
        log.about.warnings.push("the loop takes no time, so the log plays once".into());
    }
    log.drop_unused_chip();
    Ok(log)
}

impl Log {
    fn add(&mut self, write: Write) -> Result<(), LoadError> {
        let clock = match write.chip {
            Chip::Saa1099 => self.saa1099,
            Chip::Ym2151 => self.ym2151,
        };
        if self.writes.len() == MAX_WRITES {
            let limit = format!("{MAX_WRITES} writes");
            return Err(LoadError::OverLimit { what: "the VGM's length", limit });
        }
        if clock.is_some_and(|clock| clock.dual || !write.second) {
            self.writes.push(write);
        }
        Ok(())
    }

    fn wait(&mut self, samples: u16) -> Result<(), LoadError> {
        let over = || LoadError::OverLimit { what: "the VGM's length", limit: "27 hours".into() };
        self.samples = self.samples.checked_add(samples.into()).ok_or_else(over)?;
        Ok(())
    }

    fn drop_unused_chip(&mut self) {
        let uses = |chip| self.writes.iter().any(|write| write.chip == chip);
        match (uses(Chip::Saa1099), uses(Chip::Ym2151)) {
            (false, true) => self.saa1099 = None,
            (_, false) if self.saa1099.is_some() => self.ym2151 = None,
            _ => {}
        }
    }
}

/// The bytes of the command at `at`, or `None` if the file ends first. The format fixes a length
/// even for codes not yet in use.
fn next_command(bytes: &[u8], at: usize, version: u32) -> Result<Option<&[u8]>, LoadError> {
    let Some(&code) = bytes.get(at) else { return Ok(None) };
    let length = match code {
        0x00 | 0x62 | 0x63 | 0x70..=0x8f => 1,
        0x30..=0x3f | 0x4f | 0x50 | 0x94 => 2,
        0x40..=0x4e if version <= 0x160 => 2,
        0x40..=0x4e | 0x51..=0x5f | 0x61 | 0xa0..=0xbf => 3,
        0xc0..=0xdf => 4,
        0x90 | 0x91 | 0x95 | 0xe0.. => 5,
        0x92 => 6,
        0x93 => 11,
        0x68 => 12,
        DATA_BLOCK => 7 + (u32_at(bytes, at + 3).unwrap_or(0) & 0x7fff_ffff) as usize,
        _ if is_padding(&bytes[at..]) => return Ok(None),
        _ => return Err(damaged(at, format!("{code:#04x} is not a command"))),
    };
    Ok(bytes[at..].get(..length))
}

fn decode(command: &[u8]) -> Decoded {
    match *command {
        [0xbd, register, value] => {
            let (second, register) = (register & 0x80 != 0, register & 0x7f);
            Decoded::Write { chip: Chip::Saa1099, second, register, value }
        }
        [code @ (0x54 | 0xa4), register, value] => {
            Decoded::Write { chip: Chip::Ym2151, second: code == 0xa4, register, value }
        }
        [0x61, low, high] => Decoded::Wait(u16::from_le_bytes([low, high])),
        [0x62] => Decoded::Wait(735),
        [0x63] => Decoded::Wait(882),
        [code @ 0x70..=0x7f] => Decoded::Wait(u16::from(code & 0x0f) + 1),
        [code @ 0x80..=0x8f] => Decoded::Foreign(u16::from(code & 0x0f)),
        [0x00 | DATA_BLOCK, ..] => Decoded::Ignored,
        _ => Decoded::Foreign(0),
    }
}
