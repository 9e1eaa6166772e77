//! The forms of a song's file, and the files that are not one.

use rowlock_formats::{AnySong, LoadError, SongFile};

use super::builder::*;
use crate::songs::load;

pub fn behind_player(data: &[u8]) -> Vec<u8> {
    [&[0x21, 0xb3, 0x84, 0xc3][..], &[0x77; 1199], data].concat()
}

pub fn behind_header(body: &[u8]) -> Vec<u8> {
    let [low, high] = ((body.len() % 16384) as u16).to_le_bytes();
    [&[0x13, low, high, 0, 0x80, 0xff, 0xff, (body.len() / 16384) as u8, 1][..], body].concat()
}

fn refusal(name: &str, bytes: Vec<u8>) -> LoadError {
    AnySong::parse(&SongFile::new(name, bytes)).err().unwrap()
}

#[test]
fn every_form_plays_alike_under_any_name() {
    let data = tune().bytes();
    let forms = [
        ("compiled", data.clone()),
        ("compiled, with player", behind_player(&data)),
        ("compiled, with SAM header", behind_header(&data)),
        ("compiled, with SAM header and player", behind_header(&behind_player(&data))),
    ];
    for (variant, bytes) in forms {
        for name in ["a.cop", "a.sng", "a.mod", "a"] {
            let file = SongFile::new(name, &*bytes);
            assert_eq!(Trace::of(&file), tune().trace(), "{variant} as {name}");
            let about = load(&file).about().clone();
            assert_eq!((about.format, &*about.variant), ("E-Tracker", variant));
            assert_eq!((about.instruments.len(), about.warnings.len()), (5, 0));
        }
    }
}

#[test]
fn a_signature_anywhere_else_is_not_a_song() {
    for before in [1, 9, 1203, 1212, 5000] {
        assert!(refusal("disk", [vec![0x77; before], tune().bytes()].concat()).is_no_song());
    }
}

#[test]
fn the_editor_s_module_is_refused_by_name() {
    let mut module = vec![0x8f; 78_626];
    module[0x300..0x320].fill(64);
    for bytes in [behind_header(&module), module] {
        let error = refusal("song", bytes).to_string();
        assert!(error.contains("an E-Tracker module that is not compiled"), "{error}");
    }
    assert!(refusal("picture", vec![0x8f; 78_626]).is_no_song());
}

#[test]
fn a_program_with_another_player_is_refused_as_one() {
    let known = [&[0x43, 0x72, 0x3d, 0xc2, 0x23, 0x81][..], &[0x77; 3000]].concat();
    assert!(refusal("song", known).to_string().contains("a SAM Coupé program"));
    let unknown = refusal("song.sng", behind_player(&[0x77; 3000]));
    assert!(unknown.is_no_song() && unknown.to_string().contains("Z80 programs"), "{unknown}");
}
