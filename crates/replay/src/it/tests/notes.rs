use rowlock_formats::it::Mapping;
use rowlock_formats::pc::Loop;

use super::{Song, envelope, rows, song};

fn falling(song: Song) -> Song {
    song.instrument(|it| it.envelopes[0] = envelope(&[(0, 64), (16, 0)]))
}

#[test]
fn a_note_without_a_number_keeps_the_volume() {
    let notes = song(&["C-5 01 v20", "C-6", "C-5 02", ""]);
    assert_eq!(
        (rows(notes.volumes()), rows(notes.pitches())),
        (vec![20, 20, 32, 32], vec![0, 768, 768, 768])
    );
}

#[test]
fn the_key_map_chooses_the_sample_and_the_pitch() {
    let mapped =
        song(&["C-5 01", "D-5"]).instrument(|it| it.keys[62] = Mapping { note: 48, sample: 2 });
    assert_eq!((rows(mapped.samples()), rows(mapped.pitches())), (vec![1, 2], vec![0, 0]));
}

#[test]
fn a_number_alone_resets_the_volume_and_starts_a_note_only_if_it_is_another() {
    let numbers = song(&["C-5 01 v20", "... 01", "... 02"]);
    assert_eq!(rows(numbers.volumes()), [20, 64, 32]);
    assert_eq!(rows(numbers.positions()), [0, 501, 0]);
}

#[test]
fn a_number_alone_restarts_a_note_that_has_ended_unless_a_cut_was_the_last_note() {
    assert_eq!(song(&["C-5 01", "... 01"]).short().positions()[3], 0);
    assert_eq!(rows(song(&["C-5 01 ... SC1", "... 01"]).volumes()), [64, 64]);
    assert_eq!(rows(song(&["C-5 01", "^^^", "... 01", "C-5"]).volumes()), [64, -1, -1, 64]);
}

#[test]
fn an_instrument_that_is_missing_does_nothing_but_a_sample_that_is_missing_cuts() {
    let missing = song(&["C-5 01", "C-5 09 v10"]);
    assert_eq!(rows(missing.volumes()), [64, 64]);
    assert_eq!(rows(missing.sample_mode().volumes()), [64, -1]);
}

#[test]
fn a_glide_from_nothing_is_a_plain_note() {
    assert_eq!(song(&["C-5 01", "^^^", "C-6 .. ... G01"]).pitches()[6..], [768; 3]);
}

#[test]
fn a_glide_changes_the_sample_unless_gxx_is_compatible() {
    let glide = song(&["C-5 01", "C-5 02 ... G01"]);
    assert_eq!((glide.samples()[3], glide.positions()[3], glide.pitches()[4]), (2, 0, 4));
    let kept = glide.compatible_glide();
    assert_eq!((kept.samples()[3], kept.positions()[3], kept.volumes()[3]), (1, 501, 64));
}

#[test]
fn a_glide_with_a_number_restarts_the_envelopes_only_if_gxx_is_compatible() {
    let glide = falling(song(&["C-5 01", "D-5 01 ... G01"]));
    assert_eq!(glide.volumes()[3], 52);
    assert_eq!(glide.compatible_glide().volumes()[3], 64);
}

#[test]
fn a_number_beside_a_note_off_restarts_the_envelopes_only_with_old_effects() {
    let off = falling(song(&["C-5 01 v32", "=== 01"]));
    assert_eq!(off.volumes()[3], 52);
    assert_eq!(off.old_effects().volumes()[3], 64);
}

#[test]
fn a_note_off_leaves_the_sustain_loop_for_the_plain_one() {
    let held = song(&["C-5 01", "===", ""]).sample_mode().with(|draft| {
        draft.samples[0].pcm.sustain = Some(Loop { start: 0, end: 200, ping_pong: false });
    });
    assert_eq!(held.positions(), [0, 167, 134, 101, 269, 436, 603, 770, 938]);
}

#[test]
fn a_fade_does_nothing_in_sample_mode() {
    assert_eq!(song(&["C-5 01", "~~~"]).sample_mode().volumes(), [64; 6]);
}

#[test]
fn an_instruments_pan_lasts_for_its_note_and_a_samples_pan_wins() {
    let pans = song(&["C-5 01", "C-5 02"]).instrument(|it| it.pan = Some(8));
    assert_eq!(rows(pans.pans()), [8, 32]);
    let pans = pans.with(|draft| (draft.samples[0].pan, draft.pans[0]) = (Some(48), 100));
    assert_eq!(rows(pans.pans()), [48, 100]);
}
