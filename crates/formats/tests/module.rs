//! Reading MODs.

use rowlock_formats::protracker::{Cell, Draft, ModSheet, Module, Rules, Sample, Timing};
use rowlock_formats::sheet::{Sheet, Spot};
use rowlock_formats::{AnySong, LoadError, ReadOptions, SongFile};

fn ramp() -> Sample {
    Sample { data: (0..64).collect(), finetune: -3, volume: 40, repeat: 16..48 }
}

fn bytes(tag: &str) -> Vec<u8> {
    Draft::new("a title", tag).sample("ramp", ramp()).pattern(["C-2 11 A04 | G-3 01"]).to_bytes()
}

fn parse(bytes: impl Into<Vec<u8>>) -> Result<Module, LoadError> {
    match AnySong::parse(&SongFile::new("song.mod", bytes))? {
        AnySong::Mod(module) => Ok(module),
        _ => panic!("not read as a MOD"),
    }
}

#[test]
fn every_tag_gives_its_channels_and_rules() {
    let tags = [
        (["M.K.", "M!K!", "M&K&", "PATT", "NSMS", "LARD"].as_slice(), 4, Rules::ProTracker),
        (&["M&K!", "N.T.", "FEST"], 4, Rules::NoiseTracker),
        (&["FLT4", "EXO4"], 4, Rules::Startrekker),
        (&["FLT6"], 6, Rules::Startrekker),
        (&["2CHN", "TDZ2"], 2, Rules::Pc),
        (&["6CHN", "CD61"], 6, Rules::Pc),
        (&["8CHN", "CD81", "OCTA"], 8, Rules::Pc),
        (&["32CH"], 32, Rules::Pc),
    ];
    for (tags, channels, rules) in tags {
        for tag in tags {
            let module = parse(bytes(tag)).unwrap();
            assert_eq!((module.patterns.channels(), module.rules), (channels, rules), "{tag}");
            assert_eq!(module.samples[0], ramp(), "{tag}");
            let cell = Cell { period: 428, sample: 17, command: 0xa, parameter: 4 };
            assert_eq!(module.patterns.row(0, 0)[0], cell, "{tag}");
        }
    }
}

#[test]
fn digital_tracker_has_four_more_bytes_after_its_tag() {
    let mut bytes = bytes("6CHN");
    bytes.splice(1080..1084, *b"FA06\0\x40\0\0");
    let module = parse(bytes).unwrap();
    assert_eq!((module.patterns.channels(), module.patterns.row(0, 0)[0].period), (6, 428));
    assert_eq!(module.samples[0], ramp());
}

#[test]
fn mods_grave_has_eight_channels_under_protrackers_tag() {
    let sample = Sample { finetune: 0, volume: 64, ..ramp() };
    let draft = Draft::new("", "8CHN").sample("", sample.clone()).pattern(["||||||| G-2 01"]);
    let mut bytes = draft.to_bytes();
    bytes[951] = 0;
    bytes[1080..1084].copy_from_slice(b"M.K.");
    let module = parse(bytes).unwrap();
    assert_eq!((module.patterns.row(0, 0)[7].period, module.rules), (285, Rules::Pc));
    assert_eq!(module.samples[0], sample);
}

#[test]
fn the_byte_after_the_length_restarts_the_song_if_it_is_an_order() {
    let mut bytes = Draft::new("", "N.T.").pattern([""]).orders(&[0; 125]).to_bytes();
    for (stored, restart) in [(2, 2), (124, 124), (120, 0), (125, 0), (127, 0)] {
        bytes[951] = stored;
        assert_eq!(parse(&*bytes).unwrap().restart, restart, "{stored}");
    }
}

#[test]
fn flt8_joins_pairs_of_patterns() {
    let halves = ["C-1", "D-1", "E-1", "F-1"];
    let draft = halves.iter().fold(Draft::new("", "M.K."), |draft, note| draft.pattern([note]));
    let mut bytes = draft.sample("", ramp()).orders(&[2, 0]).to_bytes();
    bytes[1080..1084].copy_from_slice(b"FLT8");
    let module = parse(bytes).unwrap();
    let periods = |order| [0, 4].map(|channel| module.patterns.row(order, 0)[channel].period);
    assert_eq!([periods(0), periods(1)], [[678, 640], [856, 762]]);
    assert_eq!(module.samples[0], ramp());
}

#[test]
fn fifteen_samples_count_the_loop_in_bytes_and_play_only_the_loop() {
    let tagged = Draft::new("old", "M.K.").sample("", ramp()).pattern(["C-2 01 137"]).to_bytes();
    let module = parse([&tagged[..470], &tagged[950..1080], &tagged[1084..]].concat()).unwrap();
    assert_eq!((module.rules, module.samples.len()), (Rules::UltimateSoundtracker, 15));
    assert_eq!(module.samples[0].data, (8..40).collect::<Vec<_>>());
    // The byte after the length, 127, is a tempo here.
    assert_eq!(module.bpm, 129);
}

#[test]
fn patterns_past_the_songs_length_count_unless_they_are_junk() {
    let two = Draft::new("", "M.K.").sample("", ramp()).pattern([""]).pattern([""]);
    let mut stored = two.orders(&[0, 1]).to_bytes();
    stored[950] = 1;
    let mut junk = bytes("M.K.");
    junk[960] = 40;
    for bytes in [stored, junk] {
        assert_eq!(parse(bytes).unwrap().samples[0], ramp());
    }
}

#[test]
fn missing_sample_data_loads_with_a_warning_and_padding_with_none() {
    let whole = bytes("M.K.");
    let short = parse(&whole[..whole.len() - 10]).unwrap();
    assert!(short.about.warnings[0].contains("10 bytes"));
    assert_eq!(short.samples[0].data[53..56], [53, 0, 0]);
    let padded = parse([whole, vec![0x1a; 1024]].concat()).unwrap();
    assert_eq!((padded.about.warnings.len(), &padded.samples[0]), (0, &ramp()));
}

#[test]
fn patterns_that_a_packer_has_recoded_get_a_warning() {
    let mut bytes = Draft::new("", "M.K.").pattern(["C-0 | B-4 | F#2"; 64]).to_bytes();
    assert!(parse(&*bytes).unwrap().about.warnings.is_empty());
    bytes[1084..].fill(5);
    assert!(parse(bytes).unwrap().about.warnings[0].contains("Pro-Wizard"));
}

#[test]
fn adpcm_samples_are_unpacked() {
    let mut bytes = bytes("M.K.");
    bytes.truncate(1084 + 1024);
    bytes.extend([b"ADPCM".to_vec(), (0..16).collect(), vec![0x10], vec![0x11; 31]].concat());
    assert_eq!(parse(bytes).unwrap().samples[0], ramp());
}

#[test]
fn errors_name_the_cause_and_the_offset() {
    let edited = |at: usize, new: &[u8]| {
        let mut bytes = bytes("M.K.");
        bytes[at..at + new.len()].copy_from_slice(new);
        bytes
    };
    let cases = [
        (
            bytes("M.K.")[..1500].to_vec(),
            "byte 1500: the file ends in pattern 0, 608 bytes too soon",
        ),
        (bytes("M.K.")[..300].to_vec(), "byte 300: the file ends inside the header"),
        (edited(950, &[0]), "byte 950: the song has no orders"),
        (edited(1080, b"64CH"), "byte 1080: the tag asks for 64 channels"),
        (edited(1080, b"\x1bBAD"), "byte 1080: \"\\x1bBAD\" is no known tag"),
    ];
    for (bytes, message) in cases {
        let error = parse(bytes).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn soundtrackers_are_told_apart_by_their_use_of_dxx() {
    let rules = |rows: &[&str]| {
        let tagged = Draft::new("", "M.K.").sample("", ramp()).pattern(rows).to_bytes();
        parse([&tagged[..470], &tagged[950..1080], &tagged[1084..]].concat()).unwrap().rules
    };
    assert_eq!(rules(&["C-2 01 D04"]), Rules::Soundtracker);
    assert_eq!(
        rules(&["C-2 01 F03", "... .. D04", "... .. D04", "... .. D02"]),
        Rules::Soundtracker
    );
    assert_eq!(rules(&["C-2 01 F03", "... .. D01"]), Rules::Soundtracker2);
    assert_eq!(rules(&["C-2 01", "... .. D00"]), Rules::Soundtracker2);
}

#[test]
fn pans_are_told_from_the_marks_of_a_demo() {
    let pans = |row: &str, from_pc: bool| {
        let mut bytes = Draft::new("", "M.K.").sample("", ramp()).pattern([row]).to_bytes();
        if from_pc {
            bytes[48..50].fill(0);
        }
        parse(bytes).unwrap().rules == Rules::ProTrackerPanning
    };
    assert!(pans("... .. 840 | ... .. 8C0", false) && pans("... .. E84 | ... .. E8C", false));
    assert!(pans("... .. 880", true));
    assert!(!pans("... .. 880", false) && !pans("... .. 801 | ... .. E82", true));
}

#[test]
fn stored_options_keep_their_names() {
    let text = r#"{"archive_song":"a/b.mod","rules":"pc","timing":"vblank","first_order":3}"#;
    let options: ReadOptions = serde_json::from_str(text).unwrap();
    assert_eq!(serde_json::to_string(&options).unwrap(), text);
    assert_eq!(serde_json::from_str::<ReadOptions>("{}").unwrap(), ReadOptions::default());
    let keys = "protracker protracker-panning noisetracker startrekker ultimate-soundtracker \
        soundtracker soundtracker-2 pc";
    assert_eq!(Rules::ALL.map(Rules::key).join(" "), keys);
    assert!(Rules::ALL.iter().all(|rules| serde_json::json!(rules) == rules.key()));
    assert!(Timing::ALL.iter().all(|timing| serde_json::json!(timing) == timing.key()));
}

#[test]
fn the_sheet_shows_and_explains_a_cell() {
    let Module { patterns, rules, .. } = parse(bytes("M.K.")).unwrap();
    let sheet = ModSheet { patterns, rules, timing: Timing::Cia };
    let spot = |column| Spot { order: 0, row: 0, channel: 0, column };
    let text = |column| sheet.field(spot(column)).unwrap().text().to_string();
    assert_eq!([0, 1, 2].map(text), ["C-2", "11", "A04"]);
    assert_eq!(sheet.explain(spot(2)).unwrap(), "volume down 4 per tick");
    assert_eq!(sheet.field(Spot { row: 1, ..spot(0) }), None);
    assert_eq!(sheet.field(Spot { order: 9, ..spot(0) }), None);
}
