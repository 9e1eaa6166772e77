use super::*;
use crate::pc::Song;

#[test]
fn speed_and_tempo_act_on_their_own_row_unless_they_are_too_low() {
    let heard = hear_all(&draft(&[". . . A02", ". . . TFA", ". . . A00 | . . . T20", ". . . C00"]));
    assert_eq!(heard.ticks.len(), 8);
    assert!((heard.seconds - (2.0 * 0.02 + 6.0 * 0.01)).abs() < 1e-9);
}

#[test]
fn a_later_tracker_slides_the_tempo() {
    let song = Draft { version: 0x3214, speed: 2, bpm: 110, ..draft(&[". . . T1F | . . . C00"]) };
    assert!((hear_all(&song).seconds - (2.5 / 110.0 + 0.02)).abs() < 1e-9);
}

#[test]
fn the_first_row_delay_counts_and_each_repeat_has_a_first_tick() {
    let heard = hear_all(&draft(&["C-4 01 .. DF1 | . . . SE1 | . . . SE5 | . . . C00"]));
    assert_eq!((heard.volumes(), heard.starts()), (vec![63, 63, 63, 62, 62, 62], vec![(0, 0)]));
    assert_eq!(hear_all(&draft(&[". . . S62 | . . . C00"])).ticks.len(), 5);
}

#[test]
fn a_break_is_in_decimal_and_joins_a_jump_on_either_side() {
    let second =
        |row| hear_all(&Draft { speed: 1, ..Draft::new(&[&[row], &[""], &[""]]) }).places[1];
    let rows = [". . . C12", ". . . C64", ". . . C05 | . . . B02", ". . . B02 | . . . C05"];
    assert_eq!(rows.map(second), [(1, 12), (0, 1), (2, 5), (2, 5)]);
}

#[test]
fn channels_share_one_loop_and_the_next_starts_after_it() {
    let rows = ["", ". . . SB0", "| . . . SB1", "", ". . . SB1 | . . . C00"];
    assert_eq!(hear_all(&draft(&rows)).rows(), [0, 1, 2, 1, 2, 3, 4, 3, 4]);
}

#[test]
fn markers_skip_and_end_and_a_sub_song_follows_the_end() {
    let song = Draft { orders: vec![254, 0, 254, 9, 0, 255, 0, 255], ..draft(&["C-4 01 .. C00"]) };
    assert_eq!(hear_all(&song).places, [(1, 0), (4, 0)]);
    let found = S3mSong::new(&module(&song)).replay().unwrap().about.sub_songs;
    assert_eq!(found.iter().map(|it| it.first_order).collect::<Vec<_>>(), [0, 6]);
}
