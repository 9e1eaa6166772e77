//! A song that no fixed grid fits, in a host and in projects of each version.

use rowlock_hosts::ClapHost;
use serde_json::Value;

use crate::measure::*;
use crate::rig::*;
use crate::songs::*;

fn restored(state: &str) -> ClapHost {
    let mut host = ClapHost::open(&plugin_path()).unwrap();
    host.select_stereo().unwrap();
    host.activate(RATE).unwrap();
    host.instance.restore(state).unwrap();
    host
}

/// The frames of the clicks between two of the host's beats, from the start of the host's ruler.
fn clicks_between(host: &mut ClapHost, from: f64, to: f64) -> Vec<f64> {
    let [from, to] = [from, to].map(|beat| (beat * frames_per_beat(BPM, RATE)) as usize);
    host.recording.clear();
    play(host, from, to - from);
    clicks(&host.recording[0][0]).iter().map(|frame| frame + from as f64).collect()
}

fn frames_of(beats: impl IntoIterator<Item = u32>) -> impl Iterator<Item = f64> {
    beats.into_iter().map(|beat| f64::from(beat) * frames_per_beat(BPM, RATE))
}

#[test]
fn every_beat_is_within_a_sample_from_the_start_after_a_seek_and_in_the_third_pass() {
    // A pass lasts 48 beats. The last of them is held, and has no click.
    let due = |from, to| frames_of((from..to).filter(|beat| beat % 48 != 2));
    let mut host = stereo_host(&uneven_clicks(), &bare(), RATE);
    assert_times(&clicks_between(&mut host, 0.0, 147.5), due(3, 148), 0.1);
    for from in [24, 2, 29, 121, 48_027] {
        let found = clicks_between(&mut host, f64::from(from) + 0.37, f64::from(from) + 12.5);
        assert_times(&found, due(from + 1, from + 13), 0.1);
    }
}

/// The first release saved the state and played the clicks. Neither must ever be regenerated.
#[test]
fn a_version_1_project_keeps_its_fixed_grid_even_after_it_is_saved_again() {
    let due: Vec<f64> =
        serde_json::from_str(include_str!("../../fixtures/state-v1-uneven.clicks.json")).unwrap();
    let mut host = restored(include_str!("../../fixtures/state-v1-uneven.json"));
    let mut reopened = restored(&host.instance.save().unwrap());
    for host in [&mut host, &mut reopened] {
        assert_times(&clicks_between(host, 0.0, 120.0), due.clone(), 0.01);
    }
}

/// The fixture must never be regenerated. It counts at half tempo from row 4 of order 1, snaps to
/// bars, and gives order 2 three beats.
#[test]
fn a_version_2_project_keeps_its_corrections() {
    let frozen = include_str!("../../fixtures/state-v2.json");
    let mut host = restored(frozen);
    let song = |state: &str| state.parse::<Value>().unwrap()["fields"]["song"].clone();
    let options =
        |state: &str| song(state).as_str().unwrap().parse::<Value>().unwrap()["options"].take();
    assert_eq!(options(&host.instance.save().unwrap())["beat"], options(frozen)["beat"]);
    let found = clicks_between(&mut host, 0.0, 4.75);
    assert_times(&found, [3.0, 3.5, 4.0, 4.5].map(|beat| beat * frames_per_beat(BPM, RATE)), 0.1);
    let found = clicks_between(&mut host, 14.4, 15.1);
    assert_times(&found, [14.5, 15.0].map(|beat| beat * frames_per_beat(BPM, RATE)), 0.1);
}
