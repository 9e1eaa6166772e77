//! The entry point of version 0.1, given a format that came later.

#![allow(deprecated)]

use rowlock_formats::{AnySong, Song, SongFile};

use crate::packers::*;
use crate::songs::*;

#[test]
fn the_old_parser_names_the_new_one_for_a_later_format() {
    for bytes in [etracker(), gzip(&etracker()), zip(&[("a.cop", &etracker())])] {
        let error = Song::parse(&SongFile::new("a", bytes)).err().unwrap().to_string();
        assert!(error.contains("E-Tracker") && error.contains("AnySong::parse"), "{error}");
    }
}

#[test]
fn the_old_parser_still_finds_the_song_that_it_can_hold_in_an_archive() {
    let file = SongFile::new("a.zip", zip(&[("a.cop", &etracker()), ("b.mod", &module("b"))]));
    assert!(matches!(Song::parse(&file), Ok(Song::Mod(module)) if module.about.title == "b"));
    assert!(matches!(AnySong::parse(&file), Ok(AnySong::ETracker(_))));
}
