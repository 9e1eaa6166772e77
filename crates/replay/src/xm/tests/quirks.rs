//! Each test is named for its quirk. It gives FastTracker's result, and then the one without it.

use rowlock_formats::xm::AutoVibrato;

use super::*;

/// A song as FastTracker plays it, and as ModPlug does.
fn both<T>(song: Draft, listen: impl Fn(&Heard) -> T) -> [T; 2] {
    [listen(&hear(&song)), listen(&in_modplug(&song))]
}

#[test]
fn arpeggio_counts_down() {
    assert_eq!(both(draft(&["C-4 01 .. 037"]), Heard::pitches), [[0, 448, 192], [0, 192, 448]]);
    let slow = hear(&Draft { speed: 19, ..draft(&["C-4 01 .. 037"]) });
    assert_eq!(slow.pitches()[..6], [0, 448, 448, 0, 0, 448]);
    let slid = both(draft(&["C-4 01 .. 107", ". . . 011"]), |it| it.pitches()[3..].to_vec());
    assert_eq!(slid, [[56, 128, 128], [56, 64, 64]]);
    let skale = hear(&Draft { tracker: b"Skale Tracker", ..draft(&["C-4 01 .. 037"]) });
    assert_eq!(skale.pitches(), [0, 192, 448]);
}

#[test]
fn coarse_finetune() {
    let song = shaped(&["C-4 01"], |it| it.samples[0].finetune = 14);
    assert_eq!(both(song, |it| it.pitches()[0]), [4, 7]);
}

#[test]
fn separate_slide_memories() {
    let song = draft(&["C-4 01 .. 201", ". . . 104", ". . . 200"]);
    assert_eq!(both(song, |it| it.pitches()[8]), [16, -8]);
}

#[test]
fn modulation_lingers() {
    assert_eq!(both(draft(&["C-4 01 20 784", ""]), |it| it.volumes()[3]), [43, 32]);
    assert_eq!(both(draft(&["C-4 01 .. T01", ""]), |it| it.volumes()[3]), [0, 64]);
    assert_eq!(both(draft(&["C-4 01 .. 480", ". . V8", ""]), |it| it.pitches()[6]), [-45, 0]);
}

#[test]
fn tremolo_reads_vibrato_phase() {
    let song = draft(&["C-4 01 20 E71", ". . . 4F0", ". . . 400", ". . . 714"]);
    assert_eq!(both(song, |it| it.volumes()[10]), [47, 32]);
}

#[test]
fn glide_never_starts_note() {
    let song = draft(&["C-4 01 .. 301"]);
    assert_eq!(hear(&Draft { tracker: b"MadTracker 2.0", ..song.clone() }).starts(), [(0, 0)]);
    assert_eq!(both(song, |it| it.starts().len()), [0, 1]);
}

#[test]
fn glide_keeps_instrument() {
    let heard =
        both(draft(&["C-4 01 20", "C-4 02 .. 301"]), |it| (it.samples()[3], it.volumes()[3]));
    assert_eq!(heard, [(0, 64), (1, 16)]);
}

#[test]
fn glide_keeps_target() {
    let song = draft(&["C-4 01", "C-3 .. .. 301", "C-4", ". . . 300"]);
    assert_eq!(both(song, |it| it.pitches()[11]), [-8, 0]);
    let from_below = draft(&["C-4 01", "C#4 .. .. 310", ". . . 208", ". . . 301"]);
    assert_eq!(both(from_below, |it| it.pitches()[10]), [64, 4]);
}

#[test]
fn drops_notes_out_of_range() {
    let song = shaped(&["C-0 01", "B-7"], |it| it.samples[0].relative_note = 48);
    assert_eq!(both(song, |it| it.starts().len()), [1, 2]);
}

#[test]
fn offset_past_end_is_silent() {
    assert_eq!(both(draft(&["C-4 01 .. 905"]), Heard::starts), [vec![], vec![(0, 256)]]);
}

#[test]
fn bare_note_resets_nothing() {
    assert_eq!(both(draft(&["C-4 01 .. 488", "C-4 .. .. 400"]), |it| it.pitches()[4]), [-63, 0]);
}

#[test]
fn bare_instrument_resets_all() {
    let heard = both(draft(&["C-4 01 20 800", ".. 02"]), |it| (it.volumes()[3], it.pans()[3]));
    assert_eq!(heard, [(64, 128), (64, 0)]);
}

#[test]
fn key_off_takes_instrument() {
    let song = shaped(&["C-4 01", "=== 01"], |it| it.fade_out = 4096);
    assert_eq!(both(song, |it| it.volumes()[3..].to_vec()), [[56, 48, 40], [0, 0, 0]]);
}

#[test]
fn key_off_effect_is_timed() {
    let song = shaped(&["C-4 01 .. K02"], |it| it.fade_out = 4096);
    assert_eq!(both(song, Heard::volumes), [[64, 64, 0], [56, 48, 40]]);
    assert_eq!(both(draft(&["C-4 01 .. K00"]), |it| it.starts().len()), [0, 1]);
}

#[test]
fn delay_always_retriggers() {
    let heard =
        both(shaped(&["C-4 01", ". . . ED1"], falling), |it| (it.starts().len(), it.volumes()[4]));
    assert_eq!(heard, [(2, 64), (1, 32)]);
}

#[test]
fn delayed_key_off_ignores_pan() {
    assert_eq!(both(shaped(&["C-4 01", "=== .. P0 ED1"], falling), |it| it.pans()[4]), [128, 0]);
}

#[test]
fn retrigger_obeys_volume_column() {
    assert_eq!(both(draft(&["C-4 01 20 R71"]), Heard::volumes), [[32, 32, 32], [32, 16, 16]]);
    assert_eq!(play(&["C-4 01 20 R02"]).starts(), [(0, 0), (2, 0)]);
}

#[test]
fn volume_column_forgets() {
    assert_eq!(both(draft(&["C-4 01 -2", ". . -0"]), |it| it.volumes()[5]), [60, 56]);
    assert_eq!(both(draft(&["C-4 01 L0"]), Heard::pans), [[128, 0, 0], [128; 3]]);
}

#[test]
fn fine_pan_slides() {
    assert_eq!(both(draft(&["C-4 01 .. P01"]), Heard::pans), [[128, 127, 126], [128, 124, 120]]);
}

#[test]
fn release_escapes_loop() {
    let song = shaped(&["C-4 01", "==="], |it| {
        it.volume_envelope = envelope(&[(0, 64), (2, 32), (3, 0)], Some(1), Some((0, 1)));
    });
    assert_eq!(both(song, |it| it.volumes()[3..].to_vec()), [[48, 32, 0], [48, 64, 48]]);
}

#[test]
fn pan_sustain_sticks() {
    let song = shaped(&["C-4 01", "==="], |it| {
        falling(it);
        it.pan_envelope = envelope(&[(0, 0), (1, -32)], Some(0), None);
    });
    assert_eq!(both(song, |it| it.pans()[5]), [128, 0]);
}

#[test]
fn pan_position_needs_sustain() {
    let song = shaped(&["C-4 01 .. L04"], |it| {
        it.pan_envelope = envelope(&[(0, 0), (4, -32)], None, None)
    });
    assert_eq!(both(song, |it| it.pans()[0]), [128, 0]);
}

#[test]
fn release_aborts_sweep() {
    let song = shaped(&["C-4 01", "==="], |it| {
        falling(it);
        it.vibrato = AutoVibrato { wave: 1, sweep: 8, depth: 16, rate: 1 };
    });
    assert_eq!(both(song, |it| it.pitches()[2..4].to_vec()), [[6, 2], [6, 6]]);
}

#[test]
fn loop_start_leaks() {
    let song = Draft::new(&[&["", ". . . E60", ". . . E61"], &["", ""]]);
    assert_eq!(both(song, |it| it.places[5]), [(1, 1), (1, 0)]);
}

#[test]
fn loops_nest() {
    let song = draft(&[". . . E61", "| . . . E61"]);
    assert_eq!(both(song, Heard::rows), [vec![0, 0, 1, 0, 0, 1], vec![0, 0, 1, 0, 1]]);
}

#[test]
fn breaks_out_of_loops() {
    let song = Draft::new(&[&[". . . E61 | . . . D00"], &[""]]);
    assert_eq!(both(song, |it| it.places[1]), [(1, 0), (0, 0)]);
}

#[test]
fn repeats_skip_break_row() {
    let song = Draft::new(&[&[". . . EE1 | . . . D00"], &["", ""]]);
    assert_eq!(both(song, |it| it.places[1]), [(1, 1), (1, 0)]);
}

#[test]
fn breaks_stop_at_63() {
    let song = Draft::new(&[&[". . . D70"], &[""; 80]]);
    assert_eq!(both(song, |it| it.places[1]), [(1, 0), (1, 70)]);
}
