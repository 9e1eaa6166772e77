//! What one MIDI channel's controllers do to its keys.

use crate::midi::{DEFAULT_BEND_RANGE, Message};

/// The widest range that Rowlock's own MIDI files set, in semitones.
const MAX_BEND_RANGE: f32 = 96.0;
/// The chips' clocks can be bent by two octaves either way.
const MAX_BEND: f32 = 24.0;

#[derive(Clone, Copy)]
pub struct Controllers {
    pub sustain: bool,
    bend: f32,
    bend_range: f32,
    volume: f32,
    expression: f32,
    pan: f32,
}

impl Default for Controllers {
    fn default() -> Self {
        let bend_range = DEFAULT_BEND_RANGE;
        Self { sustain: false, bend: 0.0, bend_range, volume: 1.0, expression: 1.0, pan: 0.0 }
    }
}

impl Controllers {
    /// Holds a value to its range, and ignores one that is not a number.
    pub fn take(&mut self, message: Message) {
        let (controller, value, least, most) = match message {
            Message::Bend(value) => (&mut self.bend, value, -1.0, 1.0),
            Message::BendRange(value) => (&mut self.bend_range, value, 0.0, MAX_BEND_RANGE),
            Message::Volume(value) => (&mut self.volume, value, 0.0, 1.0),
            Message::Expression(value) => (&mut self.expression, value, 0.0, 1.0),
            Message::Pan(value) => (&mut self.pan, value, -1.0, 1.0),
            _ => return,
        };
        if !value.is_nan() {
            *controller = value.clamp(least, most);
        }
    }

    /// The factor on pitch.
    pub fn pitch(self) -> f64 {
        f64::from((self.bend_range * self.bend).clamp(-MAX_BEND, MAX_BEND) / 12.0).exp2()
    }

    /// The gains on the left and the right. Panning keeps the power, and the centre is unchanged.
    pub fn gains(self) -> [f32; 2] {
        [-self.pan, self.pan]
            .map(|pan| (self.volume * self.expression).powi(2) * (1.0 + pan).sqrt())
    }
}
