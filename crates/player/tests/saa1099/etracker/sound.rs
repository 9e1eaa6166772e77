//! Voices, seeks, stems, translation and exports.

use std::sync::Arc;

use midly::{MidiMessage, Smf, TrackEventKind};
use rowlock_formats::SongFile;
use rowlock_player::bounce::Options;
use rowlock_player::export::{Format, export};
use rowlock_player::midi::{Event, Message};
use rowlock_player::settings::{Chip, Outputs, Settings, SyncMode};
use rowlock_player::{Deck, LoadOptions, Player, Track, Transport};

use super::builder::*;
use crate::songs::{RATE, by_channel, largest_difference, load, peak, play};
use crate::sound::assert_seeks_match;

const SECOND: usize = RATE as usize;

fn exported(file: &SongFile, format: Format) -> Vec<u8> {
    export(file, &LoadOptions::default(), format, &Options::default()).unwrap().bytes
}

/// A-4 on instrument 1 and again on 2, a lone ornament, a stop, and C-4.
fn melody() -> SongFile {
    let notes = [instrument(1), A4, NEXT, instrument(2), NEXT, ornament(1), NEXT, STOP, NEXT, C4];
    let song = song(&[&[&notes[..], &[lines(4), END]].concat()]);
    song.instrument(&[MARK, TONE, 0, 0xcc, JUMP]).file()
}

#[test]
fn voices_have_true_pitches_instruments_and_onsets() {
    let track = load(&melody());
    let voice = |tick| track.timeline().voices(tick)[0];
    assert_eq!((0..48).filter(|&tick| voice(tick).onset).collect::<Vec<_>>(), [0, 6, 24]);
    assert_eq!([0, 6, 18].map(|tick| voice(tick).instrument), [1, 2, 2]);
    assert!((voice(0).pitch() - 69.0).abs() < 0.05 && (voice(24).pitch() - 60.0).abs() < 0.05);
    assert!(voice(17).is_audible() && !voice(18).is_audible());
}

#[test]
fn an_envelope_buzz_takes_its_notes_from_the_channel_that_clocks_it() {
    let track = load(&tune().file());
    let [first, held, second] = [0, 5, 10].map(|tick| track.timeline().voices(tick)[2]);
    assert_eq!([first.onset, held.onset, second.onset], [true, false, true]);
    assert!((second.pitch() - first.pitch() - 7.0).abs() < 0.1);
}

#[test]
fn the_beat_map_finds_four_lines_to_a_beat() {
    let track = load(&tune().file());
    let pulse = track.pulse().unwrap();
    assert_eq!((pulse.rows_per_beat, pulse.bpm(None).round()), (4, 150.0));
    let orders = &track.timeline().beat_map().unwrap().orders()[..4];
    assert_eq!(orders.iter().map(|order| order.beat.0).collect::<Vec<_>>(), [0.0, 4.0, 8.0, 12.0]);
}

#[test]
fn a_seek_sounds_like_playing_through() {
    assert_seeks_match(&tune().file(), &by_channel(), 150.0, 8);
    assert_seeks_match(&tune().file(), &by_channel(), 411.3, 8);
}

#[test]
fn each_instrument_has_its_own_stem() {
    let mut settings = Settings::default();
    settings.mix.outputs = Outputs::Instrument;
    let stems = play(&load(&melody()), &settings, 125.0, 0..SECOND / 4, 512);
    let heard = |from: usize| [1, 2].map(|bus| peak(&stems[bus][from..from + 1000]) > 0.03);
    assert_eq!([heard(3000), heard(10_000)], [[true, false], [false, true]]);
}

#[test]
fn every_chip_plays_the_channels_that_sound() {
    let track = Track::load_with(&tune().file(), &LoadOptions::default(), &Chip::ALL).unwrap();
    let track = Arc::new(track);
    for chip in Chip::ALL {
        let stems =
            play(&track, &Settings { chip: Some(chip), ..by_channel() }, 150.0, 0..SECOND, 512);
        let heard: Vec<_> = stems[1..].iter().map(|stem| peak(stem) > 0.005).collect();
        assert!(track.plays_on(chip));
        assert_eq!(heard, [true, false, true, true, true, false], "{}", chip.name());
    }
}

#[test]
fn a_key_plays_an_instrument_at_its_own_pitch_on_every_chip() {
    let track = Arc::new(Track::load_with(&melody(), &LoadOptions::default(), &Chip::ALL).unwrap());
    for chip in Chip::ALL {
        let mut player = Player::new(RATE, 1);
        assert!(player.load(Deck::new(track.clone(), RATE)).is_none());
        let settings = Settings { chip: Some(chip), ..Settings::default() };
        let key = Event { frame: 0, channel: 0, message: Message::On { key: 57, velocity: 1.0 } };
        let mut wave = Vec::new();
        player.perform(&Transport::default(), &settings, &[key], SECOND / 2, |chunk| {
            wave.extend(&chunk.buses[0].left[..chunk.frames]);
        });
        let last_tenth: &[f32] = &wave[wave.len() - SECOND / 10..];
        let mean = last_tenth.iter().sum::<f32>() / last_tenth.len() as f32;
        let cycles = last_tenth.windows(2).filter(|two| two[0] < mean && two[1] >= mean).count();
        assert!((21..=23).contains(&cycles), "{cycles} cycles on {}", chip.name());
    }
}

#[test]
fn a_midi_file_has_the_song_s_notes() {
    let bytes = exported(&melody(), Format::Midi);
    let tracks = Smf::parse(&bytes).unwrap().tracks;
    let keys = tracks.iter().flatten().filter_map(|event| match event.kind {
        TrackEventKind::Midi { message: MidiMessage::NoteOn { key, vel }, .. } if vel > 0 => {
            Some(key.as_int())
        }
        _ => None,
    });
    assert_eq!(keys.collect::<Vec<_>>(), [69, 69, 60]);
}

#[test]
fn an_exported_vgm_sounds_like_the_song_through_its_loop() {
    let mut settings = Settings::default();
    settings.sync.mode = SyncMode::Original;
    let log = SongFile::new("tune.vgm", exported(&tune().file(), Format::Vgm));
    let [song, log] = [tune().file(), log]
        .map(|file| play(&load(&file), &settings, 120.0, 0..9 * SECOND, 512).swap_remove(0));
    assert!(peak(&song[8 * SECOND..]) > 0.05);
    assert!(largest_difference(&song, &log) < 1e-4);
}
