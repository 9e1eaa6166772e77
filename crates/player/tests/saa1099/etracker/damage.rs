//! Each kind of damage, and where it is reported.

use std::sync::Arc;

use rowlock_formats::sheet::Spot;
use rowlock_formats::{AnySong, LoadError, SongFile};
use rowlock_player::replay::trace_any;
use rowlock_player::settings::Chip;
use rowlock_player::{LoadOptions, Track};

use super::builder::*;
use super::forms::{behind_header, behind_player};
use crate::songs::{by_channel, load, play};

/// Loading and tracing must both give the offset, which counts from the start of the file.
#[track_caller]
fn assert_damaged(data: &[u8], at: usize, cause: &str) {
    for bytes in [data.into(), behind_header(&behind_player(data))] {
        let (at, file) = (at + bytes.len() - data.len(), SongFile::new("song", bytes));
        let traced = AnySong::parse(&file).and_then(|song| trace_any(&song));
        for error in [Track::load(&file).err().unwrap(), traced.unwrap_err()] {
            let (error, start) =
                (error.to_string(), format!("damaged E-Tracker song at byte {at}:"));
            assert!(error.starts_with(&start) && error.contains(cause), "not at {at}: {error}");
        }
    }
}

fn word(bytes: &[u8], at: usize) -> usize {
    u16::from_le_bytes([bytes[at], bytes[at + 1]]).into()
}

fn plain() -> Builder {
    song(&[&[instrument(1), ornament(1), C4, NEXT, END]])
}

#[test]
fn a_pointer_into_the_header_or_past_the_end_is_reported_where_it_stands() {
    let good = plain().bytes();
    let pointers = [
        (0, "the position list"),
        (2, "the pattern list"),
        (4, "the instrument list"),
        (6, "the ornament list"),
        (8, "the run table"),
        (word(&good, 2) + 10, "a track"),
        (word(&good, 4), "an instrument"),
        (word(&good, 6), "an ornament"),
    ];
    for (at, what) in pointers {
        for target in [29, good.len() as u16, 0xffff] {
            let mut bytes = good.clone();
            bytes[at..at + 2].copy_from_slice(&target.to_le_bytes());
            assert_damaged(&bytes, at, &format!("{what} cannot start at offset {target}"));
        }
    }
}

#[test]
fn a_read_past_the_end_names_what_was_read() {
    let good = plain().bytes();
    let parts = [
        (0, transpose(0), "the position list"),
        (2, 0, "a list of pointers"),
        (8, ESCAPE, "the run table"),
        (word(&good, 2), C4, "a track"),
        (word(&good, 4), TONE, "an instrument"),
        (word(&good, 6), 0, "an ornament"),
    ];
    for (at, only_byte, what) in parts {
        let mut bytes = [&good[..], &[only_byte]].concat();
        bytes[at..at + 2].copy_from_slice(&(good.len() as u16).to_le_bytes());
        assert_damaged(&bytes, bytes.len(), &format!("the data ends inside {what}"));
    }
}

#[test]
fn a_list_or_a_loop_without_a_position_is_reported_at_its_end() {
    let empty = plain().positions(&[MARK, transpose(0), REPEAT]).bytes();
    assert_damaged(&empty, word(&empty, 0) + 2, "the position list holds no position");
    let endless = plain().positions(&[0, MARK, REPEAT]).bytes();
    assert_damaged(&endless, word(&endless, 0) + 2, "the song's loop holds no position");
}

#[test]
fn a_list_without_a_loop_mark_repeats_whole_with_a_warning() {
    let track = load(&plain().positions(&[0, 0, REPEAT]).file());
    assert_eq!(track.timeline().rows()[2].place.order, 0);
    assert!(track.about().warnings[0].contains("marks no loop"));
}

#[test]
fn a_loop_of_patterns_without_lines_is_reported() {
    let bytes = song(&[&[END]]).bytes();
    assert_damaged(&bytes, word(&bytes, word(&bytes, 2)), "a line has not ended");
}

#[test]
fn a_loop_without_an_entry_is_reported_at_its_jump() {
    let bytes = song(&[&[instrument(2), NEXT, END]]).instrument(&[MARK, 0x04, JUMP]).bytes();
    assert_damaged(&bytes, bytes.len() - 1, "the loop of an instrument holds no entry");
    let bytes = song(&[&[ornament(2), NEXT, END]]).ornament(&[3, MARK, REPEAT]).bytes();
    let jump = word(&bytes, word(&bytes, 6) + 2) + 2;
    assert_damaged(&bytes, jump, "the loop of an ornament holds no entry");
}

#[test]
fn a_song_that_reads_thousands_of_bytes_for_each_tick_is_refused() {
    let slow = [&[MARK][..], &[0x04; 60_000], &[TONE, 0, ESCAPE, 4, 0xff, JUMP]].concat();
    let song = song(&[&[speed(15), instrument(2), lines(46), END]]).instrument(&slow);
    let song = song.positions(&[MARK, 0, 0, 0, 0, 0, REPEAT]);
    let error = Track::load(&song.file()).err().unwrap().to_string();
    assert!(error.contains("at byte") && error.contains("read between entries"), "{error}");
}

#[test]
fn a_pass_can_have_32768_lines_and_no_more() {
    let parse = |last: &[u8]| {
        let positions = [&[MARK][..], &[0; 1024], last, &[REPEAT]].concat();
        let song = song(&[&[lines(32), END]]).pattern(&[&[NEXT, END]]).positions(&positions);
        AnySong::parse(&song.file())
    };
    assert!(parse(&[]).is_ok());
    assert!(matches!(parse(&[3]), Err(LoadError::OverLimit { .. })));
}

#[test]
fn a_lone_ornament_that_runs_off_the_end_in_a_repeat_only_cuts_the_note() {
    let bytes = [0x0c, TONE, 0, ESCAPE, 7, 0xff, 0x11, JUMP];
    let early = song(&[&[instrument(2), NEXT, ornament(1), NEXT, END]]).instrument(&bytes).bytes();
    assert_damaged(&early, early.len(), "the data ends inside an instrument");

    let late = song(&[&[ornament(1), NEXT, instrument(2), NEXT, END]]).instrument(&bytes);
    let track = load(&late.file());
    let heard = [6, 12, 18].map(|tick| track.timeline().voices(tick)[0].is_audible());
    assert_eq!(heard, [true, false, true]);
    assert!(track.timeline().cycle().is_some());
    let warning = &track.about().warnings[0];
    assert!(warning.contains("cut short in a repeat") && warning.contains("at byte"), "{warning}");
}

#[test]
fn a_damaged_track_that_only_a_repeat_reaches_stops_the_song_there() {
    // The second channel ends the first pattern early, but it sits out when the song repeats.
    let damaged = [&[NEXT; 3][..], &[C4; 600]].concat();
    let song = song(&[&damaged, &[NEXT, END]]).pattern(&[&[NEXT, END], &[lines(9)]]);
    let track = load(&song.file());
    assert_eq!((track.timeline().rows().len(), track.timeline().cycle().is_some()), (6, false));
    assert!(track.about().warnings[0].contains("the song stops in a repeat"));
}

#[test]
fn random_damage_gives_a_song_for_every_chip_or_an_error_in_one_line() {
    let mut random = fastrand::Rng::with_seed(1992);
    let (mut played, mut refused) = (0, 0);
    for _ in 0..200 {
        let mut file = tune().file();
        for _ in 0..random.usize(1..6) {
            let at = random.usize(..file.bytes.len());
            file.bytes[at] =
                [END, MARK, JUMP, REPEAT, random.u8(..), random.u8(..)][random.usize(..6)];
        }
        if random.u8(..10) == 0 {
            file.bytes.truncate(random.usize(..file.bytes.len()));
        }
        match Track::load_with(&file, &LoadOptions::default(), &Chip::ALL) {
            Ok(track) => {
                exercise(&Arc::new(track), &mut random);
                played += 1;
            }
            Err(error) => {
                assert_eq!(error.to_string().lines().count(), 1);
                refused += 1;
            }
        }
    }
    assert!(played > 30 && refused > 30, "{played} played and {refused} were refused");
}

fn exercise(track: &Arc<Track>, random: &mut fastrand::Rng) {
    let (mut settings, start) = (by_channel(), random.usize(..400_000));
    settings.chip = random.choice(Chip::ALL);
    let stems = play(track, &settings, 140.0, start..start + 512, 512);
    assert!(stems.concat().as_flattened().iter().all(|sample| sample.is_finite()));
    let sheet = track.sheet().unwrap();
    for _ in 0..200 {
        let [order, row, channel, column] = [5, 17, 7, 5].map(|count| random.usize(..count));
        let at = Spot { order, row, channel, column };
        assert_eq!(sheet.field(at).is_some(), sheet.explain(at).is_some());
    }
}
