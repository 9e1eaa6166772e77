//! `.x16p` and `.cmt` files, and the pattern view of both.

use rowlock_formats::sheet::{Family, Sheet, Spot};
use rowlock_formats::{AnySong, LoadError, SongFile, x16};

fn load(name: &str, bytes: &[u8]) -> Result<x16::Song, LoadError> {
    match AnySong::parse(&SongFile::new(name, bytes))? {
        AnySong::X16(song) => Ok(song),
        _ => Err(LoadError::Unsupported("another format".into())),
    }
}

fn refusal(name: &str, bytes: &[u8]) -> String {
    load(name, bytes).err().unwrap().to_string()
}

/// A pattern whose first row starts each of these channels' cells with these bytes.
fn pattern(cells: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0xff; 7808];
    cells.iter().for_each(|(at, cell)| bytes[at * 5..][..cell.len()].copy_from_slice(cell));
    bytes
}

fn shown(song: &x16::Song, order: usize, channel: usize) -> String {
    let field = |column| song.field(Spot { order, row: 0, channel, column });
    let text = |column| field(column).map_or(".".into(), |field| field.text().to_string());
    (0..song.columns(channel).len()).map(text).collect::<Vec<_>>().join(" ")
}

/// A Command Tracker file whose patterns 5 and 37 start with these cells.
fn cmt(orders: &[u8], cells: [&[u8]; 2]) -> Vec<u8> {
    let mut bytes =
        [&[0, 0, 0, 4][..], b"\x17\x01\x0c\x0b 2           ", b"R\x0f\x17", &[32; 14]].concat();
    bytes.extend(orders);
    bytes.resize(294, 0);
    for (number, cells) in [5, 37].into_iter().zip(cells) {
        bytes.push(number);
        bytes.extend(cells.iter().chain(&[0xff; 8192]).take(8192));
    }
    [bytes, vec![0]].concat()
}

#[test]
fn patterns_load_alike_in_every_wrapping_and_under_any_name() {
    for count in [1, 3] {
        let patterns: Vec<_> = (0..count).map(|index| pattern(&[(2, &[40 + index, 1])])).collect();
        let bare = patterns.concat();
        let mut files = vec![bare.clone()];
        for padding in [0x00, 0xff] {
            let unpadded_last = patterns.join(&[padding; 384][..]);
            files.extend([[&unpadded_last[..], &[padding; 384]].concat(), unpadded_last]);
        }
        for (file, address) in files.iter().flat_map(|file| [(file, &[][..]), (file, &[0, 0xa0])]) {
            for name in ["A.X16P", "a.bin", "a.cmt"] {
                let song = load(name, &[address, file].concat()).unwrap();
                assert!(song.to_x16p().unwrap() == bare, "{count} patterns in {}", file.len());
            }
        }
    }
}

#[test]
fn sixty_one_pages_are_told_from_sixty_four_patterns_of_the_same_size() {
    let bare = pattern(&[(2, &[40, 1])]);
    let page = [&bare[..], &[0xff; 384]].concat();
    for (one, count) in [(bare, 64), (page, 61)] {
        assert_eq!(load("a.x16p", &one.repeat(count)).unwrap().orders(), count);
    }
}

#[test]
fn foreign_files_of_a_patterns_size_are_not_claimed() {
    let mut random = fastrand::Rng::with_seed(5);
    let noise: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(8192).collect();
    let text: Vec<u8> = b"Some plain text.\n".iter().copied().cycle().take(8192).collect();
    let padded = |bytes: &[u8]| [&bytes[..3000], &[0xff; 5192]].concat();
    for bytes in [padded(&noise), padded(&text), noise, text, vec![0; 8192], vec![0xff; 8192]] {
        assert!(load("file", &bytes).is_err());
    }
    assert!(load("file", &[0; 295 + 8193]).is_err());
    assert!(load("blank.x16p", &[0xff; 7808]).is_ok());
}

#[test]
fn damaged_patterns_are_explained() {
    assert_eq!(
        refusal("a.x16p", &[0xff; 9000]),
        "damaged X16 pattern file at byte 7808: pattern 1 has only 1192 of its 7808 bytes"
    );
    assert!(refusal("a.x16p", &[0xc0; 7808]).contains("byte 0: C0 is no note"));
    assert!(refusal("a.x16p", &vec![0xff; 257 * 7808]).contains("limit of 256"));
    let song = load("a.x16p", &pattern(&[(1, &[0x8c])])).unwrap();
    assert_eq!(song.about.warnings, ["notes above 8B are ignored: 1, the first at byte 5"]);
}

#[test]
fn each_kind_of_channel_has_its_own_columns_and_explanations() {
    let cells: [(_, &[u8]); 4] = [
        (0, &[0x34, 2, 0x70, b'C', 6]),
        (1, &[0xfd, 0xff, 0xff, 0x01, 0x22]),
        (16, &[0x8b, 1, 0x80, b'M', 1]),
        (24, &[38, 0xc5]),
    ];
    let song = load("", &pattern(&cells)).unwrap();
    let cells = [0, 1, 16, 24].map(|channel| shown(&song, 0, channel));
    assert_eq!(cells, ["E-4 02 30L C06", "=== . . ?22", "G-B 01 80 M01", "D-3 C 5"]);
    let spot = |channel, column| Spot { order: 0, row: 0, channel, column };
    for (at, words) in [
        (spot(0, 0), "play E-4, MIDI note 52"),
        (spot(0, 1), "PSG instrument 02: Saw"),
        (spot(0, 2), "volume 48 of 63, left only"),
        (spot(0, 3), "volume down 1.5 per tick"),
        (spot(1, 3), "effect number 01 does nothing here"),
        (spot(16, 3), "macro 01: arpeggio: the note, +4 and +7 semitones; volume down 8 per tick"),
        (spot(24, 0), "play Snare"),
        (spot(24, 2), "start again after every 2 ticks"),
    ] {
        assert_eq!(song.explain(at).as_deref(), Some(words));
    }
    assert_eq!(song.field(spot(1, 3)).unwrap().family, Family::Ignored);
    for outside in [spot(25, 0), spot(24, 3), Spot { row: 64, ..spot(0, 0) }] {
        assert_eq!((song.field(outside), song.explain(outside)), (None, None));
    }
}

#[test]
fn a_command_tracker_song_has_nibble_notes_and_an_order_list() {
    let bytes = cmt(&[37, 5, 37], [&[0x46, 0xff, 0x20], &[0x3e]]);
    for name in ["a.cmt", "a", "a.x16p"] {
        let song = load(name, &bytes).unwrap();
        assert_eq!((&*song.about.title, &*song.about.author, song.speed), ("walk 2", "Row", 4));
        let cells = [0, 1, 2].map(|order| shown(&song, order, 0));
        assert_eq!(cells, ["^^^ . . .", "F#4 . 20 .", "^^^ . . ."]);
        assert_eq!((song.orders(), song.restart), (3, Some(0)));
    }
}

#[test]
fn command_tracker_ignores_instruments_pan_and_effects() {
    let song = load("", &cmt(&[5], [&[0x50, 0x0c, 0x60, b'Z', 0], &[]])).unwrap();
    assert_eq!(shown(&song, 0, 0), "C-5 0C 20 .");
    assert_eq!(song.bank.psg(0x0c).name, "Square");
    assert_eq!(song.about.warnings, ["effects are ignored, as Command Tracker plays none: 1"]);
}

#[test]
fn a_damaged_command_tracker_song_is_explained() {
    let bytes = cmt(&[5, 37], [&[], &[]]);
    assert!(load("a.cmt", &[&bytes[..], &[0x1a; 100]].concat()).is_ok());
    let short = "damaged CMT at byte 8487: pattern 37 is 7680 bytes short";
    assert_eq!(refusal("a.cmt", &bytes[..9000]), short);
    let missing = "damaged CMT at byte 39: order 1 plays missing pattern 6";
    assert_eq!(refusal("a.cmt", &cmt(&[5, 6], [&[], &[]])), missing);
}

#[test]
fn export_follows_the_order_list_and_keeps_the_speed() {
    let song = load("", &cmt(&[37, 5], [&[0x46], &[0x50]])).unwrap();
    let speed = [0xff, 0xff, 0xff, b'S', 4];
    let expected = [pattern(&[(0, &[60]), (23, &speed)]), pattern(&[(0, &[54])])].concat();
    assert!(song.to_x16p().unwrap() == expected);
}
