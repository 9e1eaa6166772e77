use rowlock_formats::SongFile;
use rowlock_player::settings::Settings;

use crate::songs::*;

const SECOND: usize = RATE as usize;

/// After its fade-in, every stem must be that of playing through, to 1 % of a channel's swing.
pub fn assert_seeks_match(file: &SongFile, settings: &Settings, bpm: f64, seconds: usize) {
    const FADE: usize = 200;
    const LENGTH: usize = 3000;
    let track = load(file);
    let through = play(&track, settings, bpm, 0..seconds * SECOND, 512);
    assert!(through.iter().any(|stem| peak(&stem[through[0].len() - SECOND..]) > 0.02));
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..25 {
        let start = random.usize(..seconds * SECOND - LENGTH);
        let sought = play(&track, settings, bpm, start..start + LENGTH, 512);
        for (bus, (sought, through)) in sought.iter().zip(&through).enumerate() {
            let error = largest_difference(&sought[FADE..], &through[start + FADE..start + LENGTH]);
            assert!(error < 0.0015, "bus {bus} is off by {error} after frame {start}");
        }
    }
}

#[test]
fn a_seek_in_the_demo_sounds_like_playing_through_at_any_tempo() {
    assert_seeks_match(&demo(), &by_channel(), 125.0, 10);
    assert_seeks_match(&demo(), &by_channel(), 611.3, 20);
    let mut like_tape = by_channel();
    like_tape.sync.pitch_follows_tempo = true;
    assert_seeks_match(&demo(), &like_tape, 171.7, 10);
}

#[test]
fn a_seek_finds_slow_one_shot_and_external_envelopes() {
    // A repeating triangle, a single one, and an attack that each write steps.
    for (control, rewritten) in [(0x8a, false), (0x88, true), (0xae, true)] {
        let mut log = Vgm::default();
        log.write(&[(0x02, 0xff), (0x09, 3), (0x0a, 77), (0x11, 3), (0x14, 4), (0x1c, 1)]);
        log.write(&[(0x18, control)]).wait(1000).loop_here().wait(30_001);
        if rewritten {
            log.write(&[(0x18, control)]).wait(9001);
        }
        assert_seeks_match(&log.file(), &by_channel(), 120.0, 6);
    }
}

#[test]
fn the_stems_sum_to_the_mix() {
    let track = load(&demo());
    let frames = 8 * SECOND..10 * SECOND;
    let mix = &play(&track, &Settings::default(), 125.0, frames.clone(), 512)[0];
    let stems = play(&track, &by_channel(), 125.0, frames, 512);
    assert!(stems[1..].iter().filter(|stem| peak(stem) > 0.01).count() >= 5);
    let sum = |at: usize| [0, 1].map(|side| stems.iter().map(|stem| stem[at][side]).sum());
    let sums: Vec<_> = (0..mix.len()).map(sum).collect();
    assert!(largest_difference(mix, &sums) < 1e-6 * peak(mix));
}

#[test]
fn muting_the_channel_that_clocks_an_envelope_leaves_the_others_alone() {
    let track = load(&demo());
    let mut muted = by_channel();
    muted.mix.strips[0].mute = true;
    muted.mix.strips[1].mute = true;
    let [all, some] = [by_channel(), muted].map(|mix| play(&track, &mix, 125.0, 0..SECOND, 512));
    assert!(peak(&all[1]) > 0.02 && peak(&some[1]) == 0.0 && peak(&all[3]) > 0.02);
    assert!(all[3..] == some[3..]);
}

#[test]
fn block_size_does_not_change_the_sound() {
    let track = load(&demo());
    let [small, large] =
        [37, 4096].map(|block| play(&track, &Settings::default(), 133.0, 0..SECOND, block));
    assert!(largest_difference(&small[0], &large[0]) < 1e-6);
}

#[test]
fn six_channels_in_step_at_full_level_neither_clip_nor_leave_dc() {
    let mut log = Vgm::default();
    log.write(&[(0x1c, 2), (0x10, 0x33), (0x11, 0x33), (0x12, 0x33), (0x14, 0x3f)]);
    for channel in 0..6 {
        log.write(&[(channel, 0xff), (0x08 + channel, 11)]);
    }
    log.write(&[(0x1c, 1)]).wait(44_100);
    let mix = &play(&load(&log.file()), &Settings::default(), 120.0, 0..SECOND * 3 / 4, 512)[0];
    assert!((0.9..1.0).contains(&peak(mix)));
    // The tone is 250 Hz, so these are whole cycles.
    let late = &mix[mix.len() - 9600..];
    assert!((late.iter().map(|frame| frame[0]).sum::<f32>() / 9600.0).abs() < 1e-4);
}
