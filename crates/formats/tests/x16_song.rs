//! The TOML song file, and the banks and samples that it refers to.

use std::fs;
use std::path::Path;

use rowlock_formats::sheet::Sheet;
use rowlock_formats::{AnySong, LoadError, MAX_FILE_BYTES, SongFile, x16};

const PATTERN: &str = "\n[pattern.a]\nrows = '''\npsg1 | fm2\nC-5 01 20L A37 | D#3\n'''\n";
const BANK: &str = "// A bank\n@:3 Reed\nLFO: 1 2 3 2 0\nCH: 64 4 3 0 1 120 0\n\
    M1: 31 0 0 7 0 40 0 2 0 0 0\nC1: 25 0 0 7 0 28 0 2 0 0 0\n\
    M2: 25 0 0 7 0 45 0 4 0 0 128\nC2: 22 0 0 9 0 3 0 1 0 0 0\n";

fn parse(file: &SongFile) -> Result<x16::Song, LoadError> {
    match AnySong::parse(file)? {
        AnySong::X16(song) => Ok(song),
        _ => panic!("another format"),
    }
}

/// A song whose second line starts `body`, with one attachment called `file`.
fn load(body: &str, attachment: &[u8]) -> Result<x16::Song, LoadError> {
    let mut file = SongFile::new("", format!("rowlock = 1\n{body}{PATTERN}"));
    file.attachments.insert("file".into(), attachment.into());
    parse(&file)
}

#[track_caller]
fn assert_fault(result: Result<x16::Song, LoadError>, place: (usize, usize), words: &str) {
    match result.err().expect(words) {
        LoadError::Syntax { line, column, cause, .. } => {
            assert!((line, column) == place && cause.contains(words), "{line}:{column} {cause}");
        }
        other => panic!("{other}"),
    }
}

/// A WAV with a chunk of odd size before its format, as tag editors leave.
fn wav(tag: u16, channels: u16, rate: u32, bits: u16, data: &[u8]) -> Vec<u8> {
    let frame = channels * bits / 8;
    let head = b"RIFF\xff\xff\xff\xffWAVEnote\x01\0\0\0x\0fmt \x10\0\0\0";
    let kind = [tag, channels].map(u16::to_le_bytes).concat();
    let rates = [rate, rate * u32::from(frame)].map(u32::to_le_bytes).concat();
    let sizes = [frame, bits].map(u16::to_le_bytes).concat();
    [&head[..], &kind, &rates, &sizes, b"data\xff\xff\xff\xff", data].concat()
}

/// A stereo WAV in the extensible format, with `valid` bits at the top of each four bytes.
fn extensible_wav(valid: u16, data: &[u8]) -> Vec<u8> {
    let mut bytes = wav(0xfffe, 2, 22_050, 32, data);
    let guid = b"\x01\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
    bytes[26] = 40;
    bytes.splice(46..46, [&[22, 0][..], &valid.to_le_bytes(), &[3, 0, 0, 0], guid].concat());
    bytes
}

#[test]
fn a_choice_can_be_in_either_case() {
    assert_eq!(
        load("psg.10 = { wave = 'Saw' }", b"").unwrap().bank.psg(0x10).waves,
        [x16::Wave::Saw]
    );
}

#[test]
fn a_song_loads_alike_however_an_editor_saved_it() {
    let text = format!("# Mine\nrowlock = 1\ntitle = \"Café\\u001b\"\nspeed = 7{PATTERN}");
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = text.chars().map(|c| c as u8).collect();
    let plain = parse(&SongFile::new("", text.clone())).unwrap().to_x16p().unwrap();
    assert_eq!(plain[..5], [60, 1, 0x60, b'A', 0x37]);
    let [windows, mac] = ["\r\n", "\r"].map(|end| text.replace('\n', end).into_bytes());
    for (bytes, warnings) in [(utf16, 0), (latin1, 1), (windows, 0), (mac, 0)] {
        let song = parse(&SongFile::new("song.txt", bytes)).unwrap();
        assert!(song.about.title == "Café" && song.to_x16p().unwrap() == plain);
        assert_eq!(song.about.warnings.len(), warnings);
    }
}

#[test]
fn other_toml_is_not_claimed() {
    let manifest = SongFile::new("Cargo.toml", "[dependencies]\nrowlock = \"1\"\n");
    assert!(matches!(AnySong::parse(&manifest), Err(LoadError::Unrecognised(_))));
}

#[test]
fn a_newer_version_is_refused_before_its_keys_are() {
    let file = SongFile::new("", "a_new_key = 1\nrowlock = 2");
    assert_fault(parse(&file), (2, 11), "version 2 needs a newer Rowlock");
}

#[test]
fn errors_give_line_and_column() {
    for (body, place, words) in [
        ("title = \"é", (2, 11), "string"),
        ("titel = \"x\"", (2, 1), "unknown key `titel`"),
        ("tempo = 31", (2, 9), "from 32 to 255"),
        ("order = [\"a\", \"b\"]", (2, 15), "no pattern `b`"),
        ("loop = 1", (2, 8), "from 0 to 0"),
        ("[psg.1G]", (2, 6), "hexadecimal"),
        ("[psg.1]\n[psg.01]", (3, 6), "defined twice"),
        ("[psg.10]\nvolume = [63, 64]", (3, 15), "from 0 to 63"),
        ("[psg.10]\nwave = \"sine\"", (3, 8), "one of \"pulse\""),
        ("[psg.10]\npitch = { steps = [1], lop = 0 }", (3, 24), "unknown key `lop`"),
        ("[fm.20]\nc2 = {}", (2, 5), "needs `algorithm`"),
        ("[fm.20]\nc2 = { tl = 128 }", (3, 13), "from 0 to 127"),
        ("[macro]\n10 = [\"A12\", \"M10\"]", (3, 14), "cannot call"),
        ("fm_bank = \"other\"", (2, 11), "other was not loaded"),
        ("pattern_file = \"file\"", (2, 16), "file: damaged"),
    ] {
        assert_fault(load(body, b"x"), place, words);
    }
}

#[test]
fn a_flood_of_tables_is_refused_before_it_fills_memory() {
    for line in ["a.b . c = 1\n", "[a.b]\n", "a = [{}]\n"] {
        let error = load(&line.repeat(25_001), b"").err().unwrap().to_string();
        assert!(error.contains("line 25002") && error.contains("at most 50000 tables"), "{error}");
    }
}

#[test]
fn errors_in_rows_point_at_the_field() {
    for (rows, place, words) in [
        ("psg1 | fm9", (4, 8), "`fm9` is no channel"),
        ("pcm | PCM", (4, 7), "twice"),
        ("psg1\nH-5", (5, 1), "`H-5` is no note"),
        ("psg1\nG#B", (5, 1), "no note"),
        ("psg1 | fm1\n| C-5 40", (5, 7), "no FM patch 40"),
        ("psg1\n  C-5 .. 40", (5, 10), "no volume"),
        ("fm1\nC-5 .. .. V20", (5, 11), "no effect V20"),
        ("fm1\nC-5 .. .. M09", (5, 11), "no macro 09"),
        ("pcm\nC-5 . . .", (5, 9), "3 fields"),
        ("pcm\nC-5 | C-5", (5, 7), "no channel for this cell"),
        ("row | pcm\n10\n0F", (6, 1), "from 11 on"),
        ("row | pcm\n40", (5, 1), "ends with row 3F"),
    ] {
        assert_fault(load(&format!("[pattern.b]\nrows = '''\n{rows}\n'''"), b""), place, words);
    }
}

#[test]
fn an_order_mixes_file_and_text_patterns_and_export_keeps_its_shape() {
    let body = "pattern_file = \"file\"\norder = [\"a\", 0, \"a\"]\nloop = 1";
    let song = load(body, &[0xff; 7808]).unwrap();
    assert_eq!(([0, 1, 2].map(|order| song.rows(order)), song.restart), ([1, 64, 1], Some(1)));
    let bytes = song.to_x16p().unwrap();
    assert_eq!([&bytes[118..120], &bytes[2 * 7808 + 118..][..2]], [b"R\x40", b"J\x01"]);
}

#[test]
fn envelopes_hold_loop_and_turn_round() {
    let values = |envelope: &str| {
        let song = load(&format!("envelope.1 = {envelope}"), b"").unwrap();
        let envelope = song.bank.envelope(1).unwrap();
        let positions = std::iter::successors(Some(0), |&at| Some(envelope.after(at)));
        positions.take(8).map(|at| envelope.value(at) / 256).collect::<Vec<_>>()
    };
    assert_eq!(values("5"), [5; 8]);
    assert_eq!(values("{ steps = [1, 2, 3], ticks = 2 }"), [1, 1, 2, 2, 3, 3, 3, 3]);
    assert_eq!(values("{ steps = [1, 2, 3], loop = 1 }"), [1, 2, 3, 2, 3, 2, 3, 2]);
    let turning = "{ steps = [1, 2, 3, 4], loop = 1, ping_pong = true }";
    assert_eq!(values(turning), [1, 2, 3, 4, 3, 2, 3, 4]);
}

#[test]
fn opm_patches_come_by_bank_number_or_name() {
    let body = "fm_bank = 'file'\nfm.20 = { bank = 'file', patch = 3 }\n\
        fm.21 = { bank = 'file', patch = 'Reed' }";
    let bank = format!("; Reeds\n# by me\n{BANK}").replace('\n', "\r\n").replace(' ', " \t");
    let song = load(body, bank.as_bytes()).unwrap();
    for patch in [3, 0x20, 0x21].map(|number| song.bank.fm(number)) {
        assert_eq!((&*patch.name, patch.feedback, patch.algorithm), ("Reed", 4, 3));
        let operators = patch.operators.map(|one| (one.tl, one.am));
        assert_eq!(operators, [(40, false), (28, false), (45, true), (3, false)]);
    }
}

#[test]
fn errors_in_a_bank_give_its_own_line_and_column() {
    for (from, to, place, words) in [
        ("C1: 25", "C1: 32", (6, 5), "file: AR must be from 0 to 31"),
        (" 120 0", " 120", (4, 19), "NE is missing"),
        ("C2:", "//", (2, 1), "no C2 line"),
        ("LFO", "LOF", (3, 1), "must start with"),
    ] {
        assert_fault(load("fm_bank = 'file'", BANK.replace(from, to).as_bytes()), place, words);
    }
}

#[test]
fn wavs_of_every_depth_give_the_same_sample() {
    let body = "sample.hit = { file = 'file', note = 'C-5' }";
    for file in [
        wav(1, 2, 22_050, 8, &[0xc0, 0x00]),
        wav(1, 2, 22_050, 16, &[0, 0x40, 0, 0x80, 7]),
        wav(1, 2, 22_050, 24, &[0, 0, 0x40, 0, 0, 0x80]),
        wav(1, 2, 22_050, 32, &[0, 0, 0, 0x40, 0, 0, 0, 0x80]),
        wav(3, 2, 22_050, 32, &[0.5, -1.5].map(f32::to_le_bytes).concat()),
        wav(3, 2, 22_050, 64, &[0.5, -1.5].map(f64::to_le_bytes).concat()),
        extensible_wav(24, &[0, 0, 0, 0x40, 0, 0, 0, 0x80]),
    ] {
        let bank = load(body, &file).unwrap().bank;
        let sample = &bank.samples()[usize::from(bank.key(60).sample)];
        assert_eq!((&*sample.values, sample.stereo), (&[0x4000, i16::MIN][..], true));
        assert_eq!((bank.key(60).rate.round(), bank.key(61).sample), (58.0, 1));
    }
    assert_fault(load(body, &wav(2, 1, 8_000, 8, &[0])), (2, 23), "not plain");
    assert_fault(load(body, &wav(1, 6, 8_000, 8, &[0; 6])), (2, 23), "6 channels");
}

#[test]
fn notes_too_high_for_vera_keep_their_pitch_on_a_shorter_copy() {
    let body = "sample.tone = { file = 'file', note = 'C-5', range = ['C-4', 'C-8'], loop = true }";
    let cycle: Vec<u8> = (0..101).map(|frame| if frame < 50 { 0xc0 } else { 0x40 }).collect();
    let bank = load(body, &wav(1, 1, 44_100, 8, &cycle)).unwrap().bank;
    for note in [48, 60, 67, 96] {
        let key = bank.key(note);
        let sample = &bank.samples()[usize::from(key.sample)];
        let looped = &sample.values[sample.loop_start.unwrap()..];
        let next = looped.iter().cycle().skip(1);
        let cycles = looped.iter().zip(next).filter(|(a, b)| **a < 0 && **b >= 0).count();
        let hertz = key.rate * x16::Key::RATE_STEP * cycles as f64 / looped.len() as f64;
        let wanted = 44_100.0 / 101.0 * ((f64::from(note) - 60.0) / 12.0).exp2();
        assert!(key.rate < 128.5 && (hertz / wanted - 1.0).abs() < 1e-9, "note {note}: {hertz}");
    }
}

fn read_with_bank(folder: &Path, reference: &str) -> Result<SongFile, LoadError> {
    let path = folder.join("song.toml");
    fs::write(&path, format!("rowlock = 1\nfm_bank = '{reference}'{PATTERN}")).unwrap();
    SongFile::read(&path)
}

#[test]
fn a_song_that_has_been_read_no_longer_needs_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("sounds")).unwrap();
    fs::write(folder.path().join("sounds/a.opm"), BANK).unwrap();
    let references = ["sounds/a.opm", ".\\sounds\\a.opm", "Sounds/A.OPM"];
    let files = references.map(|to| read_with_bank(folder.path(), to));
    drop(folder);
    for file in files {
        assert_eq!(parse(&file.unwrap()).unwrap().bank.fm(3).name, "Reed");
    }
}

#[test]
fn references_stay_in_the_songs_folder_and_within_the_size_limit() {
    let outer = tempfile::tempdir().unwrap();
    let (folder, beyond) = (outer.path().join("song"), outer.path().join("beyond.opm"));
    fs::create_dir_all(folder.join("inner")).unwrap();
    fs::write(&beyond, BANK).unwrap();
    fs::File::create(folder.join("big")).unwrap().set_len(MAX_FILE_BYTES as u64).unwrap();
    let cases = [
        (beyond.to_str().unwrap(), "stay in the song's folder"),
        ("../beyond.opm", "stay in the song's folder"),
        ("inner\\..\\..\\beyond.opm", "stay in the song's folder"),
        ("inner", "not a file"),
        ("absent", "cannot read absent"),
        ("big", "pass 64 MiB"),
    ];
    for (reference, words) in cases {
        let result = read_with_bank(&folder, reference).and_then(|file| parse(&file));
        assert_fault(result, (2, 11), words);
    }
}

#[cfg(unix)]
#[test]
fn no_link_leads_out_of_the_songs_folder() {
    let outer = tempfile::tempdir().unwrap();
    let (folder, beyond) = (outer.path().join("song"), outer.path().join("beyond.opm"));
    fs::create_dir(&folder).unwrap();
    fs::write(&beyond, BANK).unwrap();
    std::os::unix::fs::symlink(&beyond, folder.join("link")).unwrap();
    std::os::unix::fs::symlink(outer.path(), folder.join("up")).unwrap();
    for reference in ["link", "LINK", "up/beyond.opm"] {
        let result = read_with_bank(&folder, reference).and_then(|file| parse(&file));
        assert_fault(result, (2, 11), "stay in the song's folder");
    }
}
