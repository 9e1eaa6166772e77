use std::f64::consts::TAU;

use super::*;
use crate::dsp::CHUNK;

const RATE: f64 = 48_000.0;

/// Both sides of one note, with no attack.
fn play(sample: Sample, controls: Controls, frames: usize) -> [Vec<f32>; 2] {
    let (samples, mut sampler) = ([sample], Sampler::new(1, RATE));
    sampler.start(0, &samples, 0, 0);
    sampler.steer(0, &samples, controls.hertz, Steering::default(), 0.0);
    sampler.shape(0, &controls, 0);
    let mut sides = [Vec::new(), Vec::new()];
    while sides[0].len() < frames {
        let mut output = [Signal::default()];
        sampler.render(&samples, 0..CHUNK, CHUNK, Groups::APART, &mut output);
        sides[0].extend(output[0].left);
        sides[1].extend(output[0].right);
    }
    sides
}

fn at_rate(hertz: f64) -> Controls {
    Controls { hertz: hertz as f32, gains: [1.0; 2], filter: None }
}

/// A full-scale sine of `cycles` cycles in a loop of 1000 frames.
fn sine(cycles: u32) -> Sample {
    let value =
        |frame| (32_767.0 * (TAU * f64::from(cycles * frame) / 1000.0).sin()).round() as i16;
    let data: Vec<_> = (0..1000).map(value).collect();
    Sample::new(&data, None, Some(Loop { start: 0, end: 1000, ping_pong: false }), None, 8363.0)
}

/// The decibels of a tone in a second of sound, and of all the rest, against a full-scale sine.
fn tone_and_rest(sound: &[f32], hertz: f64) -> (f64, f64) {
    let sound = &sound[4800..][..RATE as usize];
    let phase = |frame: usize| (TAU * hertz * frame as f64 / RATE).sin_cos();
    let (mut sine, mut cosine) = (0.0, 0.0);
    for (frame, &value) in sound.iter().enumerate() {
        sine += 2.0 / RATE * f64::from(value) * phase(frame).0;
        cosine += 2.0 / RATE * f64::from(value) * phase(frame).1;
    }
    let rest = sound.iter().enumerate().map(|(frame, &value)| {
        (f64::from(value) - sine * phase(frame).0 - cosine * phase(frame).1).powi(2)
    });
    (20.0 * sine.hypot(cosine).log10(), 10.0 * (2.0 * rest.sum::<f64>() / RATE).log10())
}

#[test]
fn a_tone_keeps_its_level_and_gains_no_images_at_any_rate() {
    for (cycles, hertz) in
        [(250, 8000.0), (300, 33_000.0), (200, 55_000.0), (100, 95_000.0), (30, 350_000.0)]
    {
        let [left, _] = play(sine(cycles), at_rate(hertz), 53_000);
        let (tone, rest) = tone_and_rest(&left, f64::from(cycles) * hertz / 1000.0);
        assert!(tone.abs() < 0.2 && rest < -84.0, "{hertz} Hz: {tone:.2} dB, rest {rest:.1} dB");
    }
}

#[test]
fn a_tone_that_would_alias_far_into_the_audible_range_is_removed() {
    for hertz in [70_000.0, 90_000.0, 140_000.0, 250_000.0, 380_000.0] {
        let [left, _] = play(sine((32e6 / hertz) as u32), at_rate(hertz), 53_000);
        let (_, rest) = tone_and_rest(&left, 1.0);
        assert!(rest < -80.0, "{hertz} Hz: {rest:.1} dB");
    }
}

#[test]
fn the_filter_peaks_at_its_cutoff_and_falls_by_twelve_decibels_an_octave() {
    let level = |cycles: u32, filter: Filter| {
        let quiet: Vec<_> = sine(cycles).sides().flatten().map(|value| value / 32).collect();
        let sample = Sample::new(&quiet, None, sine(1).loop_of(false), None, 8363.0);
        let [left, _] =
            play(sample, Controls { filter: Some(filter), ..at_rate(10_000.0) }, 53_000);
        tone_and_rest(&left, f64::from(10 * cycles)).0 + 20.0 * 32_f64.log10()
    };
    let resonant = Filter::it(48.0, 127);
    assert!((resonant.hertz - 523.25).abs() < 0.01);
    let [low, peak, high, higher] = [2, 52, 150, 300].map(|cycles| level(cycles, resonant));
    assert!(low.abs() < 0.1 && (peak - 23.8).abs() < 0.7, "{low} {peak}");
    assert!((high - higher - 12.8).abs() < 0.5, "{high} {higher}");
    let high_pass = Filter { high_pass: true, ..Filter::it(48.0, 0) };
    assert!(level(2, high_pass) < -20.0 && level(300, high_pass).abs() < 1.0);
}

#[test]
fn no_filter_setting_runs_away() {
    for (hertz, damping) in [(1e9, 0.0), (20_000.0, 0.06), (f32::NAN, f32::NAN), (0.0, 1e9)] {
        let filter = Some(Filter { hertz, damping, high_pass: false });
        let [left, _] = play(sine(333), Controls { filter, ..at_rate(40_000.0) }, 9000);
        assert!(left.iter().all(|value| value.abs() < 12.0), "{hertz} {damping}");
    }
}

#[test]
fn a_stereo_sample_keeps_its_sides_and_surround_inverts_one() {
    let repeat = Some(Loop { start: 0, end: 2, ping_pong: false });
    let sample = Sample::new(&[16_384; 2], Some(&[8192; 2]), repeat, None, 8363.0);
    let [left, right] = play(sample, Controls { gains: [1.0, -1.0], ..at_rate(9000.0) }, 200);
    assert!((left[199] - 0.5).abs() < 1e-6 && (right[199] + 0.25).abs() < 1e-6);
}

#[test]
fn a_sample_that_ends_far_from_zero_does_not_click() {
    let [left, _] =
        play(Sample::new(&[32_767; 100], None, None, None, 8363.0), at_rate(8000.0), 2000);
    let steepest = left[100..].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    assert!(steepest < 0.01 && left[590] > 0.99 && left[900] == 0.0, "{steepest}");
}

/// A sample whose frames count up from 0.
fn counting(repeat: Option<Loop>, sustain: Option<Loop>) -> Sample {
    Sample::new(&[0, 1, 2, 3, 4, 5, 6, 7], None, repeat, sustain, 8363.0)
}

fn path(playhead: Playhead, sample: &Sample) -> [i16; 12] {
    let mut path = [0.0; 12];
    playhead.read(sample.sides().next().unwrap(), 0, &mut path);
    let frames = (0..12).map(|ahead| {
        let mut later = playhead;
        later.skip(ahead.into());
        (!later.has_ended()).then(|| later.frame() as f32)
    });
    assert!(frames.zip(path).all(|(frame, value)| frame.is_none_or(|frame| frame == value)));
    path.map(|value| value as i16)
}

#[test]
fn ping_pong_loops_turn_as_each_tracker_turns_them() {
    let sample = counting(Some(Loop { start: 2, end: 5, ping_pong: true }), None);
    assert_eq!(path(Playhead::new(&sample, 0), &sample), [0, 1, 2, 3, 4, 4, 3, 2, 2, 3, 4, 4]);
    let sample = sample.with_it_ping_pong();
    assert_eq!(path(Playhead::new(&sample, 0), &sample), [0, 1, 2, 3, 4, 3, 2, 2, 3, 4, 3, 2]);
}

#[test]
fn a_released_note_goes_on_from_its_sustain_loop_into_its_other() {
    let [sustain, repeat] =
        [(1, 3), (5, 8)].map(|(start, end)| Some(Loop { start, end, ping_pong: false }));
    let sample = counting(repeat, sustain);
    let mut playhead = Playhead::new(&sample, 0);
    playhead.skip(4e12);
    assert_eq!(path(playhead, &sample)[..4], [2, 1, 2, 1]);
    playhead.release(&sample);
    assert_eq!(path(playhead, &sample), [2, 3, 4, 5, 6, 7, 5, 6, 7, 5, 6, 7]);
}

#[test]
fn a_note_played_backwards_starts_from_its_end_and_keeps_to_its_loop() {
    let turned = |sample: &Sample, offset| {
        let mut playhead = Playhead::new(sample, offset);
        playhead.turn(sample, true);
        path(playhead, sample)
    };
    assert_eq!(turned(&counting(None, None), 0), [7, 6, 5, 4, 3, 2, 1, 0, 0, 0, 0, 0]);
    let looped = counting(Some(Loop { start: 3, end: 6, ping_pong: false }), None);
    assert_eq!(turned(&looped, 4)[..6], [4, 3, 5, 4, 3, 5]);
    assert_eq!(turned(&looped, 2)[..6], [2, 1, 0, 0, 0, 0]);
}

#[test]
fn any_sample_plays_at_any_rate_from_any_offset() {
    for seed in 0..2000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let data: Vec<_> = (0..random.usize(..40)).map(|_| random.i16(..)).collect();
        let [repeat, sustain] = [(); 2].map(|()| {
            let (start, end) = (random.u32(..30), random.u32(..50));
            random.bool().then(|| Loop { start, end, ping_pong: random.bool() })
        });
        let sample = Sample::new(&data, None, repeat, sustain, 8363.0);
        let samples = [if random.bool() { sample.with_it_ping_pong() } else { sample }];
        let mut sampler = Sampler::new(1, RATE);
        sampler.start(0, &samples, 0, [0, random.u32(..60), u32::MAX][random.usize(..3)]);
        sampler.shape(0, &at_rate(0.0), 0);
        for _ in 0..6 {
            let how = Steering {
                releases: random.bool(),
                backwards: random.bool().then(|| random.bool()),
            };
            sampler.steer(0, &samples, 1e8 * random.f32().powi(12), how, random.f64());
            let (frames, mut output) = (random.usize(1..=CHUNK), [Signal::default()]);
            sampler.render(&samples, 0..frames, frames, Groups::APART, &mut output);
            assert!(output[0].left.iter().all(|value| value.abs() < 2.5), "seed {seed}");
        }
    }
}
