use rowlock_formats::it::{Draft, ItSheet};
use rowlock_formats::sheet::{Sheet, Spot};

use super::compression::compress;
use super::{find, one_note, parse, rich, with_sample};

fn error(bytes: &[u8]) -> String {
    parse(bytes).err().expect("it should be refused").to_string()
}

#[test]
fn errors_give_the_offset_or_the_limit() {
    let bytes = one_note().to_bytes();
    let changed =
        |at: usize, field: &[u8]| [&bytes[..at], field, &bytes[at + field.len()..]].concat();
    let pattern = find(&bytes, &[0x81, 3, 60]) - 8;
    let cases = [
        (bytes[..100].to_vec(), "at byte 100: the file ends inside its header".into()),
        (bytes[..200].to_vec(), "at byte 200: the file ends inside the header's lists".into()),
        (changed(0xc0, &[7]), "at byte 192: no order names a stored pattern".into()),
        (changed(0x22, &[0, 1]), "the number of instruments is over the limit of 255".into()),
        (
            changed(pattern + 2, &[1, 4]),
            format!("at byte {}: pattern 0 has 1025 rows", pattern + 2),
        ),
        (
            changed(pattern + 8, &[0x80 + 65]),
            "the number of channels is over the limit of 64".into(),
        ),
    ];
    for (bytes, due) in cases {
        assert!(error(&bytes).contains(&due), "{}", error(&bytes));
    }
}

#[test]
fn a_file_cut_anywhere_after_its_lists_loads_with_a_warning() {
    let bytes = rich().to_bytes();
    for length in find(&bytes, b"IMPI")..bytes.len() {
        let warnings = parse(&bytes[..length]).unwrap().about.warnings;
        assert!(warnings.iter().any(|it| it.contains("at byte")), "{length}: {warnings:?}");
    }
}

#[test]
fn samples_that_share_a_few_bytes_cannot_fill_the_memory() {
    let mut draft = one_note();
    draft.samples = vec![Draft::square(); 300];
    draft.samples.iter_mut().for_each(|sample| sample.pcm.left.clear());
    // Each two zeros are an empty block, which stands for 32,768 frames.
    draft.trailer = vec![0; 60_000];
    let mut bytes = draft.to_bytes();
    let (first, data) = (find(&bytes, b"IMPS"), bytes.len() as u32 - 60_000);
    for header in bytes[first..][..300 * 80].chunks_mut(80) {
        (header[0x12], header[0x33]) = (9, 0x7f);
        header[0x48..0x4c].copy_from_slice(&data.to_le_bytes());
    }
    assert!(error(&bytes).contains("over the limit of 256 MiB"));
}

#[test]
fn random_damage_gets_a_song_or_an_error() {
    let random = &mut fastrand::Rng::with_seed(19);
    let wave: Vec<i16> = (0..600).map(|frame| frame * 50).collect();
    let compressed = with_sample(14, 5, 300, &compress(&wave, 16, 2, random));
    let mut loaded = 0;
    for seed in [rich().to_bytes(), compressed].iter().cycle().take(3000) {
        let mut bytes = seed.clone();
        for _ in 0..random.usize(1..12) {
            bytes[random.usize(4..seed.len())] = random.u8(..);
        }
        let Ok(module) = parse(&bytes) else { continue };
        let sheet = ItSheet::new(&module);
        for (row, column) in (0..3).flat_map(|row| (0..4).map(move |column| (row, column))) {
            let spot = Spot { order: 0, row, channel: 0, column };
            assert_eq!(sheet.field(spot).is_some(), sheet.explain(spot).is_some());
        }
        loaded += 1;
    }
    assert!((2000..3000).contains(&loaded), "{loaded}");
}
