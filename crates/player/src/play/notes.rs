//! Sends the song's notes out as MIDI.

use rowlock_timeline::{MAX_CHANNELS, TickCount, Voice};

use crate::midi::{Event, MIDI_CHANNELS, Message};
use crate::settings::FullSettings;
use crate::sync::PlaySpan;
use crate::track::Track;

/// A pitch this many semitones from its key is a new note. Vibrato stays within it.
const NEW_NOTE: f32 = 0.8;
/// The most events in one chunk. Ticks that do not fit wait for the next, so no note-off is lost.
const CAPACITY: usize = 1024;

/// Channel n of the song sends on MIDI channel n, wrapping after 16.
pub struct NoteSender {
    pub events: Vec<Event>,
    keys: [Option<u8>; MAX_CHANNELS],
    /// The next tick to send. It is `None` after a jump, until the notes that are held at the new
    /// position have been started.
    next_tick: Option<TickCount>,
}

impl NoteSender {
    pub fn new() -> Self {
        Self { events: Vec::with_capacity(CAPACITY), keys: [None; MAX_CHANNELS], next_tick: None }
    }

    /// Ends all notes at the start of the next chunk.
    pub fn cut(&mut self) {
        self.next_tick = None;
    }

    /// Finds the events of a chunk. `span` is at its start, and `None` in silence.
    pub fn follow(
        &mut self,
        playing: Option<(&Track, PlaySpan)>,
        settings: &FullSettings,
        offset: usize,
        frames: usize,
    ) {
        self.events.clear();
        if self.next_tick.is_none() || playing.is_none() {
            self.next_tick = None;
            (0..MAX_CHANNELS).for_each(|channel| self.end(channel, offset));
        }
        let Some((track, span)) = playing else { return };
        let timeline = track.timeline();
        let clock = span.arrangement.clock(timeline);
        let heard = settings.heard_channels(timeline.channels());
        let current = || clock.first_tick_from(span.position + span.speed).back(1);
        let mut tick = self.next_tick.unwrap_or_else(current);
        while timeline.reaches(tick) && self.events.len() + 2 * MAX_CHANNELS <= CAPACITY {
            let position = clock.position_of_tick(tick);
            let at = ((position - span.position) / span.speed).round();
            if at >= frames as f64 || position >= span.limit {
                break;
            }
            for (channel, &voice) in timeline.voices(timeline.index_of(tick)).iter().enumerate() {
                let is_heard = voice.is_audible() && heard.contains(channel);
                self.play(channel, is_heard.then_some(voice), track, offset + at as usize);
            }
            tick = tick + 1;
        }
        self.next_tick = Some(tick);
    }

    fn play(&mut self, channel: usize, voice: Option<Voice>, track: &Track, frame: usize) {
        let Some(voice) = voice else { return self.end(channel, frame) };
        let live = track.live.as_ref();
        let pitch = live.map_or(voice.pitch(), |live| live.key_of(voice)).clamp(0.0, 127.0);
        // A drum keeps the key that it starts on, however far it falls.
        let is_drum = live.is_some_and(|live| live.is_drum(voice.instrument));
        let is_near = |key: u8| is_drum || (pitch - f32::from(key)).abs() < NEW_NOTE;
        let goes_on = |key: u8| !voice.onset && is_near(key);
        if !self.keys[channel].is_some_and(goes_on) {
            self.end(channel, frame);
            let ([left, right], key) = (voice.level(), pitch.round() as u8);
            // General MIDI takes the square of the velocity as the level.
            let velocity = left.max(right).sqrt().max(1.0 / 127.0);
            self.keys[channel] = Some(key);
            self.send(channel, frame, Message::On { key, velocity });
        }
    }

    fn end(&mut self, channel: usize, frame: usize) {
        if let Some(key) = self.keys[channel].take() {
            self.send(channel, frame, Message::Off { key });
        }
    }

    fn send(&mut self, channel: usize, frame: usize, message: Message) {
        self.events.push(Event { frame, channel: (channel % MIDI_CHANNELS) as u8, message });
    }
}
