use rowlock_player::{Track, replay};

use crate::notes::*;

fn bpm(track: &Track) -> f64 {
    track.pulse().expect("a beat").bpm(None)
}

/// Voice 0 plays on every beat from `first`, to within the rounding of a tick.
#[track_caller]
fn assert_on_beats(track: &Track, first: f64) {
    let positions = positions(track, 0);
    assert!(positions.len() >= 16);
    for (index, position) in positions.into_iter().enumerate() {
        assert!((position - first - index as f64).abs() < 0.04, "beat {index} is at {position}");
    }
}

#[test]
fn plain_swung_and_fractional_rows_give_their_tempo() {
    for tempo in (83..164).step_by(3).map(f64::from).chain([112.5, 150.0]) {
        let row = 15.0 / tempo;
        for swing in [0.0, 0.17, 0.3] {
            let lengths = [row * (1.0 + swing), row * (1.0 - swing)];
            let track = Notes::default().loop_here().play(0..192, &lengths).load(None);
            assert!((bpm(&track) / tempo - 1.0).abs() < 1e-3, "{tempo}, {swing}: {}", bpm(&track));
            assert_on_beats(&track, 0.0);
        }
    }
}

#[test]
fn triplets_get_six_rows_to_a_beat() {
    let mut log = Notes { end: 24.0, loop_start: Some(0.0), ..Notes::default() };
    log.notes.extend((0..48).map(|beat| (f64::from(beat) / 2.0, 0)));
    log.notes.extend((0..144).map(|third| (f64::from(third) / 6.0, 1)));
    let track = log.load(None);
    assert_eq!((bpm(&track), track.pulse().unwrap().rows_per_beat), (120.0, 6));
    assert_on_beats(&track, 0.0);
}

#[test]
fn logs_of_the_demo_songs_have_the_songs_tempo() {
    let changes = [
        ("stmf", "\"speed\": 117", ["117", "6", "132"].map(|to| format!("\"speed\": {to}"))),
        ("toml", "tempo = 116", ["116", "150", "133"].map(|to| format!("tempo = {to}"))),
    ];
    for (kind, from, versions) in changes {
        for to in versions {
            let mut file = replay::demos().into_iter().find(|file| file.is_named(kind)).unwrap();
            let text = String::from_utf8(file.bytes.to_vec()).unwrap();
            assert!(text.contains(from));
            file.bytes = text.replace(from, &to).into_bytes();
            let song = Track::load(&file).unwrap();
            let timeline = song.timeline();
            let mut log = Notes { end: timeline.duration(), ..Notes::default() };
            for tick in 0..timeline.first_pass() {
                let onsets = (0..).zip(timeline.voices(tick)).filter(|(_, voice)| voice.onset);
                let seconds = timeline.start_of(tick).0;
                log.notes.extend(onsets.map(|(channel, _)| (seconds, channel % 16)));
            }
            let octaves = (bpm(&log.load(None)) / bpm(&song)).log2();
            assert!((octaves - octaves.round()).abs() < 0.0014, "{to}: {octaves} octaves out");
        }
    }
}

#[test]
fn beats_stay_on_the_grid_through_changes_of_tempo() {
    for (first, second) in [(6.0, 7.0), (8.0, 6.0), (7.5, 7.3), (9.0, 6.0), (6.0, 9.0)] {
        let log = Notes::default().loop_here().play(0..256, &[first / 60.0]);
        let track = log.play(0..128, &[second / 60.0]).load(None);
        assert!((bpm(&track) * first / 900.0 - 1.0).abs() < 1e-3, "{first} to {second}");
        assert_on_beats(&track, 0.0);
    }
}

#[test]
fn a_skip_of_half_a_row_does_not_leave_the_grid() {
    let log = Notes::default().play(0..192, &[8.0 / 60.0]).rest(4.0 / 60.0);
    assert_on_beats(&log.play(0..192, &[8.0 / 60.0]).load(None), 0.0);
}

#[test]
fn a_pick_up_leads_into_the_second_bar() {
    let track = Notes::default().play(13..16, &[0.1]).loop_here().play(0..128, &[0.1]).load(None);
    assert_on_beats(&track, 4.0);
    assert!((positions(&track, 1)[0] - 3.25).abs() < 1e-6);
}

#[test]
fn a_loggers_silence_before_the_first_note_is_skipped() {
    assert_on_beats(&Notes::default().rest(0.05).play(0..128, &[0.1]).load(None), 0.0);
}

#[test]
fn a_loop_that_is_a_tick_long_or_starts_inside_a_beat_keeps_to_the_grid() {
    let long = Notes::default().loop_here().play(0..128, &[0.1]).rest(1.0 / 60.0);
    assert_on_beats(&long.load(None), 0.0);
    let inside = Notes::default().play(0..18, &[0.1]).loop_here().play(18..146, &[0.1]);
    assert_on_beats(&inside.load(None), 0.0);
}

#[test]
fn a_loop_with_half_a_beat_over_keeps_its_rows() {
    let track = Notes::default().loop_here().play(0..130, &[0.1]).load(None);
    assert_eq!(track.timeline().first_pass_rows().len(), 130);
    assert!((track.timeline().row(390).unwrap().start - 39.0).abs() < 1e-6);
}

#[test]
fn a_beat_sounds_on_the_hosts_many_loops_in() {
    let track = Notes::default().loop_here().play(0..128, &[15.0 / 137.0]).load(None);
    let sound = render(&track, 0, 1000.5..1001.5);
    let start = sound.iter().position(|sample| sample.abs() > 0.005).unwrap() as f64 / RATE;
    assert!((start - 0.25).abs() < 0.011, "{start}");
}

fn random_notes(random: &mut fastrand::Rng, count: usize, end: f64) -> Notes {
    let notes = (0..count).map(|_| (random.f64() * end, random.u8(..8))).collect();
    Notes { notes, end, loop_start: None }
}

#[test]
fn random_notes_have_no_beat() {
    let mut random = fastrand::Rng::with_seed(5);
    for count in [0, 1, 5, 12, 20, 40, 100, 300, 1000] {
        for seconds in [3.0, 8.0, 20.0, 45.0].repeat(3) {
            let track = random_notes(&mut random, count, seconds).load(None);
            assert_eq!(track.pulse(), None, "{count} notes in {seconds} s");
            assert!(track.timeline().rows().is_empty() && track.sheet().is_none());
            assert!(track.about().warnings[0].starts_with("no steady beat"));
        }
    }
}

#[test]
fn a_tempo_set_by_hand_replaces_the_detected_one() {
    let log = Notes::default().loop_here().play(0..128, &[0.1]);
    assert_on_beats(&log.load(Some(150.0)), 0.0);
    for (set, taken) in [(75.0, 75.0), (300.0, 300.0), (41.5, 41.5), (1e9, 999.0), (1e-9, 20.0)] {
        assert_eq!(bpm(&log.load(Some(set))), taken);
    }
    for nonsense in [f64::NAN, f64::INFINITY, 0.0, -120.0] {
        assert_eq!(bpm(&log.load(Some(nonsense))), 150.0);
    }
}

#[test]
fn any_log_at_any_tempo_gets_rows_that_ascend_through_its_loop() {
    let mut random = fastrand::Rng::with_seed(9);
    for case in 0..300 {
        let (count, end) = (random.usize(..30), 0.05 + 12.0 * random.f64().powi(3));
        let mut log = random_notes(&mut random, count, end);
        log.loop_start = random.bool().then(|| random.f64() * (end - 0.04));
        let tempo = (20.0 * 49f64.powf(random.f64())).round();
        let track = log.load(Some(tempo));
        assert!(track.about().warnings.is_empty() && bpm(&track).is_finite(), "case {case}");
        if end * tempo > 60.0 * 8.0 {
            assert_eq!(bpm(&track), tempo, "case {case}");
        }
        let rows: Vec<_> = (0..2000).map_while(|row| track.timeline().row(row)).collect();
        assert!(rows.windows(2).all(|pair| pair[1].start > pair[0].start + 1e-4), "case {case}");
        assert!(rows[0].start <= 0.1, "case {case}");
        let sheet = track.sheet().unwrap();
        for row in track.timeline().first_pass_rows() {
            assert!(usize::from(row.place.row) < sheet.rows(row.place.order.into()), "case {case}");
        }
    }
}

#[test]
fn any_mix_of_tempos_rests_and_loops_gets_rows_that_ascend() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut with_beat = 0;
    for case in 0..40 {
        let mut log = Notes::default();
        for _ in 0..random.usize(1..5) {
            let lengths = [0; 2].map(|_| 0.05 + 0.15 * random.f64());
            log = log.play(random.usize(..16)..random.usize(17..150), &lengths);
            log = log.rest(4.0 * random.f64().powi(6));
        }
        log.loop_start = random.bool().then(|| random.f64() * (log.end - 0.04));
        let track = log.load(None);
        let rows: Vec<_> = (0..2000).map_while(|row| track.timeline().row(row)).collect();
        assert!(rows.windows(2).all(|pair| pair[1].start > pair[0].start + 1e-4), "case {case}");
        assert_eq!(rows.is_empty(), !track.about().warnings.is_empty(), "case {case}");
        with_beat += usize::from(!rows.is_empty());
    }
    assert!(with_beat > 30, "{with_beat}");
}
