use rowlock_chips::saa1099::registers::*;
use rowlock_chips::saa1099::{CHANNELS, Saa1099, Source};

/// Sets a chip up while its sync bit is set, and then clears that bit.
fn chip(writes: &[(u8, u8)]) -> Saa1099 {
    let mut chip = Saa1099::default();
    for &(register, value) in [(CONTROL, 2)].iter().chain(writes).chain(&[(CONTROL, 1)]) {
        chip.write(register, value);
    }
    chip
}

fn changes(chip: &Saa1099, channel: usize, clocks: u32) -> Vec<(u32, [i32; 2])> {
    let mut all = Vec::new();
    chip.edges(channel, clocks, |at, levels| all.push((at, levels)));
    all.dedup_by_key(|(_, levels)| *levels);
    all
}

fn times(chip: &Saa1099, clocks: u32) -> Vec<u32> {
    changes(chip, 0, clocks).iter().skip(1).map(|(at, _)| *at).collect()
}

fn levels(chip: &Saa1099, channel: usize) -> [i32; 2] {
    changes(chip, channel, 1).pop().unwrap().1
}

/// Channel 0 toggles every 1000 clocks.
const TONE: [(u8, u8); 4] = [(AMPLITUDE, 0x3f), (FREQUENCY, 11), (OCTAVES, 7), (TONE_BITS, 1)];

/// Channel 2's envelope steps every 1000 clocks, and its output is 8 times its level.
fn envelope(control: u8) -> Saa1099 {
    chip(&[(AMPLITUDE + 2, 0x44), (FREQUENCY + 1, 11), (OCTAVES, 0x70), (ENVELOPE, control)])
}

fn steps(chip: &mut Saa1099, side: usize, count: usize) -> Vec<i32> {
    let step = |_| {
        chip.advance(500);
        let level = levels(chip, 2)[side] / 8;
        chip.advance(500);
        level
    };
    (0..count).map(step).collect()
}

#[test]
fn a_tone_starts_high_and_is_linear_in_its_amplitude() {
    assert_eq!(changes(&chip(&TONE), 0, 2001), [(0, [480, 96]), (1000, [0, 0]), (2000, [480, 96])]);
}

#[test]
fn a_frequency_waits_one_more_toggle_unless_its_octave_follows() {
    let mut chip = chip(&TONE);
    chip.write(FREQUENCY, 211);
    assert_eq!(times(&chip, 2700), [1000, 2000, 2600]);
    chip.write(OCTAVES, 7);
    assert_eq!(times(&chip, 2700), [1000, 1600, 2200]);
}

#[test]
fn switching_off_keeps_counting_and_sync_does_not() {
    for (control, next_toggle) in [(0, 700), (3, 1000)] {
        let mut chip = chip(&TONE);
        chip.write(CONTROL, control);
        assert_eq!(changes(&chip, 0, 5000), [(0, [0, 0])]);
        chip.advance(300);
        chip.write(CONTROL, 1);
        assert_eq!(times(&chip, 1001), [next_toggle]);
    }
}

#[test]
fn noise_is_an_18_bit_shift_register_at_each_of_its_four_clocks() {
    for (mode, period) in [(0, 256), (1, 512), (2, 1024), (3, 1000)] {
        let mut chip = chip(&[TONE[0], TONE[1], TONE[2], (NOISE_BITS, 1), (NOISE_MODES, mode)]);
        chip.advance(period / 2);
        let mut register = (1 << 18) - 1;
        for step in 0..if mode == 0 { 270_000 } else { 500 } {
            assert_eq!(levels(&chip, 0)[0], 480 * (register & 1), "mode {mode}, step {step}");
            register = (register >> 1) ^ ((register & 1) * 0x20400);
            chip.advance(period);
        }
    }
}

#[test]
fn every_envelope_shape_runs_once_or_repeats() {
    let (rise, fall): (Vec<i32>, Vec<i32>) = ((0..16).collect(), (0..16).rev().collect());
    let triangle = [&rise[..], &fall].concat();
    let cycles = [&vec![0; 16], &vec![15; 16], &fall, &fall, &triangle, &triangle, &rise, &rise];
    for (shape, cycle) in (0..).zip(cycles) {
        let mut chip = envelope(0x80 | shape << 1);
        assert_eq!(&steps(&mut chip, 0, cycle.len()), cycle, "shape {shape}");
        let again: Vec<i32> = cycle.iter().map(|level| level * i32::from(shape % 2)).collect();
        assert_eq!(steps(&mut chip, 0, cycle.len()), again, "shape {shape}");
    }
}

#[test]
fn a_three_bit_envelope_takes_double_steps_and_inverts_about_14() {
    assert_eq!(steps(&mut envelope(0x97), 0, 9), [14, 12, 10, 8, 6, 4, 2, 0, 14]);
    assert_eq!(steps(&mut envelope(0x97), 1, 9), [0, 2, 4, 6, 8, 10, 12, 14, 0]);
}

#[test]
fn a_new_shape_waits_for_the_end_of_the_cycle() {
    let mut chip = envelope(0x96);
    steps(&mut chip, 0, 5);
    chip.write(ENVELOPE, 0x9e);
    assert_eq!(steps(&mut chip, 0, 6), [4, 2, 0, 0, 2, 4]);
}

#[test]
fn an_external_envelope_steps_only_when_its_register_is_selected() {
    let mut chip = envelope(0xa6);
    assert_eq!(steps(&mut chip, 0, 3), [15; 3]);
    chip.write(ENVELOPE, 0xa6);
    assert_eq!(steps(&mut chip, 0, 3), [14; 3]);
}

#[test]
fn an_envelope_buzz_has_the_pitch_of_its_cycle() {
    let sound = envelope(0x8a).sound(2).unwrap();
    assert_eq!((sound.source, sound.period, sound.level), (Source::Envelope, 32_000, [0.25; 2]));
    assert_eq!(envelope(0x82).sound(2), None);
}

#[test]
fn skipping_ahead_agrees_with_walking_the_edges() {
    let mut random = fastrand::Rng::with_seed(1099);
    let mut chip = chip(&[]);
    for round in 0..3000 {
        for _ in 0..4 {
            chip.write(SOUND[random.usize(..SOUND.len())], random.u8(..));
        }
        let clocks = random.u32(1..60_000);
        let walked: [_; CHANNELS] =
            std::array::from_fn(|channel| changes(&chip, channel, clocks + 1).pop().unwrap().1);
        let mut in_two = chip;
        let part = random.u32(..clocks);
        in_two.advance(part.into());
        in_two.advance((clocks - part).into());
        chip.advance(clocks.into());
        assert_eq!(chip, in_two, "round {round}");
        assert_eq!(std::array::from_fn(|channel| levels(&chip, channel)), walked, "round {round}");
    }
}
