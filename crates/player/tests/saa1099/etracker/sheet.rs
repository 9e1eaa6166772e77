//! The pattern view.

use rowlock_formats::sheet::Spot;
use rowlock_player::Track;

use super::builder::*;
use crate::songs::load;

fn cells(track: &Track, order: usize, channel: usize) -> Vec<String> {
    let sheet = track.sheet().unwrap();
    let cell = |row| {
        let fields = sheet.columns(channel).iter().enumerate().map(|(column, kind)| {
            let field = sheet.field(Spot { order, row, channel, column });
            field.map_or(".".repeat(kind.width.into()), |field| field.text().into())
        });
        fields.collect::<Vec<_>>().join(" ")
    };
    (0..sheet.rows(order)).map(cell).collect()
}

#[test]
fn cells_have_the_editor_s_columns_and_numbers() {
    let first = [note(0), instrument(1), ornament(1), speed(15), lines(2)];
    let rest =
        [note(95), instrument(10), 0x2d, NEXT, 0x2f, NEXT, 0x20, NEXT, 0x10, NEXT, STOP, NEXT];
    let song = song(&[&[&first[..], &rest, &[END]].concat()]);
    let song = (2..=10).fold(song, |song, _| song.instrument(&[TONE, 0, 0xff, JUMP]));
    let shown = [
        "C-1 1 1 3F",
        "... . . ..",
        "B-8 A . 1C",
        "... . . 21",
        "... . . 4F",
        "... . . 51",
        "... . . 60",
    ];
    assert_eq!(cells(&load(&song.file()), 0, 0), shown);
}

#[test]
fn a_track_that_is_out_of_step_is_shown_where_it_sounds() {
    let song = song(&[&[NEXT, END], &[lines(2)]]).pattern(&[&[lines(2), END], &[A4, NEXT]]);
    let track = load(&song.file());
    assert_eq!(track.sheet().unwrap().orders(), 2);
    assert_eq!(cells(&track, 1, 1), ["... . . ..", "A-4 . . .."]);
}

#[test]
fn hover_text_gives_the_transpose_and_the_channels_that_a_command_reaches() {
    let first = [A4, instrument(1), ornament(1), speed(1), NEXT, END];
    let song = song(&[&first, &[0x14, NEXT], &[], &[0x2d, NEXT], &[0x10, NEXT], &[0x22, NEXT]]);
    let track = load(&song.positions(&[MARK, transpose(0), 0, transpose(-3), 0, REPEAT]).file());
    let texts = [
        ((0, 0, 0), "note A-4"),
        ((1, 0, 0), "note A-4, transposed by -3"),
        ((0, 0, 1), "instrument 1, from its start"),
        ((0, 0, 2), "ornament 1, from its start"),
        ((0, 0, 3), "speed: 1 tick a line"),
        ((0, 1, 3), "volume lowered by 3, of 15"),
        ((0, 3, 3), "envelope on channel 3: triangle, 4-bit, right side inverted"),
        ((0, 4, 3), "the noise of channels 4 to 6 follows channel 4's pitch"),
        ((0, 5, 3), "envelope on channel 6: falling saw, 3-bit"),
    ];
    for ((order, channel, column), text) in texts {
        let at = Spot { order, row: 0, channel, column };
        assert_eq!(track.sheet().unwrap().explain(at).as_deref(), Some(text));
    }
}
