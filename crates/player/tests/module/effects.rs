//! The replayer, by its trace.

use rowlock_formats::protracker::{Draft, Timing};
use rowlock_formats::{AnySong, LoadError};
use rowlock_player::{Track, replay};

use crate::rig::*;

fn trace(draft: &Draft) -> Vec<Vec<String>> {
    let text = replay::trace_any(&AnySong::parse(&file(draft)).unwrap()).unwrap();
    text.lines().map(|line| line.split_whitespace().map(String::from).collect()).collect()
}

/// One column of the trace, for as many ticks as `due` has words.
#[track_caller]
fn assert_column(tag: &str, rows: &[&str], column: usize, due: &str) {
    let lines = trace(&draft(tag).pattern(rows));
    let found: Vec<&str> = lines.iter().map(|line| &*line[column]).collect();
    assert_eq!(found[..due.split(' ').count()].join(" "), due, "{tag} {rows:?}");
}

const BPM: usize = 3;
const LED: usize = 4;
const PERIOD: usize = 6;
const VOLUME: usize = 7;
const EVENT: usize = 8;

/// The order and row of each played row.
fn route(draft: &Draft) -> String {
    let rows = trace(draft).into_iter().filter(|line| line[2] == "0");
    rows.map(|line| format!("{}.{}", line[0], line[1])).collect::<Vec<_>>().join(" ")
}

#[test]
fn an_offset_on_a_channel_that_has_had_no_sample_passes_no_end() {
    for tag in ["M.K.", "6CHN"] {
        assert_column(tag, &["... .. 900", "C-2"], EVENT, "- - - - - - 0:0");
        assert_column(tag, &["C-2 .. 904", "C-2 03 900"], EVENT, "0:0 - - - - - 3:1024");
    }
}

#[test]
fn a_break_from_the_last_order_goes_on_until_a_row_repeats() {
    for tag in ["M.K.", "8CHN", "FLT4"] {
        let backwards = (0..64).map(|row| format!("C-2 01 D{:02}", (row + 63) % 64));
        let rows: Vec<_> = (0..64).map(|step| format!("0.{}", (64 - step) % 64)).collect();
        assert_eq!(route(&draft(tag).pattern(backwards)), rows.join(" "), "{tag}");

        let ending_in = |last| {
            route(
                &draft(tag)
                    .pattern(["", "... .. D00", "", "... .. D01"])
                    .pattern(["... .. D00", last])
                    .pattern(["... .. D02"]),
            )
        };
        assert_eq!(ending_in("... .. B00"), "0.0 0.1 1.0 2.0 0.2 0.3 1.1", "{tag}");
        assert_eq!(ending_in("... .. B09 | ... .. D05"), "0.0 0.1 1.0 2.0 0.2 0.3 1.1", "{tag}");
    }
    let heard = draft("M.K.").pattern(["", "... .. D00"]).pattern(["... .. D01"]);
    assert_eq!(route(&heard), "0.0 0.1 1.0");
}

#[test]
fn pitch_effects_give_protrackers_periods() {
    let cases: [(&[&str], &str); 9] = [
        (&["C-2 01 047"], "428 339 285 428 339 285 428"),
        (&["B-3 01 012"], "113 0 850 113"),
        (&["A#3 01 103"], "120 117 114 113 113"),
        (&["C#1 01 220"], "808 840 856 856"),
        (&["C-2 01 E12", "... .. E25"], "426 426 426 426 426 426 431"),
        (&["C-2 01", "D-2 .. 310"], "428 428 428 428 428 428 428 412 396 381 381"),
        (&["C-2 01 E31", "D-2 .. 310"], "428 428 428 428 428 428 428 404 381 381"),
        (&["C-2 01 488", "... .. 600"], "428 428 439 443 439 428 428 417 413"),
        (&["C-2 01 E58"], "453"),
    ];
    for (rows, due) in cases {
        assert_column("M.K.", rows, PERIOD, due);
    }
}

#[test]
fn volume_effects_give_protrackers_volumes() {
    let cases: [(&[&str], &str); 5] = [
        (&["C-2 01 A0F", "... .. A21"], "64 49 34 19 4 0 0 2 4"),
        (&["C-2 01 C7F", "... .. EB3"], "64 64 64 64 64 64 61 61"),
        (&["C-2 01 EC2"], "64 64 0 0"),
        (&["C-2 01 C20", "... .. 784"], "32 32 32 32 32 32 32 32 43 47 43 32 32"),
        (&["C-2 01 C00", "... 01"], "0 0 0 0 0 0 64"),
    ];
    for (rows, due) in cases {
        assert_column("M.K.", rows, VOLUME, due);
    }
}

#[test]
fn samples_start_swap_and_restart_as_in_protracker() {
    let cases: [(&[&str], &str); 5] = [
        (&["C-2 03 902", "C-2"], "3:512 - - - - - 3:1024"),
        (&["C-2 03 910"], "3:end"),
        (&["C-2 01 E92"], "1:0 - 1:0 - 1:0 -"),
        (&["C-2 01 ED2"], ">1 - 1:0 -"),
        (&["C-2 01", "... 03"], "1:0 - - - - - >3"),
    ];
    for (rows, due) in cases {
        assert_column("M.K.", rows, EVENT, due);
    }
    assert_column("M.K.", &["... .. E00", "... .. E01"], LED, "1 1 1 1 1 1 0");
}

#[test]
fn pc_trackers_have_none_of_the_quirks() {
    assert_column("M.K.", &["... .. F50"], BPM, "125 80");
    assert_column("6CHN", &["... .. F50"], BPM, "80 80");
    assert_column("6CHN", &["C-2 03 902", "C-2"], EVENT, "3:512 - - - - - 3:0");
    assert_column("6CHN", &["C-2 01", "... 03"], EVENT, "1:0 - - - - - -");
    assert_column("6CHN", &["B-3 01 0C0"], PERIOD, "113 57 113");
}

#[test]
fn a_song_that_uses_five_octaves_gets_them() {
    for tag in ["M.K.", "FLT4", "8CHN"] {
        assert_column(tag, &["C-0 01 F01", "B-4", "C-2"], PERIOD, "1712 56 428");
    }
}

#[test]
fn jumps_breaks_loops_and_repeats_steer_the_song() {
    let three = |first: &[&str]| {
        let rest = ["", "", "... .. F00"];
        route(&draft("M.K.").pattern(first).pattern(rest).pattern(rest))
    };
    assert_eq!(three(&["... .. D01"]), "0.0 1.1 1.2");
    assert_eq!(three(&["... .. B02 | ... .. D01"]), "0.0 2.1 2.2");
    assert_eq!(three(&["... .. D01 | ... .. B02"]), "0.0 2.0 2.1 2.2");
    assert_eq!(three(&["", "... .. E60", "... .. E61", "... .. B00"]), "0.0 0.1 0.2 0.1 0.2 0.3");
    assert_eq!(three(&["... .. EE1 | ... .. D00"]), "0.0 0.0 1.1 1.2");
}

#[test]
fn a_long_song_whose_high_speeds_are_pauses_is_timed_by_the_video_frame() {
    let slow = |orders| track(&draft("M.K.").pattern(["... .. F20", "... .. F06"]).orders(orders));
    assert!((slow(&[0; 20]).timeline().duration() - 20.0 * (63.0 * 0.12 + 0.64)).abs() < 1e-6);
    assert_eq!(slow(&[0]).about().timing, Some(Timing::Cia));
}

#[test]
fn state_that_carries_over_the_loop_is_replayed_until_it_settles() {
    let fading = track(&draft("M.K.").pattern(["C-2 01"]).pattern(["... .. EB8", "... .. B01"]));
    let timeline = fading.timeline();
    let volume = |pass| {
        let tick = timeline.index_of(timeline.tick_after(pass).back(1));
        (timeline.voices(tick)[0].level()[0] * 64.0).round()
    };
    assert_eq!([1, 2, 7, 8, 100].map(volume), [56.0, 48.0, 8.0, 0.0, 0.0]);
}

#[test]
fn loops_that_nest_for_years_are_refused() {
    let rows = (0..32).map(|row| format!("{}... .. E6F", "|".repeat(row)));
    let error = Track::load(&file(&draft("32CH").pattern(rows))).err();
    assert!(matches!(error, Some(LoadError::OverLimit { .. })), "{error:?}");
}

#[test]
fn random_modules_load_and_play_finite_sound() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut played = 0;
    for turn in 0..150 {
        let mut song = file(&draft(["M.K.", "FLT4", "4CHN"][turn % 3]).pattern([""]));
        for _ in 0..random.usize(1..400) {
            let at = random.usize(..2108);
            song.bytes[at] = if (950..1084).contains(&at) { song.bytes[at] } else { random.u8(..) };
        }
        song.bytes.truncate(song.bytes.len() - random.usize(..4400));
        let Ok(track) = Track::load(&song) else { continue };
        let sides =
            Take::of(&track.into(), Default::default()).render(random.usize(..500_000), 4000);
        assert!(sides.concat().iter().all(|x| x.abs() < 4.0), "turn {turn}");
        played += 1;
    }
    assert!(played > 100);
}
