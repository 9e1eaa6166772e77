//! A replayer's notes tick by tick, for traces and tests.

use std::fmt::Write;

use rowlock_formats::LoadError;
use rowlock_timeline::Place;

use super::passes::check_size;
use super::{Controls, Setup, Step, Tick};

/// One note during one tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Played {
    pub channel: usize,
    pub instrument: u8,
    pub sample: usize,
    /// The sample's frame as the tick begins.
    pub position: u32,
    pub starts: bool,
    pub controls: Controls,
}

/// The notes of a tick, by channel and then from the newest.
fn played(tick: &Tick) -> Vec<Played> {
    let mut indices = tick.played.clone();
    indices.sort_by_key(|&index| (tick.log.notes[index as usize].channel, !index));
    let notes = indices.into_iter().map(|index| &tick.log.notes[index as usize]);
    let played = notes.map(|note| Played {
        channel: note.channel.into(),
        instrument: note.instrument,
        sample: note.onset.sample as usize,
        position: note.playhead_at(tick.seconds).frame(),
        starts: note.first == tick.index,
        controls: note.controls,
    });
    played.collect()
}

/// The notes of each of the first `count` ticks, through any loop.
pub fn play_ticks<State>(
    setup: &Setup,
    mut state: State,
    mut play_tick: impl FnMut(&mut State, &mut Tick) -> Step,
    count: usize,
) -> Vec<Vec<Played>> {
    let mut tick = Tick::first(&setup.samples);
    let next = || {
        let step = play_tick(&mut state, &mut tick);
        let notes = played(&tick);
        tick.advance(step.seconds);
        notes
    };
    std::iter::repeat_with(next).take(count).collect()
}

/// A line for each tick of the first pass: its order, row and number. Each note adds its channel,
/// instrument and sample from 1, its position, rate and gains, and any filter.
pub fn trace<State>(
    setup: &Setup,
    mut state: State,
    mut play_tick: impl FnMut(&mut State, &mut Tick) -> Step,
) -> Result<String, LoadError> {
    let (mut tick, mut text) = (Tick::first(&setup.samples), String::new());
    let (mut place, mut number, mut work) = (Place::default(), 0, 0);
    loop {
        check_size(&tick, setup.channels, work)?;
        let step = play_tick(&mut state, &mut tick);
        (place, number) = step.row.map_or((place, number + 1), |place| (place, 0));
        // Writing to a string cannot fail.
        let _ = write_line(&mut text, place, number, &played(&tick));
        if step.ending.is_some() {
            return Ok(text);
        }
        work += 1 + tick.played.len();
        tick.advance(step.seconds);
    }
}

fn write_line(text: &mut String, place: Place, number: u32, notes: &[Played]) -> std::fmt::Result {
    write!(text, "{} {} {number}", place.order, place.row)?;
    for &Played { channel, instrument, sample, position, controls, .. } in notes {
        let Controls { hertz, gains: [left, right], filter } = controls;
        write!(text, " | {} {instrument} {} {position}", channel + 1, sample + 1)?;
        write!(text, " {hertz:.1} {left:.5} {right:.5}")?;
        filter
            .map_or(Ok(()), |filter| write!(text, " {:.0} {:.3}", filter.hertz, filter.damping))?;
    }
    writeln!(text)
}
