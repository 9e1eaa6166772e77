//! SAA1099Tracker songs, played as the tracker plays them.

mod channel;
mod commands;
mod pitch;
mod sequencer;

use rowlock_engines::saa1099::{CLOCK, ScoreWriter};
use rowlock_formats::stmf::{CHANNELS, Tune};
use rowlock_formats::{LoadError, SongFile};
use rowlock_timeline::Recorder;

use crate::{Replay, saa_trace};
use sequencer::Sequencer;

pub(super) fn replay(tune: Tune) -> Result<Replay, LoadError> {
    sequencer::check_length(&tune)?;
    let seconds = 1.0 / f64::from(tune.ticks_per_second);
    let mut score = ScoreWriter::new(CLOCK, false);
    let timeline = Recorder::record(CHANNELS, Sequencer::default(), |sequencer, recorder| {
        let mut written = None;
        sequencer.play_pass(&tune, |tick| {
            // The tracker writes every register on every tick, which has the same effect.
            score.write_changes(written.replace(*tick.registers).as_ref(), tick.registers);
            if tick.number == 0 {
                recorder.row(tick.place);
            }
            let voices = tick.notes.iter().enumerate().map(|(channel, note)| {
                let (sound, voice) = score.voice_of(channel);
                // An envelope buzz takes its notes from the channel that clocks it.
                let buzzes = sound.is_some_and(|sound| sound.buzzes);
                let onset = note.starts || buzzes && tick.notes[channel - 1].starts;
                voice.of_note(note.sample, onset)
            });
            recorder.tick(seconds, voices)?;
            score.end_tick(seconds);
            Ok(())
        })
    })?;
    let score = score.finish(&timeline);
    Ok(Replay { about: tune.about.clone(), timeline, score, sheet: Some(Box::new(tune)) })
}

pub(super) fn trace(tune: &Tune) -> Result<String, LoadError> {
    let (mut text, mut ticks) = (String::new(), 0);
    Sequencer::default().play_pass(tune, |tick| {
        Recorder::check_length(ticks, CHANNELS)?;
        ticks += 1;
        saa_trace::add_line(&mut text, tick.place, tick.number, tick.registers);
        Ok(())
    })?;
    Ok(text)
}

pub(super) fn demo() -> SongFile {
    SongFile::new("slack-water.stmf", include_bytes!("../../songs/slack-water.stmf"))
}
