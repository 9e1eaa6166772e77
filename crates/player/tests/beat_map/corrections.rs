//! What the user can tell the map.

use rowlock_player::settings::Sync;
use rowlock_player::timeline::{Fit, Place, TempoFactor};
use rowlock_player::{LoadOptions, saved};

use crate::groove::*;

#[test]
fn snap_to_bars_pads_a_short_bar_but_not_a_pickup() {
    let patterns = [part(56..64), plain(), beats(6, FOURS), plain()];
    let song = Song::corrected(&patterns, |options| options.snap_to_bars = true);
    assert_eq!(song.order_starts(), [2.0, 4.0, 20.0, 28.0]);
    assert_eq!(Song::of(&patterns).order_starts(), [2.0, 4.0, 20.0, 26.0]);
}

#[test]
fn a_downbeat_inside_a_pattern_moves_the_whole_song() {
    let downbeat = Some(Place { order: 0, row: 6 });
    let song = Song::corrected(&[plain(), plain()], |options| options.downbeat = downbeat);
    let due: Vec<_> = on(&[(2, 66)]).iter().map(|beat| beat + 0.5).collect();
    assert_eq!(song.drums(2), due);
}

#[test]
fn a_downbeat_on_the_first_row_undoes_a_pickup_or_a_skip() {
    for first in [part(0..8), silence(8, 6)] {
        let song = Song::corrected(&[first, plain()], |options| {
            options.downbeat = Some(Place::default());
        });
        assert_eq!(song.order_starts(), [0.0, 2.0]);
    }
}

#[test]
fn half_and_double_tempo_change_the_count_and_not_the_speed() {
    for (factor, bpm, starts) in [
        (TempoFactor::Half, 62.5, [3.0, 4.0, 12.0]),
        (TempoFactor::Double, 250.0, [0.0, 4.0, 36.0]),
    ] {
        let patterns = [part(56..64), plain(), plain()];
        let song = Song::corrected(&patterns, |options| options.tempo_factor = factor);
        assert_eq!((song.bpm(), song.order_starts()), (bpm, starts.to_vec()));
    }
}

#[test]
fn an_order_lasts_the_beats_that_it_is_given() {
    let song = Song::corrected(&[plain(), plain(), plain(), plain()], |options| {
        options.order_beats.extend([(1, 8.0), (2, 15.5), (3, f64::NAN)]);
    });
    assert_eq!(song.order_starts(), [0.0, 16.0, 24.0, 39.5]);
    assert_eq!(
        (&song.drums(1)[16..19], song.fits(1)),
        (&[16.0, 16.5, 17.0][..], &[Fit::Chosen][..])
    );
}

#[test]
fn a_number_of_rows_per_beat_and_the_fixed_grid_both_count_rows() {
    let patterns = [part(58..64), plain(), beats(8, EIGHTS)];
    let fixed = Song::corrected(&patterns, |options| options.fixed_grid = true).drums(1);
    let counted =
        Song::of(&patterns).notes(0, 1, Sync { rows_per_beat: Some(4), ..Sync::default() });
    assert_eq!((&fixed, fixed[1], fixed[18]), (&counted, 1.5, 19.5));
}

#[test]
fn a_correction_to_a_place_that_never_plays_is_a_warning() {
    let song = Song::corrected(&[part(0..32)], |options| {
        options.downbeat = Some(Place { order: 0, row: 40 });
        options.order_beats.insert(7, 4.0);
    });
    let warnings = &song.0.about().warnings;
    assert!(warnings[0].contains("row 40 of order 0") && warnings[1].contains("order 7"));
    assert_eq!(song.drums(1), on(&[(0, 8)]));
}

#[test]
fn corrections_are_saved_and_nonsense_in_them_costs_no_song() {
    let (song, mut options) = (file(&[plain()]), LoadOptions::default());
    options.beat.snap_to_bars = true;
    options.beat.downbeat = Some(Place { order: 3, row: 17 });
    options.beat.tempo_factor = TempoFactor::Half;
    options.beat.order_beats.insert(12, 7.25);
    let text = saved::save(&song, &options);
    assert_eq!(saved::restore(&text).unwrap(), (song.clone(), options));

    let mut state: serde_json::Value = text.parse().unwrap();
    state["options"]["beat"] = serde_json::json!({
        "downbeat": { "order": -1 }, "tempo_factor": 3, "order_beats": { "x": 1, "2": 0 }, "later": []
    });
    assert_eq!(saved::restore(&state.to_string()).unwrap(), (song, LoadOptions::default()));
}
