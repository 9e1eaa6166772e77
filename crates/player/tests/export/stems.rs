use std::collections::BTreeMap;
use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rowlock_formats::SongFile;
use rowlock_formats::protracker::Draft;
use rowlock_player::bounce::{
    BounceError, Container, Depth, Destination, Options, Report, Split, bounce,
    stems_of_other_songs,
};
use rowlock_player::settings::Settings;
use rowlock_player::{Track, replay};
use tempfile::TempDir;

use crate::songs::{draft, load};

const RATE: usize = 16_000;

fn floats() -> Options {
    Options { rate: RATE as u32, depth: Depth::Float32, ..Options::default() }
}

/// Writes `mix.wav` and the stems into one folder.
fn bounce_into(folder: &Path, track: &Arc<Track>, options: &Options) -> Report {
    let mix = Some(Destination::File(folder.join("mix.wav")));
    bounce(track, options, mix, Some(folder), |_, _| ControlFlow::Continue(())).unwrap()
}

fn read(path: &Path) -> Vec<f32> {
    hound::WavReader::open(path).unwrap().into_samples().map(Result::unwrap).collect()
}

/// The mix, and each stem with its name.
type Sound = (Vec<f32>, Vec<(String, Vec<f32>)>);

/// The stems must add up to the mix.
#[track_caller]
fn render(track: &Arc<Track>, options: &Options) -> Sound {
    let folder = TempDir::new().unwrap();
    let report = bounce_into(folder.path(), track, options);
    let name = |path: &Path| path.file_name().unwrap().to_string_lossy().into_owned();
    let stems: Vec<_> = report.stems.iter().map(|path| (name(path), read(path))).collect();
    let mix = read(&folder.path().join("mix.wav"));
    let mut rest = mix.clone();
    for (_, stem) in &stems {
        assert_eq!(stem.len(), mix.len());
        rest.iter_mut().zip(stem).for_each(|(rest, x)| *rest -= x);
    }
    assert!(peak(&rest) < 3e-6 * peak(&mix), "{} is left", peak(&rest));
    (mix, stems)
}

fn names(stems: &[(String, Vec<f32>)]) -> Vec<&str> {
    stems.iter().map(|stem| &*stem.0).collect()
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, x| peak.max(x.abs()))
}

fn files(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn both_splits_of_each_demo_sum_to_a_mix_made_alone() {
    for file in replay::demos() {
        let track = Arc::new(Track::load(&file).unwrap());
        let options = Options { seconds: Some(2.0), ..floats() };
        let mut wav = Vec::new();
        let alone = Some(Destination::Stream(&mut wav));
        bounce(&track, &options, alone, None, |_, _| ControlFlow::Continue(())).unwrap();
        for split in [Split::Channel, Split::Instrument] {
            let (mix, _) = render(&track, &Options { split, ..options.clone() });
            let alone = hound::WavReader::new(&wav[..]).unwrap().into_samples::<f32>();
            assert!(alone.zip(mix).all(|(a, b)| (a.unwrap() - b).abs() < 1e-6), "{}", file.name);
        }
    }
}

#[test]
fn only_instruments_that_sound_get_a_stem() {
    let rows = ["", "C-2 01", "C-2 03 C00 | C-2 01", "C-2 02", "... .. B00"];
    let (_, track) = load(&draft().pattern(rows));
    let options = Options { split: Split::Instrument, ..floats() };
    assert_eq!(names(&render(&track, &options).1), ["01-sine.wav", "02-dying.wav"]);
    let early = Options { seconds: Some(0.3), ..options };
    assert_eq!(names(&render(&track, &early).1), ["01-sine.wav"]);
}

#[test]
fn silent_channels_are_skipped_only_on_request() {
    let (_, track) = load(&draft().pattern(["", "... | ... | C-2 01", "... .. B00"]));
    assert_eq!(render(&track, &floats()).1.len(), 4);
    let (_, stems) = render(&track, &Options { skip_silent: true, ..floats() });
    assert_eq!(names(&stems), ["03-Channel 3.wav"]);
}

#[test]
fn names_sort_past_99() {
    // Each of 100 ticks keys a patch with other multipliers.
    let mut bytes = b"zm\x01\0\0\0\0\0\0\x01\0\0\x3c\0\0\0".to_vec();
    bytes.extend([0x44, 0x20, 0xc7, 0x28, 0x4a, 0x80, 0x1f, 0x98, 0x1f]);
    for patch in 0..100 {
        bytes.extend([0x44, 0x08, 0x00, 0x40, patch % 10, 0x58, patch / 10, 0x08, 0x78, 0x81]);
    }
    bytes.push(0x80);
    let track = Arc::new(Track::load(&SongFile::new("many.zsm", bytes)).unwrap());
    let (_, stems) = render(&track, &Options { split: Split::Instrument, rate: 8000, ..floats() });
    let names = names(&stems);
    assert!(names.is_sorted() && names[0].starts_with("001-") && names[99].starts_with("100-"));
}

#[test]
fn a_tail_lets_a_sample_run_out_and_releases_a_loop() {
    let rows = ["C-2 02 | C-2 01", "... .. B00"];
    let (_, track) = load(&draft().pattern(rows));
    let (_, longer) = load(&draft().pattern(&rows[..1]));
    for settings in [floats().settings, Settings::default()] {
        let options = Options { settings, bpm: Some(133.0), ..floats() };
        let end = render(&track, &options).0.len();
        let (mix, stems) = render(&track, &Options { tail: true, ..options.clone() });
        assert!((2 * RATE * 98 / 100..3 * RATE).contains(&mix.len()), "{}", mix.len());
        assert!(peak(&mix[mix.len() - 8..]) < 1e-4);

        let played_on = &render(&longer, &Options { seconds: Some(1.5), ..options }).1[0].1;
        let error: Vec<f32> = stems[0].1.iter().zip(played_on).map(|(a, b)| a - b).collect();
        assert!(peak(&error) < 2e-4, "{}", peak(&error));
        let held = &stems[1].1[end..];
        assert!(peak(&held[..200]) > 0.05 && peak(&held[RATE / 2..]) == 0.0);
    }
}

#[test]
fn normalising_gives_all_files_one_gain_and_ends_the_clipping() {
    let (_, track) = load(&draft().pattern(["C-2 03 | C-2 01 C10", "... .. B00"]));
    let mut loud = floats();
    loud.settings.mix.gain = 8.0;
    let to = |normalise| Options { normalise, ..loud.clone() };
    let ((before, old), (after, new)) = (render(&track, &loud), render(&track, &to(Some(-6.0))));
    assert!((peak(&after) - 0.5012).abs() < 1e-4);
    for (old, new) in old.iter().zip(&new).take(2) {
        assert!((peak(&new.1) / peak(&old.1) - peak(&after) / peak(&before)).abs() < 1e-5);
    }

    let folder = TempDir::new().unwrap();
    let clipped =
        |depth, level| bounce_into(folder.path(), &track, &Options { depth, ..to(level) }).clipped;
    let over = before.iter().chain(&old[0].1).filter(|x| x.abs() > 1.0).count() as u64;
    assert!(over > 0 && clipped(Depth::Float32, None) == 0);
    assert_eq!(clipped(Depth::Int24, None), over);
    assert_eq!(clipped(Depth::Int24, Some(0.0)), 0);
}

/// The bodies of a WAV's chunks with an id. Their sizes must add up to the file's.
fn chunks<'a>(wav: &'a [u8], id: &[u8]) -> Vec<&'a [u8]> {
    assert_eq!(word(wav, 1) as usize + 8, wav.len());
    let (mut rest, mut found) = (&wav[12..], Vec::new());
    while !rest.is_empty() {
        let size = word(rest, 1) as usize;
        found.extend(rest.starts_with(id).then(|| &rest[8..8 + size]));
        rest = &rest[8 + size.next_multiple_of(2)..];
    }
    found
}

fn word(bytes: &[u8], index: usize) -> u32 {
    u32::from_le_bytes(bytes.as_chunks().0[index])
}

#[test]
fn a_wav_has_a_marker_for_each_order_and_the_tempo() {
    let two = draft().pattern(["C-2 01", "", "", "... .. D00"]).pattern(["", "", "", "... .. B01"]);
    let (_, track) = load(&two);
    let folder = TempDir::new().unwrap();
    let settings = Settings::default();
    let options = Options { settings, bpm: Some(120.0), loops: 2, start: 0.25, ..floats() };
    let wav = fs::read(&bounce_into(folder.path(), &track, &options).stems[0]).unwrap();
    let cue = chunks(&wav, b"cue ")[0];
    assert_eq!((word(cue, 0), word(cue, 6), word(cue, 12)), (2, 4000, 12_000));
    assert!(chunks(&wav, b"LIST")[0].ends_with(b"labl\x0c\0\0\0\x02\0\0\0Order 1\0"));
    assert_eq!(f32::from_bits(word(chunks(&wav, b"acid")[0], 5)), 120.0);
}

#[test]
fn a_wav_is_a_loop_only_if_it_lasts_whole_beats_and_a_tail_is_padded_to_one() {
    let (_, track) = load(&draft().pattern(["C-2 01"]));
    let kind_beats_and_frames = |tail, seconds| {
        let (settings, mut wav) = (Settings::default(), Vec::new());
        let options = Options { settings, bpm: Some(128.0), tail, seconds, ..floats() };
        let to = Some(Destination::Stream(&mut wav));
        bounce(&track, &options, to, None, |_, _| ControlFlow::Continue(())).unwrap();
        let acid = chunks(&wav, b"acid")[0];
        (word(acid, 0), word(acid, 3), word(chunks(&wav, b"fact")[0], 0))
    };
    // A beat lasts 7,500 frames, and the held note fades over 4,000.
    assert_eq!(kind_beats_and_frames(false, None), (4, 16, 120_000));
    assert_eq!(kind_beats_and_frames(true, None), (4, 17, 127_500));
    assert_eq!(kind_beats_and_frames(false, Some(1.0)), (1, 2, 16_000));
}

#[test]
fn a_wav_says_that_its_title_is_utf_8_and_pads_its_chunks() {
    let wav = |title| {
        let (_, track) = load(&Draft::new(title, "M.K.").pattern([""]));
        let (mut wav, options) = (Vec::new(), Options { seconds: Some(0.01), ..floats() });
        let to = Some(Destination::Stream(&mut wav));
        bounce(&track, &options, to, None, |_, _| ControlFlow::Continue(())).unwrap();
        wav
    };
    assert!(chunks(&wav("plain"), b"CSET").is_empty());
    let wav = wav("søt");
    assert_eq!(chunks(&wav, b"CSET"), [[0xe9, 0xfd, 0, 0, 0, 0, 0, 0]]);
    assert!(chunks(&wav, b"LIST")[1].starts_with("INFOINAM\x05\0\0\0søt\0\0ISFT".as_bytes()));
    assert_eq!((chunks(&wav, b"fmt ")[0].len(), word(chunks(&wav, b"fact")[0], 0)), (18, 160));
    assert_eq!(word(chunks(&wav, b"acid")[0], 3), 1, "a loop has at least one beat");
}

#[test]
fn a_tail_follows_mutes_and_solos() {
    let (_, track) = load(&draft().pattern(["C-2 02 | C-2 02 | C-2 02", "... .. B00"]));
    let mut options = Options { tail: true, ..floats() };
    let strips = &mut options.settings.mix.strips;
    (strips[0].solo, strips[1].solo, strips[1].mute) = (true, true, true);
    let (_, stems) = render(&track, &options);
    let rings = stems.iter().map(|stem| peak(&stem.1[RATE..]) > 0.0);
    assert!(rings.eq([true, false, false, false]));
}

#[test]
fn stale_stems_are_reported_and_only_they_are_removed() {
    let (_, track) = load(&draft().pattern(["C-2 01", "... .. B00"]));
    let folder = TempDir::new().unwrap();
    let (folder, options) = (folder.path(), Options::default());
    bounce_into(folder, &track, &options);
    fs::copy(folder.join("mix.wav"), folder.join("05-vocals.wav")).unwrap();
    let flac = Options { container: Container::Flac, ..options.clone() };
    assert_eq!(bounce_into(folder, &track, &flac).stale.len(), 4);
    let tidy = Options { split: Split::Instrument, remove_stale: true, ..options };
    assert!(bounce_into(folder, &track, &tidy).stale.is_empty());
    assert_eq!(files(folder), ["01-sine.wav", "05-vocals.wav", "mix.wav"]);
}

#[test]
fn a_cancel_or_the_size_limit_leaves_the_folder_as_it_was() {
    let (_, track) = load(&draft().pattern(["C-2 01"]));
    let folder = TempDir::new().unwrap();
    let (mix, stems) = (folder.path().join("mix.flac"), folder.path().join("stems"));
    fs::write(&mix, "precious").unwrap();
    let fail = |options| {
        let cancel =
            |done, _| if done > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        bounce(&track, &options, Some(Destination::File(mix.clone())), Some(&stems), cancel)
            .unwrap_err()
    };
    assert!(matches!(fail(Options::default()), BounceError::Cancelled));
    assert!(fail(Options { loops: 2000, ..Options::default() }).to_string().contains("4 GiB"));
    assert_eq!(files(folder.path()), ["mix.flac"]);
    assert_eq!(fs::read(mix).unwrap(), b"precious");
}

/// Each file's name and bytes, hidden ones too.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), fs::read(path).ok())).collect()
}

#[test]
fn if_one_file_cannot_be_replaced_the_whole_old_set_stays() {
    let folder = TempDir::new().unwrap();
    let old =
        bounce_into(folder.path(), &load(&draft().pattern(["C-2 01 | C-2 03"])).1, &floats()).stems;
    fs::remove_file(&old[0]).unwrap();
    let (_, track) = load(&draft().pattern(["G-2 01 | G-2 03 | G-2 02"]));
    // A folder takes the third stem's place during the bounce, and no file can replace that.
    let block = |_, _| {
        if fs::remove_file(&old[2]).is_ok() {
            fs::create_dir(&old[2]).unwrap();
        }
        ControlFlow::Continue(())
    };
    let mut before = contents(folder.path());
    before.insert(old[2].clone(), None);
    let mix = Some(Destination::File(folder.path().join("mix.wav")));
    let error = bounce(&track, &floats(), mix, Some(folder.path()), block).unwrap_err();
    assert!(error.to_string().contains("03-Channel 3.wav"), "{error}");
    assert!(contents(folder.path()) == before);
}

#[test]
fn stems_are_known_as_a_songs_own_however_they_were_played() {
    let song = |title, row| load(&Draft::new(title, "M.K.").pattern([row])).1;
    for container in [Container::Wav, Container::Flac] {
        let (folder, own) = (TempDir::new().unwrap(), song("", "C-2 01"));
        let options = Options { container, depth: Depth::Int16, seconds: Some(0.1), ..floats() };
        let others = |track: &Track| stems_of_other_songs(track, &options, folder.path()).len();
        assert_eq!(others(&own), 0);
        let at_a_tempo =
            Options { settings: Settings::default(), bpm: Some(99.0), ..options.clone() };
        let stems = bounce_into(folder.path(), &own, &at_a_tempo).stems;
        assert_eq!(
            [own.clone(), song("", "D-2 01"), song("titled", "C-2 01")].map(|track| others(&track)),
            [0, 4, 4]
        );
        fs::write(&stems[1], "a recording of the user's").unwrap();
        assert_eq!(others(&own), 1);
    }
}
