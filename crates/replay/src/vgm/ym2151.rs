use std::fmt::Write as _;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rowlock_chips::{vera, ym2151};
use rowlock_engines::x16::{VoiceReader, Write, Writes, X16Score, fm_channel_names};
use rowlock_formats::vgm::{Clock, Log, SAMPLES_PER_SECOND};
use rowlock_formats::{About, LoadError};
use rowlock_timeline::{Ending, Recorder};

use super::ticks::{check_length, ticks};
use crate::Replay;

/// Real machines run the chip at 3 to 4 MHz.
const CLOCKS: RangeInclusive<u32> = 1_000_000..=8_000_000;
/// Writes that share a tick are all queued at its start, so they can be this much early: 2 ms.
const MAX_SHIFT: u32 = SAMPLES_PER_SECOND / 500;

pub(super) fn replay(clock: Clock, log: Log) -> Result<Replay, LoadError> {
    check(clock, &log)?;
    check_length(&log, MAX_SHIFT, ym2151::CHANNELS)?;
    let mut reader = VoiceReader::new(&[], clock.hertz);
    let (mut writes, mut own) = (Writes::default(), Vec::new());
    let timeline = Recorder::record(ym2151::CHANNELS, false, |looped, recorder| {
        for tick in ticks(&log, *looped, MAX_SHIFT) {
            let fm = tick.writes().map(|(write, _)| (write.register, write.value));
            own.extend(fm.map(|(register, value)| Write::Fm { register, value }));
            let voices = reader.tick(&own, tick.seconds).into_iter();
            recorder.tick(tick.seconds, voices.skip(vera::PSG_VOICES).take(ym2151::CHANNELS))?;
            own.drain(..).for_each(|write| writes.push(write));
            writes.end_tick();
        }
        *looped = true;
        Ok(if log.loop_start.is_some() { Ending::Loops } else { Ending::Stops })
    })?;
    drop(log.writes);
    let instruments = reader.instrument_names();
    let about = About { channels: fm_channel_names(), instruments, ..log.about };
    let score = Arc::new(X16Score::ym2151(writes, clock.hertz, &timeline));
    Ok(Replay { about, timeline, score, sheet: None })
}

/// The tick's time in the log's samples, and then its writes in hexadecimal.
pub(super) fn trace(clock: Clock, log: &Log) -> Result<String, LoadError> {
    check(clock, log)?;
    let mut text = String::new();
    for tick in ticks(log, false, MAX_SHIFT) {
        text += &tick.start.to_string();
        for (write, _) in tick.writes() {
            // Writing to a string cannot fail.
            let _ = write!(text, " fm:{:02X}={:02X}", write.register, write.value);
        }
        text.push('\n');
    }
    Ok(text)
}

/// A log can declare two chips, as long as it writes to only one.
fn check(clock: Clock, log: &Log) -> Result<(), LoadError> {
    let cause = if !CLOCKS.contains(&clock.hertz) {
        format!("the VGM runs its YM2151 at {} Hz, and Rowlock plays 1 to 8 MHz", clock.hertz)
    } else if log.writes.windows(2).any(|pair| pair[0].second != pair[1].second) {
        "the VGM needs two YM2151s, and Rowlock plays one".into()
    } else {
        return Ok(());
    };
    Err(LoadError::Unsupported(cause))
}
