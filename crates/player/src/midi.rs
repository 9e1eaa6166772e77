//! The MIDI that a player takes and sends while it plays.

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
}
