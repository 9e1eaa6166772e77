//! Replays an S3M.

mod channel;
mod pitch;
mod quirks;
mod sequencer;
#[cfg(test)]
mod tests;

use rowlock_formats::About;
use rowlock_formats::s3m::{Module, Note, S3mSheet, Sample};
use rowlock_formats::sheet::Sheet;
use rowlock_timeline::Place;

use crate::pc::{self, Song};
use crate::sampler::{Key, Setup, Step, Tick};
use quirks::Quirks;
use sequencer::Sequencer;

/// All that stays the same while a module plays.
pub struct S3mSong<'a> {
    module: &'a Module,
    quirks: Quirks,
}

impl<'a> S3mSong<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self { module, quirks: Quirks::of(module.writer) }
    }

    /// The sample of a number from 1, unless it is empty.
    fn sample(&self, number: u8) -> Option<&Sample> {
        let sample = self.module.samples.get(usize::from(number).checked_sub(1)?)?;
        (sample.pcm.frames() > 0).then_some(sample)
    }
}

impl Song for S3mSong<'_> {
    type State = Sequencer;

    fn about(&self) -> &About {
        &self.module.about
    }

    fn sheet(&self) -> Box<dyn Sheet> {
        Box::new(S3mSheet { patterns: self.module.patterns.clone(), writer: self.module.writer })
    }

    fn setup(&self) -> Setup {
        let Module { samples, patterns, settings, .. } = self.module;
        let key_map = |(index, sample): (usize, &Sample)| {
            let key = |pitch| (sample.pcm.frames() > 0).then_some(Key { sample: index, pitch });
            (0..128).map(key).collect()
        };
        Setup {
            channels: patterns.channels(),
            samples: samples.iter().map(|it| pc::sample(&it.pcm, it.rate as f32)).collect(),
            key_maps: samples.iter().enumerate().map(key_map).collect(),
            shapes: Vec::new(),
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
        let cells = self.module.patterns.row(order.into(), row.into());
        cells.iter().any(|cell| matches!(cell.note, Note::Play(_)))
    }
}
