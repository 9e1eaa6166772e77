//! Damaged songs either give a one-line error or play.

use std::sync::Arc;

use rowlock_formats::SongFile;
use rowlock_formats::sheet::Spot;
use rowlock_player::Track;
use rowlock_player::settings::Chip;

use crate::songs::*;

/// `values` are what a byte can be changed to.
fn survives_mutation(file: &SongFile, values: &[u8]) {
    load(file);
    let mut random = fastrand::Rng::with_seed(1099);
    let (mut played, mut refused) = (0, 0);
    for _ in 0..300 {
        let mut file = file.clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..file.bytes.len());
            if values.contains(&file.bytes[at]) {
                file.bytes[at] = values[random.usize(..values.len())];
            }
        }
        if random.u8(..10) == 0 {
            file.bytes.truncate(random.usize(..file.bytes.len()));
        }
        match Track::load_with(&file, &Default::default(), &Chip::ALL) {
            Ok(track) => {
                exercise(Arc::new(track), random.usize(..200_000));
                played += 1;
            }
            Err(error) => {
                assert_eq!(error.to_string().lines().count(), 1);
                refused += 1;
            }
        }
    }
    assert!(played > 30 && refused > 30, "{played} played and {refused} were refused");
}

fn exercise(track: Arc<Track>, start: usize) {
    let stems = play(&track, &by_channel(), 140.0, start..start + 512, 512);
    assert!(stems.concat().as_flattened().iter().all(|sample| sample.abs() < 1.0));
    let Some(sheet) = track.sheet() else { return };
    for (row, column) in (0..8).flat_map(|row| (0..5).map(move |column| (row, column))) {
        let at = Spot { order: 0, row, channel: 0, column };
        assert_eq!(sheet.field(at).is_some(), sheet.explain(at).is_some());
    }
}

fn any_byte() -> Vec<u8> {
    (0..=255).collect()
}

#[test]
fn json_songs_survive_mutation() {
    let lines =
        ["37 1 1 F8 123", "40 2 0 00 31A", "-- 0 0 00 E1D", "96 3 X 11 802", "01 0 0 00 B01"];
    survives_mutation(&stmf(0x42, &lines), b"0123456789ABCDEFX+-\",");
}

#[test]
fn compiled_songs_survive_mutation() {
    let header = b"STMF\x13\x0d\0\x11\0\x15\0\x19\0";
    let lists = [42, 0, 43, 0, 42, 0, 55, 0, 58, 0, 59, 0];
    let positions = [8, 0x42, 1, 0xfe, 1, 0, 1, 12, 0, 0, 0, 0, 1, 0, 0, 25, 0];
    let samples = [0x80, 0xff, 0x03, 0xff, 0xfe, 0x68, 0x08, 0, 0xff, 0x01, 0x81, 0, 0x80];
    let ornament = [12, 0x7b, 0xfe];
    let patterns = [0xff, 46, 0x81, 0xe1, 0x3f, 0x1a, 0x80, 0x7f, 0x20, 0, 0x40, 0xb0, 0xf3, 0xff];
    let bytes = [&header[..], &lists, &positions, &samples, &ornament, &patterns].concat();
    survives_mutation(&SongFile::new("test.bin", bytes), &any_byte());
}

#[test]
fn logs_survive_mutation() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut log = Vgm::default();
    log.write(&[(0x1c, 1), (0x9c, 1)]).wait(10).loop_here();
    for _ in 0..60 {
        log.write(&[(random.u8(..) & 0x9f, random.u8(..))]).wait(random.u16(..900));
    }
    survives_mutation(&log.file(), &any_byte());
}
