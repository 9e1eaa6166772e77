//! Converts between nice-plug's note events and the player's.

use std::ops::Range;

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi};
use rowlock_player::midi::{Event, Message};

const SUSTAIN: u8 = 64;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;
const CHANNELS: u8 = 16;
const KEYS: u8 = 128;
/// nice-plug allocates if a block has more events than this.
pub const MAX_EVENTS: usize = 4096;
const MIN_VELOCITY: f32 = 1.0 / 127.0;

/// Holds one block's events in preallocated memory.
pub struct EventBuffer {
    events: Vec<Event>,
    /// The host's ID for the latest note on each key of each channel.
    note_ids: Vec<[VoiceID; KEYS as usize]>,
}

impl Default for EventBuffer {
    fn default() -> Self {
        Self {
            events: Vec::with_capacity(MAX_EVENTS + usize::from(CHANNELS)),
            note_ids: vec![[VoiceID::Wildcard; KEYS as usize]; CHANNELS.into()],
        }
    }
}

impl EventBuffer {
    pub fn fill(
        &mut self,
        api: PluginApi,
        events: impl Iterator<Item = NoteEvent<()>>,
    ) -> &[Event] {
        self.events.clear();
        events.for_each(|event| self.convert(api, event));
        &self.events
    }

    fn convert(&mut self, api: PluginApi, event: NoteEvent<()>) {
        let frame = event.timing() as usize;
        match event {
            // Only CLAP allows a note-on with zero velocity. In MIDI, that is a note-off.
            NoteEvent::NoteOn { voice_id, channel, key, velocity, .. }
                if velocity > 0.0 || api == PluginApi::Clap =>
            {
                // A note-on with a wildcard channel or key is invalid.
                if let (Channel::Number(channel @ ..CHANNELS), Key::Number(key @ ..KEYS)) =
                    (channel, key)
                {
                    self.note_ids[usize::from(channel)][usize::from(key)] = voice_id;
                    let velocity =
                        if velocity > MIN_VELOCITY { velocity.min(1.0) } else { MIN_VELOCITY };
                    self.push(frame, channel, Message::On { key, velocity });
                }
            }
            NoteEvent::NoteOn { voice_id, channel, key, .. }
            | NoteEvent::NoteOff { voice_id, channel, key, .. }
            | NoteEvent::Choke { voice_id, channel, key, .. } => {
                matching(channel).for_each(|channel| self.release(frame, channel, key, voice_id));
            }
            NoteEvent::MidiPitchBend { channel, value, .. } if value.is_finite() => {
                self.push(frame, channel, Message::Bend(2.0 * value.clamp(0.0, 1.0) - 1.0));
            }
            NoteEvent::MidiCC { channel, cc, value, .. } => match cc {
                SUSTAIN => self.push(frame, channel, Message::Sustain(value >= 0.5)),
                ALL_SOUND_OFF | ALL_NOTES_OFF => self.push(frame, channel, Message::AllOff),
                RESET_CONTROLLERS => {
                    self.push(frame, channel, Message::Sustain(false));
                    self.push(frame, channel, Message::Bend(0.0));
                }
                _ => {}
            },
            _ => {}
        }
    }

    /// Releases the matching notes. A host may identify a note by its ID alone.
    fn release(&mut self, frame: usize, channel: u8, key: Key, voice: VoiceID) {
        match (key, voice) {
            (Key::Number(key), _) => self.push(frame, channel, Message::Off { key }),
            (Key::Wildcard, VoiceID::Wildcard) => self.push(frame, channel, Message::AllOff),
            (Key::Wildcard, _) => {
                let note_ids = self.note_ids[usize::from(channel)];
                for (key, _) in (0..KEYS).zip(note_ids).filter(|&(_, known)| known == voice) {
                    self.push(frame, channel, Message::Off { key });
                }
            }
        }
    }

    /// Releases all notes when the buffer overflows, because a dropped event could be a note-off.
    fn push(&mut self, frame: usize, channel: u8, message: Message) {
        if self.events.len() < MAX_EVENTS {
            self.events.push(Event { frame, channel: channel % CHANNELS, message });
        } else if self.events.len() == MAX_EVENTS {
            let message = Message::AllOff;
            self.events.extend((0..CHANNELS).map(|channel| Event { frame, channel, message }));
        }
    }
}

fn matching(channel: Channel) -> Range<u8> {
    match channel {
        Channel::Number(number) => number % CHANNELS..number % CHANNELS + 1,
        Channel::Wildcard => 0..CHANNELS,
    }
}

/// Converts one of the song's notes to an event for the host.
pub fn outgoing(event: &Event) -> Option<NoteEvent<()>> {
    let (timing, voice_id) = (event.frame as u32, VoiceID::Wildcard);
    let channel = Channel::Number(event.channel);
    match event.message {
        Message::On { key, velocity } => {
            Some(NoteEvent::NoteOn { timing, voice_id, channel, key: Key::Number(key), velocity })
        }
        Message::Off { key } => Some(NoteEvent::NoteOff {
            timing,
            voice_id,
            channel,
            key: Key::Number(key),
            velocity: 0.0,
        }),
        _ => None,
    }
}
