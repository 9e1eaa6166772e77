use super::*;

#[test]
fn notes_follow_the_slide_mode() {
    let rows = ["C-4 01 .. F01", "G-4", "C-3", "C-4 02"];
    assert_eq!(play(&rows).pitches(), [0, 448, -768, 768]);
    let amiga = Draft { has_linear_slides: false, ..draft(&rows) };
    assert_eq!(hear(&amiga).periods(), [1712, 1140, 3424, 856]);
}

#[test]
fn pitch_slides_have_three_sizes_and_recall_their_values() {
    let slides = play(&["C-4 01 .. 102", ".. .. .. 100", ".. .. .. 201"]);
    assert_eq!(slides.pitches(), [0, 8, 16, 16, 24, 32, 32, 28, 24]);
    let fine = [
        "C-4 01 .. E13 | . . . F01",
        ". . . E21",
        ". . . E10",
        ". . . X15",
        ". . . X22",
        ". . . X10",
    ];
    assert_eq!(play(&fine).pitches(), [12, 8, 20, 25, 23, 28]);
    let amiga = Draft { has_linear_slides: false, ..draft(&["C-4 01 .. 102"]) };
    assert_eq!(hear(&amiga).periods(), [1712, 1704, 1696]);
}

#[test]
fn a_slide_that_falls_far_enough_comes_round_from_the_top() {
    let pitches = hear(&Draft { speed: 4, ..draft(&["C-0 01 .. 2FF"]) }).ticks;
    let hertz: Vec<_> = pitches.iter().map(|note| note.unwrap().controls.hertz).collect();
    // The period passes 9216 on the third tick, and the octave's shift wraps to an inaudible one.
    assert!(hertz[1] < hertz[0] && hertz[2] < 1.0, "{hertz:?}");
    let tuning = XmSong::new(&module(&draft(&[""]))).tuning;
    assert_eq!(tuning.hertz(9216 + 256 + 18 * 768), 8363.0 / 8.0);
}

#[test]
fn a_glide_stops_on_its_note_and_starts_nothing() {
    let heard = play(&["C-4 01", "D-4 .. .. 30A", ".. .. .. 502", "C-4 .. M1"]);
    assert_eq!(heard.pitches(), [0, 0, 0, 0, 40, 80, 80, 120, 128, 128, 64, 0]);
    assert_eq!((heard.starts(), &heard.volumes()[6..9]), (vec![(0, 0)], &[64, 62, 60][..]));
}

#[test]
fn a_glide_in_both_columns_runs_the_volume_columns_twice() {
    assert_eq!(play(&["C-4 01", "C-5 .. M1 3FF"]).pitches()[3..], [0, 128, 256]);
}

#[test]
fn glissando_rounds_a_glide_to_semitones() {
    let heard = play(&["C-4 01 .. E31", "D-4 .. .. 305", ".. .. .. 300"]);
    assert_eq!(heard.pitches()[3..], [0, 0, 64, 64, 64, 64]);
}

#[test]
fn vibrato_runs_on_through_6xy_and_then_ends() {
    let heard = play(&["C-4 01 .. 488", ".. .. .. 601", ""]);
    assert_eq!(heard.pitches(), [0, 0, -45, -45, -63, -45, 0, 0, 0]);
    assert_eq!(heard.volumes()[3..6], [64, 63, 62]);
    assert_eq!(play(&["C-4 01 S8", ".. .. V8"]).pitches(), [0, 0, 0, 0, 0, -45]);
}

#[test]
fn vibrato_has_three_waves_and_can_keep_its_phase() {
    let after = |wave| play(&[wave, "C-4 01 .. 488", "C-4 01 .. 400"]).pitches()[4..].to_vec();
    assert_eq!(after(". . . E41"), [0, -16, 0, 0, -16]);
    assert_eq!(after(". . . E42"), [-63, -63, 0, -63, -63]);
    assert_eq!(after(". . . E43"), after(". . . E42"));
    assert_eq!(after(". . . E45"), [0, -16, 0, -32, -48]);
}

#[test]
fn tremolo_and_tremor_leave_the_volume_that_slides_work_from() {
    assert_eq!(play(&["C-4 01 20 784", ".. .. U1"]).volumes(), [32, 32, 43, 33, 33, 33]);
    let tremor = play(&["C-4 01 20 T01", ".. .. .. T00", ".. .. U1"]);
    assert_eq!(tremor.volumes(), [32, 32, 0, 0, 0, 32, 33, 33, 33]);
}

#[test]
fn volume_commands_stay_within_range() {
    let slides = play(&["C-4 01 .. A0F", ". . . A00", ". . . A00", ". . . AF1", ". . . C50"]);
    assert_eq!(slides.volumes(), [64, 49, 34, 34, 19, 4, 4, 0, 0, 0, 15, 30, 64, 64, 64]);
    let fine =
        ["C-4 01 20 EA4 | . . . F01", ". . . EB1", ". . . EA0", ". . . EB0", ". . D3", ". . U5"];
    assert_eq!(play(&fine).volumes(), [36, 35, 39, 38, 35, 40]);
    assert_eq!(play(&["C-4 01 -4", ". . +2"]).volumes(), [64, 60, 56, 56, 58, 60]);
}

#[test]
fn global_volume_scales_every_channel() {
    let heard = play(&["C-4 01 | . . . G20", "| . . . H04", "| . . . H00"]);
    assert_eq!(heard.volumes(), [32, 32, 32, 32, 28, 24, 24, 20, 16]);
}

#[test]
fn pan_is_set_and_slid_from_either_column() {
    let heard = play(&["C-4 01 .. 840", ". . . P20", ". . P2 P00", ". . L3", ". . R1"]);
    assert_eq!(heard.pans(), [64, 64, 64, 64, 66, 68, 32, 34, 36, 36, 33, 30, 30, 31, 32]);
    assert_eq!(play(&["C-4 01 .. E80"]).pans()[0], 128);
    assert_eq!(in_modplug(&draft(&["C-4 01 .. E80"])).pans()[0], 0);
}

#[test]
fn the_centre_is_3_db_down_on_each_side() {
    let gains = play(&["C-4 01"]).ticks[0].unwrap().controls.gains;
    assert!(gains.iter().all(|gain| (gain - 0.265).abs() < 0.001), "{gains:?}");
}

#[test]
fn an_offset_needs_a_note_and_is_remembered() {
    let heard = play(&["C-4 01 .. 902", ". . . 901", "C-4 .. .. 900", "C-4"]);
    assert_eq!(heard.starts(), [(0, 512), (6, 512), (9, 0)]);
}

#[test]
fn finetune_lasts_for_its_note() {
    assert_eq!(play(&["C-4 01 .. E5C | . . . F01", ". . . E50", "C-4"]).pitches(), [32, 32, 0]);
}

#[test]
fn cut_delay_and_retrigger_keep_to_their_ticks() {
    assert_eq!(play(&["C-4 01 .. EC2", "C-4 01 .. EC0"]).volumes(), [64, 64, 0, 0, 0, 0]);
    assert_eq!(play(&["C-4 01 .. ED2", "C-4 01 .. ED3"]).starts(), [(2, 0)]);
    let starts = play(&["C-4 01 .. E92", ". . . E90", ". . . E91"]).starts();
    assert_eq!(starts, [0, 2, 3, 7, 8].map(|tick| (tick, 0)));
}

#[test]
fn rxy_counts_across_rows_and_changes_the_volume() {
    let heard = play(&["C-4 01 .. R72", ". . . R00", ". . . RC0"]);
    assert_eq!(heard.starts(), [0, 1, 3, 5, 7].map(|tick| (tick, 0)));
    assert_eq!(heard.volumes(), [64, 32, 32, 16, 16, 8, 8, 16, 16]);
}

#[test]
fn modplugs_own_effects_play_only_in_its_songs() {
    let rows = ["C-4 01 .. Z40", ". . . X91", ". . . X62", ". . . Z7F"];
    let (plain, modplug) = (play(&rows), in_modplug(&draft(&rows)));
    assert_eq!((plain.ticks.len(), modplug.ticks.len()), (12, 14));
    assert!(
        plain.ticks.iter().all(|note| note.unwrap().controls == plain.ticks[0].unwrap().controls)
    );
    let controls = |tick: usize| modplug.ticks[tick].unwrap().controls;
    assert_eq!(controls(0).filter.map(|filter| filter.hertz.round()), Some(831.0));
    assert_eq!(controls(3).gains[1], -controls(3).gains[0]);
    assert_eq!(controls(11).filter, None);

    assert_eq!(
        in_modplug(&draft(&["C-4 01 .. X52", ". . . Y14", ""])).pans()[3..7],
        [191, 191, 191, 128]
    );
    let backwards = in_modplug(&draft(&["C-4 01 .. X9F"])).each(|note| note.position as f32);
    assert_eq!(backwards[1] - backwards[2], 167);
    let long = shaped(&[". . . XA1", "C-4 01 .. 901"], |it| {
        it.samples[0].pcm =
            rowlock_formats::pc::Pcm { left: vec![0; 70_000], ..Default::default() };
    });
    assert_eq!(in_modplug(&long).starts(), [(3, 65_792)]);
}
