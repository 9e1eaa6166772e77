//! Host behaviour that has broken real plugins.

use rowlock_formats::SongFile;
use rowlock_hosts::{ClapHost, MAX_FRAMES, Position};
use rowlock_player::settings::{Settings, SyncMode};

use crate::measure::*;
use crate::rig::*;
use crate::songs::*;

fn left(host: &ClapHost) -> &[f32] {
    &host.recording[0][0]
}

fn multiples(step: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |number| number as f64 * step)
}

#[test]
fn ten_minutes_of_clicks_stay_within_a_sample_whatever_the_speed() {
    for rate in [44_100.0, 48_000.0] {
        let mut host = stereo_host(&beat_clicks(), &bare(), rate);
        run(&mut host, (600.0 * rate) as usize, |done| Position::steady(BPM, done / rate));
        assert_times(&clicks(left(&host)), multiples(frames_per_beat(BPM, rate), 1276), 0.1);
    }
}

/// Beats at each frame, for 100 BPM, a step to 150 at bar 2, and a ramp to 75 through bars 3 and 4.
fn tempo_map() -> (Vec<f64>, impl Fn(f64) -> f64) {
    let bpm = |beat: f64| match beat {
        ..4.0 => 100.0,
        4.0..8.0 => 150.0,
        _ => 150.0 - 75.0 * (beat - 8.0) / 8.0,
    };
    let beats = std::iter::successors(Some(0.0), |&beat| Some(beat + bpm(beat) / 60.0 / RATE));
    (beats.take_while(|&beat| beat < 15.99).collect(), bpm)
}

fn tick_frames(beats: &[f64]) -> impl Iterator<Item = f64> {
    multiples(1.0 / 24.0, 16 * 24).map(|tick| {
        let frame = beats.partition_point(|&beat| beat <= tick) - 1;
        frame as f64 + (tick - beats[frame]) / (beats[frame + 1] - beats[frame])
    })
}

/// A false seek would restart the sine somewhere else in its period.
#[track_caller]
fn assert_sine_is_unbroken(host: &ClapHost) {
    let period = 32.0 * 428.0 / 3_546_895.0 * RATE;
    let crossings = rises(&host.recording[0][1], 0.02);
    assert_times(&crossings, multiples(period, crossings.len()).map(|at| at + crossings[0]), 0.2);
    assert!(crossings.len() as f64 > left(host).len() as f64 / period - 2.0);
}

#[test]
fn a_tempo_step_and_a_ramp_fire_every_tick_once_and_hold_the_pitch() {
    let (beats, bpm) = tempo_map();
    let mut host = stereo_host(&tick_clicks(), &bare(), RATE);
    // The step, at frame 115,200, falls on a block's edge.
    run(&mut host, beats.len(), |done| {
        let beat = beats[done as usize];
        Position { beats: Some(beat), ..Position::steady(bpm(beat + 1e-9), done / RATE) }
    });
    assert_times(&clicks(left(&host)), tick_frames(&beats), 1.0);
    assert_sine_is_unbroken(&host);
}

#[test]
fn rounded_beats_and_a_late_tempo_step_cause_no_seek_and_lose_no_tick() {
    let (beats, bpm) = tempo_map();
    let mut host = stereo_host(&tick_clicks(), &bare(), RATE);
    run(&mut host, beats.len(), |done| {
        let rounded = (beats[done as usize] * 1920.0).round() / 1920.0;
        let stale = bpm(beats[(done as usize).saturating_sub(511)]);
        Position { beats: Some(rounded), ..Position::steady(stale, done / RATE) }
    });
    // The host's tick is twenty frames at the slowest tempo.
    assert_times(&clicks(left(&host)), tick_frames(&beats), 20.0);
    assert_sine_is_unbroken(&host);
}

#[test]
fn rounded_beats_at_one_tempo_leave_no_jitter() {
    let mut host = stereo_host(&beat_clicks(), &bare(), RATE);
    let beat = frames_per_beat(BPM, RATE);
    run(&mut host, (31.5 * beat) as usize, |done| {
        let rounded = (done / beat * 1920.0).round() / 1920.0;
        Position { beats: Some(rounded), ..Position::steady(BPM, done / RATE) }
    });
    assert_times(&clicks(left(&host)), multiples(beat, 32), 0.1);
}

#[test]
fn a_looped_bar_fires_its_first_row_every_time_and_the_row_after_it_never() {
    let song = module(|row| format!("{} | {}", click_if(row == 16), click_if(row == 32)));
    let (bpm, beat) = (120.1, frames_per_beat(120.1, RATE));
    let bar = 4.0 * beat;
    for (splits, reports_range) in [(true, true), (true, false), (false, true)] {
        let mut host = stereo_host(&song, &bare(), RATE);
        let (mut done, total) = (0, (99.5 * bar) as usize);
        while done < total {
            let into_bar = (done as f64) % bar;
            let to_wrap = if splits { (bar - into_bar).ceil() as usize } else { usize::MAX };
            let frames = (512 - done % 512).min(to_wrap).min(total - done);
            let host_loop = reports_range.then_some((4.0, 8.0));
            let position = Position { host_loop, ..Position::steady(bpm, (bar + into_bar) / RATE) };
            host.process(Some(&position), frames).unwrap();
            done += frames;
        }
        assert_times(&clicks(left(&host)), multiples(bar, 100), 1.0);
        let after = &host.recording[0][1];
        // With no warning of the wrap, the lead-in of the next row's first edge cannot be unplayed.
        assert!(if reports_range { peak(after) == 0.0 } else { clicks(after).is_empty() });
    }
}

#[test]
fn a_count_in_and_a_wrap_to_just_before_zero_are_silent_until_row_0() {
    let beat = frames_per_beat(BPM, RATE);
    let mut host = stereo_host(&beat_clicks(), &bare(), RATE);
    for first_beat in [-4.0, -0.001] {
        host.recording.clear();
        let zero = -first_beat * beat;
        run(&mut host, (zero + 1.5 * beat) as usize, |done| {
            Position::steady(BPM, (done - zero) / RATE)
        });
        assert_eq!(peak(&left(&host)[..zero as usize]), 0.0);
        assert_times(&clicks(left(&host)), [zero, zero + beat], 1.0);
    }
}

#[test]
fn the_block_after_three_seconds_without_a_call_is_on_the_right_row() {
    let mut through = stereo_host(&demo(), &Settings::default(), RATE);
    play(&mut through, 0, 240_000);
    let mut host = stereo_host(&demo(), &Settings::default(), RATE);
    play(&mut host, 0, 48_000);
    play(&mut host, 192_000, 48_000);
    assert!(difference_db(&left(&host)[48_480..], &left(&through)[192_480..]) < -60.0);
}

#[test]
fn random_and_empty_blocks_give_the_same_audio_as_fixed_ones() {
    for song in rowlock_player::replay::demos() {
        let [mut fixed, mut ragged] =
            [(); 2].map(|()| stereo_host(&song, &Settings::default(), RATE));
        let (mut random, mut done) = (fastrand::Rng::with_seed(6), 0);
        while done < 480_000 {
            let most = [1, 64, MAX_FRAMES][random.usize(..3)];
            let frames = if random.u8(..80) == 0 { 0 } else { random.usize(1..=most) };
            ragged.process(Some(&Position::steady(BPM, done as f64 / RATE)), frames).unwrap();
            done += frames;
        }
        play(&mut fixed, 0, done);
        let difference = difference_db(left(&ragged), left(&fixed));
        assert!(difference < -100.0, "{}: {difference:.1} dB", song.name);
    }
}

#[test]
fn after_a_closing_slowdown_the_second_pass_equals_the_first() {
    let song = module(|row| {
        let slowdown =
            if row >= 48 { format!("F{:02X}", 125 - 5 * (row - 47)) } else { "...".into() };
        let note = ["C-2 02 A04", "... .. 220", "G-2 02 037", "... .. C00"][row % 4];
        format!("{note} | ... .. {slowdown}")
    });
    for mode in [SyncMode::Grid, SyncMode::Scaled, SyncMode::Original] {
        let mut settings = Settings::default();
        settings.sync.mode = mode;
        let mut host = stereo_host(&song, &settings, RATE);
        let pass = 16 * 24_000;
        for _ in 0..2 {
            let host_loop = Some((0.0, 16.0));
            run(&mut host, pass, |done| Position {
                host_loop,
                ..Position::steady(120.0, done / RATE)
            });
        }
        // The first pass fades out under the start of the second.
        assert!(difference_db(&left(&host)[pass + 480..], &left(&host)[480..pass]) < -100.0);
    }
}

#[test]
fn the_start_bar_follows_the_metre_and_a_later_change_does_not_move_it() {
    let beat = frames_per_beat(BPM, RATE);
    for (metre, bar) in [((3, 4), 3.0), ((7, 8), 3.5)] {
        let mut settings = bare();
        settings.sync.bars_before = 1;
        let mut host = stereo_host(&beat_clicks(), &settings, RATE);
        run(&mut host, ((bar + 7.5) * beat) as usize, |done| {
            let metre = Some(if done < 2.0 * bar * beat { metre } else { (5, 8) });
            Position { metre, ..Position::steady(BPM, done / RATE) }
        });
        assert_times(&clicks(left(&host)), multiples(beat, 8).map(|at| at + bar * beat), 1.0);
    }
}

#[test]
fn extreme_tempos_and_changes_of_sample_rate_stay_on_the_grid() {
    let mut host = stereo_host(&beat_clicks(), &bare(), RATE);
    for (bpm, rate) in [(20.0, 22_050.0), (999.0, 192_000.0), (BPM, 44_100.0), (999.0, 22_050.0)] {
        host.activate(rate).unwrap();
        let beat = frames_per_beat(bpm, rate);
        run(&mut host, (7.5 * beat) as usize, |done| Position::steady(bpm, done / rate));
        assert_times(&clicks(left(&host)), multiples(beat, 8), 0.1);
    }
}

#[test]
fn missing_transport_fields_are_made_up_from_the_others() {
    let song = module(|row| click_if(row % 4 == 0).into());
    let gaps: [fn(Position) -> Position; 6] = [
        |whole| Position { beats: None, ..whole },
        |whole| Position { seconds: None, metre: Some((0, 0)), ..whole },
        |whole| Position { beats: None, seconds: None, ..whole },
        |whole| Position { bpm: None, metre: None, ..whole },
        |whole| Position { bpm: Some(f64::NAN), host_loop: Some((2.0, 2.0)), ..whole },
        |_| Position { playing: true, ..Position::default() },
    ];
    for gap in gaps {
        let mut host = stereo_host(&song, &bare(), RATE);
        // With no tempo from the host, the song's own 125 BPM stands in.
        run(&mut host, 170_000, |done| gap(Position::steady(125.0, done / RATE)));
        assert_times(&clicks(left(&host)), multiples(23_040.0, 8), 0.1);
    }
}

#[test]
fn nan_in_every_vst3_field_plays_on_at_the_songs_own_tempo() {
    let song = module(|row| click_if(row % 4 == 0).into());
    let mut host = crate::vst3_host::Vst3Host::new(&state_of(&song, &bare()), &[]);
    let nan = f64::NAN;
    for block in 0..100 {
        // The position in samples is a whole number.
        let position = Position::steady(nan, f64::from(512 * block) / RATE);
        host.process(&Position { host_loop: Some((nan, nan)), ..position }, 512);
    }
    assert_times(&clicks(&host.recording[0][0]), multiples(23_040.0, 3), 0.1);
}

#[test]
fn four_instances_each_equal_their_solo_render_and_outlive_one_another() {
    let songs: [SongFile; 4] =
        [demo(), beat_clicks(), tick_clicks(), module(|_| "A-2 02 48F".into())];
    let open = |song| stereo_host(song, &Settings::default(), RATE);
    let mut hosts: Vec<ClapHost> = songs.iter().map(open).collect();
    for block in 0..200 {
        if block == 100 {
            hosts.remove(0);
        }
        hosts.iter_mut().for_each(|host| play(host, 512 * block, 512));
    }
    for (song, host) in songs[1..].iter().zip(&hosts) {
        let mut solo = open(song);
        play(&mut solo, 0, 512 * 200);
        assert!(peak(left(&solo)) > 0.1 && host.recording == solo.recording);
    }
}
