//! A client program that uses every public item of release 0.1 by its released path.
//!
//! This folder is frozen: never edit it. If it stops compiling or passing, the library has broken
//! its users, and the library must be mended. Most checks are made by the compiler: exhaustive
//! matches, struct literals and exact signatures. The few methods that take `fearless_simd` types
//! are in the test of the same name in `rowlock-chips`.

#![allow(deprecated)]
#![allow(clippy::type_complexity, reason = "signatures are spelt out in full")]

/// Compiles only if a type has all of these traits.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            check::<$type>();
        };
    };
}

mod chips;
mod formats;
mod player;

use std::ops::ControlFlow;
use std::sync::Arc;

use rowlock_formats::{LoadError, Song, SongFile};
use rowlock_player::bounce::{Destination, Options, bounce};
use rowlock_player::export::{Format, export};
use rowlock_player::settings::{Chip, Settings};
use rowlock_player::{Deck, LoadOptions, Player, Track, Transport, replay};

/// Compiles only if a value has the type that is named.
fn exactly<T>(value: T) -> T {
    value
}

fn demo_module() -> SongFile {
    replay::demos().remove(0)
}

#[test]
fn a_demo_loads_for_every_chip() {
    let track = Track::load_with(&demo_module(), &LoadOptions::default(), &Chip::ALL).unwrap();
    assert_eq!((track.about().format, track.chip()), ("MOD", Chip::Paula));
    assert!(Chip::ALL.into_iter().all(|chip| track.plays_on(chip)));
    assert!(track.sheet().unwrap().orders() > 0);
    assert!(track.timeline().tick_start(1) > 0.0);
}

#[test]
fn a_file_that_is_no_song_is_refused() {
    let error = Track::load(&SongFile::new("readme.txt", "Hello")).err().unwrap();
    assert!(matches!(error, LoadError::Unrecognised(_)) && error.is_no_song());
}

#[test]
fn a_block_plays_from_the_hosts_position() {
    let track = Arc::new(Track::load(&demo_module()).unwrap());
    let mut player = Player::new(48_000.0, 1);
    assert!(player.load(Deck::new(track, 48_000.0)).is_none());
    let host =
        Transport { playing: true, bpm: Some(128.0), beats: Some(4.0), ..Transport::default() };
    let mut left = Vec::new();
    player.process(&host, &Settings::default(), 512, |chunk| {
        assert!(chunk.offset == left.len() && !chunk.buses[0].silent);
        left.extend_from_slice(&chunk.buses[0].left[..chunk.frames]);
    });
    assert_eq!(left.len(), 512);
    assert!(left.iter().any(|sample| sample.abs() > 0.1));
}

#[test]
fn a_bounce_writes_a_mix_and_a_stem_for_each_channel() {
    let track = Arc::new(Track::load(&demo_module()).unwrap());
    let (folder, mut wav) = (tempfile::tempdir().unwrap(), Vec::new());
    let options = Options { seconds: Some(0.5), ..Options::default() };
    let mix = Some(Destination::Stream(&mut wav));
    let carry_on = |_, _| ControlFlow::Continue(());
    let report = bounce(&track, &options, mix, Some(folder.path()), carry_on).unwrap();
    assert_eq!((report.seconds, report.stems.len()), (0.5, track.about().channels.len()));
    assert!(report.peak > 0.1 && report.stems.iter().all(|stem| stem.is_file()));
    assert!(wav.starts_with(b"RIFF") && wav.len() > 24_000 * 6);
}

#[test]
fn a_song_exports_as_midi_and_as_a_log_that_loads() {
    let export = |format| {
        export(&demo_module(), &LoadOptions::default(), format, &Options::default()).unwrap().bytes
    };
    assert!(export(Format::Midi).starts_with(b"MThd"));
    let log = Song::parse(&SongFile::new("demo.vgm", export(Format::Vgm)));
    assert!(matches!(log, Ok(Song::Vgm(log)) if log.saa1099.is_some()));
}
