//! What samples are taken for, and the voices that they get.

use rowlock_formats::SongFile;
use rowlock_formats::protracker::{Draft, Sample};
use rowlock_player::settings::Chip;
use rowlock_player::{Instrument, Kind, LoadOptions, Timbre, Track};

use crate::rig::*;
use crate::samples::{C2, chord, kick, note};
use crate::songs::{self, sample, sine};

fn song(sample: Sample) -> SongFile {
    let draft = Draft::new("one", "M.K.").sample("one", sample).pattern(["C-2 01"]);
    SongFile::new("one.mod", draft.to_bytes())
}

fn analysed(sample: Sample) -> Instrument {
    Track::load(&song(sample)).unwrap().instruments()[0].clone()
}

#[test]
fn a_samples_true_pitch_is_found_from_bass_to_treble() {
    for pitch in [28.0, 33.3, 40.0, 52.5, 67.0, 79.8] {
        for (length, fade) in [(9000, 5000.0), (2400, 700.0)] {
            let heard = analysed(sample(length, false, |at| note(pitch, at) * (-at / fade).exp()));
            assert_eq!(heard.kind, Kind::Tone, "{pitch} in {length} bytes");
            assert!((60.0 + heard.pitch_offset - pitch).abs() < 0.15, "{pitch}: {:?}", heard.pitch);
        }
    }
}

#[test]
fn a_loop_of_any_length_is_a_tone_of_that_cycle() {
    for length in [4, 6, 16, 32, 70, 128, 256] {
        for duty in [0.5, 0.125] {
            let heard = analysed(sample(length, true, |at| f32::from(at < duty * length as f32)));
            let pitch = 69.0 + 12.0 * (C2 / length as f32 / 440.0).log2();
            assert_eq!(heard.kind, Kind::Tone, "{length} bytes at {duty}");
            assert!((heard.pitch.unwrap() - pitch).abs() < 0.1, "{length} bytes at {duty}");
        }
    }
}

#[test]
fn a_missing_fundamental_is_still_the_pitch() {
    let hollow = |at: f32| (2..6).map(|n| sine(n as f32 * at / 64.0) / 4.0).sum();
    assert!((analysed(sample(64, true, hollow)).pitch_offset + 12.18).abs() < 0.1);
}

#[test]
fn each_kind_of_sample_is_told_apart_and_given_its_voice() {
    let mut random = fastrand::Rng::with_seed(2);
    let hat = sample(1500, false, |at| (2.0 * random.f32() - 1.0) * (-at / 500.0).exp());
    let mut noise = || 2.0 * random.f32() - 1.0;
    let snare =
        sample(1800, false, |at| (0.6 * sine(at / 45.0) + 0.5 * noise()) * (-at / 600.0).exp());
    let metal = |at: f32| 0.3 * sine(at * 0.31) + 0.25 * sine(at * 0.397);
    let cymbal = sample(3000, false, |at| (metal(at) + 0.45 * noise()) * (-at / 900.0).exp());
    let riff = sample(16_000, false, |at| note([60.0, 66.0, 63.0, 70.0][at as usize / 4000], at));
    let square = sample(32, true, |at| if at < 16.0 { 1.0 } else { -1.0 });
    let organ = sample(32, true, |at| 0.5 * sine(at / 32.0) + 0.5 * sine(at / 8.0));
    for (sample, kind, x16, saa1099) in [
        (square, Kind::Tone, Timbre::Wave, Timbre::Square),
        (sample(128, true, |at| at / 64.0 - 1.0), Kind::Tone, Timbre::Wave, Timbre::Saw),
        (organ, Kind::Tone, Timbre::Fm, Timbre::Square),
        (chord([60.0, 64.0, 67.0]), Kind::Chord, Timbre::Wave, Timbre::Square),
        (chord([57.0, 60.0, 64.0]), Kind::Chord, Timbre::Wave, Timbre::Square),
        (riff, Kind::Phrase, Timbre::Sample, Timbre::Square),
        (kick(), Kind::Kick, Timbre::Sample, Timbre::Square),
        (snare, Kind::Noise, Timbre::Sample, Timbre::Noise),
        (cymbal, Kind::Noise, Timbre::Sample, Timbre::Noise),
        (hat, Kind::Noise, Timbre::Sample, Timbre::Noise),
        (sample(64, true, |_| 0.5), Kind::Silent, Timbre::Wave, Timbre::Square),
    ] {
        let heard = analysed(sample);
        let voices = [Chip::X16, Chip::Saa1099].map(|chip| heard.voicing(chip).unwrap().chosen);
        assert_eq!((heard.kind, voices), (kind, [x16, saa1099]));
        assert_eq!(heard.voicing(Chip::Paula), None);
        assert_eq!([heard.envelope.len(), heard.waveform.len()], [Instrument::POINTS; 2]);
    }
}

#[test]
fn a_sampled_chord_keeps_all_its_notes() {
    let track = load(&song(chord([57.0, 60.0, 64.0])), &LoadOptions::default());
    for chip in others(&track) {
        let stem = play(&track, &on(chip), 0..frames(0.5)).swap_remove(1);
        for pitch in [57.0, 60.0, 64.0] {
            assert!(size(&stem, pitch) > 5.0 * size(&stem, pitch + 1.0), "{pitch} on {chip:?}");
        }
    }
}

#[test]
fn an_arpeggio_plays_a_chords_notes_in_turn_from_the_lowest() {
    const NOTES: [f32; 3] = [69.0, 73.0, 76.0];
    for chip in [Chip::X16, Chip::Saa1099] {
        let mut options = LoadOptions::default();
        options.instruments.entry(1).or_default().set_voice(chip, Some(Timbre::Arpeggio));
        let track = load(&song(chord(NOTES)), &options);
        let stem = play(&track, &on(chip), 0..frames(0.24)).swap_remove(1);
        for (step, wanted) in stem.chunks(frames(0.02)).zip(NOTES.into_iter().cycle()) {
            for other in NOTES.into_iter().filter(|&other| other != wanted) {
                assert!(size(step, wanted) > 3.0 * size(step, other), "{wanted} on {chip:?}");
            }
        }
    }
}

#[test]
fn a_kick_falls_in_pitch_and_ends_with_its_sample() {
    let track = load(&song(kick()), &LoadOptions::default());
    let stem = play(&track, &on(Chip::Saa1099), 0..frames(0.6)).swap_remove(1);
    let edges = |from: f64| {
        let part = &stem[frames(from)..frames(from + 0.05)];
        let steps: Vec<f32> = part.windows(3).map(|three| three[2][0] - three[0][0]).collect();
        steps.windows(2).filter(|two| two[0].abs() <= 0.02 && two[1].abs() > 0.02).count()
    };
    assert!(edges(0.01) >= 8 && (4..=6).contains(&edges(0.12)) && edges(0.3) == 0);
}

#[test]
fn an_fm_patch_says_how_far_it_sounds_from_its_key() {
    let track = Track::load(&songs::x16()).unwrap();
    let offsets: Vec<f32> = track.instruments().iter().map(|one| one.pitch_offset).collect();
    assert_eq!([offsets[0], offsets[4], offsets[7]], [0.0, 0.0, 12.0]);
    assert!(track.instruments().iter().all(|one| one.kind == Kind::Tone && one.used));
}

#[test]
fn chip_drums_are_told_from_tones() {
    let text = "rowlock = 1\n[pattern.one]\nlength = 8\nrows = '''\npsg1|psg2\nC-2 0D|C-9 0F\n'''";
    let track = Track::load(&SongFile::new("drums.toml", text)).unwrap();
    let kinds: Vec<Kind> = track.instruments().iter().map(|one| one.kind).collect();
    assert_eq!(kinds, [Kind::Kick, Kind::Noise]);
}

/// The first half second of a sample's note on a chip.
fn played(sample: &Sample, chip: Chip) -> Vec<Frame> {
    let track = load(&song(sample.clone()), &LoadOptions::default());
    play(&track, &on(chip), 0..frames(0.5)).swap_remove(1)
}

#[test]
fn a_distorted_power_chord_does_not_become_a_deep_buzz() {
    // Distortion fills in every harmonic of the note an octave under the root, but faintly.
    let guitar = |at| (2.0 * (note(43.0, at) + note(50.02, at))).tanh();
    let guitar = sample(8000, false, guitar);
    assert!((analysed(guitar.clone()).pitch.unwrap() - 43.0).abs() < 0.2);
    for chip in [Chip::X16, Chip::Saa1099] {
        let stem = played(&guitar, chip);
        assert!(size(&stem, 43.0).min(size(&stem, 50.0)) > 8.0 * size(&stem, 31.0), "{chip:?}");
    }
}

/// The share of the left side's power that is in the steps from one frame to the next.
fn brightness(sound: &[Frame]) -> f32 {
    let steps: f32 = sound.windows(2).map(|two| (two[1][0] - two[0][0]).powi(2)).sum();
    steps / sound.len() as f32 / powers(sound)[0]
}

#[test]
fn a_ringing_snare_is_a_drum_that_keeps_its_noise_and_its_ring() {
    let mut random = fastrand::Rng::with_seed(3);
    let snare = sample(2400, false, |at| {
        let ring = 0.55 * sine(at * 185.0 / C2) + 0.15 * sine(at * 301.0 / C2);
        (ring + 0.4 * (2.0 * random.f32() - 1.0)) * (-at / 700.0).exp()
    });
    assert_eq!(analysed(snare.clone()).kind, Kind::Noise);
    // Two channels play it, so that it has no PCM.
    let draft = Draft::new("snare", "M.K.").sample("one", snare).pattern(["C-2 01|C-2 01"]);
    let track = load(&SongFile::new("snare.mod", draft.to_bytes()), &LoadOptions::default());
    for chip in Chip::ALL {
        let stem = play(&track, &on(chip), 0..frames(0.12)).swap_remove(1);
        assert!(brightness(&stem) > 0.03, "{chip:?}: {}", brightness(&stem));
        assert!(size(&stem, 54.0) > 3.0 * size(&stem, 64.0), "{chip:?}");
    }
}

#[test]
fn a_breathy_note_is_part_tone_and_part_noise_unless_a_wave_is_asked_for() {
    let mut random = fastrand::Rng::with_seed(4);
    let flute =
        sample(9000, false, |at| 0.55 * sine(at / 16.0) + 0.45 * (2.0 * random.f32() - 1.0));
    assert_eq!(analysed(flute.clone()).kind, Kind::Tone);
    let mut options = LoadOptions::default();
    options.instruments.entry(1).or_default().set_voice(Chip::X16, Some(Timbre::Triangle));
    let plain = play(&load(&song(flute.clone()), &options), &on(Chip::X16), 0..frames(0.5));
    let breathy = played(&flute, Chip::X16);
    assert!(size(&breathy, 71.82) > 10.0 * size(&breathy, 70.0));
    assert!(brightness(&breathy) > 5.0 * brightness(&plain[1]));
    assert!(decibels(&breathy, &plain[1]).abs() < 2.0);
}

#[test]
fn a_short_chord_is_no_drum() {
    let stab = |at: f32| [60.0, 63.0, 67.0, 70.0].map(|pitch| note(pitch, at)).iter().sum::<f32>();
    let heard = analysed(sample(1100, false, |at| stab(at) / 4.0 * (-at / 400.0).exp()));
    assert_eq!(heard.kind, Kind::Chord);
}

#[test]
fn a_doubtful_sample_is_a_drum_on_one_key_and_notes_in_a_tune() {
    let kind = |keys: [&str; 8]| {
        let cycles = |seconds: f32| 90.0 * seconds + 0.7 * (1.0 - (-seconds / 0.03).exp());
        let thud = sample(2000, false, |at| sine(cycles(at / C2)) * (-at / 700.0).exp());
        let rows = keys.into_iter().flat_map(|key| [format!("{key} 01"), String::new()]);
        let draft = Draft::new("thud", "M.K.").sample("thud", thud).pattern(rows);
        Track::load(&SongFile::new("thud.mod", draft.to_bytes())).unwrap().instruments()[0].kind
    };
    assert_eq!(kind(["C-2"; 8]), Kind::Kick);
    assert!(!kind(["A-1", "B-1", "C-2", "D-2", "E-2", "F-2", "G-2", "C-2"]).is_drum());
}

#[test]
fn a_melody_over_a_drone_keeps_its_notes() {
    const TUNE: [f32; 6] = [69.0, 72.0, 74.0, 71.0, 77.0, 67.0];
    let both = |at: f32| 0.55 * note(45.0, at) + 0.4 * note(TUNE[at as usize / 2500], at);
    let both = sample(15_000, false, both);
    assert_eq!(analysed(both.clone()).kind, Kind::Phrase);
    let track = load(&song(both), &LoadOptions::default());
    let stem = play(&track, &on(Chip::Saa1099), 0..frames(2.0)).swap_remove(1);
    for (step, wanted) in TUNE.into_iter().enumerate().skip(1) {
        let part = &stem[frames((step as f64 + 0.35) * 2500.0 / f64::from(C2))..][..frames(0.12)];
        assert!(size(part, wanted) > 3.0 * size(part, TUNE[step - 1]), "note {step}");
    }
}

#[test]
fn a_low_note_is_heard_as_loud_in_another_wave() {
    let dull = sample(128, true, |at| 0.7 * sine(at / 128.0));
    let bright = sample(128, true, |at| if at < 16.0 { 0.7 } else { -0.1 });
    for bass in [dull, bright] {
        let native = played(&bass, Chip::Paula);
        for chip in [Chip::X16, Chip::Saa1099] {
            let change = decibels(&played(&bass, chip)[3000..], &native[3000..]);
            assert!(change.abs() < 1.5, "{chip:?}: {change} dB");
        }
    }
}
