//! Keys follow the bend range, volume, expression and pan, in both formats.

use clack_host::events::event_types::MidiEvent;
use midly::live::LiveEvent;
use midly::{MetaMessage, Smf, Timing, TrackEventKind};
use rowlock_hosts::{Position, Stereo};
use rowlock_player::bounce::Options;
use rowlock_player::export::{Format, export};
use rowlock_player::settings::{Chip, Settings};

use crate::either_host::Input::Midi;
use crate::either_host::*;
use crate::measure::*;
use crate::rig::*;
use crate::songs::*;

/// The sine is instrument 2, so it is on the second MIDI channel.
const KEY: [u8; 3] = [0x91, 57, 127];
const FULL_BEND: [u8; 3] = [0xe1, 127, 127];

/// Holds the key, sends the messages on one frame, and gives what is heard once they have settled.
fn after(api: Api, chip: Chip, controls: &[[u8; 2]], bend: Option<[u8; 3]>) -> Stereo {
    let messages = controls.iter().map(|&[number, value]| [0xb1, number, value]).chain(bend);
    let inputs: Vec<_> = [(0, KEY)]
        .into_iter()
        .chain(messages.map(|one| (1000, one)))
        .map(|(at, one)| (at, Midi(one)))
        .collect();
    let state = &state_of(&tick_clicks(), &Settings { chip: Some(chip), ..Settings::default() });
    let heard = Performance { state, inputs: &inputs, frames: 16_000, transport: stopped };
    heard.play(api, || 512).map(|side| side[8000..].into())
}

fn decibels(signal: &[f32]) -> f64 {
    10.0 * (signal.iter().map(|&x| f64::from(x * x)).sum::<f64>() / signal.len() as f64).log10()
}

#[track_caller]
fn assert_bend(api: Api, chip: Chip, controls: &[[u8; 2]], semitones: f64) {
    let bent = pitch(&after(api, chip, controls, Some(FULL_BEND))[0]).unwrap() - f64::from(KEY[1]);
    assert!((bent - semitones).abs() < 0.1, "{api:?} {chip:?} {controls:?}: {bent}");
}

#[test]
fn a_bend_follows_registered_parameter_0_and_no_other() {
    for api in APIS {
        for chip in Chip::ALL {
            assert_bend(
                api,
                chip,
                &[[101, 0], [100, 0], [6, 12], [38, 0], [101, 127], [100, 127]],
                12.0,
            );
        }
        let cases: [(&[_], _); 4] = [
            (&[[101, 0], [100, 0], [6, 3], [38, 50]], 3.5),
            (&[[101, 0], [100, 0], [6, 7], [101, 0], [100, 1], [6, 12]], 7.0),
            (&[[99, 0], [98, 0], [6, 12]], 2.0),
            (&[[101, 127], [100, 127], [6, 64]], 2.0),
        ];
        cases.into_iter().for_each(|(controls, due)| assert_bend(api, Chip::Paula, controls, due));
    }
}

#[test]
fn a_bend_range_survives_a_vst3_host_that_keeps_only_each_controllers_last_value() {
    let last_values = [[101, 127], [100, 127], [6, 12], [38, 0]];
    assert_bend(Api::Vst3, Chip::Paula, &last_values, 12.0);
    assert_bend(Api::Clap, Chip::Paula, &last_values, 2.0);
}

#[test]
fn volume_and_expression_follow_the_square_law_and_pan_keeps_the_power() {
    const SILENT: f64 = f64::NEG_INFINITY;
    let cases: [(&[_], _); 7] = [
        (&[[7, 64]], [-11.9; 2]),
        (&[[11, 64]], [-11.9; 2]),
        (&[[7, 64], [11, 90]], [-17.9; 2]),
        (&[[10, 64]], [0.0; 2]),
        (&[[10, 0]], [3.0, SILENT]),
        (&[[10, 127], [7, 90]], [SILENT, -3.0]),
        (&[[10, 96]], [-3.1, 1.8]),
    ];
    for api in APIS {
        let full = decibels(&after(api, Chip::Paula, &[], None)[0]);
        for (controls, due) in cases {
            let heard = after(api, Chip::Paula, controls, None).map(|side| decibels(&side) - full);
            let is_right =
                |side: usize| heard[side] == due[side] || (heard[side] - due[side]).abs() < 0.1;
            assert!(is_right(0) && is_right(1), "{api:?} {controls:?}: {heard:?}");
        }
    }
}

#[test]
fn the_range_and_volume_outlast_a_reset_and_a_new_activation_but_expression_does_not() {
    let mut host = stereo_host(&tick_clicks(), &Settings::default(), RATE);
    let play = |host: &mut rowlock_hosts::ClapHost, controls: &[[u8; 2]]| {
        let controls = controls.iter().map(|&[number, value]| [0xb1, number, value]);
        controls
            .chain([KEY, FULL_BEND])
            .for_each(|one| host.events.push(&MidiEvent::new(0, 0, one)));
        host.recording.clear();
        run(host, 16_000, |_| Position::default());
        let left = &host.recording[0][0][8000..];
        (pitch(left).unwrap().round(), decibels(left).round())
    };
    let first = play(&mut host, &[[101, 0], [100, 0], [6, 5], [7, 100]]);
    assert_eq!(first.0, 62.0);
    assert_eq!(play(&mut host, &[[11, 80], [121, 0]]), first);
    host.activate(RATE).unwrap();
    assert_eq!(play(&mut host, &[]), first);
}

/// The notes and controllers of a MIDI file that has one tempo.
fn inputs_of(file: &[u8]) -> Vec<(usize, Input)> {
    let file = Smf::parse(file).unwrap();
    let Timing::Metrical(pulses) = file.header.timing else { panic!("it counts in beats") };
    let (mut inputs, mut frames_per_pulse) = (Vec::new(), 0.0);
    for track in &file.tracks {
        let mut pulse = 0;
        for event in track {
            pulse += event.delta.as_int();
            match event.kind {
                TrackEventKind::Meta(MetaMessage::Tempo(beat)) => {
                    frames_per_pulse =
                        f64::from(beat.as_int()) * 1e-6 * RATE / f64::from(pulses.as_int());
                }
                TrackEventKind::Midi { channel, message } => {
                    let mut bytes = Vec::new();
                    LiveEvent::Midi { channel, message }.write_std(&mut bytes).unwrap();
                    let frame = (f64::from(pulse) * frames_per_pulse) as usize;
                    inputs.push((frame, Midi(bytes.try_into().unwrap())));
                }
                _ => {}
            }
        }
    }
    inputs
}

#[test]
fn rowlocks_own_midi_file_plays_on_its_keys_as_the_song_does() {
    // A note on the left slides up by a fifth, and then fades to a quarter.
    let song = module(|row| {
        ["C-2 02", "", "... .. 11D", "", "", "... .. C10"].get(row).copied().unwrap_or("").into()
    });
    let mut settings = bare();
    settings.live.instrument = Some(2);
    let options = Options { settings, bpm: Some(BPM), ..Options::default() };
    let inputs =
        &inputs_of(&export(&song, &Default::default(), Format::Midi, &options).unwrap().bytes);
    let (state, frames, row) =
        (&state_of(&song, &settings), 48_000, (frames_per_beat(BPM, RATE) / 4.0) as usize);
    for api in APIS {
        let [own, _] =
            Performance { state, inputs: &[], frames, transport: playing }.play(api, || 512);
        let [keys, right] =
            Performance { state, inputs, frames, transport: stopped }.play(api, || 512);
        let part = |signal: &[f32], first: usize| {
            signal[first * row + 1000..(first + 2) * row - 1000].to_vec()
        };
        for first in [0, 3, 6] {
            let [due, heard] = [&own, &keys].map(|signal| pitch(&part(signal, first)).unwrap());
            assert!((heard - due).abs() < 0.1, "{api:?}, row {first}: {heard}, not {due}");
            let [due, heard] = [&own, &keys]
                .map(|signal| decibels(&part(signal, first)) - decibels(&part(signal, 0)));
            assert!((heard - due).abs() < 0.3, "{api:?}, row {first}: {heard} dB, not {due}");
        }
        assert_eq!(peak(&right), 0.0);
    }
}
