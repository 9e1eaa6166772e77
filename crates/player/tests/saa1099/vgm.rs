use rowlock_formats::AnySong;
use rowlock_player::replay::trace_any;
use rowlock_player::settings::Settings;
use rowlock_player::timeline::TickCount;

use crate::songs::*;

/// A at 440 Hz on channel 0.
const NOTE: [(u8, u8); 5] = [(0x00, 0xff), (0x08, 0xe3), (0x10, 3), (0x14, 1), (0x1c, 1)];

#[test]
fn voices_come_from_the_registers() {
    let mut log = Vgm::default();
    log.write(&NOTE).wait(4410).write(&[(0x00, 0x0c)]).wait(4410);
    log.write(&[(0x10, 4), (0x15, 1)]).wait(4410).write(&[(0x14, 0)]).wait(4410);
    let track = load(&log.file());
    let voices = [0, 1, 2, 3].map(|tick| track.timeline().voices(tick)[0]);
    assert_eq!(voices.map(|voice| voice.instrument), [1, 1, 3, 2]);
    assert_eq!(voices.map(|voice| voice.onset)[..3], [true, false, true]);
    assert_eq!(voices.map(|voice| voice.pitch().round())[..3], [69.0, 69.0, 81.0]);
    assert_eq!(voices[1].level(), [0.8, 0.0]);
    assert!(track.sheet().is_none());
}

#[test]
fn a_second_chip_plays_on_channels_7_to_12() {
    let second = NOTE.map(|(register, value)| (register | 0x80, value));
    let track = load(&Vgm::default().write(&second).wait(4410).file());
    let stems = play(&track, &by_channel(), 120.0, 0..2400, 512);
    let sounding: Vec<_> = (0..stems.len()).filter(|&bus| peak(&stems[bus]) > 0.0).collect();
    assert_eq!((track.about().channels.len(), sounding), (12, vec![7]));
}

#[test]
fn writes_on_the_very_end_take_effect_at_the_loop() {
    let mut log = Vgm::default();
    log.write(&NOTE).wait(100).loop_here().wait(100).write(&[(0x00, 0)]);
    let track = load(&log.file());
    let timeline = track.timeline();
    assert_eq!((timeline.ticks(), timeline.cycle()), (2, Some(1)));
    assert_eq!([0, 1].map(|tick| timeline.voices(tick)[0].is_audible()), [true, false]);
    assert!((timeline.stored_seconds() * 44_100.0 - 300.0).abs() < 1e-6);
}

#[test]
fn an_external_envelope_steps_on_through_the_loop() {
    let mut log = Vgm::default();
    log.write(&[(0x02, 0x44), (0x14, 4), (0x18, 0xb6), (0x1c, 1)]).wait(100);
    let track = load(&log.loop_here().write(&[(0x18, 0xb6)]).wait(100).file());
    let voice = |tick| track.timeline().voices(track.timeline().index_of(TickCount(tick)))[2];
    let levels = (0..20).map(|tick| (voice(tick).level()[0] * 60.0).round() as u8);
    assert!(levels.eq([14, 12, 10, 8, 6, 4, 2, 0].into_iter().cycle().take(20)));
}

#[test]
fn a_log_too_dense_for_a_tick_a_write_keeps_its_timing() {
    // Sampled sound: a flat envelope turns the amplitude register into a converter.
    let [short, long] = [5000, 600_000].map(|writes| {
        let mut log = Vgm::default();
        log.write(&[(0x18, 0x82), (0x1c, 1)]);
        for write in 0..writes as u64 {
            log.write(&[(0x02, (write * write / 7 % 256) as u8)]).wait(2);
        }
        load(&log.file())
    });
    assert!(short.timeline().ticks() == 5000 && long.timeline().ticks() < 300_000);
    let [short, long] =
        [short, long].map(|track| play(&track, &Settings::default(), 120.0, 0..9000, 512));
    assert!(peak(&short[0]) > 0.05);
    // A write can move by one chip clock.
    assert!(largest_difference(&short[0], &long[0]) < 0.002);
}

#[test]
fn the_trace_has_a_line_for_each_moment_with_writes() {
    let file = Vgm::default().write(&NOTE).wait(700).wait(35).write(&[(0x05, 0x21)]).wait(1).file();
    let text = trace_any(&AnySong::parse(&file).unwrap()).unwrap();
    let second = "735 FF 00 00 00 00 21 E3 00 00 00 00 00 03 00 00 01 00 00 00 00 01";
    assert_eq!((text.lines().count(), text.lines().last()), (2, Some(second)));
}

#[test]
fn a_flood_of_writes_at_one_moment_sounds_like_the_state_that_it_leaves() {
    let earlier = [(0x1c, 2), (0x01, 0x77), (0x14, 3), (0x08, 9), (0x01, 0)].repeat(20_000);
    let [flooded, clean] = [&earlier[..], &[(0x1c, 2)]].map(|before| {
        let track = load(&Vgm::default().write(before).write(&NOTE).wait(4410).file());
        play(&track, &by_channel(), 120.0, 0..2400, 512).concat()
    });
    assert!(peak(&clean) > 0.01 && largest_difference(&flooded, &clean) < 1e-6);
}
