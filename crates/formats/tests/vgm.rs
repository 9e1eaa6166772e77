use rowlock_formats::vgm::{Chip, Clock, Log, LoopStart, Write};
use rowlock_formats::{AnySong, SongFile};

const SAA: (usize, u32) = (0xc8, 8_000_000);
const DUAL: u32 = 1 << 30;

/// A version 1.71 log with the given header fields. Its commands start at byte 256.
fn vgm(fields: &[(usize, u32)], commands: &[u8]) -> Vec<u8> {
    let mut bytes = [&b"Vgm "[..], &[0; 252], commands].concat();
    for (offset, value) in [(0x08, 0x171), (0x34, 0xcc)].iter().chain(fields) {
        bytes[*offset..][..4].copy_from_slice(&value.to_le_bytes());
    }
    bytes
}

fn loop_to(command_byte: u32) -> (usize, u32) {
    (0x1c, 256 + command_byte - 0x1c)
}

fn parse(bytes: Vec<u8>) -> Result<Log, String> {
    match AnySong::parse(&SongFile::new("log", bytes)).map_err(|error| error.to_string())? {
        AnySong::Vgm(log) => Ok(log),
        _ => Err("another format".into()),
    }
}

#[test]
fn waits_time_the_writes_and_the_loop() {
    let commands = [0x62, 0xbd, 1, 2, 0x63, 0x7f, 0xbd, 0x83, 4, 0x61, 0, 1, 0x66];
    let log = parse(vgm(&[(0xc8, 7_159_090 | DUAL), loop_to(5)], &commands)).unwrap();
    assert_eq!(log.saa1099, Some(Clock { hertz: 7_159_090, dual: true }));
    let first = Write { sample: 735, chip: Chip::Saa1099, second: false, register: 1, value: 2 };
    let second = Write { sample: 1633, second: true, register: 3, value: 4, ..first };
    assert_eq!((log.writes, log.samples), (vec![first, second], 1889));
    assert_eq!(log.loop_start, Some(LoopStart { write: 1, sample: 1617 }));
}

#[test]
fn ym2151_writes_come_with_their_clock() {
    let log = parse(vgm(&[(0x30, 3_579_545), SAA], &[0x54, 0x88, 7, 0x62, 0x66])).unwrap();
    assert_eq!((log.saa1099, log.ym2151), (None, Some(Clock { hertz: 3_579_545, dual: false })));
    let write = Write { sample: 0, chip: Chip::Ym2151, second: false, register: 0x88, value: 7 };
    assert_eq!(log.writes, [write]);
}

#[test]
fn tags_give_the_title_and_author_in_either_language() {
    let text: Vec<u8> =
        "Ebb\0\0Game\0\0\0\0\0潮\0".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let tags = [&b"\x62\x66Gd3 \0\x01\0\0"[..], &(text.len() as u32).to_le_bytes(), &text].concat();
    let about = parse(vgm(&[SAA, (0x14, 258 - 0x14)], &tags)).unwrap().about;
    assert_eq!((&*about.title, &*about.author, &*about.variant), ("Ebb", "潮", "1.71"));
    let about = parse(vgm(&[SAA, (0x14, 9999)], &tags)).unwrap().about;
    assert_eq!(about.warnings, ["there are no tags at byte 10019"]);
}

#[test]
fn a_chip_that_is_lacking_is_named_if_the_log_needs_it() {
    let error = parse(vgm(&[(0x0c, 3_579_545), (0x2c, 7_670_453)], &[0x62, 0x66])).unwrap_err();
    assert_eq!(error, "the VGM needs the SN76489 and YM2612, which Rowlock lacks");
    let both = [SAA, (0x50, 3_579_545)];
    assert!(parse(vgm(&both, &[0x5a, 1, 2, 0x62, 0x66])).unwrap_err().contains("YM3812"));
    assert_eq!(parse(vgm(&both, &[0xbd, 1, 2, 0x62, 0x66])).unwrap().writes.len(), 1);
}

#[test]
fn a_log_that_also_drives_other_chips_plays_at_its_full_length_and_names_them() {
    let chips = [(0x30, 3_579_545), (0x38, 4_000_000), (0x90, 8_000_000)];
    let samples = [0x67, 0x66, 4, 2, 0, 0, 0, 0x66, 0x66];
    let stream = [0x90, 0, 0x17, 0, 1, 0x95, 0, 0, 0, 0];
    let writes = [0x54, 8, 0x78, 0xb7, 0, 2, 0x62, 0xc0, 0x66, 0, 1, 0x85, 0x54, 8, 0, 0x63, 0x66];
    let log = parse(vgm(&chips, &[&samples[..], &stream, &writes].concat())).unwrap();
    assert_eq!((log.writes.len(), log.writes[1].sample, log.samples), (2, 740, 1622));
    assert_eq!(
        log.about.warnings,
        ["the VGM plays without its Sega PCM and OKIM6258, which Rowlock lacks"]
    );
}

#[test]
fn a_log_with_no_end_mark_plays_what_is_there() {
    let (commands, tags) = ([0xbd, 1, 2, 0x62, 0x63], b"Gd3 \0\x01\0\0\x04\0\0\0A\0\0\0");
    for (rest, has_tags) in
        [(&[][..], false), (&[0x61, 9], false), (&[0x1a; 9], false), (&[], true), (&[0xbd], true)]
    {
        let pointer = if has_tags { 261 + rest.len() as u32 - 0x14 } else { 0 };
        let body = [&commands[..], rest, if has_tags { tags } else { &[] }].concat();
        let log = parse(vgm(&[SAA, loop_to(4), (0x14, pointer)], &body)).unwrap();
        assert_eq!(
            (log.samples, log.loop_start.unwrap().sample, log.about.title == "A"),
            (1617, 735, has_tags)
        );
        assert_eq!(
            log.about.warnings,
            ["the log stops at byte 261 with no end mark, so it may be cut short"]
        );
    }
    let log = parse(vgm(&[SAA, loop_to(900)], &commands)).unwrap();
    assert_eq!((log.loop_start, log.about.warnings.len()), (None, 2));
}

#[test]
fn reserved_commands_are_skipped_by_the_length_of_their_version() {
    for (version, reserved) in [(0x160, &[0x40, 0x62][..]), (0x171, &[0x40, 0x62, 0x62])] {
        let commands = [reserved, &[0x63, 0x66]].concat();
        let log = parse(vgm(&[(0x08, version), (0x30, 3_579_545)], &commands)).unwrap();
        assert_eq!(log.samples, 882, "{version:x}");
    }
}

#[test]
fn a_written_log_is_laid_out_as_the_specification_says() {
    let commands = [0xbd, 1, 2, 0x62, 0xbd, 0x83, 4, 0x63, 0x61, 0, 1, 0x66];
    let mut log = parse(vgm(&[(0xc8, 7_159_090 | DUAL), loop_to(4)], &commands)).unwrap();
    (log.about.title, log.about.author) = ("潮".into(), "Me".into());

    let text = "潮\0\0\0\0\0\0Me\0\0\0Rowlock\0\0".encode_utf16().flat_map(u16::to_le_bytes);
    let stream = [0xbd, 1, 2, 0x62, 0xbd, 0x83, 4, 0x61, 0x72, 4, 0x66];
    let body = [&stream[..], b"Gd3 \0\x01\0\0\x2a\0\0\0", &text.collect::<Vec<_>>()].concat();
    let (end, tags) = ((0x04, 256 + body.len() as u32 - 0x04), (0x14, 256 + 11 - 0x14));
    let fields = [end, tags, (0x18, 1873), loop_to(4), (0x20, 1138), (0xc8, 7_159_090 | DUAL)];
    assert_eq!(log.to_vgm(), vgm(&fields, &body));
}

#[test]
fn a_loop_that_takes_no_time_is_dropped() {
    let log = parse(vgm(&[SAA, loop_to(1)], &[0x62, 0xbd, 0, 0, 0x66])).unwrap();
    assert_eq!((log.loop_start, log.about.warnings.len()), (None, 1));
}

#[test]
fn damage_is_refused_with_its_offset() {
    for (bytes, wanted) in [
        (vgm(&[SAA], &[0xbd, 1, 2, 0xbd]), "byte 259: the file ends before the log's first wait"),
        (vgm(&[SAA], &[0x62, 0x20]), "byte 257: 0x20 is not a command"),
        (vgm(&[SAA, loop_to(1)], &[0x61, 9, 9, 0x66]), "byte 28: the log loops to byte 257"),
        (vgm(&[SAA, (0x34, 5000)], &[0x66]), "byte 52: the data cannot start at byte 5052"),
        (vgm(&[], &[0x62, 0x66]), "the header names no chip"),
        (b"Vgm ".to_vec(), "byte 4: the file ends inside the header"),
    ] {
        let error = parse(bytes).unwrap_err();
        assert!(error.contains(wanted), "{error}");
    }
}
