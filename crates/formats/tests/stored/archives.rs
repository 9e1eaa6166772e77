use rowlock_formats::{AnySong, Archive, SongFile};

use crate::packers::*;
use crate::songs::*;

#[test]
fn what_lies_beside_a_song_is_ignored() {
    let other = module("other");
    let files = [
        ("__MACOSX/music/._a.mod", &*other),
        ("music/._a.mod", b"\0\x05\x16\x07"),
        ("mod.a.txt", b"read me"),
        ("mod.a.info", b"\xe3\x10"),
        ("preview.ogg", b"OggS"),
        ("music/a.mod", &module("a")),
    ];
    let about = about(&zip(&files), None).unwrap();
    assert_eq!((&*about.title, about.warnings.len()), ("a", 0));
    assert_eq!(about.archive, Some(Archive { songs: vec!["music/a.mod".into()], chosen: 0 }));
}

#[test]
fn several_songs_load_the_first_with_a_warning_or_the_chosen_with_none() {
    let inner = lha(&[(b"mods\\mod.p\xe5", &powerpack(&module("two")))]);
    let archive = zip(&[("one.mod", &module("one")), ("more.lha", &inner)]);
    let first = about(&archive, None).unwrap();
    assert_eq!(first.title, "one");
    assert!(first.warnings[0].ends_with("also has more.lha/mods/mod.på"), "{:?}", first.warnings);
    for choice in [&first.archive.unwrap().songs[1], "MOD.PÅ"] {
        let chosen = about(&archive, Some(choice)).unwrap();
        assert_eq!((&*chosen.title, chosen.warnings.len()), ("two", 0));
        assert_eq!(chosen.archive.unwrap().chosen, 1);
    }
    let error = about(&archive, Some("three")).unwrap_err();
    assert!(error.contains("no song \"three\"; it has one.mod, more.lha"), "{error}");
}

#[test]
fn a_log_says_which_archive_it_came_from() {
    let song = AnySong::parse(&SongFile::new("", zip(&[("a.zsm", &zsm())]))).unwrap();
    assert!(matches!(song, AnySong::Zsm(log) if log.archive.as_ref().unwrap().songs == ["a.zsm"]));
}

#[test]
fn a_damaged_song_is_named_and_leaves_the_others_playable() {
    let whole = module("whole");
    let archive = zip(&[("cut.mod", &whole[..1500]), ("whole.mod", &whole)]);
    assert!(about(&archive, None).unwrap().warnings[0].starts_with("cut.mod in the archive is"));
    let error = about(&archive, Some("cut.mod")).unwrap_err();
    assert!(error.starts_with("cut.mod in the archive: damaged MOD at byte 1500"), "{error}");
    assert_refused(&zip(&[("a.txt", b"hello")]), "no file in the archive");
    assert_refused(&lha_header(b"a", b"-lh3-", b"", 9), "method -lh3-; unpack it first");
}

#[test]
fn a_zip_that_needs_more_is_not_called_damaged() {
    let clean = zip(&[("a.mod", &module("a"))]);
    let entry = clean.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    // A flag for encryption, and PKZIP 1's imploding. Each is in both of a file's headers.
    for (field, value, need) in [(6, 1, "a password"), (8, 6, "another method than deflate")] {
        let mut archive = clean.clone();
        (archive[field], archive[entry + 2 + field]) = (value, value);
        assert_refused(&archive, &format!("needs {need}; unpack it first"));
    }
}

#[test]
fn a_zip_can_store_its_song_as_it_is() {
    use zip::write::{SimpleFileOptions, ZipWriter};

    let mut packer = ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    packer.start_file("a.mod", stored).unwrap();
    std::io::Write::write_all(&mut packer, &module("stored")).unwrap();
    let mut archive = packer.finish().unwrap().into_inner();
    assert_eq!(about(&archive, None).unwrap().title, "stored");
    archive[2000] ^= 1;
    assert_refused(&archive, "the checksum is wrong");
}

#[test]
fn a_song_file_takes_its_files_from_its_own_folder_of_the_archive() {
    let part = patterns(1);
    let packed = |reference: &str| {
        let text = format!("rowlock = 1\ntitle = 'mine'\npattern_file = '{reference}'");
        zip(&[("song/Parts/A.x16p", &part), ("song/song.toml", text.as_bytes())])
    };
    let about = about(&packed(".\\parts\\a.x16p"), None).unwrap();
    assert_eq!(about.archive.unwrap().songs, ["song/song.toml"]);
    for (reference, message) in [("../song/Parts/A.x16p", "stay in"), ("b", "not in the archive")] {
        let error = crate::songs::about(&packed(reference), Some("song.toml")).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}
