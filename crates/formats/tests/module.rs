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

/// A sample that begins with `silence` bytes of zeros.
fn after_silence(silence: usize, length: usize) -> Sample {
    let data = (0..length).map(|n| if n < silence { 0 } else { (n * 37 % 251) as i8 }).collect();
    Sample { data, ..ramp() }
}

#[test]
fn unplayed_patterns_count_though_the_file_lacks_as_many_bytes() {
    let samples = [after_silence(2, 300), after_silence(2, 20_000)];
    for (tag, channels) in [("M.K.", 4), ("2CHN", 2), ("6CHN", 6), ("16CH", 16)] {
        for (spare, row) in [(1, "C-3 02 C20"), (3, "C-3 02"), (1, "... .. A01"), (2, "")] {
            let draft =
                Draft::new("", tag).sample("", samples[0].clone()).sample("", samples[1].clone());
            let mut bytes = (0..=spare).fold(draft, |draft, _| draft.pattern([row; 8])).to_bytes();
            bytes[950] = 1;
            let lacking = spare * channels * 256;
            let module = parse(&bytes[..bytes.len() - lacking]).unwrap();
            assert_eq!(module.samples[0], samples[0], "{tag} {row:?}");
            assert!(module.about.warnings[0].contains(&format!(" {lacking} bytes")), "{tag}");
        }
    }
}

#[test]
fn an_empty_unplayed_pattern_counts_before_a_sample_with_no_silent_word() {
    let draft = Draft::new("", "M.K.").sample("", after_silence(0, 2000));
    let mut bytes = draft.pattern(["C-2 01"]).pattern([""]).to_bytes();
    bytes[950] = 1;
    let module = parse(&bytes[..bytes.len() - 1024]).unwrap();
    assert_eq!(module.samples[0].data[..900], after_silence(0, 900).data);
}

#[test]
fn a_silent_or_quiet_sample_is_not_taken_for_an_unplayed_pattern() {
    let quiet = Sample { data: (0..4000).map(|n| (n % 13) as i8).collect(), ..ramp() };
    for first in [after_silence(1024, 4000), after_silence(3000, 4000), quiet] {
        for padding in [0, 100, 2000] {
            let samples = [first.clone(), after_silence(2, 3000)];
            let draft = Draft::new("", "M.K.")
                .sample("", samples[0].clone())
                .sample("", samples[1].clone());
            let mut bytes = draft.pattern(["C-2 01"]).to_bytes();
            bytes[953] = 1;
            bytes.resize(bytes.len() + padding, 0);
            let module = parse(bytes).unwrap();
            assert!(
                module.samples[..2] == samples && module.about.warnings.is_empty(),
                "{padding}"
            );
        }
    }
}

/// The warnings for a song whose sample 1 has data, and whose 2 and 3 are empty and have a volume.
fn warnings(tag: &str, name: &str, rows: &[&str]) -> String {
    let empty = Sample { volume: 64, ..Sample::default() };
    let draft =
        Draft::new("", tag).sample("", ramp()).sample(name, empty.clone()).sample("", empty);
    parse(draft.pattern(rows).to_bytes()).unwrap().about.warnings.concat()
}

#[test]
fn synthesised_instruments_are_named_in_a_warning() {
    let cases: [(_, _, &[&str], _, _); 5] = [
        ("FLT4", "", &["C-2 02"], "instrument 2 has", ".nt file"),
        ("EXO4", "", &["C-2 01 | C-2 02 | C-2 03"], "instruments 2 and 3 have", ".nt file"),
        ("FLT4", "", &["C-2 01", "C-2 03", "E-2", "C-2 01", "G-2 03"], "instrument 3 has", ".nt"),
        ("FEST", "Mupp", &["C-2 01 | C-2 02 | C-2 03"], "instrument 2 has", "His Master's Noise"),
        ("M.K.", "", &["C-2 02 | C-2 09"], "instruments 2 and 9 have", "plays no others"),
    ];
    for (tag, name, rows, subject, cause) in cases {
        let warning = warnings(tag, name, rows);
        assert!(warning.starts_with(subject) && warning.contains(cause), "{rows:?}: {warning}");
    }
}

#[test]
fn an_empty_sample_that_cuts_notes_gets_no_warning() {
    let cuts: [&[&str]; 4] = [
        &["C-2 01", "C-2 02", "E-2 01", "C-2 02"],
        &["C-2 01", "C-2 09", "E-2 01", "E-2 09", "G-2 01", "G-2 09"],
        &["C-2 01", "C-2 02 | C-2 02 | C-2 02 | C-2 02"],
        &["C-2 01 | ... 02"],
    ];
    for (tag, rows) in
        ["M.K.", "FLT4", "FEST"].into_iter().flat_map(|tag| cuts.map(|rows| (tag, rows)))
    {
        assert_eq!(warnings(tag, "", rows), "", "{tag} {rows:?}");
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
