//! The flags that correct the beat map, and what `info` says of it.

use std::process::{Command, Output};

use rowlock_formats::protracker::{Draft, Sample};
use serde_json::{Value, json};
use tempfile::TempDir;

/// Runs a command on a song of 6, 64, 24 and 64 rows.
fn run(line: &str) -> Output {
    let click = Sample { data: vec![100; 4], volume: 64, ..Sample::default() };
    let draft = [6, 64, 24, 64].into_iter().fold(
        Draft::new("", "M.K.").sample("", click),
        |draft, rows| {
            let note = |row| if row % 4 == 0 { "C-2 01" } else { "... .." };
            draft.pattern((0..rows).map(|row| {
                format!("{} {}", note(row), if row + 1 == rows { "D00" } else { "..." })
            }))
        },
    );
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("song.mod"), draft.to_bytes()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_rowlock"));
    command.args(line.split_whitespace()).arg("song.mod").current_dir(&folder).output().unwrap()
}

fn info(flags: &str) -> Value {
    serde_json::from_slice(&run(&format!("info --json {flags}")).stdout).unwrap()
}

fn order_starts(flags: &str) -> Vec<f64> {
    let orders = info(flags)["beat_map"]["orders"].take();
    orders.as_array().unwrap().iter().map(|order| order["beat"].as_f64().unwrap()).collect()
}

#[test]
fn info_gives_the_map() {
    let map = info("")["beat_map"].take();
    assert_eq!(
        (&map["beats_per_bar"], &map["downbeat"]),
        (&json!(4), &json!({ "order": 1, "row": 0 }))
    );
    let pickup = json!({ "order": 0, "first_row": 0, "seconds": 0.0, "beat": 2.5, "beats": 1.5, "fitted": ["pickup"] });
    assert_eq!(map["orders"][0], pickup);
    let text = String::from_utf8(run("info").stdout).unwrap();
    assert!(text.contains("order 0, 1.5 beats from bar 1 beat 3.5: a pickup"), "{text}");
}

#[test]
fn each_flag_corrects_the_map() {
    assert_eq!(order_starts(""), [2.5, 4.0, 20.0, 26.0]);
    assert_eq!(order_starts("--snap-to-bars"), [2.5, 4.0, 20.0, 28.0]);
    assert_eq!(order_starts("--downbeat 1:4"), [1.5, 3.0, 19.0, 25.0]);
    assert_eq!(order_starts("--order-beats 1=8,2=4"), [2.5, 4.0, 12.0, 16.0]);
    assert_eq!(order_starts("--tempo-factor 2"), [1.0, 4.0, 36.0, 48.0]);
    assert_eq!(info("--tempo-factor 0.5")["bpm"], 62.5);
}

#[test]
fn a_bounce_follows_the_flags() {
    let frames = |flags: &str| {
        let wav = run(&format!("render -o - --rate 8000 --bpm 120 {flags}")).stdout;
        hound::WavReader::new(&wav[..]).unwrap().duration()
    };
    assert_eq!(frames("--snap-to-bars"), 44 * 4000);
    assert_eq!(frames("--rows-per-beat 4"), 158 * 1000);
}

#[test]
fn a_flag_that_cannot_act_says_why() {
    for (line, status, cause) in [
        ("info --downbeat 0:6", 1, "never plays row 6 of order 0"),
        ("export -o a.mid --order-beats 9=4", 1, "never plays order 9"),
        ("preset -o a.vstpreset --downbeat 7:0", 1, "never plays row 0 of order 7"),
        ("info --downbeat 1", 2, "an order and a row"),
        ("info --tempo-factor 3", 2, "0.5, 1 or 2"),
        ("info --order-beats 1=0", 2, "0.25 to 1024 beats"),
        ("render --snap-to-bars --rows-per-beat 4", 2, "cannot be used with"),
        ("export -o a.zsm --snap-to-bars", 2, "only a .mid"),
        ("render --seconds 0.1 --snap-to-bars", 0, "only heard with --bpm"),
    ] {
        let output = run(line);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && said.contains(cause), "{line}: {said}");
    }
}
