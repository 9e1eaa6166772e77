use rowlock_formats::{AnySong, SongFile};

use crate::packers::*;
use crate::songs::*;

fn paddings(bytes: &[u8]) -> [Vec<u8>; 4] {
    let filled = |block: usize, byte| {
        let mut padded = bytes.to_vec();
        padded.resize((bytes.len() + 1).next_multiple_of(block), byte);
        padded
    };
    [filled(1, 0), filled(128, 0x1a), filled(1024, 0), filled(1 << 17, 0)]
}

#[test]
fn every_format_reads_alike_under_any_name_and_with_padding() {
    for (format, bytes) in all() {
        let clean = content(&file("song", &*bytes)).unwrap();
        for name in ["MOD.SONG", "sång.xm", "a.zsm", "a.x16p", "a.stmf", "a.cmt", "a.toml", "a.gz"]
        {
            assert_eq!(content(&file(name, &*bytes)).as_ref(), Ok(&clean), "{format} as {name}");
        }
        for padded in paddings(&bytes) {
            let size = padded.len();
            assert!(content(&file("song", padded)) == Ok(clean.clone()), "{format} at {size}");
        }
    }
}

#[test]
fn every_format_reads_alike_in_every_packing_with_or_without_padding() {
    let part = patterns(1);
    for (format, bytes) in all() {
        let clean = content(&file("song", &*bytes));
        let mut files = vec![("file_id.diz", &b"hello"[..]), ("song", &bytes)];
        files.extend(format.starts_with("TOML").then_some(("a.x16p", &*part)));
        let named: Vec<_> = files.iter().map(|&(name, bytes)| (name.as_bytes(), bytes)).collect();
        let (first, second) = bytes.split_at(9);
        let packings = [
            ("gzip", gzip(&bytes)),
            ("two gzips", [gzip(first), gzip(second)].concat()),
            ("PowerPacker", powerpack(&bytes)),
            ("zip", zip(&files)),
            ("LHA", lha(&named)),
            ("nested", gzip(&zip(&[("inner.lha", &lha(&named))]))),
        ];
        for (packing, packed) in packings {
            for form in paddings(&packed).into_iter().chain([packed]) {
                let (size, found) = (form.len(), content(&file("song", form)));
                assert!(found == clean, "{format} in {packing} at {size}: {:?}", found.err());
            }
        }
    }
}

#[test]
fn a_packed_song_file_finds_its_files_on_disk() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sång.toml.GZ");
    std::fs::write(&path, gzip(b"rowlock = 1\npattern_file = 'a.x16p'")).unwrap();
    std::fs::write(folder.path().join("a.x16p"), patterns(2)).unwrap();
    assert_eq!(SongFile::read(&path).unwrap().attachments["a.x16p"], patterns(2));
}

#[test]
fn known_formats_are_refused_by_name_with_advice() {
    let mut furnace = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut furnace, b"-Furnace module-\xc5\0").unwrap();
    let cases = [
        ([&[0; 44][..], b"PTMF"].concat(), "(PTM)", "OpenMPT"),
        (b"MMD1a".to_vec(), "(MED)", "OpenMPT"),
        (furnace.finish().unwrap(), "(FUR)", "ZSM"),
        (b"Rar!\x1a\x07\0".to_vec(), "RAR", "unpack"),
        (b"XPKF....SQSH".to_vec(), "XPK", "unpack"),
    ];
    for (bytes, name, advice) in cases {
        for form in [gzip(&bytes), zip(&[("a", &bytes)]), bytes] {
            let error = content(&file("named.mod", form)).unwrap_err();
            assert!(error.contains(name) && error.contains(advice), "{error}");
        }
    }
}

#[test]
fn what_goes_with_a_song_is_no_song_whatever_it_is_named_after() {
    let is_no_song =
        |name, bytes: &[u8]| AnySong::parse(&file(name, bytes)).err().unwrap().is_no_song();
    assert!(is_no_song("mod.a.info", b"\xe3\x10") && is_no_song("MOD.A.TXT", b"read me"));
    assert!(is_no_song("a.mp3", b"ID3") && is_no_song("mod.a", b"MThd"));
    assert!(!is_no_song("mod.a", b"cut short") && !is_no_song("a.it", b"IMPM"));
}

#[test]
fn a_title_can_spell_another_formats_mark() {
    for title in ["IMPM", "PP20 rules", "MThd", "Extended Module: no"] {
        assert_eq!(about(&module(title), None).unwrap().title, title);
    }
}
