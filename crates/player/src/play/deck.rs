//! A track's engines.

use std::sync::Arc;

use rowlock_chips::dsp::{Groups, Signal};
use rowlock_engines::{Engine, EngineOptions};
use rowlock_translate::VoicePool;

use super::cursor::TickCursor;
use super::keyboard::POLYPHONY;
use super::mixer::add;
use crate::sync::PlaySpan;
use crate::track::Track;

/// A track with its chips built for one sample rate. Building and dropping one allocate and free,
/// so both happen off the audio thread.
pub struct Deck {
    pub(super) track: Arc<Track>,
    pub(super) rate: f64,
    engines: Vec<Box<dyn Engine>>,
    pub(super) lanes: Vec<Signal>,
    /// The chips that keys play.
    pub(super) pool: Option<VoicePool>,
}

impl Deck {
    /// `rate` is in hertz, and is clamped between 8 and 768 kHz.
    pub fn new(track: Arc<Track>, rate: f64) -> Box<Self> {
        let rate = super::supported_rate(rate);
        Box::new(Self {
            engines: track.scores.iter().map(|score| score.clone().engine(rate)).collect(),
            lanes: vec![Signal::default(); track.timeline().lanes()],
            pool: track.live.clone().map(|live| VoicePool::new(live, POLYPHONY, rate)),
            track,
            rate,
        })
    }

    pub fn track(&self) -> &Arc<Track> {
        &self.track
    }

    pub(super) fn configure(&mut self, engine: usize, options: &EngineOptions) {
        self.engines[engine].configure(options);
    }

    pub(super) fn seek(&mut self, engine: usize, span: PlaySpan) -> TickCursor {
        let engine = &mut *self.engines[engine];
        TickCursor::seek(span, engine, self.track.timeline(), &mut self.lanes)
    }

    /// Adds each further lane to its channel's own, and gives the channels.
    pub(super) fn sum_channels(&mut self, frames: usize) -> &[Signal] {
        let timeline = self.track.timeline();
        let (channels, further) = self.lanes.split_at_mut(timeline.channels());
        for (lane, &owner) in further.iter().zip(&timeline.owners()[channels.len()..]) {
            add(&mut channels[owner], lane, frames, |_| 1.0);
        }
        channels
    }

    /// Renders a chunk into `lanes`.
    pub(super) fn render(
        &mut self,
        engine: usize,
        cursor: &mut TickCursor,
        frames: usize,
        groups: Groups,
    ) {
        let engine = &mut *self.engines[engine];
        cursor.play(engine, self.track.timeline(), frames, groups, &mut self.lanes);
    }
}
