//! Tests that need every write, or that share the frozen song. Effects are tested on the trace.

use std::io::Cursor;
use std::ops::ControlFlow;
use std::sync::Arc;

use rowlock_formats::x16::ChannelKind;
use rowlock_formats::{LoadError, SongFile};
use rowlock_player::bounce::{Depth, Destination, Options, bounce};
use rowlock_player::engine::x16::{Write, X16Score};
use rowlock_player::settings::Chip;
use rowlock_player::{Track, replay};

const PATTERN_BYTES: usize = 64 * 122;

fn frozen_song() -> SongFile {
    let mut patterns = vec![0xff; 2 * PATTERN_BYTES];
    patterns[20..25].copy_from_slice(&[0x34, 0x02, 0x30, b'H', 0x44]);
    patterns[PATTERN_BYTES + 100..][..5].copy_from_slice(&[0x40, 0x21, 0xa0, 0x01, 0x22]);
    let sample_format = hound::SampleFormat::Int;
    let spec =
        hound::WavSpec { channels: 1, sample_rate: 22_050, bits_per_sample: 16, sample_format };
    let mut wav = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut wav, spec).unwrap();
    (0..95).for_each(|frame: i16| writer.write_sample(frame % 17 * 1001 - 8000).unwrap());
    writer.finalize().unwrap();

    let mut file = SongFile::new("", *include_bytes!("x16-version-1/song.toml"));
    let bank = include_bytes!("x16-version-1/bank.opm").to_vec();
    let files = [("two.x16p", patterns), ("tone.wav", wav.into_inner()), ("bank.opm", bank)];
    file.attachments = files.map(|(name, bytes)| (name.into(), bytes)).into();
    file
}

fn score_of(track: &Track) -> &X16Score {
    track.score(Chip::X16).unwrap().machines()[0]
}

/// For each order of the first pass, a checksum of its writes, their times and their samples.
fn checksums(file: &SongFile) -> Vec<u32> {
    let track = Track::load(file).unwrap();
    let (timeline, score) = (track.timeline(), score_of(&track));
    let (writes, samples) = (score.writes(), score.samples());
    let mut orders = Vec::new();
    for tick in 0..timeline.first_pass() {
        let start = timeline.start_of(tick).0;
        let order = usize::from(
            timeline.row(timeline.row_playing_at(timeline.start_of(tick))).unwrap().place.order,
        );
        orders.resize_with(order + 1, crc32fast::Hasher::new);
        let sum = &mut orders[order];
        sum.update(&((start * 1e5).round() as u32).to_le_bytes());
        for &write in writes.of_tick(tick) {
            match write {
                Write::Psg { register, value } => sum.update(&[0, register, value]),
                Write::Fm { register, value } => sum.update(&[1, register, value]),
                Write::PcmControl(control) => sum.update(&[2, control]),
                Write::PcmRate(rate) => sum.update(&[3, rate]),
                Write::PcmStart(index) => {
                    let sample = &samples[usize::from(index)];
                    sum.update(&sample.bytes);
                    sum.update(&sample.loop_start.map_or(u32::MAX, |at| at as u32).to_le_bytes());
                }
            }
        }
    }
    orders.into_iter().map(crc32fast::Hasher::finalize).collect()
}

#[test]
fn a_version_1_song_plays_as_it_always_has() {
    let frozen = [0x2659_72f3, 0x76eb_2d97, 0x2e99_653a, 0xe211_fa21, 0xac38_3e8f, 0xbf99_0f6b];
    assert_eq!(checksums(&frozen_song()), frozen);
    let track = Track::load(&frozen_song()).unwrap();
    let timeline = track.timeline();
    let again = timeline.row(timeline.first_pass_rows().len() as u64).unwrap();
    assert_eq!((timeline.first_pass(), again.place.order), (818, 2));
}

#[test]
fn the_built_in_bank_plays_as_it_always_has() {
    let pattern = |number: u8| {
        let mut rows = [[0xff; 122]; 64];
        rows[0][..2].copy_from_slice(&[60, number]);
        rows[0][5..10].copy_from_slice(&[60, 0, 0xff, b'E', 0x10 | number & 0xf]);
        rows[0][10..15].copy_from_slice(&[60, 0, 0xff, b'E', 0x30 | number & 0xf]);
        rows[0][15..20].copy_from_slice(&[60, 0, 0xff, b'M', number % 5]);
        rows[0][80..82].copy_from_slice(&[60, number]);
        rows[0][120] = number;
        rows[40][0] = 0xfd;
        rows.concat()
    };
    let sums = checksums(&SongFile::new("", (0..0x12).flat_map(pattern).collect::<Vec<_>>()));
    let all: Vec<u8> = sums.iter().flat_map(|sum| sum.to_le_bytes()).collect();
    assert_eq!(crc32fast::hash(&all), 0xdd2e_b847, "by instrument: {sums:08x?}");
}

#[test]
fn a_patch_reaches_the_registers_of_its_operators_before_its_key() {
    let track = Track::load(&frozen_song()).unwrap();
    let writes = score_of(&track).writes();
    let fm = |write: &Write| match *write {
        Write::Fm { register, value } => Some((register, value)),
        _ => None,
    };
    // "Reed" on FM 2, on the right: C1 is at slot 17 and M2 at slot 9. Its M1 is not keyed.
    let all: Vec<_> = writes.of_tick(0).iter().filter_map(fm).collect();
    let before_key = &all[..all.iter().position(|&write| write == (0x08, 0x71)).unwrap()];
    for write in [(0x21, 0xa3), (0x29, 0x2e), (0x71, 28), (0x69, 45), (0x49, 4), (0x99, 22)] {
        assert!(before_key.contains(&write), "{write:02x?}");
    }
    // "Inline" sets the LFO, and the noise because it is also on FM 8.
    for write in [(0x18, 200), (0x19, 10), (0x19, 0x80 | 20), (0x1b, 1), (0x0f, 0x89)] {
        assert!(all.contains(&write), "{write:02x?}");
    }
}

#[test]
fn a_loop_that_never_settles_starts_by_restating_the_registers() {
    let text = "rowlock = 1\n[pattern.a]\nrows = 'psg1'\n[pattern.b]\nrows = '''\npsg1\nC-5 07'''";
    let track = Track::load(&SongFile::new("", text)).unwrap();
    let (timeline, writes) = (track.timeline(), score_of(&track).writes());
    let low_byte = Write::Psg { register: 0, value: 702u16.to_le_bytes()[0] };
    assert!(writes.of_tick(timeline.first_pass()).contains(&low_byte));
}

fn render(file: &SongFile) -> Result<(), LoadError> {
    let options =
        Options { rate: 8_000, depth: Depth::Float32, seconds: Some(0.05), ..Options::default() };
    let track = Arc::new(Track::load_with(file, &Default::default(), &Chip::ALL)?);
    let sink = Some(Destination::Stream(&mut std::io::sink()));
    let report = bounce(&track, &options, sink, None, |_, _| ControlFlow::Continue(())).unwrap();
    assert!(report.peak.is_finite());
    Ok(())
}

/// Damages one voice of a file many times. Each result must play, or be refused in one line.
fn survives_damage(file: SongFile, voice: Option<&str>, span: usize) {
    let rounds = std::env::var("ROWLOCK_MUTATIONS").map_or(24, |count| count.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(16);
    let mut played = 0;
    for round in 0..rounds {
        let mut file = file.clone();
        let bytes = voice.map_or(&mut file.bytes, |name| file.attachments.get_mut(name).unwrap());
        let is_text = bytes.is_ascii();
        for _ in 0..random.usize(1..if span > 500 && !is_text { 400 } else { 3 }) {
            let at = random.usize(..bytes.len().min(span));
            bytes[at] = match random.u8(..4) {
                0 => random.u8(..),
                _ if is_text && bytes[at].is_ascii_digit() => random.u8(b'0'..=b'9'),
                1 => random.u8(b'A'..=b'Z'),
                _ => bytes[random.usize(..bytes.len())],
            };
        }
        if round % 8 == 7 {
            bytes.truncate(random.usize(..bytes.len()));
        }
        match render(&file) {
            Ok(()) => played += 1,
            Err(error) => assert!(!error.to_string().contains(char::is_control), "{error}"),
        }
    }
    assert!((1..rounds).contains(&played), "{played} of {rounds} played");
}

#[test]
fn damaged_song_files_play_or_are_refused() {
    survives_damage(frozen_song(), None, usize::MAX);
}

#[test]
fn damaged_opm_banks_play_or_are_refused() {
    survives_damage(frozen_song(), Some("bank.opm"), usize::MAX);
}

#[test]
fn damaged_wavs_play_or_are_refused() {
    survives_damage(frozen_song(), Some("tone.wav"), 48);
}

#[test]
fn damaged_patterns_play_or_are_refused() {
    let mut bytes = vec![0xff; PATTERN_BYTES];
    bytes[..122].fill(60);
    survives_damage(SongFile::new("a.x16p", bytes), None, 2_000);
}

#[test]
fn damaged_command_tracker_songs_play_or_are_refused() {
    let mut bytes = [vec![0; 294], vec![1], vec![0xff; 8192], vec![0]].concat();
    (bytes[3], bytes[38], bytes[295]) = (3, 1, 0x50);
    survives_damage(SongFile::new("a.cmt", bytes.clone()), None, 42);
    survives_damage(SongFile::new("a.cmt", bytes), None, usize::MAX);
}

#[test]
fn the_demo_plays_all_three_sound_sources() {
    let track = Track::load(&replay::demos()[2]).unwrap();
    let timeline = track.timeline();
    for kind in [ChannelKind::Psg, ChannelKind::Fm, ChannelKind::Pcm] {
        let sounds = |tick| timeline.voices(tick)[kind.channels()].iter().any(|v| v.is_audible());
        assert!((0..timeline.first_pass()).any(sounds), "{kind:?}");
    }
    assert!(track.about().warnings.is_empty() && timeline.cycle().is_some());
}
