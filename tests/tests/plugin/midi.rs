//! Keys that play instruments or launch orders, and the song's notes going out.

use std::collections::HashSet;

use clack_host::events::event_types::{MidiEvent, NoteOffEvent, NoteOnEvent};
use clack_host::events::{Event, Match, Pckn};
use rowlock_formats::SongFile;
use rowlock_formats::protracker::{Draft, Sample};
use rowlock_hosts::{ClapHost, Position};
use rowlock_player::settings::{Chip, Keys, Settings};

use crate::measure::*;
use crate::rig::*;
use crate::songs::*;

const BEAT: usize = 24_000;

/// Plays a quarter of a second with the host stopped, and gives the pitch of its last part.
fn pitch_after(host: &mut ClapHost, messages: &[[u8; 3]]) -> Option<f64> {
    messages.iter().for_each(|&message| host.events.push(&MidiEvent::new(100, 0, message)));
    run(host, 12_000, |_| Position::default());
    let left = &host.recording[0][0];
    pitch(&left[left.len() - 6000..])
}

#[test]
fn keys_play_in_tune_on_each_engine_with_bend_and_sustain() {
    for chip in Chip::ALL {
        let settings = Settings { chip: Some(chip), ..Settings::default() };
        let mut host = stereo_host(&tick_clicks(), &settings, RATE);
        // The sine is instrument 2, so it is on the second MIDI channel.
        let steps: [(&[[u8; 3]], _); 8] = [
            (&[[0x91, 69, 127]], Some(69.0)),
            (&[[0xe1, 127, 127]], Some(71.0)),
            (&[[0xe1, 0, 64], [0x81, 69, 0], [0x91, 76, 110]], Some(76.0)),
            (&[[0xb1, 64, 127], [0x81, 76, 0]], Some(76.0)),
            (&[[0xb1, 64, 0]], None),
            (&[[0x91, 69, 127], [0xb1, 123, 0]], None),
            (&[[0xe1, 127, 127], [0xb1, 64, 127], [0xb1, 121, 0], [0x91, 69, 127]], Some(69.0)),
            (&[[0x91, 69, 0]], None),
        ];
        for (messages, due) in steps {
            let heard = pitch_after(&mut host, messages);
            let is_right = heard.zip(due).map_or(heard == due, |(a, b)| (a - b).abs() < 0.1);
            assert!(is_right, "{chip:?} after {messages:x?}: {heard:?}, not {due:?}");
        }
        host.set("Keys instrument", "2").unwrap();
        let heard = pitch_after(&mut host, &[[0x9f, 72, 127]]);
        assert!(heard.is_some_and(|pitch| (pitch - 72.0).abs() < 0.1), "{chip:?}: {heard:?}");
    }
}

#[test]
fn a_note_off_that_names_only_an_id_ends_that_note_and_an_open_note_on_none() {
    let mut host = stereo_host(&tick_clicks(), &Settings::default(), RATE);
    for (key, id) in [(57_u16, 7_u32), (76, 8)] {
        host.events.push(&NoteOnEvent::new(0, Pckn::new(0_u16, 1_u16, key, id), 1.0));
    }
    let only = |note_id| Pckn { note_id, ..Pckn::match_all() };
    host.events.push(&NoteOffEvent::new(0, only(Match::Specific(7)), 0.0));
    host.events.push(&NoteOnEvent::new(0, only(Match::Specific(9)), 1.0));
    assert!(pitch_after(&mut host, &[]).is_some_and(|pitch| (pitch - 76.0).abs() < 0.1));
    host.events.push(&NoteOffEvent::new(0, only(Match::All), 0.0));
    assert_eq!(pitch_after(&mut host, &[]), None);
}

#[test]
fn a_clap_note_of_no_velocity_is_a_key_that_goes_down() {
    let mut settings = bare();
    settings.live.keys = Keys::LaunchOnBeat;
    let mut host = stereo_host(&three_bars(), &settings, RATE);
    host.events.push(&NoteOnEvent::new(0, Pckn::new(0_u16, 0_u16, 36_u16, Match::All), 0.0));
    play(&mut host, 0, 512);
    assert_times(&clicks(&host.recording[0][0]), [0.0], 1.0);
}

#[test]
fn a_flood_of_notes_leaves_none_stuck() {
    let mut host = stereo_host(&tick_clicks(), &Settings::default(), RATE);
    let flood = [vec![[0x91, 69, 127]], vec![[0xe1, 0, 64]; 5000], vec![[0x81, 69, 0]]].concat();
    assert_eq!(pitch_after(&mut host, &flood), None);
}

/// Three orders of one bar each. Order n clicks on its first row and on row n + 1.
fn three_bars() -> SongFile {
    let click = Sample { data: vec![100; 4], volume: 64, ..Sample::default() };
    let bar = |order: usize| {
        let end = |row| if row == 15 { "D00" } else { "..." };
        (0..16).map(move |row| {
            format!("{} | ... .. {}", click_if(row == 0 || row == order + 1), end(row))
        })
    };
    let draft = Draft::new("", "M.K.").sample("", click);
    SongFile::new(
        "bars.mod",
        (0..3).fold(draft, |draft, order| draft.pattern(bar(order))).to_bytes(),
    )
}

/// Plays 16 beats at 120 BPM with keys that go down and up at these frames, and gives the beats
/// of the clicks.
fn launched(keys: Keys, playing: bool, presses: &[(u8, usize, usize)]) -> Vec<f64> {
    let mut settings = bare();
    settings.live.keys = keys;
    let mut host = stereo_host(&three_bars(), &settings, RATE);
    for done in (0..16 * BEAT - 600).step_by(512) {
        for &(key, down, up) in presses {
            for (frame, status) in [(down, 0x90), (up, 0x80)] {
                if (done..done + 512).contains(&frame) {
                    host.events.push(&MidiEvent::new((frame - done) as u32, 0, [status, key, 100]));
                }
            }
        }
        let position = Position { playing, ..Position::steady(120.0, done as f64 / RATE) };
        host.process(Some(&position), 512).unwrap();
    }
    clicks(&host.recording[0][0]).iter().map(|frame| frame.round() / BEAT as f64).collect()
}

#[test]
fn a_key_plays_its_order_once_from_the_next_beat_or_bar() {
    let tap = [(38, 30_000, 31_000)];
    assert_eq!(launched(Keys::LaunchOnBeat, true, &tap), [2.0, 2.75]);
    assert_eq!(launched(Keys::LaunchOnBar, true, &tap), [4.0, 4.75]);
    assert_eq!(launched(Keys::LaunchOnBar, true, &[(60, 100, 200)]).len(), 0);
}

#[test]
fn a_clip_rearranges_the_song_and_a_held_key_repeats_its_order() {
    let clip = [(37, 0, 8 * BEAT - 10), (36, 8 * BEAT, 9 * BEAT), (38, 10 * BEAT - 1, 11 * BEAT)];
    let due = [0.0, 0.5, 4.0, 4.5, 8.0, 8.25, 10.0, 10.75];
    assert_eq!(launched(Keys::LaunchOnBeat, true, &clip), due);
}

#[test]
fn with_the_host_stopped_the_first_key_sets_the_beat() {
    let taps = [(36, 6000, 7000), (37, 20_000, 21_000)];
    assert_eq!(launched(Keys::LaunchOnBeat, false, &taps), [0.25, 0.5, 1.25, 1.75]);
}

fn sending() -> Settings {
    let mut settings = Settings::default();
    settings.live.sends_notes = true;
    settings
}

/// Takes what the plugin has sent: frame, channel, key, and whether it is a note-on.
fn take_notes(host: &mut ClapHost) -> Vec<(u32, Match<u16>, Match<u16>, bool)> {
    let notes = host.sent.iter().filter_map(|event| match event.as_event::<NoteOnEvent>() {
        Some(on) => Some((on.header().time(), on.channel(), on.key(), true)),
        None => event
            .as_event::<NoteOffEvent>()
            .map(|off| (off.header().time(), off.channel(), off.key(), false)),
    });
    let notes = notes.collect();
    host.sent.clear();
    notes
}

#[test]
fn the_songs_notes_go_out_on_their_frames_with_their_keys() {
    let rows = ["C-2 02", "G-2 02 | ... .. F01", "... .. C00"];
    let mut host =
        stereo_host(&module(|row| (*rows.get(row).unwrap_or(&"")).into()), &sending(), RATE);
    host.set("Rows per beat", "32").unwrap();
    host.set("Sync", "Scaled").unwrap();
    // The song's main tempo is then 93.75 BPM, so this is twice its speed.
    host.process(Some(&Position::steady(187.5, 0.0)), 4096).unwrap();
    let due = [(0, 60, true), (2880, 60, false), (2880, 67, true), (3360, 67, false)];
    let due = due.map(|(frame, key, on)| (frame, Match::Specific(0), Match::Specific(key), on));
    assert_eq!(take_notes(&mut host), due);
}

#[test]
fn no_note_is_stuck_after_a_stop_a_seek_a_loop_a_song_change_or_switching_off() {
    let mut host = stereo_host(&demo(), &sending(), RATE);
    let mut sounding = HashSet::new();
    let mut count = |host: &mut ClapHost| {
        for (_, channel, key, on) in take_notes(host) {
            let note = format!("{channel:?} {key:?}");
            assert!(if on { sounding.insert(note) } else { sounding.remove(&note) });
        }
        sounding.len()
    };
    play(&mut host, 400_000, 20_000);
    assert!(count(&mut host) > 1);
    play(&mut host, 900_000, 20_000);
    run(&mut host, 50_000, |done| {
        let looped = (1e6 + done % 22_583.0) / RATE;
        let beats = looped * BPM / 60.0;
        Position { host_loop: Some((beats - 0.5, beats + 0.01)), ..Position::steady(BPM, looped) }
    });
    host.instance.restore(&state_of(&tick_clicks(), &sending())).unwrap();
    play(&mut host, 0, 5000);
    assert_eq!(count(&mut host), 2);
    run(&mut host, 512, |_| Position::default());
    assert_eq!(count(&mut host), 0);
    play(&mut host, 0, 5000);
    host.set("Send notes", "Off").unwrap();
    play(&mut host, 5000, 512);
    assert_eq!(count(&mut host), 0);
}
