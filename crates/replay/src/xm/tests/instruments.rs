use rowlock_formats::xm::AutoVibrato;

use super::*;
use crate::pc::Song;

#[test]
fn the_key_map_chooses_the_sample_and_its_settings() {
    let song = shaped(&["C-4 01 .. F01", "C#4 01", "D-4 01", "C-4 09"], |it| {
        it.samples.push(Sample { volume: 8, relative_note: -1, ..Draft::square() });
        (it.key_map[49], it.key_map[50]) = (1, 2);
    });
    let heard = hear(&song);
    assert_eq!(
        [heard.samples(), heard.volumes(), heard.pitches()],
        [[0, 1, -1, -1], [64, 8, -1, -1], [0, 0, -1, -1]]
    );
    let keys = &XmSong::new(&module(&song)).setup().key_maps[0][60..63];
    assert_eq!(
        keys.iter().map(|key| key.map(|key| key.sample)).collect::<Vec<_>>(),
        [Some(0), Some(1), None]
    );
}

#[test]
fn a_note_without_an_instrument_keeps_the_volume_and_the_envelope() {
    let heard = hear(&shaped(&["C-4 01 20", "D-4"], falling));
    assert_eq!((heard.volumes(), heard.starts().len()), (vec![32, 28, 24, 20, 16, 12], 2));
}

#[test]
fn an_envelope_waits_at_its_sustain_point_and_then_the_note_fades() {
    let song = shaped(&["C-4 01", "", "==="], |it| {
        it.volume_envelope = envelope(&[(0, 0), (2, 64), (4, 32)], Some(1), None);
        it.fade_out = 4096;
    });
    assert_eq!(hear(&song).volumes(), [0, 32, 64, 64, 64, 64, 56, 36, 20]);
}

#[test]
fn an_envelopes_loop_leaves_out_its_last_point() {
    let song = shaped(&["C-4 01", ""], |it| {
        it.volume_envelope = envelope(&[(0, 64), (2, 0)], None, Some((0, 1)))
    });
    assert_eq!(hear(&song).volumes(), [64, 32, 64, 32, 64, 32]);
}

#[test]
fn an_envelope_ends_on_the_first_of_the_points_that_share_its_last_tick() {
    let song = shaped(&["C-4 01"], |it| {
        it.volume_envelope = envelope(&[(0, 64), (1, 8), (1, 0)], None, None)
    });
    assert_eq!(hear(&song).volumes(), [64, 8, 8]);
}

#[test]
fn a_pan_envelope_swings_as_far_as_the_nearer_side_allows() {
    let song = shaped(&["C-4 01 .. 840"], |it| {
        it.pan_envelope = envelope(&[(0, -32), (2, 32)], None, None)
    });
    assert_eq!(hear(&song).pans(), [0, 64, 128]);
}

#[test]
fn a_pan_loop_that_ends_on_its_sustain_point_is_left_on_release() {
    let song = shaped(&["C-4 01", "=== .. 40"], |it| {
        it.pan_envelope = envelope(&[(0, 0), (1, -32)], Some(1), Some((0, 1)));
    });
    assert_eq!(hear(&song).pans(), [128, 128, 128, 0, 0, 0]);
}

#[test]
fn lxx_moves_the_envelope() {
    assert_eq!(
        hear(&shaped(&["C-4 01 .. L04", ". . . L20"], falling)).volumes(),
        [32, 24, 16, 0, 0, 0]
    );
}

#[test]
fn auto_vibrato_has_four_waves_and_sweeps_in() {
    let pitches = |wave, sweep| {
        let vibrato = AutoVibrato { wave, sweep, depth: 8, rate: 64 };
        hear(&shaped(&["C-4 01 .. F04"], |it| it.vibrato = vibrato)).pitches()
    };
    assert_eq!(pitches(0, 0), [8, 0, -7, 0]);
    assert_eq!(pitches(1, 0), [8, -8, -8, 8]);
    assert_eq!(pitches(2, 0), [-4, 8, 4, 0]);
    assert_eq!(pitches(3, 0), [4, 8, -4, 0]);
    assert_eq!(pitches(1, 4), [2, -4, -6, 8]);
}
