//! Routing, and the shim that keeps a song whole when buses are missing.

use rowlock_hosts::{Port, Position, Stereo};
use rowlock_player::settings::Outputs;
use vst3::Steinberg::Vst::IComponentTrait;

use crate::measure::*;
use crate::rig::*;
use crate::songs::*;
use crate::vst3_host::Vst3Host;

const FRAMES: usize = 96 * 512;
/// Where the demo's channels all play.
const BUSY: usize = 400_000;

fn mix(song: &rowlock_formats::SongFile, from: usize) -> Stereo {
    let mut host = stereo_host(song, &routed(Outputs::Mix), RATE);
    play(&mut host, from, FRAMES);
    host.recording.remove(0)
}

#[track_caller]
fn assert_same(buses: &[Stereo], mix: &Stereo) {
    for (side, mix) in mix.iter().enumerate() {
        let difference = difference_db(&sum(buses, side), mix);
        assert!(difference < -100.0, "{difference:.1} dB");
    }
}

fn sounding(buses: &[Stereo]) -> Vec<usize> {
    (0..buses.len()).filter(|&bus| buses[bus].iter().any(|side| peak(side) != 0.0)).collect()
}

#[test]
fn there_is_a_main_bus_and_31_named_ones() {
    let names = full_host(&demo(), &bare()).port_names().unwrap();
    let due = (1..=31).map(|number| format!("Out {number}"));
    assert_eq!(names, std::iter::once("Main".into()).chain(due).collect::<Vec<_>>());
}

#[test]
fn buses_sum_to_the_mix_for_every_chip_and_routing() {
    for song in rowlock_player::replay::demos() {
        for outputs in [Outputs::Channel, Outputs::Instrument] {
            let mut host = full_host(&song, &routed(outputs));
            play(&mut host, BUSY, FRAMES);
            assert!(sounding(&host.recording).len() > 3, "{}", song.name);
            assert_same(&host.recording, &mix(&song, BUSY));
        }
    }
}

#[test]
fn a_channel_plays_on_its_own_bus_unless_it_is_given_another() {
    let mut settings = routed(Outputs::Channel);
    settings.mix.strips[1].bus = Some(31);
    settings.mix.strips[3].bus = Some(0);
    let mut host = full_host(&demo(), &settings);
    play(&mut host, BUSY, FRAMES);
    assert_eq!(sounding(&host.recording), [0, 1, 3, 31]);
}

/// Each of these leaves main alone usable.
fn gaps() -> impl Iterator<Item = Vec<Port>> {
    let rest =
        [vec![], vec![Port::NullSamples; 31], vec![Port::NullChannels; 31], vec![Port::Mono; 2]];
    rest.into_iter().map(|rest| [vec![Port::Stereo], rest].concat())
}

#[test]
fn a_clap_host_with_null_or_missing_buses_gets_the_whole_song_on_main() {
    let whole = mix(&demo(), BUSY);
    for ports in gaps() {
        let mut host = full_host(&demo(), &routed(Outputs::Channel));
        host.ports = ports;
        play(&mut host, BUSY, FRAMES);
        assert_eq!(sounding(&host.recording), [0]);
        assert_same(&host.recording, &whole);
    }
}

fn vst3_host(left_inactive: &[i32]) -> Vst3Host {
    Vst3Host::new(&state_of(&demo(), &routed(Outputs::Channel)), left_inactive)
}

fn play_vst3(mut host: Vst3Host, ports: Vec<Port>) -> Vec<Stereo> {
    host.ports = ports;
    for done in (BUSY..BUSY + FRAMES).step_by(512) {
        host.process(&Position::steady(BPM, done as f64 / RATE), 512);
    }
    std::mem::take(&mut host.recording)
}

#[test]
fn a_vst3_host_with_null_or_missing_buses_gets_the_whole_song_on_main() {
    let whole = mix(&demo(), BUSY);
    for ports in gaps() {
        let recording = play_vst3(vst3_host(&[]), ports);
        assert_eq!(sounding(&recording), [0]);
        assert_same(&recording, &whole);
    }
}

#[test]
fn a_bus_that_the_vst3_host_never_activates_or_switches_off_is_silent_and_plays_on_main() {
    let host = vst3_host(&[2]);
    // SAFETY: the arguments are plain numbers.
    unsafe { host.component.activateBus(0, 1, 4, 0) };
    let recording = play_vst3(host, vec![Port::Stereo; 32]);
    assert_eq!(sounding(&recording), [0, 1, 3]);
    assert_same(&recording, &mix(&demo(), BUSY));
}

#[test]
fn a_mono_main_bus_gets_both_sides() {
    let [left, right] = mix(&demo(), BUSY);
    let both: Vec<f32> = left.iter().zip(right).map(|(left, right)| (left + right) / 2.0).collect();
    assert!(difference_db(&play_vst3(vst3_host(&[]), vec![Port::Mono])[0][0], &both) < -100.0);
}
