use rowlock_formats::it::{Draft, ItSheet};
use rowlock_formats::sheet::{Family, Sheet, Spot};

use super::parse;

fn sheet(rows: &[&str]) -> ItSheet {
    ItSheet::new(&parse(&Draft::new(&[rows]).to_bytes()).unwrap())
}

fn spot(row: usize, column: usize) -> Spot {
    Spot { order: 0, row, channel: 0, column }
}

#[test]
fn rows_are_shown_as_they_were_written() {
    let rows =
        ["C#5 01 v64 D0F", "=== 12 p00 SB0", "^^^ .. g09 ...", "~~~ .. h03 \\7F", "... .. ... #01"];
    let sheet = sheet(&rows);
    for (row, due) in rows.into_iter().enumerate() {
        let text = |(column, width)| {
            sheet.field(spot(row, column)).map_or(".".repeat(width), |field| field.text().into())
        };
        assert_eq!([(0, 3), (1, 2), (2, 3), (3, 3)].map(text).join(" "), due);
    }
    assert_eq!((sheet.orders(), sheet.rows(0), sheet.rows(1)), (1, 5, 0));
}

#[test]
fn instruments_past_99_widen_their_column() {
    let sheet = sheet(&["C-5 100", "C-5 01"]);
    assert_eq!((sheet.columns(0)[1].width, sheet.field(spot(1, 1)).unwrap().text()), (3, "001"));
}

#[test]
fn fields_are_explained_in_words() {
    let cases = [
        ("C-5 01", 1, "instrument 1, sample 1; the next note cuts it"),
        ("... 09", 1, "instrument 9, which the song lacks"),
        ("... .. g04", 2, "glide to the note, speed 16"),
        ("... .. ... D04", 3, "volume down 4 per tick"),
        ("... .. ... D2F", 3, "volume up 2, once"),
        ("... .. ... P30", 3, "pan left 3 per tick"),
        ("... .. ... EE2", 3, "pitch down 0.5, once"),
        ("... .. ... C10", 3, "go to row 16 of the next order"),
        ("... .. ... T12", 3, "tempo up 2 per tick"),
        ("... .. ... S75", 3, "the note after this one releases it"),
        ("... .. ... Z82", 3, "filter resonance 16 of 127"),
        ("... .. ... S9F", 3, "does nothing"),
    ];
    for (row, column, due) in cases {
        assert_eq!(sheet(&[row]).explain(spot(0, column)).unwrap(), due);
    }
}

#[test]
fn an_effect_is_dimmed_exactly_if_it_does_nothing() {
    for letter in 'A'..='Z' {
        let rows: Vec<_> =
            (0..=255).map(|value| format!("... .. ... {letter}{value:02X}")).collect();
        let sheet = sheet(&rows.iter().map(String::as_str).collect::<Vec<_>>());
        for at in (0..256).map(|row| spot(row, 3)) {
            let is_dimmed = sheet.field(at).unwrap().family == Family::Ignored;
            assert_eq!(is_dimmed, sheet.explain(at).unwrap() == "does nothing", "{}", rows[at.row]);
        }
    }
}
