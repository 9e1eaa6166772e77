use rowlock_formats::zsm::{Command, Log, Sample};
use rowlock_formats::{AnySong, LoadError, SongFile};

/// A 60 Hz file. The table, if there is one, follows the stream.
fn file(loop_at: u8, stream: &[u8], table: &[u8]) -> Vec<u8> {
    let table_at = if table.is_empty() { 0 } else { 16 + stream.len() as u8 };
    let header = [b'z', b'm', 1, loop_at, 0, 0, table_at, 0, 0, 0, 0, 0, 60, 0, 0, 0];
    [&header, stream, table].concat()
}

/// One looped 16-bit instrument of four bytes.
const TABLE: &[u8] = b"PCM\0\0\x20\0\0\0\x04\0\0\x80\x02\0\0\0\0\0\0abcd";

fn parse(bytes: &[u8]) -> Result<Log, LoadError> {
    match AnySong::parse(&SongFile::new("song.zsm", bytes))? {
        AnySong::Zsm(log) => Ok(log),
        _ => panic!("read as another format"),
    }
}

fn error(bytes: &[u8]) -> String {
    parse(bytes).unwrap_err().to_string()
}

#[test]
fn every_command_is_read_also_behind_a_load_address_or_before_stray_bytes() {
    let stream = [
        &[0x05, 0x11][..],
        &[0x42, 0x28, 0x4a, 0x08, 0x78],
        &[0x40, 0x82, 0x02, 0x33],
        &[0x40, 0x06, 0, 0x8f, 1, 64, 2, 0],
        &[0xff, 0x80],
    ];
    let clean = file(18, &stream.concat(), TABLE);
    for bytes in
        [clean.clone(), [&[0, 0xa0], &clean[..]].concat(), [&clean[..], &[0x1a; 9]].concat()]
    {
        let log = parse(&bytes).unwrap();
        let wanted = [
            Command::Psg { register: 5, value: 0x11 },
            Command::Fm { register: 0x28, value: 0x4a },
            Command::Fm { register: 0x08, value: 0x78 },
            Command::PcmControl(0x8f),
            Command::PcmRate(64),
            Command::PcmStart(0),
            Command::Wait(127),
        ];
        assert_eq!(log.commands, wanted);
        let bytes = b"abcd".into();
        assert_eq!(
            log.samples,
            [Sample { bytes, sixteen_bit: true, stereo: false, loop_start: Some(2) }]
        );
        assert_eq!((log.tick_rate, log.loop_start, log.warnings.len()), (60, Some(1), 0));
    }
}

#[test]
fn errors_name_the_cause_and_the_byte() {
    let with = |at: usize, value| {
        let mut bytes = file(0, &[0x81, 0x80], TABLE);
        bytes[at] = value;
        bytes
    };
    let burst =
        |at, writes: usize| file(at, &[&[0x81], &vec![0; 2 * writes][..], &[0x80]].concat(), &[]);
    for (bytes, wanted) in [
        (b"zm\x01".to_vec(), "byte 0: the file ends 13 bytes short of the header"),
        (with(2, 2), "ZSM version 2 is not supported"),
        (with(12, 0), "byte 12: the tick rate is 0"),
        (with(16, 0x80), "byte 16: the song ends before its first tick"),
        (with(18, b'X'), "byte 18: the PCM table does not start with \"PCM\""),
        (with(21, 1), "byte 22: the file ends 12 bytes short of the PCM table"),
        (file(0, &[0x81], &[]), "byte 17: the file ends before the song's end mark"),
        (file(0, &[0x81, 0x42, 8], &[]), "byte 17: the file ends 3 bytes short of an FM write"),
        (burst(0, 9000), "over the limit of 8192 at once or 262144 a second at tick 1"),
        (burst(16, 5000), "262144 a second in the loop"),
        (file(0, &vec![0x81; 3 << 20], &[]), "commands is over the limit of 2097152"),
    ] {
        assert!(error(&bytes).contains(wanted), "{}", error(&bytes));
    }
}

#[test]
fn damage_that_leaves_a_song_to_play_is_a_warning() {
    let stream = [0x40, 2, 2, 0, 0x81, 0x80];
    for (bytes, wanted) in [
        (
            file(17, &stream, TABLE),
            "the loop at byte 17 starts on no command, so the song plays once",
        ),
        (file(21, &stream, TABLE), "the loop at byte 21 has no ticks, so the song plays once"),
        (file(0, &stream, &TABLE[..21]), "the file ends 3 bytes short of PCM instrument 0"),
        (file(0, &stream, &[]), "PCM instrument 0 is played but is not in the file"),
    ] {
        let log = parse(&bytes).unwrap();
        assert_eq!((log.warnings, log.loop_start), (vec![wanted.to_string()], None));
    }
}

#[test]
fn instruments_that_share_their_data_cannot_fill_memory() {
    let entry = [0, 0, 0, 0, 0, 0, 0, 0x10, 0, 0, 0, 0, 0, 0, 0, 0];
    let table = [&b"PCM\xff"[..], &entry.repeat(256), &vec![0; 1 << 20]].concat();
    assert!(error(&file(0, &[0x81, 0x80], &table)).contains("over the limit of 64 MiB"));
}

#[test]
fn text_that_starts_with_the_signature_is_not_taken_for_a_zsm() {
    let outcome = AnySong::parse(&SongFile::new("notes", *b"zmanda's list of songs"));
    assert!(matches!(outcome, Err(LoadError::Unrecognised(_))));
}
