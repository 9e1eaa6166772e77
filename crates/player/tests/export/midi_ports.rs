//! Tracks share MIDI channels, so these tests merge them as a player does.

use std::collections::{BTreeSet, HashMap};

use midly::{MetaMessage, MidiMessage, Smf, TrackEventKind};
use rowlock_formats::protracker::{Draft, Sample};
use rowlock_player::LoadOptions;
use rowlock_player::bounce::{Options, Split};
use rowlock_player::export::{Format, export};

use crate::songs::load;

const INSTRUMENTS: usize = 20;

/// Each instrument in turn starts a sliding note on the next of the first `voices` channels.
fn round(tag: &str, voices: usize) -> Vec<u8> {
    let square = || [[100; 16], [-100; 16]].concat();
    let draft = (0..INSTRUMENTS).fold(Draft::new("Round", tag), |draft, _| {
        draft.sample("square", Sample { data: square(), repeat: 0..32, volume: 64, finetune: 0 })
    });
    let rows = (0..3 * INSTRUMENTS).map(|row| {
        let (others, instrument) = ("... .. | ".repeat(row % voices), row % INSTRUMENTS + 1);
        format!("{others}C-2 {instrument:02X} 10{}", row % 10)
    });
    let options = Options { split: Split::Instrument, ..Options::default() };
    let file = load(&draft.pattern(rows)).0;
    export(&file, &LoadOptions::default(), Format::Midi, &options).unwrap().bytes
}

/// Returns the ports in use. No track may reach another's note or rely on what another has sent,
/// whichever of two tracks a player reads first.
fn ports_of_independent_tracks(bytes: &[u8]) -> BTreeSet<u8> {
    let smf = Smf::parse(bytes).unwrap();
    assert_eq!(smf.tracks.len(), 1 + INSTRUMENTS);
    let mut events = Vec::new();
    for (track, list) in (0_i32..).zip(&smf.tracks) {
        let (mut pulse, mut port) = (0, 0);
        for event in list {
            pulse += event.delta.as_int();
            match event.kind {
                TrackEventKind::Meta(MetaMessage::MidiPort(number)) => port = number.as_int(),
                TrackEventKind::Midi { channel, message } => {
                    events.push((pulse, track, (port, channel), message));
                }
                _ => {}
            }
        }
    }
    for direction in [1, -1] {
        events.sort_by_key(|&(pulse, track, ..)| (pulse, direction * track));
        let (mut sounding, mut setters, mut notes) = (HashMap::new(), HashMap::new(), 0);
        for &(pulse, track, channel, message) in &events {
            assert!(sounding.get(&channel).is_none_or(|&(owner, _)| owner == track), "at {pulse}");
            match message {
                MidiMessage::NoteOn { .. } => {
                    // These are the bend, its range, the pan and the expression.
                    for control in [None, Some(6), Some(10), Some(11)] {
                        assert_eq!(setters.get(&(channel, control)), Some(&track), "at {pulse}");
                    }
                    assert_eq!(sounding.insert(channel, (track, pulse)), None);
                    notes += 1;
                }
                MidiMessage::NoteOff { .. } => {
                    assert!(sounding.remove(&channel).unwrap().1 < pulse)
                }
                MidiMessage::Controller { controller, .. } => {
                    setters.insert((channel, Some(controller.as_int())), track);
                }
                _ => _ = setters.insert((channel, None), track),
            }
        }
        assert!(sounding.is_empty() && notes >= 3 * INSTRUMENTS);
    }
    events.iter().map(|event| event.2.0).collect()
}

#[test]
fn fifteen_notes_at_once_need_one_port_however_many_instruments_play_them() {
    for (tag, voices) in [("M.K.", 4), ("16CH", 15)] {
        assert_eq!(ports_of_independent_tracks(&round(tag, voices)), [0].into(), "{voices} voices");
    }
}

#[test]
fn a_sixteenth_note_takes_a_second_port() {
    assert_eq!(ports_of_independent_tracks(&round("16CH", 16)), [0, 1].into());
}
