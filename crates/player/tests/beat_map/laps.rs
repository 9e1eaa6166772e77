//! The map as it is heard: in each mode, in ranges, in repeats and in launches.

use std::sync::Arc;

use rowlock_player::bounce::{Destination, Options, bounce};
use rowlock_player::midi::{Event, Message};
use rowlock_player::settings::{Amiga, Keys, Model, Repeat, Settings, Sync, SyncMode};
use rowlock_player::{Deck, Player, Transport};

use crate::groove::*;

const RATE: f64 = 8000.0;
/// At 120 BPM.
const BEAT_FRAMES: usize = 4000;

fn settings(sync: Sync) -> Settings {
    let amiga = Amiga { model: Model::Clean, separation: 1.0, ..Amiga::default() };
    Settings { sync, amiga, ..Settings::default() }
}

/// The beats of the drums in the host's first `beats`, to a hundredth.
fn heard(patterns: &[Vec<Row>], settings: &Settings, keys: &[Event], beats: usize) -> Vec<f64> {
    let mut player = Player::new(RATE, 1);
    drop(player.load(Deck::new(Arc::new(Song::of(patterns).0), RATE)));
    let host =
        Transport { playing: true, bpm: Some(120.0), beats: Some(0.0), ..Default::default() };
    let (mut drums, frames) = (Vec::new(), beats * BEAT_FRAMES - 100);
    player.perform(&host, settings, keys, frames, |chunk| {
        let main = &chunk.buses[0];
        let loud = (0..chunk.frames).filter(|&frame| !main.silent && main.left[frame] > 0.1);
        let beat =
            |frame| (100.0 * (chunk.offset + frame) as f64 / BEAT_FRAMES as f64).round() / 100.0;
        drums.extend(loud.map(beat));
    });
    drums.dedup();
    drums
}

fn with_pickup() -> Vec<Vec<Row>> {
    vec![part(58..64), plain(), part(0..22), plain()]
}

#[test]
fn scaled_puts_the_downbeat_on_a_bar_line_and_original_starts_at_once() {
    let mode = |mode| settings(Sync { mode, ..Sync::default() });
    assert_eq!(heard(&with_pickup(), &mode(SyncMode::Scaled), &[], 6), [3.0, 4.0, 5.0]);
    assert_eq!(heard(&with_pickup(), &mode(SyncMode::Original), &[], 2), [0.48, 1.44]);
}

#[test]
fn a_range_repeats_on_beats_and_one_with_a_pickup_on_bar_lines() {
    let range = |first_order, last, beats| {
        let sync = Sync { first_order, last_order: Some(last), ..Sync::default() };
        heard(&with_pickup(), &settings(sync), &[], beats)
    };
    assert_eq!(range(2, 2, 20), on(&[(0, 20)]));
    assert_eq!(range(0, 1, 44), on(&[(3, 20), (23, 40), (43, 44)]));
}

#[test]
fn an_order_that_starts_between_beats_keeps_its_place_in_the_bar() {
    let sync = Sync { first_order: 3, last_order: Some(3), ..Sync::default() };
    let patterns = around([part(0..22), part(22..64)]);
    assert_eq!(heard(&patterns, &settings(sync), &[], 16), on(&[(2, 12), (14, 16)]));
}

#[test]
fn a_song_that_stops_starts_again_on_a_bar_line() {
    let mut last = part(0..22);
    last[21].effect = Some("F00".into());
    last[21].speed = 0;
    let sync = Sync { repeat: Repeat::Always, ..Sync::default() };
    assert_eq!(heard(&[plain(), last], &settings(sync), &[], 30), on(&[(0, 22), (24, 30)]));
}

#[test]
fn a_launched_order_has_its_mapped_length() {
    let mut settings = settings(Sync::default());
    settings.live.keys = Keys::LaunchOnBar;
    let hold = |order: u8| {
        [Event { frame: 0, channel: 0, message: Message::On { key: 36 + order, velocity: 1.0 } }]
    };
    assert_eq!(heard(&with_pickup(), &settings, &hold(2), 20), on(&[(0, 20)]));
    assert_eq!(heard(&with_pickup(), &settings, &hold(0), 12), [3.0, 7.0, 11.0]);
    assert_eq!(heard(&around([beats(8, EIGHTS)]), &settings, &hold(2), 20), on(&[(0, 20)]));
}

#[test]
fn a_bounce_starts_and_ends_on_bar_lines() {
    let track = Arc::new(Song::of(&[part(58..64), plain()]).0);
    let options = Options {
        settings: Settings::default(),
        bpm: Some(120.0),
        rate: 8000,
        ..Options::default()
    };
    let mut wav = Vec::new();
    let carry_on = |_, _| std::ops::ControlFlow::Continue(());
    let report =
        bounce(&track, &options, Some(Destination::Stream(&mut wav)), None, carry_on).unwrap();
    assert_eq!(report.seconds, 10.0);
}
