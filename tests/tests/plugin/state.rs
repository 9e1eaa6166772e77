//! What a DAW project keeps.

use base64::prelude::{BASE64_STANDARD, Engine};
use rowlock_hosts::ClapHost;
use rowlock_player::settings::*;
use serde_json::Value;

use crate::measure::*;
use crate::rig::*;
use crate::songs::*;

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn new_instance() -> ClapHost {
    let mut host = ClapHost::open(&plugin_path()).unwrap();
    host.select_stereo().unwrap();
    host.activate(RATE).unwrap();
    host
}

#[test]
fn a_new_instance_plays_the_demo_song() {
    let (mut new, mut restored) =
        (new_instance(), stereo_host(&demo(), &Settings::default(), RATE));
    play(&mut new, 0, 24_000);
    play(&mut restored, 0, 24_000);
    assert!(peak(&new.recording[0][0]) > 0.1 && new.recording == restored.recording);
}

#[test]
fn a_restored_song_sounds_from_the_first_sample() {
    let mut host = new_instance();
    host.instance
        .restore(&stereo_host(&beat_clicks(), &bare(), RATE).instance.save().unwrap())
        .unwrap();
    play(&mut host, 0, 512);
    assert!(host.recording[0][0][0] > 0.1);
}

#[test]
fn a_preset_sets_every_parameter_and_is_saved_as_it_came() {
    let mut unusual = Settings {
        chip: Some(Chip::Saa1099),
        audition: true,
        sync: Sync {
            mode: SyncMode::Scaled,
            rows_per_beat: Some(6),
            bars_before: 4,
            first_order: 1,
            last_order: Some(2),
            repeat: Repeat::Always,
            pitch_follows_tempo: true,
        },
        amiga: Amiga { model: Model::A500, led: Led::Off, video: Video::Ntsc, separation: 0.25 },
        live: Live { keys: Keys::LaunchOnBar, instrument: Some(9), sends_notes: true },
        ..routed(Outputs::Instrument)
    };
    unusual.mix.strips[31] = Strip { level: 0.0, mute: true, solo: true, bus: Some(0) };
    let defaults = json(&state_of(&demo(), &Settings::default()));
    for settings in [Settings::default(), unusual] {
        let preset = json(&state_of(&demo(), &settings));
        let saved = json(&stereo_host(&demo(), &settings, RATE).instance.save().unwrap());
        assert_same_parameters(&saved, &preset);
        assert_eq!(saved["fields"]["song"], preset["fields"]["song"]);
    }
    assert_same_parameters(&json(&new_instance().instance.save().unwrap()), &defaults);
}

#[track_caller]
fn assert_same_parameters(saved: &Value, preset: &Value) {
    // The two print floats to different lengths.
    let plain = |value: &Value| value["f32"].as_f64().map_or(value.clone(), |x| (x as f32).into());
    for (id, value) in preset["params"].as_object().unwrap() {
        assert_eq!(plain(&saved["params"][id]), plain(value), "{id}");
    }
}

#[test]
fn songs_change_during_playback_without_allocating() {
    let songs = [rowlock_player::replay::demos(), vec![tick_clicks()]].concat();
    let mut host = new_instance();
    for (turn, song) in songs.iter().cycle().take(12).enumerate() {
        host.instance.restore(&state_of(song, &Settings::default())).unwrap();
        play(&mut host, 400_000 + turn * 2048, 2048);
    }
    host.instance.restore(&state_of(&demo(), &Settings::default())).unwrap();
    host.recording.clear();
    let mut fresh = new_instance();
    for host in [&mut host, &mut fresh] {
        play(host, 400_000 + 12 * 2048, 2048);
    }
    assert!(difference_db(&host.recording[0][0][480..], &fresh.recording[0][0][480..]) < -100.0);
}

#[test]
fn a_damaged_or_newer_song_is_kept_for_the_next_save_while_the_old_one_plays_on() {
    let good = json(&state_of(&demo(), &bare()));
    let song = good["fields"]["song"].as_str().unwrap();
    let unreadable = [
        song[..song.len() / 2].to_string(),
        song.replace("\"version\":2", "\"version\":999"),
        r#"{"version":1,"name":"short.mod","bytes":"AAAA"}"#.into(),
    ];
    for text in unreadable {
        let mut state = good.clone();
        state["fields"]["song"] = text.clone().into();
        let state = state.to_string();
        let mut project = new_instance();
        // Some hosts restore twice.
        for _ in 0..2 {
            project.instance.restore(&state).unwrap();
            let saved = json(&project.instance.save().unwrap());
            assert!(saved["fields"]["song"] == text && saved["fields"]["damaged"].is_null());
        }

        let mut host = stereo_host(&beat_clicks(), &bare(), RATE);
        host.instance.restore(&state).unwrap();
        play(&mut host, 0, 30_000);
        assert_times(&clicks(&host.recording[0][0]), [0.0, frames_per_beat(BPM, RATE)], 1.0);
        let saved = json(&host.instance.save().unwrap());
        let playing = json(&state_of(&beat_clicks(), &bare()));
        assert!(saved["fields"]["song"] == playing["fields"]["song"]);
        let kept = BASE64_STANDARD.decode(saved["fields"]["damaged"].as_str().unwrap()).unwrap();
        assert!(kept.ends_with(state.as_bytes()));
    }
}

/// A CLAP stream that has been cut short, overwritten or wrongly keyed, or is no state at all.
fn damaged_streams() -> [Vec<u8>; 5] {
    let good = stereo_host(&tick_clicks(), &bare(), RATE).instance.save_stream().unwrap();
    let mut overwritten = good.clone();
    overwritten[100..200].fill(0xff);
    let mut misnamed = good.clone();
    misnamed[good.windows(7).position(|text| text == b"\"song\":").unwrap() + 1] = b'l';
    [good[..good.len() - 1].into(), good[..5].into(), overwritten, misnamed, vec![b'['; 100_000]]
}

#[test]
fn a_project_with_a_damaged_state_saves_it_as_it_came_until_a_song_is_loaded() {
    let mut host = new_instance();
    for stream in damaged_streams() {
        assert!(host.instance.restore_stream(&stream).is_err());
        assert!(host.instance.save_stream().unwrap() == stream);
    }
    let good = state_of(&beat_clicks(), &bare());
    host.instance.restore(&good).unwrap();
    assert_eq!(json(&host.instance.save().unwrap())["fields"], json(&good)["fields"]);
}

#[test]
fn a_damaged_preset_costs_neither_the_song_that_is_playing_nor_its_own_bytes() {
    let mut host = stereo_host(&beat_clicks(), &bare(), RATE);
    let mut due = json(&host.instance.save().unwrap());
    for stream in damaged_streams() {
        assert!(host.instance.restore_stream(&stream).is_err());
        due["fields"]["damaged"] = BASE64_STANDARD.encode(stream).into();
        assert!(json(&host.instance.save().unwrap()) == due);
    }
    play(&mut host, 0, 30_000);
    assert_times(&clicks(&host.recording[0][0]), [0.0, frames_per_beat(BPM, RATE)], 1.0);

    let mut reopened = new_instance();
    reopened.instance.restore(&due.to_string()).unwrap();
    assert!(json(&reopened.instance.save().unwrap()) == due);
}

#[test]
fn an_empty_state_is_refused_and_a_parameter_of_an_unknown_kind_is_passed_over() {
    let (mut host, mut state) = (new_instance(), json(&state_of(&beat_clicks(), &bare())));
    let before = host.instance.save().unwrap();
    assert!(host.instance.restore_stream(&[]).is_err() && host.instance.save().unwrap() == before);
    state["params"]["gain"] = json(r#"{"curve":[1,2]}"#);
    host.instance.restore(&state.to_string()).unwrap();
    assert_eq!(json(&host.instance.save().unwrap())["fields"], state["fields"]);
}

#[test]
fn numbers_out_of_range_are_brought_back_in() {
    let mut state = json(&state_of(&demo(), &Settings::default()));
    for (id, value) in
        [("gain", r#"{"f32":1e30}"#), ("sync", r#"{"i32":77}"#), ("bus_1", r#"{"i32":-9}"#)]
    {
        state["params"][id] = json(value);
    }
    let mut host = new_instance();
    host.instance.restore(&state.to_string()).unwrap();
    play(&mut host, 0, 4096);
    assert!((0.5..4.0).contains(&peak(&host.recording[0][0])));
    assert_eq!(json(&host.instance.save().unwrap())["params"]["bus_1"]["i32"], -1);
}

/// The fixture was saved by the first release. It must never be regenerated.
#[test]
fn a_version_1_project_opens_whole() {
    let frozen = include_str!("../../fixtures/state-v1.json");
    let mut host = ClapHost::open(&plugin_path()).unwrap();
    host.activate(RATE).unwrap();
    host.instance.restore(frozen).unwrap();
    assert_same_parameters(&json(&host.instance.save().unwrap()), &json(frozen));
    // It starts at bar 2 with eight rows to the beat, and sends channel 1 to Out 5.
    let beat = frames_per_beat(BPM, RATE);
    play(&mut host, 0, (5.75 * beat) as usize);
    assert_times(&clicks(&host.recording[5][0]), [4.0, 4.5, 5.0, 5.5].map(|at| at * beat), 1.0);
}
