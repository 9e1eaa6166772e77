//! Songs that are cut down to one real machine.

use rowlock_formats::SongFile;
use rowlock_formats::protracker::Draft;
use rowlock_player::bounce::Options;
use rowlock_player::export::{Export, ExportError, Format, export};
use rowlock_player::settings::{Chip, Outputs};
use rowlock_player::{LoadOptions, Timbre, Track, saved};

use crate::rig::*;
use crate::samples::{chord, kick, riff};
use crate::songs::{self, sample, sine};

const X16_BYTES: usize = 496 << 10;

fn exported(file: &SongFile, options: &LoadOptions, format: Format) -> Result<Export, ExportError> {
    export(file, options, format, &Options::default())
}

fn one_chip() -> LoadOptions {
    let mut options = LoadOptions::default();
    options.one_chip = true;
    options
}

/// The VGM header's bit that asks for a second SAA1099.
fn has_two_chips(vgm: &Export) -> bool {
    vgm.bytes[0xcb] & 0x40 != 0
}

/// A triad on each channel, and the loudest on the third.
fn chords() -> SongFile {
    let mut draft = Draft::new("chords", "M.K.");
    for _ in 0..4 {
        draft = draft.sample("triad", chord([69.0, 73.0, 76.0]));
    }
    let row = "C-2 01 C18|C-2 02 C18|C-2 03 C40|C-2 04 C18";
    SongFile::new("chords.mod", draft.pattern([row, "", "", "... .. B00"]).to_bytes())
}

#[test]
fn the_quietest_chords_become_arpeggios_to_fit_one_saa1099() {
    let vgm = exported(&chords(), &LoadOptions::default(), Format::Vgm).unwrap();
    assert!(!has_two_chips(&vgm));
    let warning = "to fit one SAA1099, it has arpeggios for chords in instruments 1, 2 and 4";
    assert_eq!(vgm.warnings, [warning]);

    let [whole, cut] = [LoadOptions::default(), one_chip()]
        .map(|options| play(&load(&chords(), &options), &on(Chip::Saa1099), 0..frames(0.4)));
    for bus in 1..=4 {
        assert!(decibels(&cut[bus], &whole[bus]).abs() < 1.5, "channel {bus}");
        for pitch in [69.0, 73.0, 76.0] {
            let steps = cut[bus].chunks(frames(0.02));
            let most = steps.map(|step| size(step, pitch)).fold(0.0, f32::max);
            assert!(most > 0.7 * size(&whole[bus][frames(0.1)..frames(0.12)], pitch));
        }
    }
}

#[test]
fn the_one_chip_option_plays_what_the_log_holds() {
    let zsm = exported(&phrases(4000), &LoadOptions::default(), Format::Zsm).unwrap();
    let vgm = exported(&chords(), &LoadOptions::default(), Format::Vgm).unwrap();
    for (song, log, chip) in [(phrases(4000), zsm, Chip::X16), (chords(), vgm, Chip::Saa1099)] {
        let mut settings = on(chip);
        (settings.mix.outputs, settings.amiga.separation) = (Outputs::Mix, 1.0);
        let log = load(&SongFile::new("log", log.bytes), &LoadOptions::default());
        let [logged, cut, whole] =
            [log, load(&song, &one_chip()), load(&song, &LoadOptions::default())]
                .map(|track| play(&track, &settings, 0..frames(0.4)).swap_remove(0));
        let likeness = |a: &[Frame], b: &[Frame]| {
            let dot = |a: &[Frame], b: &[Frame]| -> f32 {
                a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a * b).sum()
            };
            dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
        };
        assert!(likeness(&logged, &cut) > 0.99, "{chip:?}: {}", likeness(&logged, &cut));
        assert!(likeness(&logged, &whole) < 0.9, "{chip:?}");
    }
}

/// A riff on each of two channels, and a kick on a third.
fn phrases(bytes: usize) -> SongFile {
    let draft = Draft::new("phrases", "M.K.")
        .sample("loud", riff(&[60.0, 66.0, 63.0, 70.0], bytes))
        .sample("soft", riff(&[72.0, 77.0, 74.0, 79.0], bytes))
        .sample("kick", kick());
    let offsets = (1..4).flat_map(|part| [format!("C-2 01 9{part:02X}"), String::new()]);
    let first = ["C-2 01|C-2 02 C30|C-2 03".into(), String::new(), String::new(), String::new()];
    SongFile::new("phrases.mod", draft.pattern(first.into_iter().chain(offsets)).to_bytes())
}

#[test]
fn the_loudest_phrase_keeps_the_x16s_one_pcm_voice_unless_the_user_gives_it_away() {
    let zsm = exported(&phrases(4000), &LoadOptions::default(), Format::Zsm).unwrap();
    assert_eq!(zsm.warnings, ["to fit one X16, it has the PSG for PCM in instrument 2"]);
    let mut options = LoadOptions::default();
    options.instruments.entry(2).or_default().set_voice(Chip::X16, Some(Timbre::Sample));
    let zsm = exported(&phrases(4000), &options, Format::Zsm).unwrap();
    assert_eq!(zsm.warnings, ["to fit one X16, it has the PSG for PCM in instrument 1"]);
}

#[test]
fn samples_are_stored_in_less_room_until_a_zsm_fits_in_memory() {
    for (bytes, wanted) in [(6000, "PCM in eight bits in instrument 1"), (12_000, "coarser pan")] {
        let zsm = exported(&phrases(bytes), &LoadOptions::default(), Format::Zsm).unwrap();
        assert!((X16_BYTES / 2..=X16_BYTES).contains(&zsm.bytes.len()), "{}", zsm.bytes.len());
        assert!(zsm.warnings[0].contains(wanted), "{:?}", zsm.warnings);
        let [whole, cut] = [LoadOptions::default(), one_chip()].map(|options| {
            let mut settings = on(Chip::X16);
            settings.amiga.separation = 1.0;
            play(&load(&phrases(bytes), &options), &settings, 0..frames(0.4)).swap_remove(1)
        });
        assert!(decibels(&cut, &whole).abs() < 1.0);
        assert!((pitch(&cut[2000..]).unwrap() - 60.0).abs() < 0.1);
    }
}

#[test]
fn a_long_busy_song_is_written_less_often_to_fit_in_memory() {
    let wave = sample(32, true, |at| sine(at / 32.0).signum());
    let rows =
        ["C-2 01 F0C", "... .. 4F8", "... .. 602", "... .. 602"].map(|cell| [cell; 4].join("|"));
    let pattern = std::iter::repeat_n(rows, 16).flatten();
    let mut draft = Draft::new("long", "M.K.").sample("square", wave);
    for _ in 0..120 {
        draft = draft.pattern(pattern.clone());
    }
    let file = SongFile::new("long.mod", draft.to_bytes());
    let zsm = exported(&file, &LoadOptions::default(), Format::Zsm).unwrap();
    assert!(zsm.bytes.len() <= X16_BYTES);
    let warning = "to fit one X16, it has slides and fades in fewer steps in instrument 1";
    assert_eq!(zsm.warnings, [warning]);
}

/// Instrument 2 is on the last channel, which is the quietest.
fn wide(channels: usize) -> SongFile {
    let wave = || sample(32, true, |at| sine(at / 32.0).signum());
    let row = format!("{}C-2 02 C08", "C-2 01|".repeat(channels - 1));
    let tag = if channels < 10 { format!("{channels}CHN") } else { format!("{channels}CH") };
    let draft = Draft::new("wide", &tag).sample("a", wave()).sample("b", wave());
    SongFile::new("wide.mod", draft.pattern([row]).to_bytes())
}

#[test]
fn a_song_that_cannot_fit_is_refused_with_its_instruments_and_a_remedy_that_works() {
    let plain = LoadOptions::default();
    assert!(has_two_chips(&exported(&wide(8), &plain, Format::Vgm).unwrap()));
    let error = exported(&wide(13), &plain, Format::Vgm).err().unwrap().to_string();
    assert!(error.contains("none for instrument 2: ") && error.contains("ZSM"), "{error}");
    assert!(exported(&wide(13), &plain, Format::Zsm).is_ok());

    let error = exported(&wide(17), &plain, Format::Zsm).err().unwrap().to_string();
    assert!(error.contains("none for instrument 2: ") && error.contains("fm voice"), "{error}");
    let mut options = LoadOptions::default();
    options.instruments.entry(2).or_default().set_voice(Chip::X16, Some(Timbre::Fm));
    assert!(exported(&wide(17), &options, Format::Zsm).is_ok());
    assert!(load(&wide(17), &plain).plays_on(Chip::X16));
}

#[test]
fn the_option_is_saved_and_changes_nothing_in_a_song_that_fits() {
    let file = songs::module();
    assert_eq!(saved::restore(&saved::save(&file, &one_chip())).unwrap().1, one_chip());
    let [whole, cut] = [LoadOptions::default(), one_chip()].map(|options| load(&file, &options));
    assert!(cut.about().warnings.is_empty());
    for chip in [Chip::X16, Chip::Saa1099] {
        assert!(play(&whole, &on(chip), 0..8000) == play(&cut, &on(chip), 0..8000), "{chip:?}");
    }
}

#[test]
fn a_long_wide_song_gives_up_voices_to_stay_within_the_limit() {
    let row = ["C-2 01 F1F"; 32].join("|");
    let draft = Draft::new("long", "32CH").sample("triad", chord([69.0, 73.0, 76.0]));
    // That is 47,616 ticks, which leaves 88 voices for 96 notes.
    let file = SongFile::new("long.mod", draft.pattern([row]).orders(&[0; 24]).to_bytes());
    for chip in [Chip::X16, Chip::Saa1099] {
        let track = Track::load_with(&file, &LoadOptions::default(), &[chip]).unwrap();
        let [warning] = &track.about().warnings[..] else { panic!("{:?}", track.about().warnings) };
        assert!(track.plays_on(chip) && warning.contains("for its length, it has arpeggios"));
    }
}
