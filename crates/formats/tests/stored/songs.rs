//! A small song in each format, and what each one says once it is read.

use rowlock_formats::protracker::{Draft, Sample};
use rowlock_formats::sheet::Sheet;
use rowlock_formats::{About, AnySong, ReadOptions, SongFile, s3m, xm};

pub fn module(title: &str) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let data = (0..400).map(|_| random.i8(-3..3).wrapping_mul(40)).collect();
    let sample = Sample { data, finetune: 0, volume: 64, repeat: 0..2 };
    Draft::new(title, "M.K.").sample("noise", sample).pattern(["C-2 01 A04", "G-2 01"]).to_bytes()
}

pub fn patterns(count: usize) -> Vec<u8> {
    let mut pattern = vec![0xff; 7808];
    pattern[..3].copy_from_slice(&[0x34, 0, 0x30]);
    pattern.repeat(count)
}

pub fn zsm() -> Vec<u8> {
    b"zm\x01\0\0\0\0\0\0\0\0\0\x3c\0\0\0\x02\xff\x81\x80".into()
}

/// One position, in which all six channels share a track of four empty lines.
pub fn etracker() -> Vec<u8> {
    let header = [34, 0, 37, 0, 32, 0, 32, 0, 32, 0];
    let (track, runs, positions) = ([0xd5, 0x51], [1, 0], [0xfe, 0, 0xff]);
    [&header[..], b"ETracker (C) BY ESI.", &track, &runs, &positions, &[30, 0].repeat(6)].concat()
}

pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let tagged = module("title");
    let mut junk_orders = tagged.clone();
    junk_orders[960] = 1;
    let mut grave = Draft::new("grave", "8CHN")
        .sample("", Sample { data: vec![99; 64], finetune: 0, volume: 64, repeat: 0..2 })
        .pattern(["C-2 01 ||||||| G-2 01"])
        .to_bytes();
    grave[951] = 0;
    grave[1080..1084].copy_from_slice(b"M.K.");
    let mut vgm = vec![0; 0x100];
    for (at, field) in [(0, *b"Vgm "), (8, [0x71, 1, 0, 0]), (0x34, [0xcc, 0, 0, 0])] {
        vgm[at..at + 4].copy_from_slice(&field);
    }
    vgm[0xc8..0xcc].copy_from_slice(&8_000_000_u32.to_le_bytes());
    vgm.extend([0xbd, 0x1c, 1, 0x63, 0x66]);
    let mut cmt = vec![0; 294];
    (cmt[3], cmt[38]) = (5, 1);
    cmt.extend([vec![1], patterns(1), vec![0xff; 384], vec![0]].concat());
    let position = [&[4, 6][..], &[0; 12], &[0; 3]].concat();
    let json = r#"{"title":"søt","positions":[{"length":4,"ch":["0","0","0","0","0","0"]}]}"#;
    let toml = "rowlock = 1\r\ntitle = 'søt'\r\npattern_file = 'a.x16p'\r\n";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    vec![
        ("15 samples", [&tagged[..470], &tagged[950..1080], &tagged[1084..]].concat()),
        ("M.K.", tagged),
        ("junk orders", junk_orders),
        ("Mod's Grave", grave),
        ("VGM", vgm),
        ("ZSM", zsm()),
        ("one pattern", patterns(1)),
        ("two patterns", patterns(2)),
        ("CMT", cmt),
        ("compiled", [&b"STMF\x12\x0d\0\x0f\0\x11\0\x13\0\0\0\0\0\0\0"[..], &position].concat()),
        ("E-Tracker", etracker()),
        ("XM", xm::Draft::new(&[&["C-4 01 40 A04 | G-4 01 P8"]]).to_bytes()),
        ("S3M", s3m::Draft::new(&[&["C-4 01 64 D04 | G-4 01"]]).to_bytes()),
        ("JSON", json.into()),
        ("JSON in UTF-16", utf16(json)),
        ("TOML", toml.into()),
        ("TOML in UTF-16", utf16(&format!("\u{feff}{toml}"))),
    ]
}

/// A song, with the patterns that the song files of [`all`] refer to.
pub fn file(name: &str, bytes: impl Into<Vec<u8>>) -> SongFile {
    let mut file = SongFile::new(name, bytes);
    file.attachments.insert("a.x16p".into(), patterns(1));
    file
}

/// All that a song says, less where it came from.
pub fn content(file: &SongFile) -> Result<String, String> {
    let plain = |about: &About| About { archive: None, ..about.clone() };
    Ok(match AnySong::parse(file).map_err(|error| error.to_string())? {
        AnySong::Mod(module) => {
            let cells: Vec<_> = module.patterns.cells().collect();
            format!("{:?}", (plain(&module.about), &module.samples, cells))
        }
        AnySong::Stmf(tune) => format!("{:?}", (plain(&tune.about), tune.positions)),
        AnySong::Vgm(log) => format!("{:?}", (plain(&log.about), log.writes)),
        AnySong::Zsm(log) => format!("{:?}", (log.warnings, log.commands)),
        AnySong::X16(song) => format!("{:?}", (plain(&song.about), song.to_x16p())),
        AnySong::ETracker(tune) => format!("{:?}", (plain(&tune.about), tune.rows(0))),
        AnySong::Xm(it) => format!("{:?}", (plain(&it.about), it.instruments, it.patterns)),
        AnySong::S3m(it) => format!("{:?}", (plain(&it.about), it.samples, it.patterns)),
        _ => panic!("a format is missing here"),
    })
}

pub fn about(bytes: &[u8], archive_song: Option<&str>) -> Result<About, String> {
    let mut options = ReadOptions::default();
    options.archive_song = archive_song.map(String::from);
    match AnySong::parse_with(&SongFile::new("file", bytes), &options) {
        Ok(AnySong::Mod(module)) => Ok(module.about),
        Ok(AnySong::X16(song)) => Ok(song.about),
        Ok(_) => panic!("read as another format"),
        Err(error) => Err(error.to_string()),
    }
}

#[track_caller]
pub fn assert_refused(bytes: &[u8], message: &str) {
    let error = about(bytes, None).unwrap_err();
    assert!(error.contains(message), "{error}");
}
