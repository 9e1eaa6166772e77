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
fn a_gzip_can_have_just_as_many_blocks_as_the_limit() {
    let song = module("late");
    let (packed, length) = (gzip(&song), song.len() as u16);
    let (header, trailer) = (&packed[..10], &packed[packed.len() - 8..]);
    let with_blocks = |count: usize| {
        let empty = [0, 0, 0, 0xff, 0xff].repeat(count - 1);
        [header, &empty, &[1], &length.to_le_bytes(), &(!length).to_le_bytes(), &song, trailer]
            .concat()
    };
    assert_eq!(about(&with_blocks(1 << 17), None).unwrap().title, "late");
    assert_refused(&with_blocks((1 << 17) + 1), "compressed blocks is over the limit of 131072");
}

/// An `-lh5-` member with a block for each of `blocks`. Every byte has a code of eight bits.
fn lha_of_blocks(blocks: &[&[u8]]) -> Vec<u8> {
    let block = |bytes: &&[u8]| {
        let codes: String = bytes.iter().map(|byte| format!("{byte:08b}")).collect();
        // The only code length is 8, which is stored as 10. There are 256 commands, and no copies.
        format!("{:016b}{:05b}{:05b}{:09b}{:08b}{codes}", bytes.len(), 0, 10, 256, 0)
    };
    let bits: String = blocks.iter().map(block).chain(["0".repeat(7)]).collect();
    let byte = |bits: &[u8; 8]| bits.iter().fold(0, |byte, bit| byte << 1 | bit & 1);
    let packed: Vec<u8> = bits.as_bytes().as_chunks().0.iter().map(byte).collect();
    let content = blocks.concat();
    // The header takes its checksum from the content, and its packed size from the data.
    let mut header = lha_header(b"a", b"-lh5-", &content, content.len() as u32);
    header[7..11].copy_from_slice(&(packed.len() as u32).to_le_bytes());
    header[1] = header[2..].iter().fold(0, |sum, &byte| sum.wrapping_add(byte));
    [header, packed].concat()
}

#[test]
fn lha_blocks_are_counted_over_all_members_whether_they_are_empty_or_not() {
    let song = module("late");
    let with_blocks = |count: usize, filler: &[u8]| {
        lha_of_blocks(&[vec![filler; count - 1], vec![&song]].concat())
    };
    const TOO_MANY: &str = "the number of LHA blocks is over the limit of 32768";
    assert_eq!(about(&with_blocks(1 << 15, b""), None).unwrap().title, "late");
    assert_refused(&with_blocks((1 << 15) + 1, b""), TOO_MANY);
    assert_refused(&with_blocks((1 << 15) + 1, b"not empty"), TOO_MANY);
    assert_refused(&with_blocks(12_000, b"").repeat(3), TOO_MANY);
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
