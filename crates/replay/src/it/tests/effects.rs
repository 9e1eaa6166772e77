use super::{rows, song};

#[test]
fn volume_slides_are_plain_fine_or_both_and_share_a_memory() {
    let slides = song(&["C-5 01 v32 D02", "... .. ... D3F", "... .. ... K00", "... .. ... D23"]);
    assert_eq!(slides.volumes(), [32, 30, 28, 31, 31, 31, 34, 34, 34, 34, 34, 34]);
    assert_eq!(song(&["C-5 01 ... D0F", "... .. ... DF0"]).volumes(), [49, 34, 19, 34, 49, 64]);
}

#[test]
fn the_volume_columns_slides_share_a_memory_of_their_own() {
    let slides = song(&["C-5 01 d04", "... .. ... D01", "... .. b00", "... .. c00", "... .. a01"]);
    assert_eq!(slides.volumes(), [64, 60, 56, 56, 55, 54, 50, 50, 50, 50, 54, 58, 59, 59, 59]);
}

#[test]
fn channel_and_global_volumes_multiply_and_ignore_values_out_of_range() {
    let set = song(&["C-5 01 ... M20", "... .. ... V40", "... .. ... M41", "... .. ... V81"]);
    assert_eq!(rows(set.volumes()), [32, 16, 16, 16]);
    assert_eq!(song(&["C-5 01 ... N04", "... .. ... N2F"]).volumes(), [64, 60, 56, 58, 58, 58]);
    assert_eq!(song(&["C-5 01 ... W08", "... .. ... W00"]).volumes(), [64, 60, 56, 56, 52, 48]);
}

#[test]
fn linear_slides_are_plain_fine_or_extra_fine() {
    let slides = song(&["C-5 01 ... F02", "... .. ... EF3", "... .. ... FE3", "... .. e01"]);
    assert_eq!(slides.pitches(), [0, 8, 16, 4, 4, 4, 7, 7, 7, 7, -9, -25]);
}

#[test]
fn amiga_slides_change_the_period() {
    let slides = song(&["C-5 01 ... F6B"]).with(|draft| draft.has_linear_slides = false);
    assert_eq!(slides.pitches(), [0, 319, 768]);
}

#[test]
fn a_slide_past_the_highest_pitch_ends_the_note() {
    let slides = song(&["C-5 01 ... FD8"]).with(|draft| draft.has_linear_slides = false);
    assert_eq!(slides.volumes(), [64, 64, -1]);
}

#[test]
fn a_glide_stops_at_its_target_and_forgets_it() {
    let glide = song(&["C-5 01", "C#5 .. ... G0A", "... .. ... FF4", "... .. ... G00"]);
    assert_eq!(glide.pitches()[3..], [0, 40, 64, 80, 80, 80, 80, 80, 80]);
    assert_eq!(song(&["C-5 01", "C-4 .. g03"]).pitches()[3..], [0, -32, -64]);
    let both = song(&["C-5 01", "C-6 .. ... G01", "... .. ... L04"]);
    assert_eq!((&both.pitches()[6..], &both.volumes()[6..]), (&[8, 12, 16][..], &[64, 60, 56][..]));
}

#[test]
fn glides_share_the_slides_memory_unless_gxx_is_compatible() {
    let glide = song(&["C-5 01 ... G01", "... .. ... F02", "C-6 .. ... G00"]);
    assert_eq!(glide.pitches()[6..], [16, 24, 32]);
    assert_eq!(glide.compatible_glide().pitches()[6..], [16, 20, 24]);
}

#[test]
fn vibrato_moves_on_every_tick_and_old_effects_double_and_invert_it() {
    let vibrato = song(&["C-5 01 ... H88", "... .. h04", "... .. ... U08", "..."]);
    assert_eq!(vibrato.pitches(), [23, 32, 23, 0, -11, -16, -6, 0, 6, 0, 0, 0]);
    assert_eq!(vibrato.old_effects().pitches()[..6], [0, -45, -64, -32, -23, 0]);
}

#[test]
fn the_ramp_falls_and_the_square_stays_above_the_note() {
    let wave = |command| song(&[command, "C-5 01 ... HF8"]).pitches()[3..].to_vec();
    assert_eq!(wave("... .. ... S31"), [17, 2, -13]);
    assert_eq!(wave("... .. ... S32"), [32, 32, 0]);
    let random = wave("... .. ... S33");
    assert!(random.iter().all(|pitch| pitch.abs() <= 32) && random[0] != random[1], "{random:?}");
}

#[test]
fn vibrato_in_both_columns_runs_twice() {
    assert_eq!(song(&["C-5 01 h08 H80"]).pitches(), [55, 23, -54]);
}

#[test]
fn tremolo_leaves_the_volume_as_it_was() {
    assert_eq!(song(&["C-5 01 v32 R88", "..."]).volumes(), [43, 48, 43, 32, 32, 32]);
    assert_eq!(song(&["... .. ... S42", "C-5 01 v32 RF8"]).volumes()[3..], [48, 48, 32]);
}

#[test]
fn tremor_runs_on_across_rows_and_old_effects_lengthen_it() {
    let tremor = song(&["C-5 01 ... I12", "... .. ... I00"]);
    assert_eq!(tremor.volumes(), [64, 0, 0, 64, 0, 0]);
    assert_eq!(tremor.old_effects().volumes(), [64, 64, 0, 0, 0, 64]);
}

#[test]
fn arpeggio_has_a_memory() {
    assert_eq!(song(&["C-5 01 ... J47", "... .. ... J00"]).pitches(), [0, 256, 448].repeat(2));
}

#[test]
fn pans_are_set_in_three_ways_and_any_of_them_ends_surround() {
    let pans = song(&["C-5 01 p16", "... .. ... XFF", "... .. ... S91", "... .. ... S80"]);
    assert_eq!(rows(pans.pans()), [16, 64, 100, 0]);
    assert_eq!(song(&["C-5 01 ... P40", "... .. ... PF2"]).pans(), [32, 28, 24, 26, 26, 26]);
    assert_eq!(song(&["C-5 01 ... S91", "... .. ... P40"]).pans(), [100; 6]);
}

#[test]
fn panbrello_holds_its_last_pan_and_its_random_wave_holds_for_the_speed() {
    assert_eq!(song(&["C-5 01 ... YF8", "..."]).pans(), [38, 43, 46, 46, 46, 46]);
    let random = song(&["C-5 01 ... S53", "... .. ... Y3F", "... .. ... Y00"]).pans();
    assert!(random[3..6] == [random[3]; 3] && random[6] != random[3], "{random:?}");
}

#[test]
fn the_header_sets_pans_mutes_and_separation() {
    let pan = |pan, separation| {
        song(&["C-5 01"]).with(|draft| (draft.pans[0], draft.separation) = (pan, separation))
    };
    let pans =
        [(0, 128), (0, 64), (100, 128), (100, 0)].map(|(to, width)| pan(to, width).pans()[0]);
    assert_eq!(pans, [0, 16, 100, 32]);
    assert_eq!(pan(128 + 32, 128).volumes(), [0; 3]);
}

#[test]
fn an_offset_past_the_end_is_ignored_unless_effects_are_old() {
    let offsets = song(&["C-5 01 ... O02", "C-5 .. ... O00", "... .. ... O01", "C-5 .. ... O04"]);
    assert_eq!(rows(offsets.positions()), [512, 512, 1013, 0]);
    assert_eq!(offsets.old_effects().positions()[9], 1023);
}

#[test]
fn a_high_offset_waits_for_the_next_offset() {
    let long = song(&["C-5 01 ... SA1", "C-5 .. ... O01"]).with(|draft| {
        draft.samples[0].pcm.left.resize(70_000, 0);
        draft.samples[0].pcm.repeat = None;
    });
    assert_eq!(rows(long.positions()), [0, 65_792]);
}

#[test]
fn an_offset_moves_a_gliding_note() {
    assert_eq!(song(&["C-5 01", "D-5 .. g01 O03"]).positions()[3], 768);
}

#[test]
fn retrigger_counts_across_rows_and_changes_the_volume() {
    let retrigger = song(&["C-5 01 ... Q72", "... .. ... Q00"]);
    assert_eq!(retrigger.positions(), [0, 167].repeat(3));
    assert_eq!(retrigger.volumes(), [64, 64, 32, 32, 16, 16]);
}

#[test]
fn cuts_and_delays_take_zero_for_one_and_never_come_past_the_row() {
    assert_eq!(song(&["C-5 01 ... SC0", "... .. v64"]).volumes(), [64, -1, -1, -1, -1, -1]);
    assert_eq!(song(&["C-5 01 d08 SD0"]).volumes(), [-1, 64, 56]);
    let late = song(&["C-5 01 ... SC3", "D-5 02 ... SD3", "C-5"]);
    assert_eq!(late.samples(), [1, 1, 1, 1, 1, 1, 2, 2, 2]);
}

#[test]
fn a_full_cutoff_turns_the_filter_off_only_at_a_new_note() {
    let filter = song(&["C-5 01", "... .. ... Z40", "... .. ... Z7F", "C-5", "... .. ... Z88"]);
    assert_eq!(rows(filter.cutoffs()), [-1, 64, 64, -1, 127]);
    let damping = filter.each(|note| note.controls.filter.map_or(0.0, |it| 100.0 * it.damping));
    assert_eq!((damping[3], damping[12]), (100, 25));
}

#[test]
fn macros_are_chosen_by_channel_and_read_the_note() {
    let cutoff = |text| {
        let song = song(&["... .. ... SF1", "D-5 01 v32 Z10"]);
        song.with(|draft| draft.macros = vec![(1, text)]).cutoffs()[3]
    };
    let texts =
        ["F0F000z", "F0 F0 00 n", "F0F000v", "F0F000u", "F0F000x", "F0F00100F0F00005", "B0 07 z"];
    assert_eq!(texts.map(cutoff), [16, 62, 64, 64, 64, 5, -1]);
}

#[test]
fn songs_from_before_the_filter_ignore_macros() {
    let old = song(&["C-5 01 ... Z10"]).with(|draft| draft.versions = [0x206, 0x200]);
    assert_eq!(old.cutoffs(), [-1; 3]);
}
