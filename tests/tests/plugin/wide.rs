//! XM and IT songs of over 32 channels.

use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use rowlock_formats::it::NoteAction;
use rowlock_formats::pc::Pcm;
use rowlock_formats::{SongFile, it, xm};
use rowlock_hosts::ClapHost;
use rowlock_player::preset;
use rowlock_player::settings::{FullSettings, Outputs, Strip};

use crate::measure::*;
use crate::rig::*;

const CHANNELS: usize = 40;

/// On each beat the next channel clicks, with the instrument of twice its number.
fn wide_songs() -> [SongFile; 2] {
    let rows = |cell: fn(usize) -> String| -> Vec<String> {
        let beat = |channel| {
            ["|".repeat(channel) + &cell(2 * channel + 2), "".into(), "".into(), "".into()]
        };
        (0..CHANNELS).flat_map(beat).collect()
    };
    let click = Pcm { left: vec![0x7000; 40], ..Pcm::default() };

    let rows_of_xm = rows(|instrument| format!("C-4 {instrument:X}"));
    let mut xm = xm::Draft::new(&[&Vec::from_iter(rows_of_xm.iter().map(String::as_str))]);
    xm.instruments[0].samples[0].pcm = click.clone();
    (xm.instruments, xm.speed) = (vec![xm.instruments[0].clone(); 2 * CHANNELS], 5);

    let rows_of_it = rows(|instrument| format!("C-5 {instrument}"));
    let mut it = it::Draft::new(&[&Vec::from_iter(rows_of_it.iter().map(String::as_str))]);
    it.samples[0].pcm = click;
    (it.instruments, it.speed) = (vec![it::Draft::instrument(1); 2 * CHANNELS], 7);
    [SongFile::new("wide.xm", xm.to_bytes()), SongFile::new("wide.it", it.to_bytes())]
}

/// The buses that sound during the beat of a channel, counted from 1.
fn buses_of(host: &mut ClapHost, channel: usize) -> Vec<usize> {
    let beat = frames_per_beat(BPM, RATE) * (channel - 1) as f64;
    host.recording.clear();
    play(host, (beat as usize).saturating_sub(1024), 2048);
    (0..host.recording.len()).filter(|&bus| peak(&host.recording[bus][0]) > 0.01).collect()
}

#[test]
fn the_strips_of_channels_33_to_64_follow_all_released_parameters() {
    let mut host = ClapHost::open(&plugin_path()).unwrap();
    let plugin = host.instance.0.plugin_handle();
    let params: PluginParams = plugin.get_extension().unwrap();
    let name = |index| {
        let room = &mut ParamInfoBuffer::new();
        String::from_utf8_lossy(params.get_info(&plugin, index, room).unwrap().name).into_owned()
    };
    let names: Vec<_> = (0..params.count(&plugin)).map(name).collect();
    let place = |name: &str| names.iter().position(|own| own == name).unwrap();
    let places =
        ["Channel 1 mute", "Channel 32 bus", "Bypass", "Channel 33 mute", "Channel 64 bus"];
    assert_eq!(places.map(place), [19, 146, 147, 148, 275]);
}

#[test]
fn every_channel_clicks_on_the_hosts_beat() {
    let beat = frames_per_beat(BPM, RATE);
    for song in wide_songs() {
        let mut host = stereo_host(&song, &bare(), RATE);
        play(&mut host, 0, ((CHANNELS as f64 + 1.5) * beat) as usize);
        let left = &host.recording[0][0];
        // A click takes a few frames to rise, and each takes the same.
        let found = rises(left, peak(left) / 2.0);
        assert!(found[0] < 24.0, "{}: {}", song.name, found[0]);
        assert_times(&found, (0..CHANNELS + 2).map(|count| found[0] + count as f64 * beat), 1.0);
    }
}

#[test]
fn channels_past_31_play_on_main_and_instruments_take_the_buses_in_turn() {
    for song in wide_songs() {
        let routes = |outputs| {
            let mut host = full_host(&song, &routed(outputs));
            [2, 31, 32, 40].map(|channel| buses_of(&mut host, channel))
        };
        assert_eq!(routes(Outputs::Channel), [[2], [31], [0], [0]]);
        assert_eq!(routes(Outputs::Instrument), [[2], [31], [1], [9]]);
    }
}

#[test]
fn the_upper_strips_act_and_survive_saving_and_reopening() {
    for song in wide_songs() {
        let mut host = full_host(&song, &bare());
        host.set("Channel 33 mute", "On").unwrap();
        host.set("Channel 40 bus", "Out 7").unwrap();
        let heard = |host: &mut ClapHost| [32, 33, 40].map(|channel| buses_of(host, channel));
        assert_eq!(heard(&mut host), [vec![0], vec![], vec![7]]);

        let mut reopened = ClapHost::open(&plugin_path()).unwrap();
        reopened.instance.restore(&host.instance.save().unwrap()).unwrap();
        reopened.activate(RATE).unwrap();
        assert_eq!(heard(&mut reopened), [vec![0], vec![], vec![7]]);
        assert!(difference_db(&reopened.recording[7][0], &host.recording[7][0]) < -100.0);
    }
}

#[test]
fn a_preset_sets_the_upper_strips() {
    let ([song, _], mut settings) = (wide_songs(), FullSettings::default());
    settings.upper_strips[1] = Strip { solo: true, bus: Some(3), ..Strip::default() };
    let mut host = full_host(&song, &bare());
    host.instance.restore(&preset::full_state(&song, &Default::default(), &settings)).unwrap();
    assert_eq!([2, 34].map(|channel| buses_of(&mut host, channel)), [vec![], vec![3]]);
}

#[test]
fn a_note_that_rings_on_stays_on_its_instruments_bus() {
    let mut draft = it::Draft::new(&[&[&["C-5 01", "G-5 02"][..], &[""; 62]].concat()]);
    draft.instruments.push(it::Draft::instrument(1));
    draft.instruments[0].new_note_action = NoteAction::Continue;
    let song = SongFile::new("ring.it", draft.to_bytes());
    let mut host = full_host(&song, &routed(Outputs::Instrument));
    assert_eq!(buses_of(&mut host, 3), [1, 2]);
    let pitches = [1, 2].map(|bus| pitch(&host.recording[bus][0][512..]).unwrap().round());
    assert_eq!(pitches, [60.0, 67.0]);
}
