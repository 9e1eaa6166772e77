//! Values that no sane host sends, and silence that could turn into slow arithmetic.

use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use clack_host::prelude::Pckn;
use rowlock_hosts::{Position, Stereo, is_valid};
use rowlock_player::replay;
use rowlock_player::settings::{Settings, SyncMode};

use crate::measure::*;
use crate::rig::*;
use crate::vst3_host::Vst3Host;

const ABSURD: [f64; 14] = [
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::MAX,
    f64::MIN,
    f64::MIN_POSITIVE,
    1e-40,
    0.0,
    -1.0,
    1e-6,
    2e4,
    9.9e8,
    -9.9e8,
    1e19,
];

fn absurd_or(random: &mut fastrand::Rng, sane: f64) -> f64 {
    if random.u8(..3) == 0 { ABSURD[random.usize(..ABSURD.len())] } else { sane }
}

#[track_caller]
fn assert_valid(recording: &[Stereo], case: &dyn std::fmt::Debug) {
    assert!(recording.iter().flatten().flatten().all(|&sample| is_valid(sample)), "{case:?}");
}

/// VST3 has its positions in floating point, so it can carry all of them.
#[test]
fn any_transport_gives_valid_sound_and_the_song_plays_on_afterwards() {
    let mut random = fastrand::Rng::with_seed(4);
    for song in replay::demos() {
        for mode in [SyncMode::Grid, SyncMode::Scaled, SyncMode::Original] {
            let mut settings = Settings::default();
            (settings.sync.mode, settings.sync.pitch_follows_tempo) = (mode, random.bool());
            let mut host = Vst3Host::new(&state_of(&song, &settings), &[]);
            host.ports.truncate(1);
            for _ in 0..60 {
                let [bpm, beats, seconds, from, to] =
                    [BPM, 9.0, 4.0, 8.0, 12.0].map(|sane| absurd_or(&mut random, sane));
                let metre = [(4, 4), (0, 0), (u16::MAX, 1), (1, u16::MAX)][random.usize(..4)];
                let position = Position {
                    beats: Some(beats),
                    metre: Some(metre),
                    host_loop: Some((from, to)),
                    ..Position::steady(bpm, seconds)
                };
                host.process(&position, 300);
                assert_valid(&std::mem::take(&mut host.recording), &position);
            }
            host.process(&Position::steady(BPM, 8.0), 8192);
            assert!(peak(&host.recording[0][0]) > 0.01, "{} in {mode:?}", song.name);
        }
    }
}

#[test]
fn any_parameter_value_at_any_sample_rate_gives_valid_sound() {
    let mut random = fastrand::Rng::with_seed(5);
    for song in replay::demos() {
        let mut host = full_host(&song, &Settings::default());
        let ids = host.instance.parameter_ids().unwrap();
        for rate in [1.0, 12_345.6, RATE, 1e9] {
            host.activate(rate).unwrap();
            host.ports.truncate(2);
            for block in 0..40 {
                // The parameters of the whole song, and of its first channels.
                let id = ids[random.usize(..36)];
                let sane = 3.0 * random.f64();
                let change =
                    ParamValueEvent::new(0, id, Pckn::match_all(), absurd_or(&mut random, sane));
                host.events.push(&change);
                host.events.push(&MidiEvent::new(0, 0, [0x90, random.u8(..128), random.u8(..128)]));
                play(&mut host, 400_000 + 256 * block, 256);
                assert_valid(&host.recording, &(rate, change));
            }
            host.instance.restore(&state_of(&song, &Settings::default())).unwrap();
        }
    }
}

/// Whether `work` gives a subnormal result, which the processor notes in a flag.
#[cfg(target_arch = "x86_64")]
fn meets_a_subnormal(work: impl FnOnce()) -> bool {
    const UNDERFLOW: u32 = 1 << 4;
    let mut status = 0_u32;
    // SAFETY: only a flag that reports is cleared, so no result changes.
    unsafe {
        std::arch::asm!("stmxcsr [{}]", in(reg) &mut status);
        std::arch::asm!("ldmxcsr [{}]", in(reg) &(status & !UNDERFLOW));
        work();
        std::arch::asm!("stmxcsr [{}]", in(reg) &mut status);
    }
    status & UNDERFLOW != 0
}

#[cfg(target_arch = "x86_64")]
#[test]
fn a_filter_that_rings_out_does_not_stay_among_the_subnormals() {
    use std::hint::black_box;

    use rowlock_player::settings::{Led, Model};

    assert!(meets_a_subnormal(|| _ = black_box(black_box(1e-40_f32) * black_box(0.3))));
    let notes = ["C-2 02 | C-2 01", "... .. C00 | ... .. F1F"];
    let song = crate::songs::module(|row| (*notes.get(row).unwrap_or(&"")).into());
    for chip in rowlock_player::settings::Chip::ALL {
        for model in [Model::A500, Model::A1200] {
            let mut settings = Settings { chip: Some(chip), ..Settings::default() };
            (settings.amiga.model, settings.amiga.led) = (model, Led::On);
            settings.sync.mode = SyncMode::Original;
            let mut host = stereo_host(&song, &settings, RATE);
            host.events.push(&MidiEvent::new(0, 0, [0x90, 60, 127]));
            let blocks = 0..(30.0 * RATE) as usize / 512;
            let is_slow = |block: &usize| meets_a_subnormal(|| play(&mut host, 512 * block, 512));
            let slow = blocks.filter(is_slow).count();
            assert!(peak(&host.recording[0][0]) > 0.05);
            assert!(slow <= 2, "{chip:?} as an {model:?}: {slow} blocks");
        }
    }
}
