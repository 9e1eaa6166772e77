use rowlock_formats::pc::{Envelope, Span};

use crate::pc::EnvelopeCursor;

/// One of a note's envelopes, as it runs.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Progress {
    cursor: EnvelopeCursor,
    pub is_running: bool,
    /// The height on the last tick that it ran, which a paused or finished envelope keeps.
    pub value: Option<f32>,
}

impl Progress {
    /// `earlier` is that of the note before, if it was of the same instrument and still sounded.
    pub fn start(envelope: &Envelope, earlier: Option<Self>) -> Self {
        let carried = earlier.filter(|_| envelope.is_on && envelope.carries);
        Self { is_running: envelope.is_on, ..carried.unwrap_or_default() }
    }

    /// The value that the next step will take.
    pub fn coming_value(&self, envelope: &Envelope) -> Option<f32> {
        if self.is_running { Some(self.cursor.value(envelope)) } else { self.value }
    }

    /// Takes this tick's value and moves on. Returns whether that was the last point.
    #[inline]
    pub fn step(&mut self, envelope: &Envelope, is_released: bool, is_modplug: bool) -> bool {
        let Some(last) = envelope.points.last().filter(|_| self.is_running) else { return false };
        self.value = Some(self.cursor.value(envelope));
        let tick = self.cursor.tick;
        let restart = |span: Option<Span>| {
            let (first, last) = EnvelopeCursor::ticks(envelope, span?);
            (tick == last || tick > last && !is_modplug).then_some(first)
        };
        let sustain = envelope.sustain.filter(|_| !is_released);
        let restart = match is_modplug {
            true => restart(envelope.repeat).or(restart(sustain)),
            false => restart(sustain.or(envelope.repeat)),
        };
        match restart {
            Some(first) => self.cursor.tick = first,
            None if tick >= last.tick => self.is_running = false,
            None => self.cursor.advance(envelope),
        }
        !self.is_running
    }
}
