//! The player's rules and its bugs, as the trace shows them.

use super::builder::*;
use crate::songs::load;

const FAST: u8 = speed(1);

/// Plays C-4 on a new instrument, for some lines of one tick.
fn held(bytes: &[u8], ticks: u8) -> Trace {
    song(&[&[FAST, instrument(2), C4, lines(ticks), END]]).instrument(bytes).trace()
}

fn with_ornament(bytes: &[u8], ticks: u8) -> Vec<u16> {
    let track = [FAST, instrument(1), ornament(2), C4, lines(ticks), END];
    song(&[&track]).ornament(bytes).trace().pitches()
}

#[test]
fn a_song_starts_silent_at_six_ticks_a_line_and_fifty_a_second() {
    let song = song(&[&[C4, lines(2), END]]);
    assert_eq!(song.trace().lines(), [(0, 0, 6), (0, 1, 6)]);
    assert_eq!([song.trace().register(0x00), song.trace().register(0x14)], [[0; 12]; 2]);
    assert!((load(&song.file()).timeline().duration() - 0.24).abs() < 1e-9);
}

#[test]
fn a_speed_holds_from_its_line_and_the_highest_channel_wins() {
    let trace = song(&[&[NEXT, speed(2), lines(2), END], &[NEXT, speed(15), lines(2)]]).trace();
    assert_eq!(trace.lines(), [(0, 0, 6), (0, 1, 15), (0, 2, 15)]);
}

#[test]
fn notes_follow_the_table_and_the_chip_s_octaves_start_at_b() {
    let notes = (0..13).flat_map(|number| [note(number), NEXT]);
    let track: Vec<_> = [FAST].into_iter().chain(notes).chain([END]).collect();
    let table = [0x21, 0x3c, 0x55, 0x6d, 0x84, 0x99, 0xad, 0xc0, 0xd2, 0xe3, 0xf3, 0x105, 0x121];
    assert_eq!(song(&[&track]).trace().pitches(), table);
}

#[test]
fn a_height_holds_until_the_next_and_is_no_position() {
    let positions = [MARK, 0, transpose(12), 0, 0, transpose(-1), 0, transpose(60), 0, REPEAT];
    let trace = song(&[&[FAST, C4, NEXT, END]]).positions(&positions).trace();
    assert_eq!(trace.pitches(), [0x305, 0x421, 0x421, 0x305, 0x021]);
    assert_eq!(trace.lines().last(), Some(&(4, 0, 1)));
}

#[test]
fn b8_is_the_top_pitch_whatever_the_height() {
    let song = song(&[&[FAST, note(95), NEXT, ornament(2), note(90), NEXT, note(91), NEXT, END]]);
    let song = song.ornament(&[MARK, 5, REPEAT]).positions(&[MARK, transpose(12), 0, REPEAT]);
    assert_eq!(song.trace().pitches(), [0x7ff, 0x7ff, 0x121]);
}

#[test]
fn a_shift_is_added_to_the_pitch_modulo_2048() {
    let trace = held(&[TONE, 5, 0xff, TONE | 0x0e, 0xfe, 0xff, TONE | 0x0a, 0, 0xff, JUMP], 3);
    assert_eq!(trace.pitches(), [0x326, 0x31f, 0x021]);
}

#[test]
fn an_instrument_loops_to_its_mark_or_ends_in_silence() {
    let looped = held(&[TONE, 0, 0x99, MARK, TONE, 0, 0x55, TONE, 0, 0x33, JUMP], 5);
    assert_eq!(looped.register(0x00), [0x99, 0x55, 0x33, 0x55, 0x33]);
    let once = held(&[TONE, 0, 0x99, JUMP], 3);
    assert_eq!([once.register(0x00), once.register(0x14)], [[0x99, 0, 0], [1, 0, 0]]);
}

#[test]
fn tones_and_levels_have_runs_of_their_own() {
    let trace = held(&[0x08, TONE, 1, KEY, 0x99, 0x77, ESCAPE, 3, 0x55, TONE, 2, JUMP], 8);
    assert_eq!(trace.register(0x00), [0x99, 0x99, 0x99, 0x77, 0x55, 0x55, 0x55, 0]);
    assert_eq!(trace.register(0x08), [0x22, 0x22, 0x22, 0x22, 0x22, 0x22, 0x23, 0x21]);
}

#[test]
fn a_run_of_zero_lasts_for_256_ticks() {
    let bytes = [0xfa, TONE, 0, ESCAPE, 0, 0x99, 0xfa, TONE, 0, 0x00, TONE, 0, JUMP];
    let song = song(&[&[instrument(2), lines(45), END]]).instrument(&bytes);
    assert_eq!(song.trace().register(0x00).iter().position(|&level| level != 0x99), Some(256));
}

#[test]
fn an_ornament_has_runs_and_loops_to_its_mark_or_ends_flat() {
    assert_eq!(with_ornament(&[0x60, 12, 84, REPEAT], 5), [0x421, 0x421, 0x221, 0x321, 0x321]);
    assert_eq!(with_ornament(&[1, MARK, 12, 0, REPEAT], 5), [0x33c, 0x421, 0x321, 0x421, 0x321]);
}

#[test]
fn choosing_an_instrument_or_an_ornament_forgets_the_old_loop() {
    let track =
        [FAST, instrument(1), ornament(2), C4, NEXT, instrument(2), ornament(3), lines(2), END];
    let song = song(&[&track]).instrument(&[TONE, 0, 0x99, JUMP]);
    let trace = song.ornament(&[MARK, 12, REPEAT]).ornament(&[1, REPEAT]).trace();
    assert_eq!(trace.register(0x00), [0xff, 0x99, 0]);
    assert_eq!(trace.pitches(), [0x421, 0x33c, 0x321]);
}

#[test]
fn a_lone_instrument_restarts_the_old_note_and_its_ornament() {
    let track = [FAST, instrument(2), ornament(2), C4, lines(2), instrument(2), lines(2), END];
    let trace = song(&[&track]).instrument(&[TONE, 0, 0x99, JUMP]).ornament(&[12, REPEAT]).trace();
    assert_eq!(trace.register(0x00), [0x99, 0, 0x99, 0]);
    assert_eq!(trace.pitches(), [0x421, 0x321, 0x421, 0x321]);
}

#[test]
fn a_lone_ornament_makes_the_instrument_take_levels_for_a_tone() {
    let song = song(&[&[FAST, instrument(2), C4, NEXT, ornament(1), NEXT, END]]);
    let trace = song.instrument(&[0x04, TONE, 0, 0xff, 0x31, 0x07, 0x55, JUMP]).trace();
    assert_eq!([trace.register(0x00), trace.register(0x15)], [[0xff, 0x55], [0, 1]]);
    assert_eq!(trace.pitches(), [0x321, 0x328]);
}

#[test]
fn a_stop_silences_the_channel_and_keeps_its_instrument() {
    let trace = song(&[&[FAST, instrument(1), C4, NEXT, STOP, lines(2), A4, NEXT, END]]).trace();
    assert_eq!(trace.register(0x00), [0xff, 0, 0, 0xff]);
}

#[test]
fn a_cut_lowers_each_side_to_no_less_than_zero_and_a_swap_exchanges_them() {
    let track = [FAST, instrument(2), NEXT, 0x11 + 5, NEXT, 0x2f, C4, NEXT, 0x2e, 0x11, NEXT, END];
    let trace = song(&[&track]).instrument(&[MARK, TONE, 0, 0xc3, JUMP]).trace();
    assert_eq!(trace.register(0x00), [0xc3, 0x70, 0x07, 0xc3]);
}

#[test]
fn each_envelope_command_sets_its_register_value() {
    let commands = (0x21..=0x2d).flat_map(|byte| [byte, NEXT]);
    let track: Vec<_> = [FAST].into_iter().chain(commands).chain([END]).collect();
    let values = [0, 0x96, 0x9e, 0x9a, 0x86, 0x8e, 0x8a, 0x97, 0x9f, 0x9b, 0x87, 0x8f, 0x8b];
    assert_eq!(song(&[&track]).trace().register(0x18), values);
}

#[test]
fn the_fourth_channel_s_commands_reach_the_first_unit() {
    let (fourth, fifth) = ([0x22, 0x10, NEXT, 0x0f, NEXT], [NEXT, 0x23, 0x10, NEXT]);
    let trace = song(&[&[FAST, lines(2), END], &[], &[], &fourth, &fifth]).trace();
    assert_eq!([trace.register(0x18), trace.register(0x19)], [[0x96, 0x96], [0, 0x9e]]);
    assert_eq!(trace.register(0x16), [0x03, 0x30]);
}

#[test]
fn the_noise_mode_is_the_highest_noisy_channel_s_or_else_the_first_s() {
    let first = [FAST, instrument(2), lines(3), END];
    let (second, third) = ([NEXT, instrument(3), lines(2)], [lines(2), instrument(4), NEXT]);
    let song = song(&[&first, &second, &third, &[instrument(3), lines(3)]]);
    let modes = [0xc1, 0x61, 0xa1];
    let song = modes.iter().fold(song, |song, &mode| song.instrument(&[MARK, mode, 0, 0xff, JUMP]));
    assert_eq!(song.trace().register(0x16), [0x13, 0x11, 0x12]);
    assert_eq!(song.trace().register(0x15), [0b1000, 0b1010, 0b1110]);
}

#[test]
fn a_short_track_ends_the_pattern_and_leaves_the_others_out_of_step() {
    let song = song(&[&[FAST, lines(3), END], &[NEXT, END]])
        .pattern(&[&[instrument(1), lines(2), END], &[instrument(1), lines(4)]]);
    let trace = song.trace();
    assert_eq!(trace.lines(), [(0, 0, 1), (1, 0, 1), (1, 1, 1), (1, 2, 1), (1, 3, 1)]);
    assert_eq!(trace.register(0x00), [0, 0, 0, 0xff, 0xff]);
    assert_eq!(trace.register(0x01), [0, 0xff, 0xff, 0xff, 0xff]);
}

#[test]
fn the_speed_and_the_height_carry_over_the_loop() {
    let song = song(&[&[instrument(1), A4, NEXT, END]]).pattern(&[&[speed(2), NEXT, END]]);
    let track = load(&song.positions(&[transpose(0), 0, MARK, 0, transpose(12), 3, REPEAT]).file());
    let timeline = track.timeline();
    let rows = timeline.rows()[..5].iter().map(|row| (row.place.order, (row.start * 50.0).round()));
    assert_eq!(rows.collect::<Vec<_>>(), [(0, 0.0), (1, 6.0), (2, 12.0), (1, 14.0), (2, 16.0)]);
    assert_eq!([6, 14].map(|tick| timeline.voices(tick)[0].pitch().round()), [69.0, 81.0]);
}
