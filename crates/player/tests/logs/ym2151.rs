use std::sync::Arc;

use rowlock_formats::{AnySong, LoadError, SongFile};
use rowlock_player::{Track, replay};

use crate::notes::render;

const CLOCK: u32 = 3_579_545;
const DUAL: u32 = 1 << 30;
const FIRST: u8 = 0x54;
const SECOND: u8 = 0xa4;

/// A held sine on channel 3, which is A 440 at the usual clock, and then half a second.
fn note(chip: u8, sides: u8) -> Vec<u8> {
    let patch = [(0x22, sides | 7), (0x2a, 0x4a), (0x5a, 1), (0x9a, 31), (0x08, 2), (0x08, 0x42)];
    let silenced = [0x62, 0x6a, 0x72].map(|register| (register, 127));
    let writes =
        silenced.into_iter().chain(patch).flat_map(|(register, value)| [chip, register, value]);
    writes.chain([0x61, 0x22, 0x56]).collect()
}

fn file(clock: u32, commands: &[u8]) -> SongFile {
    let mut bytes = [&b"Vgm "[..], &[0; 252], commands, &[0x66]].concat();
    let header = [(0x08, 0x171), (0x1c, 0xe4), (0x30, clock), (0x34, 0xcc), (0xc8, 8_000_000)];
    for (at, value) in header {
        bytes[at..at + 4].copy_from_slice(&u32::to_le_bytes(value));
    }
    SongFile::new("fm.vgm", bytes)
}

fn load(clock: u32, commands: &[u8]) -> Result<Arc<Track>, LoadError> {
    Track::load(&file(clock, commands)).map(Arc::new)
}

/// The pitch on the left of channel 3, to within 4 Hz, in the third pass.
fn hertz(track: &Arc<Track>) -> usize {
    let sound = render(track, 2, 2.25..2.75);
    4 * sound.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count()
}

#[test]
fn a_note_plays_on_its_channel_at_the_logs_clock() {
    for (clock, pitch, midi) in [(CLOCK, 440, 69.0), (4_000_000, 492, 71.0)] {
        let track = load(clock, &note(FIRST, 0xc0)).unwrap();
        assert!(hertz(&track).abs_diff(pitch) <= 4, "{} Hz", hertz(&track));
        let voice = track.timeline().voices(0)[2];
        assert_eq!((voice.onset, voice.pitch().round(), voice.instrument), (true, midi, 1));
        assert_eq!((track.about().channels.len(), &*track.about().channels[2]), (8, "FM 3"));
    }
}

#[test]
fn panning_is_the_logs() {
    let right = load(CLOCK, &note(FIRST, 0x80)).unwrap();
    assert!(right.timeline().voices(0)[2].is_audible());
    assert_eq!(hertz(&right), 0);
}

#[test]
fn a_log_that_declares_two_chips_plays_the_one_that_it_uses() {
    for chip in [FIRST, SECOND] {
        assert!(hertz(&load(CLOCK | DUAL, &note(chip, 0xc0)).unwrap()).abs_diff(440) <= 4);
    }
}

#[test]
fn it_has_a_beat_like_any_log() {
    let track = load(CLOCK, &note(FIRST, 0xc0).repeat(32)).unwrap();
    assert_eq!(track.pulse().unwrap().bpm(None), 120.0);
}

#[test]
fn what_cannot_be_played_is_refused_by_name() {
    let refusal = |clock, more: &[u8]| {
        load(clock, &[more, &note(FIRST, 0xc0)].concat()).err().unwrap().to_string()
    };
    assert!(refusal(CLOCK | DUAL, &[SECOND, 8, 0]).contains("two YM2151s"));
    assert!(refusal(CLOCK, &[0xbd, 0, 0]).contains("both the SAA1099 and the YM2151"));
    assert!(refusal(500, &[]).contains("500 Hz"));
}

#[test]
fn a_trimmed_opening_leaves_its_last_state_and_the_first_note_is_prompt() {
    let earlier = [FIRST, 0x14, 0x2a, FIRST, 0x2a, 0x3a, FIRST, 0x08, 0x7a, FIRST, 0x19, 0x85];
    for repeats in [100, 1000, 20_000] {
        let track = load(CLOCK, &[earlier.repeat(repeats), note(FIRST, 0xc0)].concat()).unwrap();
        let sound = render(&track, 2, 0.0..0.02);
        assert!(sound.iter().any(|sample| sample.abs() > 0.01), "{repeats}: silent for 10 ms");
        assert!(hertz(&track).abs_diff(440) <= 4, "{repeats}: {} Hz", hertz(&track));
    }
}

#[test]
fn a_crowded_moment_keeps_its_retriggers_both_depths_and_the_restart_of_the_lfo() {
    let writes = [
        (8, 0x78),
        (8, 0),
        (1, 2),
        (1, 0),
        (0x19, 5),
        (0x19, 0x87),
        (8, 0x79),
        (8, 0x78),
        (0x28, 9),
    ];
    let writes = [(0x28, 1); 300].into_iter().chain(writes);
    let commands: Vec<u8> =
        writes.flat_map(|(register, value)| [FIRST, register, value]).chain([0x62]).collect();
    let trace = replay::trace_any(&AnySong::parse(&file(CLOCK, &commands)).unwrap()).unwrap();
    assert_eq!(
        trace,
        "0 fm:01=02 fm:01=00 fm:19=05 fm:19=87 fm:28=09 fm:08=79 fm:08=00 fm:08=78\n"
    );
}

#[test]
fn the_trace_lists_each_moments_writes() {
    let file = file(CLOCK, &[FIRST, 0x28, 0x4a, 0x62, FIRST, 8, 0, FIRST, 8, 0x78, 0x62]);
    let trace = replay::trace_any(&AnySong::parse(&file).unwrap()).unwrap();
    assert_eq!(trace, "0 fm:28=4A\n735 fm:08=00 fm:08=78\n");
}
