//! Replays an IT, by Impulse Tracker's rules and the quirks of the program that wrote it.

mod channel;
mod context;
mod envelope;
mod filter;
mod oscillator;
mod player;
mod sequencer;
#[cfg(test)]
mod tests;
mod tuning;
mod voice;

use rowlock_formats::it::{Instrument, ItSheet, KEYS, Mapping, Module, Note, Quirk};
use rowlock_formats::it::{Sample, Settings, TempoMode};
use rowlock_formats::sheet::Sheet;
use rowlock_formats::{About, LoadError};
use rowlock_timeline::{Place, StatedMetre};

use crate::Replay;
use crate::pc::{self, Song};
use crate::sampler::{Key, Setup, Step, Tick, volume_shape};
use context::Context;
use player::Player;

pub(super) fn replay(module: Module) -> Result<Replay, LoadError> {
    let mut replay = Context::new(&module).replay()?;
    if let Some(metre) = stated_metre(&module.settings) {
        replay.timeline.state_metre(metre);
    }
    Ok(replay)
}

pub(super) fn trace(module: &Module) -> Result<String, LoadError> {
    Context::new(module).trace()
}

impl Song for Context<'_> {
    type State = Player;

    fn about(&self) -> &About {
        &self.module.about
    }

    fn sheet(&self) -> Box<dyn Sheet> {
        Box::new(ItSheet::new(self.module))
    }

    fn setup(&self) -> Setup {
        let sample = |sample: &Sample| {
            let sample = pc::sample(&sample.pcm, sample.rate as f32);
            if self.has(Quirk::LongPingPong) { sample } else { sample.with_it_ping_pong() }
        };
        let key_map = |number: usize| {
            let key = |key: usize| {
                let Mapping { note, sample } = self.mapping(number as u8, key as u8);
                self.sample(sample).map(|_| Key { sample: usize::from(sample) - 1, pitch: note })
            };
            (0..KEYS).map(key).collect()
        };
        let Module { about, channels, instruments, samples, settings, .. } = self.module;
        let shape = |Instrument { envelopes: [volume, ..], fade_out, .. }: &Instrument| {
            let fade = f32::from(*fade_out) / f32::from(voice::UNFADED);
            volume_shape(volume, fade, self.tick_seconds(settings.tempo, settings.speed))
        };
        Setup {
            channels: channels.len(),
            samples: samples.iter().map(sample).collect(),
            key_maps: (1..=about.instruments.len()).map(key_map).collect(),
            shapes: instruments.iter().flatten().map(shape).collect(),
            full_gain: self.full_gain,
        }
    }

    fn start_at(&self, order: usize) -> Player {
        Player::new(self, order)
    }

    fn play_tick(&self, player: &mut Player, tick: &mut Tick) -> Step {
        player.play_tick(self, tick)
    }

    fn has_notes(&self, Place { order, row }: Place) -> bool {
        let cells = self.module.patterns.row(order.into(), row.into());
        cells.iter().any(|cell| matches!(cell.note, Some(Note::Key(_))))
    }
}

/// The row highlight, if the composer chose it. Every new song starts with 4 and 16, and most keep
/// those whatever their beat.
fn stated_metre(settings: &Settings) -> Option<StatedMetre> {
    let &Settings { rows_per_beat, rows_per_bar, tempo_mode, .. } = settings;
    let is_chosen = rows_per_beat != 4 || rows_per_bar != 16;
    let is_metre = (2..=32).contains(&rows_per_beat) && rows_per_bar > rows_per_beat.into();
    let sets_tempo = tempo_mode == TempoMode::Modern && rows_per_beat > 0;
    (is_chosen && is_metre || sets_tempo).then_some(StatedMetre { rows_per_beat, rows_per_bar })
}
