//! Modules that make timing and clicks easy to see.

use std::f32::consts::TAU;

use rowlock_formats::SongFile;
use rowlock_formats::protracker::{Draft, Sample};
use rowlock_player::replay;

/// Sample 1 is a click of half a millisecond at C-2, and sample 2 a sine of 259 Hz.
fn draft() -> Draft {
    let click = Sample { data: vec![100; 4], volume: 64, ..Sample::default() };
    let data = (0..32).map(|n| (100.0 * (TAU * n as f32 / 32.0).sin()).round() as i8).collect();
    let sine = Sample { data, volume: 64, repeat: 0..32, finetune: 0 };
    Draft::new("test", "M.K.").sample("click", click).sample("sine", sine)
}

pub fn module(row: impl Fn(usize) -> String) -> SongFile {
    SongFile::new("test.mod", draft().pattern((0..64).map(row)).to_bytes())
}

/// A click on the left on every beat, through a pickup of six rows, a plain pattern, a break after
/// 22 rows, a pattern in double time and another plain one.
pub fn uneven_clicks() -> SongFile {
    let patterns = [(6, 2, 6), (64, 0, 6), (22, 0, 6), (64, 0, 3), (64, 0, 6)];
    let draft = patterns.into_iter().fold(draft(), |draft, (rows, first_click, speed)| {
        draft.pattern((0..rows).map(|row| {
            let end = if row + 1 == rows { "D00" } else { "..." };
            format!(
                "{} | ... .. F0{speed} | ... .. {end}",
                click_if(row % (24 / speed) == first_click)
            )
        }))
    });
    SongFile::new("uneven.mod", draft.to_bytes())
}

pub fn click_if(wanted: bool) -> &'static str {
    if wanted { "C-2 01 ..." } else { "... .. ..." }
}

/// A click on the left on every fourth row, while speed and tempo keep changing.
pub fn beat_clicks() -> SongFile {
    const CHANGES: [&str; 7] = ["F03", "...", "F07", "F50", "F0B", "FC8", "F01"];
    module(|row| format!("{} | ... | ... .. {}", click_if(row % 4 == 0), CHANGES[row % 7]))
}

/// A click on the left on every tick, 24 to the beat, and a held sine on the right.
pub fn tick_clicks() -> SongFile {
    module(|row| format!("C-2 01 E91 | {}", if row == 0 { "C-2 02" } else { "..." }))
}

pub fn demo() -> SongFile {
    replay::demos().remove(0)
}
