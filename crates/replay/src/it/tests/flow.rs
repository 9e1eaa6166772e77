use rowlock_formats::it::Module;

use super::{patterns, song};
use crate::it::stated_metre;

const FOUR: &[&str] = &["C-5 01", "", "", ""];

#[test]
fn a_break_is_hexadecimal_and_a_row_that_is_not_there_means_the_first() {
    let long = ["C-5 01"; 18];
    assert_eq!(patterns(&[&["C-5 01 ... C10"], &long]).places(), [0, 116, 117]);
    assert_eq!(patterns(&[&["C-5 01 ... C04"], FOUR]).places(), [0, 100, 101, 102, 103]);
}

#[test]
fn a_jump_and_a_break_combine_in_either_order() {
    for row in ["... .. ... B02 | ... .. ... C03", "... .. ... C03 | ... .. ... B02"] {
        assert_eq!(patterns(&[&[row], FOUR, FOUR]).places(), [0, 203]);
    }
}

#[test]
fn markers_are_skipped_or_end_the_song_and_what_follows_is_a_sub_song() {
    let song = patterns(&[&["C-5 01"], FOUR]).with(|it| it.orders = vec![0, 254, 9, 0, 255, 1]);
    assert_eq!(song.places(), [0, 300]);
    let sub_songs = song.replay().about.sub_songs;
    let found: Vec<_> =
        sub_songs.iter().map(|it| (it.first_order, (it.seconds / 0.06).round())).collect();
    assert_eq!(found, [(0, 2.0), (5, 4.0)]);
}

#[test]
fn a_finished_loop_starts_the_next_one_after_it() {
    let loops = song(&["", "... .. ... SB0", "... .. ... SB2", "", "... .. ... SB1"]);
    assert_eq!(loops.places(), [0, 1, 2, 1, 2, 1, 2, 3, 4, 3, 4]);
}

#[test]
fn a_loop_start_past_the_pattern_leads_to_the_next() {
    let song = patterns(&[&["", "", "... .. ... SB0"], &["... .. ... SB1", ""], &["C-5 01"]]);
    assert_eq!(song.places()[..5], [0, 1, 2, 100, 200]);
}

#[test]
fn a_break_waits_for_a_loop_and_of_a_loop_and_a_jump_the_later_wins() {
    let places = |row| patterns(&[&[row, ""], &["C-5 01", ""]]).places();
    assert_eq!(places("... .. ... SB1 | ... .. ... C01"), [0, 0, 101]);
    assert_eq!(places("... .. ... B01 | ... .. ... SB1"), [0, 0, 100, 101]);
    assert_eq!(places("... .. ... SB1 | ... .. ... B01")[..3], [0, 100, 101]);
}

#[test]
fn the_first_row_delay_wins_and_tick_delays_add_up() {
    assert_eq!(song(&["... .. ... SE1 | ... .. ... SE3"]).places(), [0, 0]);
    assert_eq!(song(&["... .. ... SE0 | ... .. ... SE3"]).places(), [0]);
    let both = song(&["... .. ... S61 | ... .. ... S62 | ... .. ... SE1"]);
    assert_eq!(both.tempos().len(), 12);
}

#[test]
fn a_repeated_row_repeats_fine_effects_and_delayed_notes_but_not_the_volume_column() {
    let volumes = |cell: &str| song(&[&format!("{cell} | ... .. ... SE1"), ""]).volumes();
    assert_eq!(volumes("C-5 01 ... DF4"), [60, 60, 60, 56, 56, 56]);
    assert_eq!(volumes("C-5 01 b04"), [60; 6]);
    let delayed = song(&["C-5 01 ... SD1 | ... .. ... SE1", ""]);
    assert_eq!(delayed.positions(), [-1, 0, 167, 334, 0, 167]);
}

#[test]
fn tempo_is_set_or_slides_on_each_later_tick_within_its_range() {
    let tempos = song(&["... .. ... T28", "... .. ... T06", "... .. ... T13", "... .. ... T00"]);
    assert_eq!(tempos.tempos(), [40, 40, 40, 40, 34, 32, 32, 35, 38, 38, 41, 44]);
    assert_eq!(song(&["... .. ... A02", "... .. ... A00"]).tempos().len(), 4);
}

#[test]
fn openmpts_tempo_modes_count_ticks_or_beats() {
    let seconds = |mode: u8| {
        let fields = [&b"STPM..MT\x01\0"[..], &[mode], b"..TD\x02\0\x2c\x01"].concat();
        song(FOUR).with(|draft| draft.trailer = fields).replay().timeline.duration()
    };
    assert_eq!([0, 1, 2].map(|mode| (1000.0 * seconds(mode)).round()), [100.0, 40.0, 200.0]);
}

#[test]
fn only_a_highlight_that_was_chosen_states_the_metre() {
    let metre = |highlight| {
        let Module { settings, .. } = song(FOUR).with(|it| it.highlight = highlight).module();
        stated_metre(&settings).map(|metre| (metre.rows_per_beat, metre.rows_per_bar))
    };
    let highlights = [[6, 24], [4, 12], [4, 16], [0, 0], [16, 4]];
    assert_eq!(highlights.map(metre), [Some((6, 24)), Some((4, 12)), None, None, None]);
}
