//! Lines are written as the file has them: note, sample, ornament, volume and command.

use rowlock_formats::{AnySong, SongFile};
use rowlock_player::replay::trace_any;

use crate::songs::*;

const AMPLITUDE: usize = 0;
const FREQUENCY: usize = 6;
const OCTAVES: usize = 12;
const TONE_BITS: usize = 15;
const NOISE_MODES: usize = 17;
const ENVELOPE: usize = 18;
const EMPTY: &str = "00 0 0 00 000";

/// One of the trace's registers, on each tick.
fn register(song: &SongFile, column: usize) -> String {
    let text = trace_any(&AnySong::parse(song).unwrap()).unwrap();
    let values: Vec<_> =
        text.lines().map(|line| line.split(' ').nth(3 + column).unwrap()).collect();
    values.join(" ")
}

#[test]
fn each_command_moves_its_register() {
    for (lines, column, wanted) in [
        (["37 1 0 00 123", EMPTY], FREQUENCY, "21 24 24 27 27 2A"),
        (["37 1 0 00 212", "37 0 0 00 000"], FREQUENCY, "1F 1D 1B 21 21 21"),
        (["37 1 0 00 000", "38 0 0 00 31A"], FREQUENCY, "21 21 21 2B 35 3C"),
        (["37 1 0 00 483", EMPTY], FREQUENCY, "25 26 25 21 1D 1C"),
        (["37 1 0 88 582", EMPTY], AMPLITUDE, "66 55 66 88 AA BB"),
        (["37 1 1 00 602", EMPTY], OCTAVES, "03 03 04 02 04 02"),
        (["37 1 1 00 701", EMPTY], OCTAVES, "02 04 02 04 02 04"),
        (["37 1 0 00 802", EMPTY], AMPLITUDE, "00 00 FF FF FF FF"),
        (["37 2 0 00 901", EMPTY], AMPLITUDE, "88 44 00 00 00 00"),
        (["37 1 0 F8 A1A", EMPTY], AMPLITUDE, "D6 B4 92 70 50 30"),
        (["37 1 0 00 C47", EMPTY], FREQUENCY, "21 84 C0 21 84 C0"),
        (["37 3 0 00 CF1", EMPTY], AMPLITUDE, "9F 5A 00 00 00 00"),
        (["37 1 0 00 E1D", "00 0 0 00 ED0"], ENVELOPE, "9B 9B 9B 02 02 02"),
        (["37 1 0 00 E22", EMPTY], NOISE_MODES, "02 00 00 00 00 00"),
        (["37 1 0 00 E22", EMPTY], ENVELOPE, "00 86 86 86 86 86"),
    ] {
        assert_eq!(register(&stmf(3, &lines), column), wanted, "{lines:?}");
    }
}

#[test]
fn a_release_plays_the_tail_or_cuts_the_note() {
    let release = "-- 0 0 00 000";
    assert_eq!(register(&stmf(3, &["37 2 0 00 000", release]), AMPLITUDE), "CC CC CC CC 88 44");
    assert_eq!(register(&stmf(2, &["37 1 0 00 000", release]), AMPLITUDE), "FF FF 00 00");
}

#[test]
fn a_sample_loses_its_tone_on_its_last_tick() {
    assert_eq!(register(&stmf(3, &["37 3 0 00 000"]), TONE_BITS), "01 00 00");
}

#[test]
fn bxx_repeats_one_channel_while_the_position_runs_on() {
    let lines = ["37 1 0 00 000", "38 0 0 00 000", "39 0 0 00 B01", EMPTY, EMPTY];
    assert_eq!(register(&stmf(1, &lines), FREQUENCY), "21 3C 55 3C 55");
}

#[test]
fn a_swing_set_by_fxy_starts_on_its_own_line() {
    let track = load(&stmf(0x42, &[EMPTY, EMPTY, EMPTY, "00 0 0 00 F53", EMPTY, EMPTY]));
    let starts = track.timeline().first_pass_rows().iter().map(|row| (row.start * 50.0).round());
    assert_eq!(starts.collect::<Vec<_>>(), [0.0, 4.0, 6.0, 10.0, 15.0, 18.0]);
}

#[test]
fn voices_give_pitch_level_sample_and_onset() {
    let track = load(&stmf(2, &["46 1 0 5F 000", "-- 0 0 00 000"]));
    let [struck, held, cut] = [0, 1, 2].map(|tick| track.timeline().voices(tick)[0]);
    assert!((struck.pitch() - 69.0).abs() < 0.02, "A-4 is 440 Hz");
    assert_eq!(struck.level().map(|side| (side * 15.0).round()), [15.0, 5.0]);
    assert_eq!((struck.onset, held.onset, held.is_audible()), (true, false, true));
    assert_eq!((cut.instrument, cut.is_audible()), (1, false));
}

#[test]
fn an_envelope_bass_is_heard_on_the_third_channel_at_its_own_pitch() {
    let track = load(&demo());
    let [clock, bass] = [1, 2].map(|channel| track.timeline().voices(0)[channel]);
    assert!(!clock.is_audible() && bass.is_audible() && bass.onset);
    assert!((bass.pitch() - 38.0).abs() < 0.05, "the demo starts on D2");
}
