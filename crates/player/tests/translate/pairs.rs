//! What must hold for every format on every chip.

use rowlock_formats::SongFile;
use rowlock_formats::protracker::Draft;
use rowlock_player::settings::{Chip, Outputs, SyncMode};
use rowlock_player::timeline::TickCount;
use rowlock_player::{LoadOptions, replay};

use crate::rig::*;
use crate::songs::{self, sample, sine};

#[test]
fn every_note_keeps_its_pitch_onset_level_and_pan() {
    for file in songs::all() {
        let track = load(&file, &LoadOptions::default());
        let timeline = track.timeline();
        // A lap later, every note has a rest before it, and has been through the loop.
        let lap = frames(timeline.duration());
        let stems = |chip| play(&track, &on(chip), 0..2 * lap);
        let native = stems(crate::rig::own(&track));
        for chip in others(&track) {
            let (translated, mut notes, mut worst) = (stems(chip), 0, [0.0_f32; 3]);
            // The SAA1099 has only 16 volumes.
            let most_decibels = if chip == Chip::Saa1099 { 1.8 } else { 0.8 };
            for tick in 0..timeline.first_pass() {
                let start = lap + frames(timeline.start_of(tick).0);
                for channel in (0..timeline.channels()).filter(|&c| timeline.voices(tick)[c].onset)
                {
                    let place =
                        format!("{} on {chip:?}, channel {channel}, tick {tick}", file.name);
                    let [own, new] = [&native, &translated]
                        .map(|buses| &buses[1 + channel][start - frames(0.04)..][..frames(0.26)]);
                    let late = onset(own).abs_diff(onset(new)) as f32 / RATE as f32;
                    let [own, new] = [own, new].map(|note| &note[frames(0.1)..]);
                    let cents = 100.0 * (pitch(new).expect(&place) - pitch(own).expect(&place));
                    let [own_pan, new_pan] = [own, new].map(powers).map(|[l, r]| r / (l + r));
                    let errors = [cents.abs(), late, decibels(new, own).abs()];
                    let is_close = errors[0] < 9.0 && late < 0.015 && errors[2] < most_decibels;
                    assert!(is_close, "{place}: {errors:?} in cents, seconds and decibels");
                    assert!((own_pan - new_pan).abs() < 0.1, "{place}: {own_pan} to {new_pan}");
                    worst = std::array::from_fn(|index| worst[index].max(errors[index]));
                    notes += 1;
                }
            }
            assert!(notes >= 12, "{} has {notes} notes", file.name);
            println!("{} on {chip:?}: {notes} notes, at worst {worst:?}", file.name);
        }
    }
}

#[test]
fn the_demos_stems_sum_to_a_mix_that_is_as_loud_on_every_chip() {
    for file in replay::demos() {
        let (track, span) = (load(&file, &LoadOptions::default()), frames(20.0)..frames(23.0));
        let mix = |chip| {
            let mut settings = on(chip);
            settings.mix.outputs = Outputs::Mix;
            play(&track, &settings, span.clone()).swap_remove(0)
        };
        let native = mix(crate::rig::own(&track));
        for chip in others(&track) {
            let (mix, stems) = (mix(chip), play(&track, &on(chip), span.clone()));
            assert!(decibels(&mix, &native).abs() < 1.5, "{} on {chip:?}", file.name);
            for (at, frame) in mix.iter().enumerate() {
                let sum = |side: usize| stems.iter().map(|stem| stem[at][side]).sum::<f32>();
                assert!((sum(0) - frame[0]).abs() + (sum(1) - frame[1]).abs() < 1e-5);
            }
        }
    }
}

/// The X16's oscillators run free, so at another tempo than the song's only levels can match.
#[test]
fn a_seek_sounds_as_if_the_song_had_played_up_to_it() {
    let mut random = fastrand::Rng::with_seed(6);
    for file in replay::demos().into_iter().chain(songs::all()) {
        let track = load(&file, &LoadOptions::default());
        let modes = [SyncMode::Original, SyncMode::Grid];
        for (chip, mode) in others(&track).flat_map(|chip| modes.map(|mode| (chip, mode))) {
            let mut settings = on(chip);
            (settings.sync.mode, settings.mix.outputs) = (mode, Outputs::Mix);
            let through = play(&track, &settings, 0..frames(6.0)).swap_remove(0);
            for _ in 0..3 {
                let at = random.usize(..frames(5.5));
                let sought = play(&track, &settings, at..at + frames(0.3)).swap_remove(0);
                let (sought, played) = (&sought[320..], &through[at + 320..at + frames(0.3)]);
                // Grid can hold a song's last row, which is silent, up to the bar line.
                if [sought, played].iter().all(|sound| sound.iter().all(|frame| *frame == [0.0; 2]))
                {
                    continue;
                }
                let error: Vec<Frame> =
                    sought.iter().zip(played).map(|(a, b)| [a[0] - b[0], a[1] - b[1]]).collect();
                let place = format!("{} on {chip:?} in {mode:?} at {at}", file.name);
                let [level, error] = [sought, &error].map(|sound| decibels(sound, played));
                let is_exact = chip != Chip::X16 || mode == SyncMode::Original;
                assert!(level.abs() < 1.0 && (error < -40.0 || !is_exact), "{place}: {error} dB");
            }
        }
    }
}

#[test]
fn no_note_is_dropped_from_32_channels_of_which_some_are_very_quiet() {
    let cell =
        |channel: u8| format!("C-2 01 C{:02X}", if channel.is_multiple_of(2) { 64 } else { 1 });
    let row = (0..32).map(cell).collect::<Vec<_>>().join("|");
    let tone = sample(32, true, |at| sine(at / 32.0));
    let bytes = Draft::new("wide", "32CH").sample("sine", tone).pattern([row]).to_bytes();
    let track = load(&SongFile::new("wide.mod", bytes), &LoadOptions::default());
    for chip in others(&track) {
        for stem in &play(&track, &on(chip), 0..frames(0.2))[1..] {
            assert!((pitch(&stem[3000..]).unwrap() - 59.8).abs() < 0.3);
        }
    }
}

#[test]
fn arpeggios_slides_and_volume_slides_carry_over() {
    let rows = ["C-2 01 F1F", "... .. 107", "", "... .. A01", "", "... .. F20 | ... .. 047"];
    let rows = rows.into_iter().chain(["C-2 01 047"]);
    let tone = sample(32, true, |at| at / 16.0 - 1.0);
    let bytes = Draft::new("effects", "M.K.").sample("saw", tone).pattern(rows).to_bytes();
    let track = load(&SongFile::new("effects.mod", bytes), &LoadOptions::default());
    let stem = |chip| play(&track, &on(chip), 0..frames(7.0)).swap_remove(1);
    let native = stem(Chip::Paula);
    for chip in others(&track) {
        let translated = stem(chip);
        // After the slide, after the fade, and on three ticks of the arpeggio.
        for tick in [70, 130, 188, 189, 190] {
            let at = frames(track.timeline().start_of(TickCount(tick)).0 + 0.01);
            let [own, new] = [&native, &translated].map(|stem| &stem[at..at + 2048]);
            assert!((pitch(new).unwrap() - pitch(own).unwrap()).abs() < 0.2, "{chip:?} at {tick}");
            assert!(decibels(new, own).abs() < 1.5, "{chip:?} at {tick}");
        }
    }
}

#[test]
fn a_song_that_is_too_long_for_another_chip_still_plays_on_its_own() {
    // Eight channels play for 380,000 ticks, which leaves voices for only one chip.
    let triad = |at: f32| (sine(at / 20.0) + sine(at / 16.0) + sine(at * 3.0 / 40.0)) / 3.0;
    let first = format!("{}|C-2 01 F1F|C-2 01 EE1", ["C-2 01"; 6].join("|"));
    let rows = std::iter::once(first).chain((1..64).map(|_| "... .. EE1".into()));
    let draft = Draft::new("long", "8CHN").sample("triad", sample(80, true, triad)).pattern(rows);
    let file = SongFile::new("long.mod", draft.orders(&[0; 96]).to_bytes());
    let track = rowlock_player::Track::load_with(&file, &LoadOptions::default(), &[Chip::Saa1099]);
    let track = track.unwrap();
    assert!(track.plays_on(Chip::Paula) && !track.plays_on(Chip::Saa1099));
    assert!(track.about().warnings[0].starts_with("the SAA1099 engine cannot play it: the song's"));
}
