use std::fmt::Write;
use std::ops::RangeInclusive;

use rowlock_chips::saa1099::registers::{CONTROL, SOUND};
use rowlock_chips::saa1099::{Registers, Source};
use rowlock_engines::SaaOnsets;
use rowlock_engines::saa1099::ScoreWriter;
use rowlock_formats::vgm::{Clock, Log, SAMPLES_PER_SECOND};
use rowlock_formats::{About, LoadError};
use rowlock_timeline::{Ending, Recorder};

use super::ticks::{check_length, ticks};
use crate::Replay;

/// Real machines run the chip at 6 to 8 MHz. The cost of rendering grows with the clock.
const CLOCKS: RangeInclusive<u32> = 1..=64_000_000;
const INSTRUMENTS: [&str; 4] = ["tone", "noise", "tone and noise", "envelope"];

pub(super) fn replay(clock: Clock, log: Log) -> Result<Replay, LoadError> {
    let max_delay = max_delay(clock)?;
    let clocks_per_sample = f64::from(clock.hertz) / f64::from(SAMPLES_PER_SECOND);
    let mut score = ScoreWriter::new(clock.hertz, clock.dual);
    check_length(&log, max_delay, score.channels())?;
    let mut channels = vec![(SaaOnsets::default(), 0); score.channels()];
    let timeline = Recorder::record(channels.len(), None, |carried, recorder| {
        for tick in ticks(&log, carried.is_some(), max_delay) {
            for (write, delay) in tick.writes() {
                let delay = (f64::from(delay) * clocks_per_sample).round() as u16;
                score.write(write.second.into(), write.register, write.value, delay);
            }
            let voices = channels.iter_mut().enumerate().map(|(channel, (notes, number))| {
                let (sound, voice) = score.voice_of(channel);
                *number = sound.map_or(*number, |sound| instrument(sound.source));
                voice.of_note(*number, notes.starts_note(voice, tick.seconds))
            });
            recorder.tick(tick.seconds, voices)?;
            score.end_tick(tick.seconds);
        }
        *carried = Some(score.external_steps());
        Ok(if log.loop_start.is_some() { Ending::Loops } else { Ending::Stops })
    })?;
    drop(log.writes);
    let about = About {
        channels: (1..=channels.len()).map(|number| format!("SAA {number}")).collect(),
        instruments: INSTRUMENTS.map(String::from).into(),
        ..log.about
    };
    Ok(Replay { about, score: score.finish(&timeline), timeline, sheet: None })
}

/// The tick's time in the log's samples, then for each chip the registers that shape the sound
/// and the control register.
pub(super) fn trace(clock: Clock, log: &Log) -> Result<String, LoadError> {
    let mut chips = vec![Registers::default(); 1 + usize::from(clock.dual)];
    let mut text = String::new();
    for tick in ticks(log, false, max_delay(clock)?) {
        for (write, _) in tick.writes() {
            chips[usize::from(write.second)].set(write.register, write.value);
        }
        text += &tick.start.to_string();
        for chip in &chips {
            for register in SOUND.into_iter().chain([CONTROL]) {
                // Writing to a string cannot fail.
                let _ = write!(text, " {:02X}", chip.get(register));
            }
        }
        text.push('\n');
    }
    Ok(text)
}

/// The samples in the longest delay that a score can give a write.
fn max_delay(clock: Clock) -> Result<u32, LoadError> {
    if !CLOCKS.contains(&clock.hertz) {
        let limit = format!("{} MHz", CLOCKS.end() / 1_000_000);
        return Err(LoadError::OverLimit { what: "the SAA1099's clock", limit });
    }
    Ok(u32::from(u16::MAX) * SAMPLES_PER_SECOND / clock.hertz)
}

/// A source's number in [`INSTRUMENTS`], from 1.
fn instrument(source: Source) -> u8 {
    match source {
        Source::Tone => 1,
        Source::Noise => 2,
        Source::ToneAndNoise => 3,
        Source::Envelope => 4,
    }
}
