//! ZSM: a log of writes to the Commander X16's sound chips.

mod samples;
mod write;

pub use samples::Sample;

use crate::{Archive, LoadError, SongFile};

const SIGNATURE: &[u8] = b"zm";
const VERSION: u8 = 1;
const HEADER_BYTES: usize = 16;
/// Real songs have up to a few hundred thousand commands.
const MAX_COMMANDS: usize = 1 << 21;
/// These limits are far above what an X16 can do. A denser log could overload the audio thread.
const MAX_WRITES_AT_ONCE: usize = 1 << 13;
const MAX_WRITES_A_SECOND: usize = 1 << 18;

/// A command that affects the sound. Sync events and expansion data are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Psg {
        register: u8,
        value: u8,
    },
    Fm {
        register: u8,
        value: u8,
    },
    /// Bits 3 to 0 are the volume, and bit 7 stops the sample.
    PcmControl(u8),
    PcmRate(u8),
    /// Starts a sample, by its index.
    PcmStart(u8),
    /// Waits for 1 to 127 ticks.
    Wait(u8),
}

#[derive(Debug)]
pub struct Log {
    /// Ticks a second, at least 1.
    pub tick_rate: u16,
    /// At least one command is a wait.
    pub commands: Vec<Command>,
    /// The command that follows the last. There is a wait between it and the end.
    pub loop_start: Option<usize>,
    pub samples: Vec<Sample>,
    /// Damage that did not stop the log from loading.
    pub warnings: Vec<String>,
    /// The archive that the log came out of.
    pub archive: Option<Archive>,
}

impl Log {
    fn check_density(&self) -> Result<(), LoadError> {
        let too_dense = |place: String| {
            let limit = format!("{MAX_WRITES_AT_ONCE} at once or {MAX_WRITES_A_SECOND} a second");
            Err(LoadError::OverLimit { what: "the number of writes", limit: limit + &place })
        };
        let per_tick = MAX_WRITES_A_SECOND / usize::from(self.tick_rate);
        let (mut tick, mut backlog, mut gained_by_loop) = (0, 0_usize, 0);
        for (index, command) in self.commands.iter().enumerate() {
            let mut gain = 1;
            if let Command::Wait(wait) = *command {
                tick += usize::from(wait);
                gain = -(per_tick as isize) * isize::from(wait);
            }
            backlog = backlog.saturating_add_signed(gain);
            if backlog > MAX_WRITES_AT_ONCE {
                return too_dense(format!(" at tick {tick}"));
            }
            if self.loop_start.is_some_and(|start| index >= start) {
                gained_by_loop += gain as i64;
            }
        }
        if gained_by_loop > 0 { too_dense(" in the loop".into()) } else { Ok(()) }
    }
}

pub(crate) fn read(file: &SongFile) -> Option<Result<Log, LoadError>> {
    // Two letters are a weak signature, so the version or the file's name must back them up.
    let starts_at = |origin: &usize| {
        let rest = file.bytes.get(*origin..).and_then(|bytes| bytes.strip_prefix(SIGNATURE));
        rest.is_some_and(|rest| rest.first() == Some(&VERSION) || file.is_named("zsm"))
    };
    // The X16 saves files behind a two-byte load address.
    let origin = [0, 2].into_iter().find(starts_at)?;
    Some(Parser { bytes: &file.bytes, origin }.parse())
}

fn damaged(offset: usize, cause: impl ToString) -> LoadError {
    LoadError::damaged("ZSM", offset, cause)
}

fn little_endian(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte))
}

struct Parser<'a> {
    bytes: &'a [u8],
    /// The header's offset in the file. The header's own offsets are relative to it.
    origin: usize,
}

impl Parser<'_> {
    fn parse(&self) -> Result<Log, LoadError> {
        let header = self.take(self.origin, HEADER_BYTES, "the header")?;
        if header[2] != VERSION {
            let cause = format!("ZSM version {} is not supported, only {VERSION}", header[2]);
            return Err(LoadError::Unsupported(cause));
        }
        let tick_rate = little_endian(&header[12..14]) as u16;
        if tick_rate == 0 {
            return Err(damaged(self.origin + 12, "the tick rate is 0"));
        }
        let offset = |field| Some(little_endian(field)).filter(|&at| at != 0);
        let [loop_at, table_at] =
            [&header[3..6], &header[6..9]].map(|field| offset(field).map(|at| self.origin + at));

        let (commands, loop_start) = self.commands(loop_at)?;
        let mut log = Log {
            tick_rate,
            commands,
            loop_start,
            samples: Vec::new(),
            warnings: Vec::new(),
            archive: None,
        };
        let waits_from = |start: &usize| {
            log.commands[*start..].iter().any(|command| matches!(command, Command::Wait(_)))
        };
        if !waits_from(&0) {
            return Err(damaged(self.origin + HEADER_BYTES, "the song ends before its first tick"));
        }
        log.loop_start = loop_start.filter(waits_from);
        if let (Some(at), None) = (loop_at, log.loop_start) {
            let fault = if loop_start.is_some() { "has no ticks" } else { "starts on no command" };
            log.warnings.push(format!("the loop at byte {at} {fault}, so the song plays once"));
        }
        log.check_density()?;
        if let Some(at) = table_at {
            log.samples = samples::read(self, at, &mut log.warnings)?;
        }
        let missing = log.commands.iter().find_map(|command| match *command {
            Command::PcmStart(index) if usize::from(index) >= log.samples.len() => Some(index),
            _ => None,
        });
        if let Some(index) = missing {
            log.warnings.push(format!("PCM instrument {index} is played but is not in the file"));
        }
        Ok(log)
    }

    /// The commands up to the end mark, and the index of the one at byte `loop_at`.
    fn commands(&self, loop_at: Option<usize>) -> Result<(Vec<Command>, Option<usize>), LoadError> {
        let (mut commands, mut loop_start) = (Vec::new(), None);
        let mut at = self.origin + HEADER_BYTES;
        loop {
            if loop_at == Some(at) {
                loop_start = Some(commands.len());
            }
            let Some(&code) = self.bytes.get(at) else {
                return Err(damaged(at, "the file ends before the song's end mark"));
            };
            at += match code {
                0x00..0x40 => {
                    let value = self.take(at, 2, "a PSG write")?[1];
                    commands.push(Command::Psg { register: code, value });
                    2
                }
                0x40 => {
                    let kind = self.take(at, 2, "an extension")?[1];
                    let whole = self.take(at, 2 + usize::from(kind & 63), "an extension")?;
                    if kind >> 6 == 0 {
                        commands.extend(whole[2..].as_chunks().0.iter().filter_map(pcm_command));
                    }
                    whole.len()
                }
                0x41..0x80 => {
                    let whole = self.take(at, 1 + 2 * usize::from(code & 63), "an FM write")?;
                    let pairs = whole[1..].as_chunks().0.iter();
                    commands
                        .extend(pairs.map(|&[register, value]| Command::Fm { register, value }));
                    whole.len()
                }
                0x80 => return Ok((commands, loop_start)),
                0x81.. => {
                    commands.push(Command::Wait(code & 127));
                    1
                }
            };
            if commands.len() > MAX_COMMANDS {
                let limit = format!("{MAX_COMMANDS} at byte {at}");
                return Err(LoadError::OverLimit { what: "the number of ZSM commands", limit });
            }
        }
    }

    fn take(&self, at: usize, length: usize, what: &str) -> Result<&[u8], LoadError> {
        self.bytes.get(at..at + length).ok_or_else(|| {
            damaged(
                at,
                format!("the file ends {} bytes short of {what}", at + length - self.bytes.len()),
            )
        })
    }
}

fn pcm_command(&[kind, value]: &[u8; 2]) -> Option<Command> {
    match kind {
        0 => Some(Command::PcmControl(value)),
        1 => Some(Command::PcmRate(value)),
        2 => Some(Command::PcmStart(value)),
        _ => None,
    }
}
