use rowlock_formats::sheet::{Sheet, Spot};
use rowlock_formats::stmf::{SampleEntry, Tune};
use rowlock_formats::{AnySong, SongFile};

const JSON: &str = r#"{"title": "Tïde", "author": "Me",
"samples": [null, {"name": "Pluck", "loop": 1, "end": 2, "rel": true, "data": ["1F3-002", "A88", "111"]}],
"ornaments": [{"loop": 0, "end": 2, "data": ["+12", "-05"]}],
"patterns": [{"end": 4, "data": ["46213FA29", "000000000", "--0000000", "000X00B01"]}],
"positions": [{"length": 8, "speed": 117, "ch": ["001-02", "000", "000", "000", "000", "000"]}],
"repeatPos": 0, "config": {"interrupt": 32}, "version": "1.2"}"#;

/// The song above, compiled. Offsets: lists 25, 31 and 35, positions 39, data 56.
fn compiled() -> Vec<u8> {
    let header = b"STMF\x13\x19\0\x1f\0\x23\0\x27\0\rTide by Me\r";
    let lists = [56, 0, 56, 0, 57, 0, 56, 0, 69, 0, 72, 0, 73, 0];
    let positions = [8, 117, 1, 0xfe, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 39, 0];
    let samples = [0x80, 0xff, 0x03, 0xff, 0xfe, 0x68, 0x08, 0, 0xff, 0x01, 0x81, 0, 0x80];
    let ornament = [12, 0x7b, 0xfe];
    let patterns = [0xff, 46, 0x82, 0xa1, 0x3f, 0x29, 0x80, 0x7f, 0x20, 0, 0x40, 0xb0, 0xf8, 0xff];
    [&header[..], &lists, &positions, &samples, &ornament, &patterns].concat()
}

fn parse(bytes: impl Into<Vec<u8>>) -> Result<Tune, String> {
    match AnySong::parse(&SongFile::new("song", bytes)).map_err(|error| error.to_string())? {
        AnySong::Stmf(tune) => Ok(tune),
        _ => Err("another format".into()),
    }
}

fn row(tune: &Tune, row: usize) -> String {
    let field = |column| tune.field(Spot { order: 0, row, channel: 0, column });
    [0, 1, 2, 3, 4]
        .map(|column| field(column).map_or(".".into(), |f| f.text().to_string()))
        .join(" ")
}

#[test]
fn json_gives_samples_ornaments_and_positions() {
    let tune = parse(JSON).unwrap();
    assert_eq!((&*tune.about.title, &*tune.about.author), ("Tïde", "Me"));
    assert_eq!(tune.about.instruments, ["", "Pluck"]);
    assert_eq!((tune.ticks_per_second, tune.loop_position), (32, Some(0)));
    let first = SampleEntry { level: [3, 15], tone: true, noise: None, shift: -2 };
    assert_eq!(tune.samples[2].table.entry(0), first);
    assert_eq!(tune.samples[2].table.entry(1).noise, Some(2));
    assert_eq!(tune.ornaments[1].entries, [12, -5]);
    assert_eq!([0, 1].map(|row| tune.positions[0].speed.ticks(row)), [7, 5]);
}

#[test]
fn a_compiled_song_reads_like_its_source_bare_or_behind_a_player() {
    let source = parse(JSON).unwrap();
    let player =
        [&[0x21, 0, 0x80, 0xc3, 0, 0, 0x13][..], b"an STMF player", &[0xc9; 1400]].concat();
    for bytes in [compiled(), [player, compiled()].concat()] {
        let tune = parse(bytes).unwrap();
        assert_eq!((&*tune.about.title, &*tune.about.author), ("Tide", "Me"));
        assert_eq!(
            (&tune.samples[2], &tune.ornaments[1]),
            (&source.samples[2], &source.ornaments[1])
        );
        assert_eq!(tune.samples[1].table.end, 1, "a sample that ends gains a silent entry");
        assert_eq!((&tune.patterns, &tune.positions), (&source.patterns, &source.positions));
        assert_eq!((tune.ticks_per_second, tune.loop_position), (50, Some(0)));
    }
}

#[test]
fn a_compiled_song_that_starts_too_late_is_refused_by_the_limit() {
    let after = |bytes: usize| parse([vec![0xc9; bytes], compiled()].concat());
    assert!(after(1 << 20).is_ok());
    assert_eq!(
        after((1 << 20) + 1).unwrap_err(),
        "what comes before the compiled STMF is over the limit of 1 MiB"
    );
}

#[test]
fn json_loads_however_it_was_saved() {
    let utf16 = format!("\u{feff}{JSON}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let respelled = |from: [&str; 4]| {
        let keys = ["\"end\": 4", "\"length\": 8", "\"speed\": 117", "\"interrupt\": 32"];
        keys.iter().zip(from).fold(JSON.to_string(), |json, (entry, number)| {
            json.replace(entry, &format!("{}: {number}", entry.split(':').next().unwrap()))
        })
    };
    let points = respelled(["4.0", "8.0", "1.17e2", "32.0"]).into_bytes();
    let quoted = respelled(["\"4\"", "\"8\"", "\"117\"", "\"32\""]).into_bytes();
    let padded = format!("\u{feff}\r\n {}\x1a\0\0", JSON.replace('\n', "\r\n")).into_bytes();
    for bytes in [utf16, padded, points, quoted] {
        assert_eq!(parse(bytes), Ok(parse(JSON).unwrap()));
    }
}

#[test]
fn json_that_is_not_unicode_is_read_as_latin_1_with_a_warning() {
    let about = parse(JSON.chars().map(|c| c as u8).collect::<Vec<_>>()).unwrap().about;
    assert_eq!(about.title, "Tïde");
    assert_eq!(about.warnings, ["what is not UTF-8, from byte 12 on, was read as Latin-1"]);
    let shift_jis = b"{\"title\": \"\x95\x5c!\", \"positions\": []}";
    assert!(parse(shift_jis).unwrap_err().contains("invalid escape (what is not UTF-8"));
}

#[test]
fn the_sheet_shows_the_trackers_columns_and_follows_bxx() {
    let tune = parse(JSON).unwrap();
    let rows = [0, 2, 3, 4, 5, 8].map(|number| row(&tune, number));
    let (release, empty) = ("R-- . . . .", ". . . . .");
    assert_eq!(rows, ["A-4 2 1 F3 A29", release, ". . X . B01", empty, release, empty]);
    let explain = |column| tune.explain(Spot { order: 0, row: 0, channel: 0, column }).unwrap();
    assert_eq!(explain(0), "note A-4, transposed by -2");
    assert_eq!(explain(1), "sample 2: Pluck");
    assert_eq!(explain(4), "volume down 1 every 2 ticks");
}

#[test]
fn bad_json_is_refused_with_its_line_and_cause() {
    for (good, bad, wanted) in [
        ("46213FA29", "97213FA29", "line 4, column"),
        ("1F3-002", "1G3", "\"1G3\" is not a sample entry"),
        ("117", "48", "speed 48 gives a line no ticks"),
        ("\"end\": 4", "\"end\": 129", "from 0 to 128, not 129"),
        ("\"end\": 4", "\"end\": 4.5", "expected a whole number"),
        ("{\"title", "// mine\n{\"title", "line 1, column 1: the file must start with {"),
        ("1.2\"}", "1.1\"}", "version \"1.1\""),
        ("1.2\"}", "1.2\"", "the file is cut short"),
    ] {
        let error = parse(JSON.replace(good, bad)).unwrap_err();
        assert!(error.contains(wanted), "{error}");
    }
}

#[test]
fn bad_pointers_and_loops_are_refused_with_their_offset() {
    for (offset, value, wanted) in [
        (7, 0x10, "byte 7: the ornament list cannot start"),
        (29, 200, "byte 29: sample 2 points to offset 200"),
        (41, 9, "byte 41: position 1 asks for pattern 9"),
        (54, 40, "byte 54: the song loops to offset 40"),
        (71, 0xf0, "byte 71: ornament 1 loops back past its start"),
        (84, 0xfe, "byte 84: pattern 1 loops by -2 bytes"),
        (78, 0xfe, "byte 79: pattern 1 runs on past 128 lines"),
        (4, 0x20, "version 2.0"),
    ] {
        let mut bytes = compiled();
        bytes[offset] = value;
        let error = parse(bytes).unwrap_err();
        assert!(error.contains(wanted), "{error}");
    }
    for length in 4..compiled().len() {
        let error = parse(&compiled()[..length]).unwrap_err();
        assert!(error.starts_with("damaged STMF at byte"), "{length}: {error}");
    }
}

#[test]
fn a_file_that_only_mentions_the_letters_is_not_claimed() {
    let sample_data = [&[7; 600][..], b"STMF\x12", &[0x40; 600]].concat();
    for bytes in
        [&b"STMF remix\0\0\0\0\0\0"[..], b"# from an STMF song\n", br#"{"a": 1}"#, &sample_data]
    {
        let error = parse(bytes).unwrap_err();
        assert!(!error.contains("damaged STMF") && !error.contains("STMF song at"), "{error}");
    }
}
