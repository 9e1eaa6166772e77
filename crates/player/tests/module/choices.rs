//! Rules, timing and sub-songs: what is detected, and what the user chooses.

use rowlock_formats::protracker::{Draft, Rules, Timing};
use rowlock_formats::{AnySong, ReadOptions, SongFile, SubSong};
use rowlock_player::{LoadOptions, Track};

use crate::rig::*;

fn read(file: &SongFile, choose: impl FnOnce(&mut ReadOptions)) -> Track {
    let mut options = LoadOptions::default();
    choose(&mut options.reading);
    Track::load_with(file, &options, &[]).unwrap()
}

fn milliseconds(seconds: f64) -> u32 {
    (seconds * 1000.0).round() as u32
}

#[test]
fn timing_and_rules_are_chosen_apart() {
    let length = |tag, rules, timing| {
        let song = file(&draft(tag).pattern(["... .. F32 | ... .. B00"]));
        let read = read(&song, |options| (options.rules, options.timing) = (rules, timing));
        assert!(rules.is_none_or(|rules| read.about().rules == Some(rules)));
        assert!(timing.is_none_or(|timing| read.about().timing == Some(timing)));
        milliseconds(read.timeline().duration())
    };
    assert_eq!(length("M.K.", None, None), 20 + 5 * 50);
    assert_eq!(length("M.K.", None, Some(Timing::VBlank)), 50 * 20);
    assert_eq!(length("M.K.", Some(Rules::Pc), None), 6 * 50);
    assert_eq!(length("M.K.", Some(Rules::NoiseTracker), None), 50 * 20);
    assert_eq!(length("N.T.", None, Some(Timing::Cia)), 20 + 5 * 50);
    assert_eq!(length("FLT4", None, None), 31 * 20);
}

#[test]
fn a_closing_pause_marks_noisetracker_unless_the_file_shows_protracker() {
    let detected = |ending: &str, after_length| {
        let draft = draft("M.K.").pattern(["C-2 01"]).pattern([ending]);
        let mut song = file(&draft.orders(&[0, 0, 0, 0, 0, 0, 0, 1]));
        song.bytes[951] = after_length;
        let about = read(&song, |_| {}).about().clone();
        (about.rules.unwrap(), about.timing.unwrap())
    };
    assert_eq!(detected("... .. F2F", 2), (Rules::NoiseTracker, Timing::VBlank));
    for (ending, after_length) in
        [("... .. F2F", 127), ("... .. F7D", 2), ("... .. F2F | ... .. EC2", 2)]
    {
        assert_eq!(detected(ending, after_length), (Rules::ProTracker, Timing::Cia), "{ending}");
    }
}

#[test]
fn panning_keeps_protrackers_trace_and_can_be_switched_off() {
    let song =
        file(&draft("M.K.").pattern(["C-2 04 8FF | C-2 04 800", "B-3 04 012", "... .. 880"]));
    let levels =
        |rules| read(&song, |options| options.rules = rules).timeline().voices(0)[0].level();
    assert_eq!([levels(None), levels(Some(Rules::ProTracker))], [[0.0, 1.0], [1.0, 0.0]]);
    let trace = |rules| {
        let mut options = ReadOptions::default();
        options.rules = rules;
        rowlock_player::replay::trace_any(&AnySong::parse_with(&song, &options).unwrap()).unwrap()
    };
    assert_eq!(trace(None), trace(Some(Rules::ProTracker)));
}

/// A main song, an order with no notes, and two jingles.
fn game() -> Draft {
    draft("M.K.")
        .pattern(["C-2 01 B00"])
        .pattern(["... .. B01"])
        .pattern(["D-2 01", "... .. B02"])
        .pattern(["E-2 01 F03"])
}

#[test]
fn unreached_orders_with_notes_are_offered() {
    let offered = read(&file(&game()), |_| {}).about().sub_songs.clone();
    let found = |song: &SubSong| (song.first_order, milliseconds(song.seconds));
    assert_eq!(offered.iter().map(found).collect::<Vec<_>>(), [(0, 120), (2, 240), (3, 3840)]);
    assert_eq!(track(&game().orders(&[3, 3])).about().sub_songs, []);
}

#[test]
fn a_sub_song_plays_and_repeats_by_itself() {
    let jingle = read(&file(&game()), |options| options.first_order = Some(3));
    assert_eq!((jingle.about().first_order, jingle.about().sub_songs.len()), (3, 3));
    assert!((0..200).all(|row| jingle.timeline().row(row).unwrap().place.order == 3));

    let mut options = ReadOptions::default();
    options.first_order = Some(4);
    let error = AnySong::parse_with(&file(&game()), &options).err().unwrap();
    assert_eq!(error.to_string(), "the song has no order 4 to start at; its last is 3");
}
