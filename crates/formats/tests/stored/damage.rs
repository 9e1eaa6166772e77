//! Seeded damage to every format and packing.

use rowlock_formats::AnySong;

use crate::packers::*;
use crate::songs::*;

#[test]
fn a_damaged_song_of_any_format_is_read_or_refused_in_one_line() {
    let mut adpcm = module("ADPCM");
    adpcm[2108..2113].copy_from_slice(b"ADPCM");
    let mut random = fastrand::Rng::with_seed(9);
    for (format, bytes) in all().into_iter().chain([("ADPCM", adpcm)]) {
        let mut read = 0;
        for _ in 0..200 {
            let mut damaged = bytes.clone();
            for _ in 0..random.usize(1..4) {
                // Most of what steers a parser is near the start.
                let span = if random.bool() { bytes.len().min(1100) } else { bytes.len() };
                let values = [0, 0x1b, 0x80, 0xff, b'7', random.u8(..)];
                damaged[random.usize(..span)] = values[random.usize(..values.len())];
            }
            if random.u8(..4) == 0 {
                damaged.truncate(random.usize(..bytes.len()));
            }
            let texts = match AnySong::parse(&file("song", damaged)) {
                Ok(song) => {
                    read += 1;
                    shown(song)
                }
                Err(error) => vec![error.to_string()],
            };
            assert!(!texts.concat().contains(char::is_control), "{format}: {texts:?}");
        }
        assert!((1..200).contains(&read), "{format}: {read} were read");
    }
}

/// All of a song's text that a user can be shown.
fn shown(song: AnySong) -> Vec<String> {
    let about = match song {
        AnySong::Mod(module) => module.about,
        AnySong::Stmf(tune) => tune.about,
        AnySong::Vgm(log) => log.about,
        AnySong::Zsm(log) => return log.warnings,
        AnySong::X16(song) => song.about,
        AnySong::ETracker(tune) => tune.about,
        AnySong::Xm(module) => module.about,
        AnySong::S3m(module) => module.about,
        _ => panic!("a format is missing here"),
    };
    [vec![about.title, about.author, about.variant], about.instruments, about.warnings].concat()
}

#[test]
fn damaged_packings_give_an_error_and_never_another_song() {
    let song = module("title");
    let clean = content(&file("a", &*song));
    let mut random = fastrand::Rng::with_seed(3);
    for packed in [gzip(&song), zip(&[("a", &song)]), lha(&[(b"a", &song)]), powerpack(&song)] {
        assert!(content(&file("a", &packed[..packed.len() / 2])).unwrap_err().contains("at byte"));
        for _ in 0..300 {
            let mut damaged = packed.clone();
            damaged[random.usize(8..packed.len())] = random.u8(..);
            match content(&file("a", damaged)) {
                Err(message) => assert!(!message.contains(char::is_control), "{message:?}"),
                // PowerPacker alone has no checksum.
                found => assert!(found == clean || packed.starts_with(b"PP20")),
            }
        }
    }
}
