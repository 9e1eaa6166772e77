//! The MIDI that a player takes and sends while it plays.

/// In semitones.
pub const DEFAULT_BEND_RANGE: f32 = 2.0;
pub(crate) const MIDI_CHANNELS: usize = 16;

/// A message at a frame of the block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub frame: usize,
    /// The MIDI channel, from 0 to 15.
    pub channel: u8,
    pub message: Message,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Message {
    /// `velocity` is above 0, and at most 1.
    On {
        key: u8,
        velocity: f32,
    },
    Off {
        key: u8,
    },
    /// A pitch bend, from -1 to 1.
    Bend(f32),
    Sustain(bool),
    /// Lets go of every key on the channel.
    AllOff,
    /// The semitones of a full bend. At first it is [`DEFAULT_BEND_RANGE`].
    BendRange(f32),
    /// From 0 to 1, and at first 1. As in General MIDI, the level goes with its square.
    Volume(f32),
    /// A second factor like [`Message::Volume`].
    Expression(f32),
    /// From -1 on the left to 1 on the right.
    Pan(f32),
}
