use super::*;

#[test]
fn a_note_plays_at_its_samples_rate_until_it_is_cut() {
    let heard =
        hear(&Draft { speed: 1, ..draft(&["C-4 01", "G-4 .. 32", "C-4 02", "^^^", "C-4 09"]) });
    assert_eq!(
        [heard.periods(), heard.volumes()],
        [[1712, 1140, 856, -1, -1], [64, 32, 16, -1, -1]]
    );
}

#[test]
fn volume_slides_are_coarse_fine_or_fast() {
    let heard =
        play(&["C-4 01 32 D02", ". . . D30", ". . . DF1", ". . . D2F", ". . . D12", ". . . D0F"]);
    assert_eq!(
        heard.volumes(),
        [32, 30, 28, 28, 31, 34, 33, 33, 33, 35, 35, 35, 35, 33, 31, 16, 1, 0]
    );
    let song = draft(&["C-4 01 32 D02"]);
    for fast in [Draft { flags: 64, ..song.clone() }, Draft { version: 0x1300, ..song }] {
        assert_eq!(hear(&fast).volumes(), [30, 28, 26]);
    }
}

#[test]
fn pitch_slides_have_three_sizes() {
    let heard = play(&["C-4 01 .. E02", ". . . FF1", ". . . FE3"]);
    assert_eq!(heard.periods(), [1712, 1720, 1728, 1724, 1724, 1724, 1721, 1721, 1721]);
}

#[test]
fn a_slide_up_to_period_zero_stops_the_note() {
    assert_eq!(play(&["C-4 01 .. FDF"]).periods(), [1712, 820, -1]);
}

#[test]
fn the_amiga_flag_limits_notes_and_slides() {
    let song = Draft { flags: 16, ..draft(&["C-7 01 .. E01", "C-1"]) };
    assert_eq!(hear(&song).periods()[..4], [453, 457, 461, 3424]);
}

#[test]
fn a_glide_stops_on_its_note_and_can_go_by_semitones() {
    let heard = play(&["C-4 01", "C#4 .. .. G0A", ". . . L02"]);
    assert_eq!(heard.periods()[3..], [1712, 1672, 1632, 1632, 1616, 1616]);
    assert_eq!((heard.starts(), &heard.volumes()[6..]), (vec![(0, 0)], &[64, 62, 60][..]));
    assert_eq!(play(&["C-4 01 .. S11", "D-4 .. .. G0A"]).periods()[3..], [1712, 1712, 1616]);
}

#[test]
fn vibrato_is_fine_usual_or_deep() {
    let heard = play(&["C-4 01 .. H88", ". . . K01", ""]);
    assert_eq!(heard.periods(), [1712, 1712, 1757, 1775, 1775, 1757, 1712, 1712, 1712]);
    assert_eq!(heard.volumes()[3..6], [64, 63, 62]);
    assert_eq!(play(&["C-4 01 .. U88"]).periods()[2], 1723);
    assert_eq!(hear(&Draft { flags: 1, ..draft(&["C-4 01 .. H88"]) }).periods()[2], 1802);
}

#[test]
fn waves_are_chosen_and_the_random_one_is_the_same_on_every_play() {
    assert_eq!(play(&[". . . S32", "C-4 01 .. H88"]).periods()[3], 1775);
    assert_eq!(play(&[". . . S42", "C-4 01 32 R84"]).volumes()[3], 39);
    let random = || play(&[". . . S33", "C-4 01 .. H1F", ". . . H00"]).periods();
    assert_eq!(random(), random());
    assert!(random()[4..6] != random()[7..]);
}

#[test]
fn arpeggio_and_tremor_run_from_the_first_tick() {
    assert_eq!(play(&["C-4 01 .. J47", ""]).periods()[..4], [1712, 1356, 1140, 1712]);
    assert_eq!(play(&["C-4 01 .. I10", ". . . I00"]).volumes(), [64, 64, 0, 64, 64, 0]);
}

#[test]
fn an_offset_is_remembered_and_wraps_into_a_loop() {
    assert_eq!(
        play(&["C-4 01 .. O02", "C-4 01 .. O00", "C-4 01 .. O05"]).starts(),
        [(0, 512), (3, 512), (6, 256)]
    );
}

#[test]
fn a_retrigger_counts_across_rows_and_does_not_undo_a_cut() {
    let heard = play(&["C-4 01 .. Q72", ". . . Q00", "^^^ .. 64 Q00"]);
    assert_eq!(heard.starts(), [(0, 0), (2, 0), (4, 0)]);
    assert_eq!(heard.volumes(), [64, 64, 32, 32, 16, 16, -1, -1, -1]);
}

#[test]
fn cut_and_delay_keep_to_their_ticks() {
    assert_eq!(play(&["C-4 01 .. SC2", "C-4 01 .. SC0"]).volumes(), [64, 64, -1, 64, 64, 64]);
    assert_eq!(play(&["C-4 01 .. SD2", "C-4 01 .. SD0", "C-4 01 .. SD3"]).starts(), [(2, 0)]);
}

#[test]
fn finetune_replaces_the_samples_rate() {
    assert_eq!(play(&["C-4 02 .. S20"]).periods()[0], 1813);
}

#[test]
fn pan_starts_from_the_channels_side_or_the_table() {
    let stereo = Draft { master_volume: 0xb0, ..draft(&["C-4 01"]) };
    let right = Draft { channels: vec![8], ..stereo.clone() };
    let table = Draft { pans: Some([0x2f; 32]), ..draft(&["C-4 01"]) };
    assert_eq!(
        [draft(&["C-4 01"]), stereo, right, table].map(|it| hear(&it).pans()[0]),
        [128, 51, 205, 256]
    );
}

#[test]
fn pan_is_set_in_four_ways_and_slid() {
    let rows = ["C-4 01 .. S83", ". . . X10", ". . p48", ". . . P2F", ". . . SA6"];
    let heard = hear(&Draft { speed: 1, gus_address: 1, ..draft(&rows) });
    assert_eq!(heard.pans(), [51, 32, 192, 184, 128]);
    let [left, right] = play(&["C-4 01 .. XA4"]).ticks[0].unwrap().controls.gains;
    assert_eq!(left, -right);
}

#[test]
fn later_trackers_add_channel_volume_a_global_slide_and_a_filter() {
    let heard = in_impulse(&draft(&["C-4 01 .. M20", ". . . N04", ". . . WF8"]));
    assert_eq!(heard.volumes(), [32, 32, 32, 32, 28, 24, 21, 21, 21]);
    let song = draft(&["C-4 01 .. Z40"]);
    let has_filter = |heard: Heard| heard.ticks[0].unwrap().controls.filter.is_some();
    assert_eq!([hear(&song), in_modplug(&song)].map(has_filter), [false, true]);
}
