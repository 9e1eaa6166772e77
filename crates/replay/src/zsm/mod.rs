//! Replays a ZSM log. It has no effects to work out, only writes to cut into ticks.

use std::fmt::Write as _;
use std::sync::Arc;

use rowlock_engines::x16::{self, PcmSample, VoiceReader, Write, Writes, X16Score};
use rowlock_formats::zsm::{Command, Log, Sample};
use rowlock_formats::{About, LoadError};
use rowlock_timeline::{Ending, Recorder};

use crate::Replay;

/// In a faster log, ticks without writes are joined until they are about this frequent.
const IDLE_TICK_RATE: u16 = 120;

pub(super) fn replay(log: Log) -> Result<Replay, LoadError> {
    let samples: Vec<PcmSample> = log.samples.into_iter().map(zsm_sample).collect();
    let joined = (log.tick_rate / IDLE_TICK_RATE).clamp(1, 127) as u8;
    let again = log.loop_start.map(|start| &log.commands[start..]);
    let ticks = count_ticks(log.commands.iter().chain(again.unwrap_or_default()), joined)?;

    let mut reader = VoiceReader::new(&samples, x16::FM_CLOCK);
    let mut writes = Writes::default();
    // Writes after the last wait fall on the first tick of the next pass.
    let mut pending = Vec::new();
    // A loop leaves the registers the same way each time, so its second pass is like every later one.
    let timeline = Recorder::record(x16::CHANNELS, false, |looped, recorder| {
        recorder.expect(ticks);
        for &command in again.filter(|_| *looped).unwrap_or(&log.commands) {
            let Command::Wait(wait) = command else {
                pending.extend(zsm_write(command));
                continue;
            };
            for done in (0..wait).step_by(joined.into()) {
                let seconds = f64::from(joined.min(wait - done)) / f64::from(log.tick_rate);
                recorder.tick(seconds, reader.tick(&pending, seconds))?;
                pending.drain(..).for_each(|write| writes.push(write));
                writes.end_tick();
            }
        }
        *looped = true;
        Ok(if again.is_some() { Ending::Loops } else { Ending::Stops })
    })?;

    let about = About {
        format: "ZSM",
        variant: format!("{} Hz", log.tick_rate),
        channels: x16::channel_names(),
        instruments: reader.instrument_names(),
        warnings: log.warnings,
        archive: log.archive,
        ..About::default()
    };
    let score = Arc::new(X16Score::new(writes, samples, &timeline));
    Ok(Replay { about, timeline, score, sheet: None })
}

/// Counts a log's ticks, and refuses one that no timeline can hold before any work is spent on it.
fn count_ticks<'a>(
    commands: impl Iterator<Item = &'a Command>,
    joined: u8,
) -> Result<usize, LoadError> {
    let ticks = |command: &Command| match *command {
        Command::Wait(wait) => usize::from(wait.div_ceil(joined)),
        _ => 0,
    };
    let ticks: usize = commands.map(ticks).sum();
    Recorder::check_length(ticks.saturating_sub(1), x16::CHANNELS).map(|()| ticks)
}

/// A line for each tick: its number, and then its writes in hexadecimal.
pub(super) fn trace(log: &Log) -> Result<String, LoadError> {
    count_ticks(log.commands.iter(), 1)?;
    let (mut text, mut line, mut tick) = (String::new(), String::new(), 0);
    for &command in &log.commands {
        // Writing to a string cannot fail.
        let _ = match command {
            Command::Psg { register, value } => write!(line, " psg:{register:02X}={value:02X}"),
            Command::Fm { register, value } => write!(line, " fm:{register:02X}={value:02X}"),
            Command::PcmControl(value) => write!(line, " pcm:control={value:02X}"),
            Command::PcmRate(value) => write!(line, " pcm:rate={value:02X}"),
            Command::PcmStart(value) => write!(line, " pcm:start={value:02X}"),
            Command::Wait(wait) => (0..wait).try_for_each(|_| {
                tick += 1;
                writeln!(text, "{}{}", tick - 1, std::mem::take(&mut line))
            }),
        };
    }
    Ok(text)
}

/// The write that a ZSM command stands for. A wait has none.
pub fn zsm_write(command: Command) -> Option<Write> {
    match command {
        Command::Psg { register, value } => Some(Write::Psg { register, value }),
        Command::Fm { register, value } => Some(Write::Fm { register, value }),
        Command::PcmControl(control) => Some(Write::PcmControl(control)),
        Command::PcmRate(rate) => Some(Write::PcmRate(rate)),
        Command::PcmStart(index) => Some(Write::PcmStart(index)),
        Command::Wait(_) => None,
    }
}

pub fn zsm_sample(Sample { bytes, sixteen_bit, stereo, loop_start }: Sample) -> PcmSample {
    PcmSample { bytes, sixteen_bit, stereo, loop_start }
}
