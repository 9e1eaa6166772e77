//! Small songs, one of each kind.

use rowlock_formats::SongFile;
use rowlock_formats::protracker::{Draft, Sample};

fn draft(title: &str, tag: &str) -> Draft {
    let square = Sample { data: vec![99, 99, -99, -99], volume: 64, repeat: 0..4, finetune: 0 };
    Draft::new(title, tag).sample("square", square)
}

/// Two orders, on two of its four channels.
pub fn module(title: &str) -> SongFile {
    let first = ["C-2 01 A04 | G-2 01 ...", "D-2 01 ... | ... .. C20"];
    let draft = draft(title, "M.K.").pattern(first).pattern(["E-3 01 037"]);
    SongFile::new(format!("{title}.mod"), draft.to_bytes())
}

/// Six rows, and then a pattern with a note on each beat.
pub fn with_pickup() -> SongFile {
    let pickup = ["C-2 01", "", "D-2 01", "", "", "... .. D00"];
    let draft = draft("Pickup", "M.K.").pattern(pickup).pattern(["C-2 01", "", "", ""].repeat(16));
    SongFile::new("pickup.mod", draft.to_bytes())
}

pub fn wide_module(channels: usize) -> SongFile {
    let row = vec!["C-2 01 A04"; channels].join("|");
    SongFile::new("wide.mod", draft("Wide", &format!("{channels}CH")).pattern([row]).to_bytes())
}

pub fn stmf() -> SongFile {
    let json = r#"{"title": "Tide", "author": "Me",
        "samples": [null, {"name": "Pluck", "loop": 0, "end": 1, "data": ["1FF"]}],
        "ornaments": [{"loop": 0, "end": 2, "data": ["+12", "-05"]}],
        "patterns": [{"end": 4, "data": ["46213FA29", "000000000", "--0000000", "000000000"]}],
        "positions": [{"length": 8, "speed": 6, "ch": ["001", "000", "000", "000", "000", "000"]}],
        "repeatPos": 0, "config": {"interrupt": 50}, "version": "1.2"}"#;
    SongFile::new("tide.stmf", json)
}

pub fn x16_pattern() -> SongFile {
    let mut bytes = vec![0xff; 7808];
    bytes[..2].copy_from_slice(&[60, 1]);
    bytes[80..83].copy_from_slice(&[48, 2, 0x60]);
    SongFile::new("one.x16p", bytes)
}

/// One note on the second PSG voice, held for a second.
pub fn zsm() -> SongFile {
    let header = [b'z', b'm', 1, 0, 0, 0, 0, 0, 0, 0, 2, 0, 60, 0, 0, 0];
    let stream = [4, 0x9d, 5, 0x04, 7, 0x3f, 6, 0xff, 0x80 + 60, 0x80];
    SongFile::new("note.zsm", [&header[..], &stream].concat())
}
