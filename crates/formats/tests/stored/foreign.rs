//! Module packers and other trackers, which are refused by name.

use rowlock_formats::protracker::{Draft, Sample};
use rowlock_formats::{AnySong, LoadError, SongFile};

const SOUND: [u8; 600] = [0x55; 600];

#[track_caller]
fn assert_refused(bytes: &[u8], name: &str, converter: &str) {
    for file_name in ["song", "song.mod"] {
        match AnySong::parse(&SongFile::new(file_name, bytes)).err() {
            Some(LoadError::Foreign { format, advice }) => {
                assert!(format.ends_with(name) && advice.contains(converter), "{format}: {advice}");
            }
            other => panic!("{name} gave {other:?}"),
        }
    }
}

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn module(rows: &[&str]) -> Vec<u8> {
    let sample =
        Sample { data: SOUND.map(u8::cast_signed).into(), volume: 64, ..Sample::default() };
    Draft::new("title", "M.K.").sample("name", sample).pattern(rows).to_bytes()
}

/// A MOD's header, one pattern in a packer's cells, and the sample.
fn recoded<const N: usize>(notes: u8, empty: [u8; N], note: fn(u8) -> [u8; N]) -> Vec<u8> {
    let cell =
        |n: u8| if n.is_multiple_of(4) && n / 4 < notes { note(1 + n / 4 % 36) } else { empty };
    let cells: Vec<u8> = (0..=255).flat_map(cell).collect();
    [&module(&[])[..1084], &cells, &SOUND].concat()
}

fn unic(notes: u8) -> Vec<u8> {
    recoded(notes, [0; 3], |note| [note, 0x10, 0])
}

fn noiserunner() -> Vec<u8> {
    let mut bytes = recoded(64, [0x0c, 0, 0, 0], |note| [0x0c, 0, 2 * note, 8]);
    bytes[..31 * 16].fill(0);
    bytes[..16].copy_from_slice(&words(&[64, 1, 0x83c, 300, 1, 0x83c, 1, 0]));
    bytes
}

fn the_player(flags: u8, orders: &[u8]) -> Vec<u8> {
    let unpacked_size = if flags & 0x40 == 0 { vec![] } else { words(&[0, 1200]) };
    let tables = words(&[300, 64, 0xffff, 0, 3, 6, 9, 0, 3, 6, 9]);
    let song =
        [&[2, flags | 1], &unpacked_size[..], &tables, orders, &[0xff], &[0x1a; 12]].concat();
    [&words(&[2 + song.len() as u16])[..], &song, &SOUND].concat()
}

fn noisepacker(sample: [u16; 8]) -> Vec<u8> {
    let tables = words(&[4, 0, 0, 8, 0, 0, 0, 0, 0, 0, 0, 192]);
    [words(&[0x1c, 4, 16, 384]), words(&sample), tables, vec![0; 384], SOUND.into()].concat()
}

#[test]
fn signatures_name_the_format_and_its_converter() {
    let cases = [
        (0, "P40A", "The Player 4.0", "Pro-Wizard"),
        (0, "P41A", "The Player 4.1", "Pro-Wizard"),
        (0, "P50A", "The Player 5.0", "Pro-Wizard"),
        (0, "P60A", "The Player 6.0", "Pro-Wizard"),
        (0, "P61A", "The Player 6.1", "Pro-Wizard"),
        (1080, "SNT.", "ProRunner 1", "Pro-Wizard"),
        (0, "SNT!", "ProRunner 2", "Pro-Wizard"),
        (1080, "UNIC", "UNIC Tracker module", "Pro-Wizard"),
        (0, "THX\0", "AHX song", "hvl2wav"),
        (0, "THX\x01", "AHX song", "hvl2wav"),
        (0, "HVL\x01", "(HVL)", "hvl2wav"),
    ];
    for (at, signature, name, converter) in cases {
        assert_refused(&[&vec![0; at], signature.as_bytes(), &SOUND].concat(), name, converter);
    }
}

#[test]
fn packers_with_no_signature_are_told_by_their_tables() {
    for bytes in [the_player(0, &[0, 1]), the_player(0x80, &[0, 2]), the_player(0x40, &[1])] {
        assert_refused(&bytes, "The Player 5.0, 6.0 or 6.1", "Pro-Wizard");
    }
    for sample in [[0, 0x7000, 300, 64, 0, 0x7000, 1, 0], [64, 0, 0x7000, 300, 0, 0x7000, 1, 0]] {
        assert_refused(&noisepacker(sample), "NoisePacker", "Pro-Wizard");
    }
    let past_the_patterns = SongFile::new("song", the_player(0, &[0, 5]));
    assert!(AnySong::parse(&past_the_patterns).err().unwrap().is_no_song());
}

#[test]
fn packers_that_keep_the_tag_do_not_load_as_noise() {
    assert_refused(&noiserunner(), "NoiseRunner", "Pro-Wizard");
    assert_refused(&recoded(64, [0; 4], |note| [1, note, 0, 0]), "ProRunner 1", "Pro-Wizard");
    for bytes in [unic(1), unic(64), [unic(64), vec![0x1a; 256]].concat()] {
        assert_refused(&bytes, "UNIC Tracker module", "Pro-Wizard");
    }
}

#[test]
fn unic_is_named_with_no_tag_and_with_no_title() {
    let tagged = unic(64);
    let (header, rest) = (&tagged[..1080], &tagged[1084..]);
    assert_refused(&[header, &[0; 4], rest].concat(), "UNIC Tracker module", "Pro-Wizard");
    assert_refused(&[header, rest].concat(), "UNIC Tracker module", "Pro-Wizard");
    assert_refused(&[&header[20..], rest].concat(), "UNIC Tracker 2 module", "Pro-Wizard");
}

#[test]
fn a_sparse_mod_is_no_packers_even_at_unics_size() {
    let whole = module(&["C-2 01"]);
    let mut out_of_tune = whole.clone();
    out_of_tune[1085] -= 9;
    for bytes in [&whole[..], &whole[..whole.len() - 256], &out_of_tune] {
        assert!(matches!(AnySong::parse(&SongFile::new("song", bytes)), Ok(AnySong::Mod(_))));
    }
}

#[test]
fn a_packed_module_that_is_cut_anywhere_is_an_error() {
    for bytes in [the_player(0x40, &[1]), noisepacker([0; 8]), noiserunner(), unic(64)] {
        for length in 0..bytes.len() {
            assert!(AnySong::parse(&SongFile::new("song", &bytes[..length])).is_err(), "{length}");
        }
    }
}

#[test]
fn dreamtracker_is_told_by_its_first_byte_and_its_banks() {
    let mut bytes = vec![0; 1 + 2 * 8192 + 9 * 8193];
    bytes[..4].copy_from_slice(&[2, 1, 2, 3]);
    assert_refused(&bytes, "Dreamtracker song (DTR)", "ZSM");
    bytes.push(1);
    assert!(AnySong::parse(&SongFile::new("song", bytes)).err().unwrap().is_no_song());
}
