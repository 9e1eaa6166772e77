use rowlock_formats::{AnySong, SongFile};
use rowlock_player::bounce::Options;
use rowlock_player::engine::saa1099::SaaScore;
use rowlock_player::engine::x16::{Write, X16Score};
use rowlock_player::export::{Format, export};
use rowlock_player::settings::Chip;
use rowlock_player::timeline::{SongSeconds, TickCount};
use rowlock_player::{LoadOptions, Track, replay};

use crate::songs::{draft, load};

fn exported(file: &SongFile, format: Format) -> SongFile {
    let export = export(file, &LoadOptions::default(), format, &Options::default()).unwrap();
    SongFile::new(format!("log.{}", format.ending()), export.bytes)
}

fn demo(kind: &str) -> SongFile {
    replay::demos().into_iter().find(|file| file.is_named(kind)).unwrap()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum AnyWrite {
    X16(Write),
    Saa1099((usize, u8, u8)),
}

/// Each write that a chip gets in the first `seconds`, with its time.
fn writes(track: &Track, chip: Chip, seconds: f64) -> Vec<(f64, AnyWrite)> {
    let (timeline, score) = (track.timeline(), track.score(chip).unwrap());
    let mut all = Vec::new();
    for tick in TickCount(0).until(timeline.first_tick_from(SongSeconds(seconds))) {
        let (index, time) = (timeline.index_of(tick), timeline.start_of(tick).0);
        for score in score.machines::<X16Score>() {
            all.extend(score.writes().of_tick(index).iter().map(|&one| (time, AnyWrite::X16(one))));
        }
        for score in score.machines::<SaaScore>() {
            all.extend(score.writes(index).map(|one| (time, AnyWrite::Saa1099(one))));
        }
    }
    all
}

/// The log must give the song's writes through several loops. Its first tick can add resets.
#[track_caller]
fn assert_same_writes(file: &SongFile, format: Format, tolerance: f64) -> (Track, Track) {
    let chip = format.chip().unwrap();
    let song = Track::load_with(file, &LoadOptions::default(), &[chip]).unwrap();
    let log = Track::load(&exported(file, format)).unwrap();
    let seconds = song.timeline().start_of(song.timeline().tick_after(4)).0 - 0.004;
    let (due, mut got) = (writes(&song, chip, seconds), writes(&log, chip, seconds));
    let first_tick = |writes: &[(f64, _)]| writes.partition_point(|write| write.0 == 0.0);
    got.drain(first_tick(&due)..first_tick(&got));
    assert!(!due.is_empty() && due.len() == got.len(), "{} for {}", got.len(), due.len());
    for (due, got) in due.iter().zip(got) {
        assert!(due.1 == got.1 && (due.0 - got.0).abs() <= tolerance, "{got:?} for {due:?}");
    }
    assert_eq!(song.timeline().cycle().is_some(), log.timeline().cycle().is_some());
    (song, log)
}

#[test]
fn a_demo_and_its_log_give_the_same_writes() {
    assert_same_writes(&demo("stmf"), Format::Vgz, 1e-6);
    assert_same_writes(&demo("toml"), Format::Zsm, 1e-6);
}

#[test]
fn a_log_exported_again_is_the_same_file() {
    for (kind, format) in [("stmf", Format::Vgm), ("toml", Format::Zsm)] {
        let log = exported(&demo(kind), format);
        assert!(exported(&log, format) == log, "{kind}");
    }
}

#[test]
fn a_translation_is_logged_once_unless_its_second_pass_differs() {
    let intro = ["C-2 01", "... .. D00"];
    let same = draft().pattern(intro).pattern(["E-2 01 | G-2 03", "... .. 104", "... .. B01"]);
    let differs = draft().pattern(intro).pattern(["... .. 120", "E-2 03", "... .. B01"]);
    for format in [Format::Vgm, Format::Zsm] {
        let (song, log) = assert_same_writes(&load(&same).0, format, 1e-6);
        assert!((log.timeline().duration() - song.timeline().duration()).abs() < 1e-6);
        let (song, log) = assert_same_writes(&load(&differs).0, format, 1e-6);
        assert!(log.timeline().duration() > song.timeline().duration() + 0.05);
    }
}

#[test]
fn a_zsm_takes_the_rate_of_the_song_or_a_fine_one() {
    let cases = [(["C-2 01", "E-2 01"], 50_u16), (["C-2 01 F83", "E-2 01 F61"], 1000)];
    for (rows, rate) in cases {
        let (file, _) = load(&draft().pattern([rows[0], rows[1], "G-2 01", "... .. F00"]));
        assert_same_writes(&file, Format::Zsm, 0.51e-3);
        assert_eq!(exported(&file, Format::Zsm).bytes[12..14], rate.to_le_bytes());
    }
}

#[test]
fn a_zsm_is_laid_out_as_its_specification_says() {
    let mut bytes = b"zm\x01\x13\0\0\xa0\0\0\x24\x02\0\x3c\0\0\0".to_vec();
    bytes.extend([0x06, 0xff, 0x81, 0x7f]);
    bytes.extend([0x22, 0xc7].repeat(63));
    bytes.extend([
        0x41, 0x08, 0x7d, 0x40, 0x02, 0x01, 0x80, 0x40, 0x02, 0x02, 0x00, 0xff, 0x82, 0x80,
    ]);
    bytes.extend(b"PCM\0\0\x30\0\0\0\x08\0\0\x80\x04\0\0\0\0\0\0abcdefgh");
    assert_eq!(exported(&SongFile::new("a.zsm", bytes.clone()), Format::Zsm).bytes, bytes);
}

#[test]
fn a_vgm_keeps_the_title_and_stops_its_chip() {
    let (file, _) = load(&draft().pattern(["C-2 01", "... .. F00"]));
    assert_same_writes(&file, Format::Vgm, 1e-6);
    let Ok(AnySong::Vgm(log)) = AnySong::parse(&exported(&file, Format::Vgm)) else {
        panic!("no VGM")
    };
    let last = log.writes.last().unwrap();
    assert_eq!((last.sample, last.register, last.value), (log.samples, 0x1c, 0));
    assert_eq!(log.about.title, "Exported");
}

#[test]
fn x16_patterns_come_back_as_they_were() {
    let patterns = exported(&demo("toml"), Format::X16p);
    assert!(exported(&patterns, Format::X16p) == patterns);
    let rows = |file| Track::load(file).unwrap().timeline().first_pass_rows().to_vec();
    assert_eq!(rows(&patterns), rows(&demo("toml")));
}
