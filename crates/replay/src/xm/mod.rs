//! Replays an XM.

mod channel;
mod pitch;
mod quirks;
mod sequencer;
mod shape;
#[cfg(test)]
mod tests;

use rowlock_formats::About;
use rowlock_formats::sheet::Sheet;
use rowlock_formats::xm::{Instrument, Module, NOTES, Sample, XmSheet};
use rowlock_timeline::Place;

use crate::pc::{self, Song};
use crate::sampler::{Key, Setup, Step, Tick, volume_shape};
use pitch::Tuning;
use quirks::Quirks;
use sequencer::Sequencer;

/// The MIDI key of `C-0`.
const LOWEST_KEY: usize = 12;

/// All that stays the same while a module plays.
pub struct XmSong<'a> {
    module: &'a Module,
    quirks: Quirks,
    tuning: Tuning,
    /// For each instrument, the index of its first sample among all of the song's.
    first_samples: Vec<usize>,
    /// What a number that names no instrument plays.
    silent_instrument: Instrument,
}

impl<'a> XmSong<'a> {
    pub fn new(module: &'a Module) -> Self {
        let quirks = Quirks::of(module.writer);
        let counts = module.instruments.iter().map(|instrument| instrument.samples.len());
        let first_samples =
            counts.scan(0, |total, count| Some(std::mem::replace(total, *total + count)));
        Self {
            module,
            tuning: Tuning {
                is_linear: module.settings.has_linear_slides,
                has_exact_finetune: !quirks.coarse_finetune,
            },
            quirks,
            first_samples: first_samples.collect(),
            silent_instrument: Instrument::default(),
        }
    }

    fn instrument(&self, number: u8) -> &Instrument {
        let index = usize::from(number).wrapping_sub(1);
        self.module.instruments.get(index).unwrap_or(&self.silent_instrument)
    }

    /// What an instrument plays for a note from `C-0`, and its index among the song's samples.
    fn sample(&self, instrument: u8, note: usize) -> Option<(usize, &Sample)> {
        let own = usize::from(*self.instrument(instrument).key_map.get(note)?);
        let sample = self.instrument(instrument).samples.get(own)?;
        Some((self.first_samples[usize::from(instrument) - 1] + own, sample))
    }

    /// Keys beyond the pattern's range play the sample at that end of it.
    fn key_map(&self, instrument: u8) -> Vec<Option<Key>> {
        let key = |pitch: u8| {
            let note = usize::from(pitch).saturating_sub(LOWEST_KEY).min(NOTES - 1);
            let (index, sample) = self.sample(instrument, note)?;
            (sample.pcm.frames() > 0).then_some(Key { sample: index, pitch })
        };
        (0..128).map(key).collect()
    }
}

impl Song for XmSong<'_> {
    type State = Sequencer;

    fn about(&self) -> &About {
        &self.module.about
    }

    fn sheet(&self) -> Box<dyn Sheet> {
        Box::new(XmSheet { patterns: self.module.patterns.clone(), writer: self.module.writer })
    }

    fn setup(&self) -> Setup {
        let Module { instruments, patterns, settings, .. } = self.module;
        let sample =
            |it: &Sample| pc::sample(&it.pcm, pitch::root_hertz(it.relative_note, it.finetune));
        let shape = |Instrument { volume_envelope, fade_out, .. }: &Instrument| {
            let fade = f32::from(*fade_out) / f32::from(shape::UNFADED);
            let fade = if volume_envelope.is_on { fade } else { 0.0 };
            volume_shape(volume_envelope, fade, pc::tick_seconds(settings.bpm))
        };
        Setup {
            channels: patterns.channels(),
            samples: instruments.iter().flat_map(|it| &it.samples).map(sample).collect(),
            key_maps: (1..=instruments.len() as u8).map(|number| self.key_map(number)).collect(),
            shapes: instruments.iter().map(shape).collect(),
            full_gain: settings.full_gain,
        }
    }

    fn start_at(&self, order: usize) -> Sequencer {
        Sequencer::new(self, order)
    }

    fn play_tick(&self, state: &mut Sequencer, tick: &mut Tick) -> Step {
        state.play_tick(self, tick)
    }

    fn has_notes(&self, Place { order, row }: Place) -> bool {
        self.module.patterns.row(order.into(), row.into()).iter().any(|cell| cell.has_note())
    }
}
