use rowlock_formats::{MAX_FILE_BYTES, SongFile};

use crate::packers::*;
use crate::songs::*;

const TOO_LARGE: &str = "the unpacked size is over the limit of 64 MiB";

#[test]
fn a_huge_file_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_FILE_BYTES as u64 + 1).unwrap();
    let error = SongFile::read(file.path()).unwrap_err().to_string();
    assert_eq!(error, "the file's size is over the limit of 64 MiB");
}

#[test]
fn a_gibibyte_of_gzipped_zeros_is_refused() {
    // These use up most of the limit at once, which spares the test the unpacking of 64 MiB.
    let claim = &b"PP20\x09\x09\x09\x09....\xff\x00\x00\x01"[..];
    let zeros = gzip(&vec![0; 1 << 19]).repeat(2048);
    let files = [claim, claim, claim, claim, &zeros].map(|bytes| (&b"a"[..], bytes));
    assert!(about(&lha(&files[..4]), None).unwrap_err().contains("damaged"));
    assert_refused(&lha(&files), TOO_LARGE);
}

#[test]
fn stated_sizes_count_together_through_every_layer() {
    let bomb = lha_header(b"a", b"-lh5-", b"", 40 << 20);
    assert_refused(&bomb.repeat(2), TOO_LARGE);
    let claim = b"PP20\x09\x09\x09\x09....\xff\xff\xff\x01";
    let claims = ["a", "b", "c", "d", "e"].map(|name| (name, &claim[..]));
    assert_refused(&zip(&claims), TOO_LARGE);

    let mut archive = zip(&[("a", b"small")]);
    let entry = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[entry + 27] = 0x7f;
    assert_refused(&archive, TOO_LARGE);
}

#[test]
fn a_flood_of_empty_blocks_is_refused() {
    let stored_and_empty = [0, 0, 0, 0xff, 0xff].repeat(140_000);
    let mut packed = gzip(&module("late"));
    packed.splice(10..10, stored_and_empty[..5000].iter().copied());
    assert_eq!(about(&packed, None).unwrap().title, "late");
    packed.splice(10..10, stored_and_empty);
    assert_refused(&packed, "compressed blocks is over the limit of 131072");

    let blocks = [0; 5000];
    let lha = [&lha_header(b"a", b"-lh5-", &blocks, 9)[..], &blocks].concat();
    assert_refused(&lha, "9 bytes cannot have been packed into 5000");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_read_if_it_has_a_writer_and_refused_if_not() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let error = SongFile::read(&pipe).unwrap_err().to_string();
    assert_eq!(error, "it is a pipe that nothing writes to");

    // The pipe is opened for writing too, so that it has a writer before the read starts.
    let mut writer = std::fs::File::options().read(true).write(true).open(&pipe).unwrap();
    let sent = patterns(40);
    std::thread::scope(|scope| {
        let sent = &sent;
        scope.spawn(move || std::io::Write::write_all(&mut writer, sent).unwrap());
        assert!(SongFile::read(&pipe).unwrap().bytes == *sent);
    });
}

#[test]
fn packings_nest_four_deep() {
    let four = (0..4).fold(module("deep"), |bytes, _| zip(&[("a", &bytes)]));
    assert_eq!(about(&four, None).unwrap().title, "deep");
    assert_refused(&gzip(&four), "over the limit of 4 layers");
}

#[test]
fn too_many_files_are_refused() {
    let empty = lha_header(b"a", b"-lh0-", b"", 0);
    let directory = [&b"PK\x03\x04"[..], &b"PK\x01\x02".repeat(4097)].concat();
    for archive in [empty.repeat(4097), directory] {
        assert_refused(&archive, "the number of packed files is over the limit of 4096");
    }
}

#[test]
fn a_song_file_of_a_million_items_is_refused_unparsed() {
    let text = format!("rowlock = 1\norder = [{}]", "0,".repeat(1_000_000));
    assert_refused(text.as_bytes(), "at most 250000 list items");
}
