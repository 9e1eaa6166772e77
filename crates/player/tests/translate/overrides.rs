//! The user's choice of an instrument's voice, octave and level.

use rowlock_player::settings::Chip;
use rowlock_player::{LoadOptions, Override, Timbre, saved};

use crate::rig::*;
use crate::songs;

fn options(number: u8, change: impl FnOnce(&mut Override)) -> LoadOptions {
    let mut options = LoadOptions::default();
    change(options.instruments.entry(number).or_default());
    options
}

#[test]
fn octave_and_level_move_one_instrument_and_leave_the_songs_own_chip_alone() {
    let lowered = options(2, |wishes| (wishes.octave, wishes.level_db) = (-1, -6.0));
    let tracks = [LoadOptions::default(), lowered].map(|options| load(&songs::module(), &options));
    for chip in Chip::ALL {
        let [plain, changed] = tracks.each_ref().map(|track| play(track, &on(chip), 2000..7000));
        let (semitones, level) = if chip == Chip::Paula { (0.0, 0.0) } else { (-12.0, -6.0) };
        for (bus, semitones, level) in [(2, semitones, level), (3, 0.0, 0.0)] {
            let moved = pitch(&changed[bus]).unwrap() - pitch(&plain[bus]).unwrap();
            assert!((moved - semitones).abs() < 0.2, "{chip:?}: {moved}");
            assert!((decibels(&changed[bus], &plain[bus]) - level).abs() < 1.5, "{chip:?}");
        }
    }
}

#[test]
fn every_voice_on_offer_plays_the_note_at_its_level() {
    for file in [songs::module(), songs::stmf(), songs::x16()] {
        let track = load(&file, &LoadOptions::default());
        let native = play(&track, &on(crate::rig::own(&track)), 2000..7000).swap_remove(1);
        for chip in others(&track) {
            let mut heard = Vec::new();
            for &voice in &track.instruments()[0].voicing(chip).unwrap().offered {
                let track = load(&file, &options(1, |wishes| wishes.set_voice(chip, Some(voice))));
                assert_eq!(track.instruments()[0].voicing(chip).unwrap().chosen, voice);
                let stem = play(&track, &on(chip), 2000..7000).swap_remove(1);
                let place = format!("{} as {voice} on {chip:?}", file.name);
                let in_tune =
                    pitch(&stem).is_some_and(|p| (p - pitch(&native).unwrap()).abs() < 0.3);
                assert_eq!(in_tune, voice != Timbre::Noise, "{place}");
                assert!(decibels(&stem, &native).abs() < 3.0, "{place}");
                if voice != Timbre::Wave {
                    assert!(!heard.contains(&stem), "{place}");
                    heard.push(stem);
                }
            }
        }
    }
}

#[test]
fn an_override_that_cannot_be_followed_is_a_warning() {
    let mut options = options(1, |wishes| wishes.set_voice(Chip::Saa1099, Some(Timbre::Fm)));
    options.instruments.insert(200, Override::default());
    let warnings = [
        "SAA1099 has no fm voice for instrument 1, only square, saw, triangle, noise",
        "there is no instrument 200 to override",
    ];
    assert_eq!(load(&songs::module(), &options).about().warnings, warnings);
}

#[test]
fn overrides_are_saved_under_lasting_names() {
    let options = options(3, |wishes| {
        wishes.set_voice(Chip::X16, Some(Timbre::Fm));
        (wishes.octave, wishes.level_db) = (-1, 1.5);
    });
    let text = saved::save(&songs::stmf(), &options);
    let state: serde_json::Value = serde_json::from_str(&text).unwrap();
    let wanted = serde_json::json!({"3": {"x16": "fm", "octave": -1, "level_db": 1.5}});
    assert_eq!(state["options"]["instruments"], wanted);
    assert_eq!(saved::restore(&text).unwrap().1, options);
}

#[test]
fn damaged_overrides_are_repaired_or_left_out() {
    let text = r#"{"instruments": {"x": 1, "999": {},
        "2": {"paula": "theremin", "x16": 7, "octave": 900, "level_db": -1e300}}}"#;
    let wanted = options(2, |wishes| (wishes.octave, wishes.level_db) = (4, -60.0));
    assert_eq!(serde_json::from_str::<LoadOptions>(text).unwrap(), wanted);

    let wild = options(1, |wishes| (wishes.octave, wishes.level_db) = (127, f32::NAN));
    let track = load(&songs::module(), &wild);
    for chip in others(&track) {
        assert!(powers(&play(&track, &on(chip), 0..4000)[1])[0] > 1e-4);
    }
}

#[test]
fn a_stored_arpeggio_is_kept_for_a_sample_that_is_one_note() {
    let arpeggio = options(1, |one| one.set_voice(Chip::X16, Some(Timbre::Arpeggio)));
    let track = load(&songs::module(), &arpeggio);
    assert_eq!(track.instruments()[0].voicing(Chip::X16).unwrap().chosen, Timbre::Arpeggio);
    assert!(track.about().warnings.is_empty());
}
