//! One test for each way in which real songs leave a fixed grid, or seem to.

use rowlock_player::timeline::Fit;

use crate::groove::*;

#[test]
fn a_steady_song_is_not_fitted() {
    for (speeds, per_pattern) in [(FOURS, 16), (EIGHTS, 8), (&[5; 4], 16), (&[4; 6], 8)] {
        let song = Song::of(&vec![beats(per_pattern, speeds); 3]);
        assert_eq!(song.drums(2), on(&[(0, 6 * per_pattern as u32)]), "{speeds:?}");
        assert!((0..3).all(|order| song.fits(order).is_empty()));
    }
}

#[test]
fn swing_stays_inside_the_beat() {
    let mut rows = beats(16, &[8, 4, 8, 4]);
    rows[1].hat = true;
    let song = Song::of(&[rows]);
    assert_eq!((song.drums(1), &song.hats()[..3]), (on(&[(0, 16)]), &[0.333, 0.5, 1.5][..]));
    assert!(song.fits(0).is_empty());
}

#[test]
fn a_ritardando_is_ironed_out_even_where_it_passes_half_speed() {
    let slowing = [8, 10, 12, 14].map(|speed| beats(1, &[speed; 4])).concat();
    let song = Song::of(&around([[beats(12, FOURS), slowing].concat()]));
    assert_eq!((song.drums(1), song.fits(2)), (on(&[(0, 80)]), &[Fit::Ironed][..]));
}

#[test]
fn a_tempo_change_is_ironed_out_even_if_it_lasts_whole_bars() {
    let [slow, fast] = [8, 6].map(|speed| beats(16, &[speed; 4]));
    let song = Song::of(&[slow.clone(), fast, slow]);
    assert_eq!((song.drums(1), song.fits(1)), (on(&[(0, 48)]), &[Fit::Ironed][..]));
}

#[test]
fn a_tempo_that_starts_a_tick_late_makes_no_section() {
    let mut rows = plain();
    rows[0].effect = Some("F96".into());
    let song = Song::of(&[rows, plain()]);
    assert_eq!((song.bpm(), song.drums(2)), (150.0, on(&[(0, 64)])));
    assert!(song.fits(0).is_empty());
}

#[test]
fn a_delayed_row_counts_each_time() {
    let mut rows = plain();
    rows[20].effect = Some("EE3".into());
    rows.drain(21..24);
    assert_eq!(Song::of(&around([rows])).drums(1), on(&[(0, 80)]));
}

#[test]
fn a_pattern_loop_counts_each_time() {
    let mut rows = beats(8, FOURS);
    (rows[0].effect, rows[15].effect) = (Some("E60".into()), Some("E62".into()));
    assert_eq!(Song::of(&around([rows])).drums(1), on(&[(0, 80)]));
}

#[test]
fn the_halves_of_a_split_pattern_stay_together_even_when_snapped() {
    for at in [6, 8, 22, 27, 40, 50] {
        let patterns = around([part(0..at), part(at..64)]);
        for snap in [false, true] {
            let song = Song::corrected(&patterns, |options| options.snap_to_bars = snap);
            assert_eq!(song.drums(1), on(&[(0, 80)]), "cut at {at}");
        }
    }
}

#[test]
fn a_waltz_and_bars_of_five_or_seven_keep_four_rows_to_the_beat() {
    for (metre, length) in [(3, 12), (5, 15), (7, 14)] {
        let song = Song::of(&vec![bars_of(metre, length, FOURS); 3]);
        let map = song.0.timeline().beat_map().unwrap();
        assert_eq!((map.rows_per_beat(), usize::from(map.beats_per_bar())), (4.0, metre));
        assert_eq!(song.drums(2), on(&[(0, 6 * length as u32)]));
    }
}

#[test]
fn three_bars_of_four_are_no_waltz() {
    let song = Song::of(&vec![beats(12, FOURS); 3]);
    assert_eq!(song.0.timeline().beat_map().unwrap().beats_per_bar(), 4);
}

#[test]
fn a_slow_waltz_has_two_rows_to_the_beat() {
    let mut rows = bars_of(3, 24, &[11; 2]);
    rows.iter_mut().enumerate().for_each(|(index, row)| row.hat = index % 6 == 5);
    let song = Song::of(&[rows.clone(), rows]);
    assert_eq!(song.drums(1), on(&[(0, 48)]));
}

#[test]
fn a_short_bar_is_left_as_it_is() {
    assert_eq!(Song::of(&around([beats(6, FOURS)])).drums(1), on(&[(0, 70)]));
}

#[test]
fn a_slow_row_leaves_the_next_pattern_on_its_bar_line() {
    for ticks in [13, 20, 31] {
        let mut rows = plain();
        rows[63].speed = ticks;
        let song = Song::of(&around([rows]));
        assert_eq!((song.drums(1), song.fits(2)), (on(&[(0, 80)]), &[Fit::Rest][..]));
    }
}

#[test]
fn a_pickup_leads_into_a_bar_line() {
    for (rows, first_drum) in [(2, 4), (6, 3), (12, 1), (22, 3), (42, 2)] {
        let song = Song::of(&[part(64 - rows..64), plain(), plain()]);
        let downbeat = (rows as u32).div_ceil(16) * 4;
        assert_eq!(song.drums(1), on(&[(first_drum, downbeat + 32)]), "{rows} rows");
        assert_eq!(song.order_starts()[0], f64::from(downbeat) - rows as f64 / 4.0);
        assert_eq!(song.fits(0), [Fit::Pickup]);
    }
}

#[test]
fn silent_set_up_rows_are_skipped_in_every_pass() {
    for (rows, speed) in [(1, 1), (1, 6), (5, 6)] {
        let song = Song::of(&[silence(rows, speed), plain(), plain()]);
        assert_eq!((song.drums(3), song.fits(0)), (on(&[(0, 96)]), &[Fit::SetUp][..]));
        assert!(song.hats().iter().all(|hat| (hat.fract() - 0.5).abs() < 0.005));
    }
}

#[test]
fn twice_the_rows_at_half_the_speed_are_the_same_beat() {
    let song = Song::of(&around([beats(8, EIGHTS)]));
    assert_eq!((song.drums(1), song.fits(2)), (on(&[(0, 72)]), &[Fit::RowsPerBeat][..]));
}

#[test]
fn half_the_rows_at_twice_the_speed_are_the_same_beat() {
    let song = Song::of(&[vec![plain()], vec![beats(8, EIGHTS); 5]].concat());
    assert_eq!((song.bpm(), song.drums(1)), (125.0, on(&[(0, 56)])));
}

#[test]
fn a_section_in_triplets_keeps_the_beat() {
    assert_eq!(Song::of(&around([beats(8, &[4; 6])])).drums(1), on(&[(0, 72)]));
    assert_eq!(Song::of(&around([beats(16, &[8; 3])])).drums(1), on(&[(0, 80)]));
    let shuffle = vec![beats(8, &[4; 6]); 5];
    assert_eq!(Song::of(&[shuffle, vec![plain()]].concat()).drums(1), on(&[(0, 56)]));
}

#[test]
fn a_fill_of_one_beat_keeps_its_own_time() {
    for fill in [EIGHTS, &[4; 6], &[8; 3], &[6, 6, 3, 3, 6]] {
        let song = Song::of(&around([[beats(5, FOURS), beats(1, fill), beats(2, FOURS)].concat()]));
        assert_eq!((song.drums(1), song.fits(2)), (on(&[(0, 72)]), &[Fit::Fill][..]), "{fill:?}");
    }
}

#[test]
fn a_slow_row_of_exactly_a_beat_is_a_beat() {
    let song = Song::of(&around([[beats(14, FOURS), beats(2, &[24])].concat()]));
    assert_eq!(song.drums(1), on(&[(0, 80)]));
}

#[test]
fn a_pattern_that_is_off_by_a_row_ends_on_its_bar_line() {
    let short = Song::of(&around([part(0..31)]));
    assert_eq!((short.drums(1), short.fits(2)), (on(&[(0, 72)]), &[Fit::Held][..]));
    let long = Song::of(&around([[part(0..32), silence(1, 6)].concat()]));
    assert_eq!((long.drums(1), long.fits(2)), (on(&[(0, 72)]), &[Fit::Squeezed][..]));
    for song in [short, long] {
        assert!(song.hats().iter().all(|hat| hat.fract() == 0.5), "no note moves");
    }
}

#[test]
fn after_a_break_at_an_odd_row_the_next_pattern_is_on_a_beat() {
    for (rows, beats) in [(22, 6), (39, 10), (54, 14)] {
        assert_eq!(Song::of(&around([part(0..rows)])).drums(1), on(&[(0, 64 + beats)]));
    }
}

#[test]
fn a_shuffle_is_found_when_the_hi_hat_plays_every_triplet() {
    let mut rows = beats(8, &[4; 6]);
    rows.iter_mut().enumerate().for_each(|(index, row)| row.hat = index % 2 == 0);
    let song = Song::of(&vec![rows; 3]);
    assert_eq!((song.bpm(), song.drums(1)), (125.0, on(&[(0, 24)])));
}

#[test]
fn each_pass_of_a_loop_starts_on_a_bar_line() {
    assert_eq!(Song::of(&[plain(), part(0..63)]).drums(3), on(&[(0, 96)]));
    assert_eq!(Song::of(&[plain(), plain(), silence(2, 6)]).drums(3), on(&[(0, 96)]));
    assert_eq!(Song::of(&[plain(), part(0..38)]).drums(2), on(&[(0, 26), (28, 54)]));
    let completes_its_pickup = [part(58..64), plain(), part(0..58)];
    assert_eq!(Song::of(&completes_its_pickup).drums(3), on(&[(3, 99)]));
}

#[test]
fn a_long_slow_ending_does_not_set_the_tempo() {
    let song = Song::of(&[plain(), plain(), beats(16, &[31; 4])]);
    assert_eq!(song.bpm(), 125.0);
}
