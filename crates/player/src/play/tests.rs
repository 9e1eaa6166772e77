use std::sync::Arc;

use rowlock_chips::dsp::{Groups, Signal};
use rowlock_engines::{AnyChip, Engine, EngineOptions, Score, SeekHistory};
use rowlock_replay::Replay;
use rowlock_timeline::{Ending, Recorder, Voice};

use super::{Deck, Player};
use crate::settings::{Mix, Outputs, Settings};
use crate::{LoadOptions, Track, Transport};

/// The level that each lane holds. The third is a note that rings on in the first channel.
const LEVELS: [f32; 3] = [1.0, 2.0, 4.0];

struct Steady;

impl Score for Steady {
    fn chip(&self) -> AnyChip {
        AnyChip::Paula
    }

    fn engine(self: Arc<Self>, _: f64) -> Box<dyn Engine> {
        Box::new(Self)
    }
}

impl Engine for Steady {
    fn latency(&self) -> usize {
        0
    }

    fn settling(&self) -> usize {
        0
    }

    fn configure(&mut self, _: &EngineOptions) {}
    fn seek(&mut self, _: &SeekHistory) {}
    fn tick(&mut self, _: usize, _: f64) {}

    fn render(&mut self, _: usize, _: Groups, lanes: &mut [Signal]) {
        for (lane, level) in lanes.iter_mut().zip(LEVELS) {
            *lane = Signal { left: [level; _], right: [level; _], silent: false };
        }
    }
}

/// The levels of four buses and of the channels, where lane n plays instrument n + 1.
fn levels(mix: Mix) -> (Vec<f32>, Vec<f32>) {
    let voices = [1, 2, 3].map(|instrument| Voice::new(60.0, [1.0; 2], instrument, true));
    let play =
        |_: &mut (), recorder: &mut Recorder| recorder.tick(1.0, voices).map(|()| Ending::Stops);
    let timeline = Recorder::record_lanes(2, &[0], (), play).unwrap();
    let replay =
        Replay { about: Default::default(), timeline, score: Arc::new(Steady), sheet: None };
    let track = Track::of(replay, &LoadOptions::default(), &[]);
    let mut player = Player::new(48_000.0, 4);
    drop(player.load(Deck::new(track.into(), 48_000.0)));

    let host = Transport { playing: true, seconds: Some(0.0), ..Transport::default() };
    let first = |signals: &[Signal]| {
        signals.iter().map(|it| if it.silent { 0.0 } else { it.left[0] }).collect()
    };
    let mut heard = Default::default();
    player.process(&host, &Settings { mix, ..Settings::default() }, 1, |chunk| {
        heard = (first(chunk.buses), first(chunk.channels));
    });
    heard
}

#[test]
fn a_note_that_rings_on_is_part_of_its_channel() {
    let mut mix = Mix { outputs: Outputs::Channel, ..Mix::default() };
    assert_eq!(levels(mix), (vec![0.0, 5.0, 2.0, 0.0], vec![5.0, 2.0]));
    mix.strips[0].mute = true;
    assert_eq!(levels(mix).0, [0.0, 0.0, 2.0, 0.0]);
}

#[test]
fn a_note_that_rings_on_keeps_its_instruments_bus_and_takes_its_channels_level() {
    let mut mix = Mix { outputs: Outputs::Instrument, ..Mix::default() };
    mix.strips[0].level = 0.5;
    assert_eq!(levels(mix).0, [0.0, 0.5, 2.0, 2.0]);
}
