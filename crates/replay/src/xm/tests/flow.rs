use rowlock_formats::ReadOptions;

use super::*;
use crate::pc::Song;

#[test]
fn speed_and_tempo_act_on_their_own_row() {
    let heard = play(&[". . . F02", ". . . FFA", ". . . EE2"]);
    assert_eq!((heard.ticks.len(), heard.rows()), (10, vec![0, 1, 2]));
    assert!((heard.seconds - (2.0 * 0.02 + 8.0 * 0.01)).abs() < 1e-9);
}

#[test]
fn a_repeated_row_slides_on_and_starts_its_note_once() {
    let heard = play(&["C-4 01 D1 A01 | . . . EE1"]);
    assert_eq!((heard.volumes(), heard.starts()), (vec![63, 62, 61, 60, 59, 58], vec![(0, 0)]));
}

#[test]
fn a_break_after_a_jump_gives_it_a_row_and_one_before_it_does_not() {
    let places = |row| hear(&Draft::new(&[&[row], &[""], &["", ""]])).places;
    assert_eq!(places(". . . B02 | . . . D01"), [(0, 0), (2, 1)]);
    assert_eq!(places(". . . D01 | . . . B02"), [(0, 0), (2, 0), (2, 1)]);
    assert_eq!(places(". . . D05"), [(0, 0), (1, 0), (2, 0), (2, 1)]);
    assert_eq!(places(". . . B09"), [(0, 0)]);
}

#[test]
fn a_loop_plays_its_rows_again_and_one_that_never_ends_ends_the_pass() {
    assert_eq!(play(&["", ". . . E62", ""]).rows(), [0, 1, 0, 1, 0, 1, 2]);
    assert_eq!(play(&[". . . E61", ". . . E61", ""]).rows(), [0, 0, 1]);
}

#[test]
fn a_song_loops_to_its_restart_order_and_passes_over_missing_patterns() {
    let song =
        Draft { restart: 2, orders: vec![0, 9, 1], ..Draft::new(&[&["C-4 01"], &["D-4 01"]]) };
    assert_eq!(hear(&song).places, [(0, 0), (2, 0)]);
    let timeline = XmSong::new(&module(&song)).replay().unwrap().timeline;
    assert!(timeline.rows().iter().skip(1).all(|row| row.place.order == 2));
}

#[test]
fn f00_on_the_last_row_stops_the_song() {
    let loops =
        |rows| XmSong::new(&module(&draft(rows))).replay().unwrap().timeline.cycle().is_some();
    assert_eq!(
        [&["C-4 01", ". . . F00"], &["C-4 01 .. F00", ""]].map(|rows| loops(rows)),
        [false, true]
    );
}

#[test]
fn orders_that_the_song_never_reaches_are_sub_songs() {
    let song = Draft::new(&[&["C-4 01 .. B00"], &["G-4 01"], &[""]]);
    let found = XmSong::new(&module(&song)).replay().unwrap().about.sub_songs;
    let found: Vec<_> =
        found.iter().map(|it| (it.first_order, (it.seconds * 100.0).round())).collect();
    assert_eq!(found, [(0, 12.0), (1, 24.0)]);

    let mut options = ReadOptions::default();
    options.first_order = Some(1);
    let chosen = AnySong::parse_with(&SongFile::new("a", song.to_bytes()), &options).unwrap();
    assert!(crate::trace_any(&chosen).unwrap().starts_with("1 0 0 | 1 1 1 0 12530.3"));
}

#[test]
fn loops_that_would_run_for_years_are_refused() {
    let rows: Vec<_> = (0..16).map(|channel| "|".repeat(channel) + ". . . E6F").collect();
    let song = draft(&rows.iter().map(String::as_str).collect::<Vec<_>>());
    let error = XmSong::new(&module(&song)).replay().err().unwrap().to_string();
    assert!(error.contains("the song's length is over the limit"), "{error}");
}
