//! Each test is named for its quirk, and gives the result with it and without.

use super::*;

/// A song as Scream Tracker plays it on an Ultrasound, and as Impulse Tracker does.
fn both<T>(song: Draft, listen: impl Fn(&Heard) -> T) -> [T; 2] {
    [listen(&hear(&song)), listen(&in_impulse(&song))]
}

#[test]
fn shares_one_memory() {
    let song = draft(&["C-4 01 .. D01", ". . . H04", ". . . D00"]);
    assert_eq!(both(song, |it| it.volumes()[8]), [54, 60]);
}

#[test]
fn skips_muted_channels() {
    let song = Draft { channels: vec![0x80], ..draft(&["C-4 01 .. C00"]) };
    assert_eq!(both(song, |it| (it.starts().len(), it.places.len())), [(0, 64), (0, 1)]);
}

#[test]
fn whole_periods() {
    assert_eq!(
        both(draft(&["B-7 01"]), |it| it.each(|note| note.controls.hertz)[0]),
        [126_700, 126_281]
    );
}

#[test]
fn limits_low_pitch() {
    let song = Draft { speed: 9, ..draft(&["C-0 01 .. EDF"]) };
    assert_eq!(both(song, |it| it.periods()[8]), [32768, 34529]);
}

#[test]
fn limits_high_pitch() {
    assert_eq!(both(draft(&["G-7 02 .. F04"]), |it| it.periods()[1]), [64, 55]);
}

#[test]
fn cuts_at_pitch_limit() {
    assert_eq!(in_modplug(&draft(&["G-7 02 .. F04"])).periods(), [71, -1, -1]);
}

#[test]
fn slide_follows_arpeggio() {
    assert_eq!(both(draft(&["C-4 01 .. J47", ". . . E01"]), |it| it.periods()[4]), [1144, 1716]);
}

#[test]
fn glide_keeps_sample() {
    let song = draft(&["C-4 01", "C-4 02 .. GFF"]);
    assert_eq!(
        both(song, |it| (it.samples()[4], it.volumes()[4], it.periods()[4])),
        [(0, 16, 856), (1, 16, 856)]
    );
}

#[test]
fn glide_restarts_new_sample() {
    let song = Draft { gus_address: 1, ..draft(&["C-4 01", "C-4 02 .. G01"]) };
    assert_eq!(both(song, |it| it.starts()[1]), [(3, 501), (3, 0)]);
}

#[test]
fn glide_leaves_ended_sample() {
    assert_eq!(both(draft(&["C-4 03", "D-4 03 .. G01"]), |it| it.starts().len()), [1, 2]);
}

#[test]
fn swaps_samples() {
    let song = draft(&["C-4 01", ".. 02"]);
    let on_sound_blaster = hear(&Draft { gus_address: 1, ..song.clone() });
    assert_eq!(
        [hear(&song), on_sound_blaster].map(|it| (it.samples()[3], it.volumes()[3])),
        [(0, 16), (1, 16)]
    );
}

#[test]
fn keeps_offset() {
    let song = draft(&["C-4 01 .. O01", "C-4", "C-4 01"]);
    assert_eq!(both(song, |it| [it.starts()[1].1, it.starts()[2].1]), [[256, 0], [0, 0]]);
}

#[test]
fn modulation_replaces_volume() {
    assert_eq!(both(draft(&["C-4 01 .. I10", ""]), |it| it.volumes()[3]), [0, 64]);
    assert_eq!(both(draft(&["C-4 01 32 D04", ". . . R11"]), |it| it.volumes()[4]), [32, 24]);
}

#[test]
fn global_volume_waits() {
    let song = draft(&["C-4 01 .. V20", ". . 64"]);
    assert_eq!(both(song, |it| [it.volumes()[2], it.volumes()[3]]), [[64, 32], [32, 32]]);
}
