//! One MIDI channel's messages. Bends and controllers act on a whole channel, so it plays one note
//! at a time.

use midly::MidiMessage;

use super::ports::{TimedNote, Turn};
use super::tempo::TempoMap;

const PAN: u8 = 10;
const EXPRESSION: u8 = 11;
/// The bend ranges in semitones. A turn takes the least that holds its slides.
const BEND_RANGES: [u8; 5] = [2, 12, 24, 48, 96];
/// The chips' tuning tables are out by up to this many semitones, which is not sent as a bend.
const IN_TUNE: f32 = 0.04;

/// Each message with its pulse, in order. It relies on nothing that an earlier turn has sent.
pub fn messages(turn: &Turn, map: &TempoMap) -> Vec<(u64, MidiMessage)> {
    let notes = &turn.notes;
    let reach = |TimedNote { note, .. }: &TimedNote| {
        note.audible().map(|point| (point.pitch - note.key).abs()).fold(0.0, f32::max)
    };
    let widest = notes.iter().map(reach).fold(0.0, f32::max);
    let range = BEND_RANGES.into_iter().find(|&range| f32::from(range) >= widest).unwrap_or(96);
    // Registered parameter 0 is the bend's range. Selecting parameter 127 then ends the entry.
    let setup = [(101, 0), (100, 0), (6, range), (38, 0), (101, 127), (100, 127)];
    let from = notes.first().filter(|_| !turn.is_first).map_or(0, |first| first.start);
    let mut messages: Vec<_> =
        setup.map(|(number, value)| (from, controller(number, value))).into();

    // These are the bend, expression and pan that were last sent.
    let mut sent = [None; 3];
    for &TimedNote { note, start, end } in notes {
        let (key, loudest) = (note.key, note.audible().map(|m| m.level).fold(0.0, f32::max));
        for (index, point) in note.points.iter().enumerate() {
            let pulse = map.pulse_at(point.seconds).min(end);
            let off_key = Some(point.pitch - key).filter(|off| off.abs() > IN_TUNE).unwrap_or(0.0);
            let bend = midly::PitchBend::from_f32(off_key / f32::from(range));
            let heard = point.level > 0.0;
            let due = [
                heard.then_some(MidiMessage::PitchBend { bend }),
                Some(controller(EXPRESSION, loudness(point.level / loudest))),
                heard.then(|| controller(PAN, (64.0 + 63.0 * point.pan).round() as u8)),
            ];
            for (sent, due) in sent.iter_mut().zip(due) {
                let changed = due.filter(|&due| sent.replace(due) != Some(due));
                messages.extend(changed.map(|message| (pulse, message)));
            }
            if index == 0 {
                let vel = loudness(loudest).max(1).into();
                messages.push((start, MidiMessage::NoteOn { key: (key as u8).into(), vel }));
            }
        }
        let off = MidiMessage::NoteOff { key: (key as u8).into(), vel: 64.into() };
        messages.push((end, off));
    }
    messages
}

fn controller(number: u8, value: u8) -> MidiMessage {
    MidiMessage::Controller { controller: number.into(), value: value.min(127).into() }
}

/// General MIDI's amplitude goes with the square of a velocity or a controller.
fn loudness(level: f32) -> u8 {
    (127.0 * level.sqrt()).round() as u8
}
