//! E-Tracker songs, played as the Z80 player of version 1.2 plays them.

mod channel;
mod cursor;
mod sequencer;

use rowlock_engines::saa1099::{CLOCK, ScoreWriter};
use rowlock_formats::LoadError;
use rowlock_formats::etracker::{CHANNELS, Tune};
use rowlock_timeline::{Ending, Recorder};

use crate::{Replay, saa_trace};
use cursor::Reader;
use sequencer::Sequencer;

/// The player runs on the SAM Coupé's frame interrupt.
const TICK_SECONDS: f64 = 1.0 / 50.0;

/// Damage in the first pass is an error. Damage that only a repeat meets is a warning, because the
/// compiler can write such a song, and all that its composer wrote has been heard by then.
pub(super) fn replay(tune: Tune) -> Result<Replay, LoadError> {
    check_first_pass(&tune)?;
    let mut score = ScoreWriter::new(CLOCK, false);
    let mut reader = Reader::new(tune.data());
    let (mut silenced, mut stopped) = (None, None);
    let timeline = Recorder::record(CHANNELS, Sequencer::default(), |sequencer, recorder| {
        let mut written = None;
        let played = sequencer.play_pass(&tune, &mut reader, |tick| {
            silenced = silenced.take().or(tick.fault);
            // The player writes every register on every tick, which has the same effect.
            score.write_changes(written.replace(tick.registers).as_ref(), &tick.registers);
            if tick.number == 0 {
                recorder.row(tick.place);
            }
            let voices = (0..CHANNELS).map(|channel| {
                let (sound, voice) = score.voice_of(channel);
                // An envelope buzz takes its notes from the channel that clocks it.
                let buzzes = sound.is_some_and(|sound| sound.buzzes);
                let output = &tick.outputs[channel];
                let onset = output.onset || buzzes && tick.outputs[channel - 1].onset;
                voice.of_note(output.instrument, onset)
            });
            recorder.tick(TICK_SECONDS, voices)?;
            score.end_tick(TICK_SECONDS);
            Ok(())
        });
        stopped = played.err();
        Ok(if stopped.is_some() { Ending::Stops } else { Ending::Loops })
    })?;
    let mut about = tune.about.clone();
    for (fault, result) in [(silenced, "a note is cut short"), (stopped, "the song stops")] {
        about.warnings.extend(fault.map(|fault| format!("{result} in a repeat: {fault}")));
    }
    let score = score.finish(&timeline);
    Ok(Replay { about, timeline, score, sheet: Some(Box::new(tune)) })
}

pub(super) fn trace(tune: &Tune) -> Result<String, LoadError> {
    check_first_pass(tune)?;
    let mut text = String::new();
    Sequencer::default().play_pass(tune, &mut Reader::new(tune.data()), |tick| {
        saa_trace::add_line(&mut text, tick.place, tick.number, &tick.registers);
        Ok(())
    })?;
    Ok(text)
}

/// Refuses a damaged song before any work is spent on recording its ticks.
fn check_first_pass(tune: &Tune) -> Result<(), LoadError> {
    let mut reader = Reader::new(tune.data());
    Sequencer::default().play_pass(tune, &mut reader, |tick| tick.fault.map_or(Ok(()), Err))
}
