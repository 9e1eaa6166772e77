//! Tells the forms of a compiled song from each other, and from files that only resemble one.

use crate::{LoadError, SongFile};

const SIGNATURE: &[u8] = b"ETracker (C) BY ESI.";
/// The signature follows the five words of the header.
const SIGNATURE_AT: usize = 10;
const PLAYER_BYTES: usize = 1203;

const FILE_HEADER_BYTES: usize = 9;
/// A SAM file header opens with the file's type, and this one is CODE.
const CODE_FILE: u8 = 0x13;

const MODULE_BYTES: usize = 78_626;
/// The editor's module keeps the number of lines in each of its patterns here.
const MODULE_PATTERN_LENGTHS: std::ops::Range<usize> = 0x300..0x320;
const MODULE_MAX_LINES: u8 = 64;

/// Code by which two other players of `.sng` files are known, with its offset.
const OTHER_PLAYERS: [(usize, &[u8]); 2] =
    [(0x13, b"\x01\xff\x01\x3e\x1c\xed"), (0, b"\x43\x72\x3d\xc2\x23\x81")];

pub(super) struct Form {
    pub name: &'static str,
    /// The offset of the song's data in the file.
    pub start: usize,
}

/// Looks in four places only: disk images and packed demos have the signature before broken data.
pub(super) fn detect(bytes: &[u8]) -> Option<Form> {
    let bare = Some((bytes, ["compiled", "compiled, with player"]));
    let headed = ["compiled, with SAM header", "compiled, with SAM header and player"];
    let headed = behind_file_header(bytes).map(|body| (body, headed));
    [bare, headed].into_iter().flatten().find_map(|(body, [alone, with_player])| {
        let header = bytes.len() - body.len();
        let data_at = |name, start| {
            holds(body, start + SIGNATURE_AT, SIGNATURE)
                .then_some(Form { name, start: header + start })
        };
        // The player opens with `ld hl, song` and a jump.
        let has_player = matches!(body, [0x21, _, _, 0xc3, ..]);
        data_at(alone, 0).or_else(|| data_at(with_player, PLAYER_BYTES).filter(|_| has_player))
    })
}

/// Names a file that no reader took, if it is one that people expect to play as an E-Tracker song.
pub(crate) fn explain_unmarked(file: &SongFile) -> Option<LoadError> {
    let bodies = || [Some(&file.bytes[..]), behind_file_header(&file.bytes)].into_iter().flatten();
    let is_module = |body: &[u8]| {
        body.len() == MODULE_BYTES
            && (file.is_named("m")
                || body[MODULE_PATTERN_LENGTHS].iter().all(|&lines| lines <= MODULE_MAX_LINES))
    };
    if bodies().any(is_module) {
        return Some(LoadError::Foreign {
            format: "an E-Tracker module that is not compiled (M)",
            advice: "compile it in E-Tracker, or import it into SAA1099Tracker and save it as STMF",
        });
    }
    if bodies().any(|body| OTHER_PLAYERS.iter().any(|&(at, code)| holds(body, at, code))) {
        return Some(LoadError::Foreign {
            format: "a SAM Coupé program with a music player of its own",
            advice: "it is not an E-Tracker song, and SCPlayer or an emulator can run it",
        });
    }
    let is_named = ["cop", "etc", "sng"].iter().any(|kind| file.is_named(kind));
    (is_named && !file.bytes.is_empty()).then(|| {
        LoadError::Unrecognised(
            "it has no E-Tracker signature at byte 10 or 1213; other SAM Coupé songs are Z80 \
             programs, which SCPlayer or an emulator can run"
                .into(),
        )
    })
}

fn behind_file_header(bytes: &[u8]) -> Option<&[u8]> {
    bytes.get(FILE_HEADER_BYTES..).filter(|_| bytes[0] == CODE_FILE)
}

fn holds(bytes: &[u8], at: usize, wanted: &[u8]) -> bool {
    bytes.get(at..).is_some_and(|rest| rest.starts_with(wanted))
}
