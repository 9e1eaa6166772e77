//! Converts between nice-plug's note events and the player's.

pub mod controllers;

use std::ops::Range;

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi};
use rowlock_player::midi::{Event, Message};

use controllers::ChannelState;

const CHANNELS: u8 = 16;
const KEYS: u8 = 128;
/// nice-plug allocates if a block has more events than this.
pub const MAX_EVENTS: usize = 4096;
const MAX_WAITING: usize = 256;
const MIN_VELOCITY: f32 = 1.0 / 127.0;

/// Holds one block's events in preallocated memory.
pub struct EventBuffer {
    events: Vec<Event>,
    /// The host's ID for the latest note on each key of each channel.
    note_ids: Vec<[VoiceID; KEYS as usize]>,
    channels: [ChannelState; CHANNELS as usize],
    /// The control changes of one frame, which wait until their order is known.
    waiting: Vec<ControlChange>,
    /// Whether the player has lost the channels' state.
    must_restate: bool,
}

#[derive(Clone, Copy)]
struct ControlChange {
    frame: usize,
    channel: u8,
    number: u8,
    value: u8,
    /// Changes act in the order of this key.
    order: (usize, u8, usize),
}

impl Default for EventBuffer {
    fn default() -> Self {
        Self {
            events: Vec::with_capacity(MAX_EVENTS + usize::from(CHANNELS)),
            note_ids: vec![[VoiceID::Wildcard; KEYS as usize]; CHANNELS.into()],
            channels: Default::default(),
            waiting: Vec::with_capacity(MAX_WAITING),
            must_restate: false,
        }
    }
}

impl EventBuffer {
    /// Sends the bend ranges, volumes and pans again with the next block. A host resets the plugin
    /// at a stop or before a bounce, and does not repeat them.
    pub fn restate(&mut self) {
        self.must_restate = true;
    }

    pub fn fill(
        &mut self,
        api: PluginApi,
        events: impl Iterator<Item = NoteEvent<()>>,
    ) -> &[Event] {
        self.events.clear();
        if std::mem::take(&mut self.must_restate) {
            for (channel, state) in (0..CHANNELS).zip(self.channels) {
                state.lasting().into_iter().for_each(|message| self.push(0, channel, message));
            }
        }
        for event in events {
            match event {
                NoteEvent::MidiCC { timing, channel, cc, value } if value.is_finite() => {
                    let value = (127.0 * value.clamp(0.0, 1.0)).round() as u8;
                    self.queue(api, timing as usize, channel % CHANNELS, cc, value);
                }
                _ => {
                    // In VST3 a bend is one more controller, and others of its frame can follow it.
                    let is_among = api == PluginApi::Vst3
                        && matches!(event, NoteEvent::MidiPitchBend { .. })
                        && self
                            .waiting
                            .first()
                            .is_some_and(|first| first.frame == event.timing() as usize);
                    if !is_among {
                        self.apply_waiting(api);
                    }
                    self.convert(api, event);
                }
            }
        }
        self.apply_waiting(api);
        &self.events
    }

    /// VST3 gives all of one controller's values and then all of the next one's, which loses their
    /// order within a frame. So each controller's first value acts first, then its second.
    fn queue(&mut self, api: PluginApi, frame: usize, channel: u8, number: u8, value: u8) {
        let is_later = self.waiting.first().is_some_and(|first| first.frame != frame);
        if api != PluginApi::Vst3 || is_later || self.waiting.len() == MAX_WAITING {
            self.apply_waiting(api);
        }
        let is_same = |other: &&ControlChange| (other.channel, other.number) == (channel, number);
        let order = (
            self.waiting.iter().filter(is_same).count(),
            controllers::rank(number),
            self.waiting.len(),
        );
        self.waiting.push(ControlChange { frame, channel, number, value, order });
    }

    fn apply_waiting(&mut self, api: PluginApi) {
        self.waiting.sort_unstable_by_key(|change| change.order);
        for index in 0..self.waiting.len() {
            let ControlChange { frame, channel, number, value, .. } = self.waiting[index];
            let mut state = self.channels[usize::from(channel)];
            state.take(number, value, api == PluginApi::Vst3, |message| {
                self.push(frame, channel, message)
            });
            self.channels[usize::from(channel)] = state;
        }
        self.waiting.clear();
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
