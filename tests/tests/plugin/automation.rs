//! Each point of automation acts at its own frame, in both formats.

use rowlock_formats::SongFile;
use rowlock_formats::protracker::{Draft, Sample};
use rowlock_hosts::Position;
use rowlock_player::settings::{Chip, Settings};

use crate::either_host::Input::Set;
use crate::either_host::*;
use crate::measure::*;
use crate::rig::*;
use crate::songs::*;

const MILLISECOND: usize = 48;

fn beat(number: usize) -> usize {
    (number as f64 * frames_per_beat(BPM, RATE)).round() as usize
}

/// The left side of the main output, in blocks of 4,096 frames.
fn left(api: Api, state: &str, inputs: &[(usize, Input)], frames: usize) -> Vec<f32> {
    let [left, _] = Performance { state, inputs, frames, transport: playing }.play(api, || 4096);
    left
}

fn drone() -> String {
    state_of(&module(|row| if row == 0 { "C-2 02" } else { "..." }.into()), &bare())
}

/// A drum on each beat, which starts at its loudest and lasts 60 ms.
fn drums(chip: Chip) -> String {
    let data =
        (0..500).map(|at| ((100 - at / 5) * if at / 8 % 2 == 0 { 1 } else { -1 }) as i8).collect();
    let drum = Sample { data, volume: 64, ..Sample::default() };
    let draft = Draft::new("drums", "M.K.").sample("drum", drum);
    let song = draft.pattern((0..64).map(|row| click_if(row % 4 == 0))).to_bytes();
    state_of(&SongFile::new("drums.mod", song), &Settings { chip: Some(chip), ..bare() })
}

#[track_caller]
fn assert_same_in_any_blocks(performance: &Performance) {
    for api in APIS {
        let reference = performance.play(api, || 64);
        let mut random = fastrand::Rng::with_seed(16);
        for other in
            [performance.play(api, || 4096), performance.play(api, || random.usize(1..=4096))]
        {
            for (side, reference) in other.iter().zip(&reference) {
                let difference = difference_db(side, reference);
                assert!(difference < -80.0, "{api:?}: {difference:.1} dB");
            }
        }
    }
}

#[test]
fn a_bounce_with_automation_on_bar_lines_is_the_same_in_blocks_of_any_size() {
    let bars: [&[_]; 7] = [
        &[Set("Channel 1 mute", "On"), Set("Gain", "-6"), Set("Separation", "20")],
        &[Set("Channel 1 mute", "Off"), Set("Channel 2 solo", "On"), Set("LED filter", "On")],
        &[Set("Channel 2 solo", "Off"), Set("Engine", "X16"), Set("Channel 3 level", "-9")],
        &[Set("Engine", "SAA1099"), Set("Pitch follows tempo", "On"), Set("Outputs", "Instrument")],
        &[Set("Engine", "Auto"), Set("First order", "1"), Set("Bypass", "On")],
        &[Set("Sync", "Original"), Set("Amiga model", "A500"), Set("Bypass", "Off")],
        &[Set("Sync", "Scaled"), Set("Start bar", "2")],
    ];
    let on_bar = |(bar, changes): (usize, &'_ [Input])| {
        Vec::from_iter(changes.iter().map(|&change| (beat(4 * bar), change)))
    };
    let inputs: Vec<_> = (1..).zip(bars).flat_map(on_bar).collect();
    for song in rowlock_player::replay::demos() {
        let state = &state_of(&song, &Settings::default());
        assert_same_in_any_blocks(&Performance {
            state,
            inputs: &inputs,
            frames: beat(30),
            transport: playing,
        });
    }
}

#[test]
fn a_change_of_sync_just_after_the_hosts_loop_has_wrapped_lands_in_the_loop() {
    let transport = |seconds: f64| Position {
        host_loop: Some((0.0, 2.0)),
        ..Position::steady(120.0, seconds % 1.0)
    };
    let (state, inputs) = (&state_of(&demo(), &bare()), &[(48_700, Set("First order", "2"))]);
    assert_same_in_any_blocks(&Performance { state, inputs, frames: 60_000, transport });
}

#[test]
fn a_mute_or_a_bypass_starts_on_its_frame_and_the_song_keeps_its_place() {
    for api in APIS {
        let plain = left(api, &drone(), &[], 8192);
        for name in ["Channel 1 mute", "Bypass"] {
            // Both points are in one block.
            let heard =
                left(api, &drone(), &[(5000, Set(name, "On")), (6000, Set(name, "Off"))], 8192);
            let differs = |&at: &usize| (heard[at] - plain[at]).abs() > 1e-5;
            let (first, last) = ((0..8192).find(differs), (0..8192).rfind(differs));
            assert!(
                first.is_some_and(|at| (5000..5010).contains(&at)),
                "{api:?} {name}: {first:?}"
            );
            assert_eq!(peak(&heard[5000 + 10 * MILLISECOND..6000]), 0.0, "{api:?} {name}");
            assert!(last < Some(6000 + 10 * MILLISECOND), "{api:?} {name}: {last:?}");
        }
    }
}

#[test]
fn an_unmute_on_a_beat_keeps_the_drums_attack_and_a_mute_lets_none_through() {
    for (api, chip) in APIS.into_iter().flat_map(|api| Chip::ALL.map(|chip| (api, chip))) {
        let (state, frames) = (drums(chip), beat(4) + 4096);
        let plain = left(api, &state, &[], frames);
        // A host can round a point either way, and a hand can draw it a little early.
        for early in [-1, 0, 1, 100] {
            let at = |number| beat(number).strict_sub_signed(early);
            let inputs =
                [(at(1), Set("Channel 1 mute", "On")), (at(3), Set("Channel 1 mute", "Off"))];
            let heard = left(api, &state, &inputs, frames);
            let attack = |number| beat(number) - MILLISECOND..beat(number) + 5 * MILLISECOND;
            let power = |signal: &[f32]| signal.iter().map(|x| x * x).sum::<f32>();
            let leak = 10.0 * (power(&heard[attack(1)]) / power(&plain[attack(1)])).log10();
            let loss = difference_db(&heard[attack(3)], &plain[attack(3)]);
            assert!(
                leak < -25.0 && loss < -25.0,
                "{api:?} {chip:?} {early}: {leak:.0}, {loss:.0} dB"
            );
        }
    }
}

#[test]
fn a_block_with_too_many_points_still_ends_on_its_last_values() {
    let names = ["Channel 2 mute", "Channel 3 mute", "Channel 4 mute"];
    let flips = (0..9000).map(|n| (n / 3, Set(names[n % 3], ["On", "Off"][n / 3 % 2])));
    let inputs: Vec<_> = flips.chain([(4000, Set("Channel 1 mute", "On"))]).collect();
    for api in APIS {
        let heard = left(api, &drone(), &inputs, 8192);
        assert!(peak(&heard[3000..4000]) > 0.1 && peak(&heard[5000..]) == 0.0, "{api:?}");
    }
}
