//! `M.K.` songs that were saved by a PC tracker or by NoiseTracker.

use std::f32::consts::TAU;
use std::sync::Arc;

use rowlock_formats::SongFile;
use rowlock_formats::protracker::{Rules, Sample, Timing};
use rowlock_player::{LoadOptions, Track};

use crate::rig::*;

const AFTER_LENGTH: usize = 951;

/// Gives a sample the loop length of 0 that PC trackers write for "no loop".
fn mark(mut song: SongFile, sample: usize) -> SongFile {
    song.bytes[20 + 30 * sample - 2..][..2].fill(0);
    song
}

fn detected(song: &SongFile) -> (Rules, Timing, u32) {
    let track = Track::load(song).unwrap();
    let milliseconds = (track.timeline().duration() * 1000.0).round() as u32;
    (track.about().rules.unwrap(), track.about().timing.unwrap(), milliseconds)
}

#[test]
fn a_pc_trackers_loop_from_the_start_never_plays_the_data_after_it() {
    let sine = |n: usize, cycle: f32| (100.0 * (TAU * n as f32 / cycle).sin()) as i8;
    let data = (0..4032).map(|n| sine(n, if n < 32 { 32.0 } else { 8.0 })).collect();
    let looped = Sample { data, repeat: 0..32, volume: 64, finetune: 0 };
    let plays_only_the_loop = |song: &SongFile, rules| {
        let mut options = LoadOptions::default();
        options.reading.rules = rules;
        let track = Arc::new(Track::load_with(song, &options, &[]).unwrap());
        let sound = Take::of(&track, bare()).left(0, 9600);
        let level = |cycle: f64| amplitude(&sound, 3_546_895.0 / 428.0 / cycle / RATE);
        level(32.0) > 10.0 * level(8.0)
    };
    for tag in ["M.K.", "M!K!"] {
        let song = file(&draft(tag).sample("", looped.clone()).pattern(["C-2 05"]));
        let from_pc = mark(song.clone(), 2);
        assert!(plays_only_the_loop(&from_pc, None), "{tag}");
        assert_eq!(detected(&from_pc).0, Rules::ProTracker);
        assert!(!plays_only_the_loop(&from_pc, Some(Rules::ProTracker)), "{tag}");
        assert!(!plays_only_the_loop(&mark(song, 9), None), "an empty slot is no mark");
    }
}

#[test]
fn a_pc_trackers_closing_tempo_is_a_tempo() {
    let song = |name: &str| {
        let draft = draft("M.K.").sample(name, Sample::default()).pattern(["C-2 01"]);
        let mut song = file(&draft.pattern(["... .. F40"]).orders(&[0, 0, 0, 0, 0, 0, 0, 1]));
        song.bytes[AFTER_LENGTH] = 0;
        song
    };
    // The tempo starts a tick late, so 383 ticks run at 64 BPM.
    let slows_down = (Rules::ProTracker, Timing::Cia, 7 * 7680 + 20 + 14_961);
    let pauses = (Rules::NoiseTracker, Timing::VBlank, 7 * 7680 + 64 * 64 * 20);
    assert_eq!(detected(&mark(song(""), 2)), slows_down);
    assert_eq!(detected(&mark(song(""), 9)), pauses);
    assert_eq!(detected(&mark(song("st-01:strings"), 2)), pauses);
}

#[test]
fn f00_stops_protrackers_songs_and_not_noisetrackers() {
    let played = |tag, after_length, first_row| {
        let draft = draft(tag).pattern([first_row]).pattern(["C-2 01 F00"]).pattern(["E-2 01"]);
        let mut song = file(&draft);
        song.bytes[AFTER_LENGTH] = after_length;
        detected(&song)
    };
    for (after_length, row) in [(120, "C-2 01"), (120, "C-2 01 E01 | ... .. F06"), (2, "C-2 01")] {
        let whole = (Rules::NoiseTracker, Timing::VBlank, 3 * 7680);
        assert_eq!(played("M.K.", after_length, row), whole, "{after_length} {row}");
    }
    for (tag, after_length, row) in [
        ("M.K.", 127, "C-2 01"),
        ("M.K.", 0, "C-2 01"),
        ("M!K!", 120, "C-2 01"),
        ("M.K.", 120, "C-2 01 EC2"),
        ("M.K.", 120, "C-2 03 901"),
        ("M.K.", 120, "C-2 01 F7D"),
    ] {
        let stopped = (Rules::ProTracker, Timing::Cia, 7680 + 20);
        assert_eq!(played(tag, after_length, row), stopped, "{tag} {after_length} {row}");
    }
}
