//! The real-time half: a deck, played against a transport into buses.

mod controllers;
mod cursor;
mod deck;
mod fade;
mod keyboard;
mod mixer;
mod notes;
#[cfg(test)]
mod tests;

use rowlock_chips::dsp::{CHUNK, Groups, Signal};
use rowlock_engines::EngineOptions;
use rowlock_timeline::SongSeconds;

pub(crate) use cursor::TickCursor;
pub use deck::Deck;
pub(crate) use mixer::{BusOrder, add, bus_and_gain};

use crate::midi::Event;
use crate::settings::{FullSettings, Keys, Outputs, Settings};
use crate::sync::{Conductor, LOOP_END_FRAMES, PlaySpan, ROUNDING_FRAMES, Transport};
use fade::{FadeIn, FadeOut};
use keyboard::{KeyOutputs, Keyboard};
use mixer::Mixer;
use notes::NoteSender;

fn supported_rate(rate: f64) -> f64 {
    if rate.is_nan() { 48_000.0 } else { rate.clamp(8_000.0, 768_000.0) }
}

/// A piece of a block. Only the first `frames` frames of each signal count.
pub struct Chunk<'a> {
    /// Frames from the start of the block.
    pub offset: usize,
    pub frames: usize,
    /// The buses, with the main bus first.
    pub buses: &'a [Signal],
    /// The song's channels before their levels and mutes, or none in silence and while
    /// they are [hidden](Player::show_channels).
    pub channels: &'a [Signal],
    /// The song's notes, if they are being sent. Their frames count from the start of the block.
    pub notes: &'a [Event],
}

/// Plays a [`Deck`]. After [`Player::new`], no method allocates, frees, locks or does I/O.
pub struct Player {
    rate: f64,
    deck: Option<Box<Deck>>,
    conductor: Conductor,
    /// The engine's place in the song, or `None` in silence.
    cursor: Option<TickCursor>,
    /// Which of the deck's engines the cursor is in.
    engine: usize,
    shows_channels: bool,
    fade_in: FadeIn,
    fade_out: FadeOut,
    mixer: Mixer,
    notes: NoteSender,
    keyboard: Keyboard,
}

impl Player {
    /// `buses` includes the main bus.
    pub fn new(rate: f64, buses: usize) -> Self {
        let rate = supported_rate(rate);
        Self {
            rate,
            deck: None,
            conductor: Conductor::new(rate),
            cursor: None,
            engine: 0,
            shows_channels: true,
            fade_in: FadeIn::new(rate),
            fade_out: FadeOut::new(buses.max(1), rate),
            mixer: Mixer::new(buses, rate),
            notes: NoteSender::new(),
            keyboard: Keyboard::new(rate),
        }
    }

    /// Crossfades to another song. Gives back the deck that is not kept, to be dropped off the
    /// audio thread: the old one, or the new one if it was built for another rate.
    #[must_use]
    pub fn load(&mut self, deck: Box<Deck>) -> Option<Box<Deck>> {
        if deck.rate != self.rate {
            return Some(deck);
        }
        self.release();
        self.with_keyboard(Keyboard::leave);
        self.conductor.audition_from(None);
        self.conductor.forget();
        self.mixer.forget();
        self.deck.replace(deck)
    }

    /// Falls silent at once, with no fade.
    pub fn reset(&mut self) {
        self.cursor = None;
        self.conductor.forget();
        self.notes.cut();
        self.keyboard = Keyboard::new(self.rate);
        self.fade_out.clear();
    }

    /// Says whether anyone reads [`Chunk::channels`], which are shown at first. While they are
    /// hidden, lanes that share a bus are mixed early, which is faster.
    pub fn show_channels(&mut self, shown: bool) {
        self.shows_channels = shown;
    }

    /// Gives every instrument the bus of its own number, however many there are.
    pub(crate) fn number_instrument_buses(&mut self) {
        self.mixer.bus_order = BusOrder::ByNumber;
    }

    /// Sets where an audition starts, in the song's own seconds, and takes a running one there.
    pub fn audition_from(&mut self, seconds: f64) {
        self.conductor.audition_from(Some(SongSeconds(seconds)));
    }

    /// The next frame's time in the song's own seconds, or `None` in silence.
    pub fn playhead(&self) -> Option<f64> {
        let (TickCursor { span, .. }, deck) = self.cursor.zip(self.deck.as_ref())?;
        Some(span.arrangement.clock(deck.track().timeline()).seconds_at(span.position).0)
    }

    /// Plays a block, and hands it to `sink` in order, in one or more chunks.
    pub fn process(
        &mut self,
        transport: &Transport,
        settings: &Settings,
        frames: usize,
        sink: impl FnMut(&Chunk),
    ) {
        self.perform(transport, settings, &[], frames, sink);
    }

    /// Plays a block as [`Player::process`] does, with MIDI. `events` are in order, and those past
    /// the block count as at its end.
    pub fn perform(
        &mut self,
        transport: &Transport,
        settings: &Settings,
        events: &[Event],
        frames: usize,
        sink: impl FnMut(&Chunk),
    ) {
        self.perform_automated(transport, |_| (*settings, None), events, frames, sink);
    }

    /// Plays a block as [`Player::perform`] does, with settings that change within it.
    /// `settings_at` gives those in force at a frame, and the frame of the next change if there is
    /// one. It is called for frame 0, and then for each frame that it has named.
    pub fn perform_automated(
        &mut self,
        transport: &Transport,
        mut settings_at: impl FnMut(usize) -> (Settings, Option<usize>),
        events: &[Event],
        frames: usize,
        sink: impl FnMut(&Chunk),
    ) {
        let full_at = |frame| {
            let (settings, change) = settings_at(frame);
            (settings.into(), change)
        };
        self.perform_full(transport, full_at, events, frames, sink);
    }

    /// Plays a block as [`Player::perform_automated`] does, with a strip for every channel.
    pub fn perform_full(
        &mut self,
        transport: &Transport,
        mut settings_at: impl FnMut(usize) -> (FullSettings, Option<usize>),
        mut events: &[Event],
        frames: usize,
        mut sink: impl FnMut(&Chunk),
    ) {
        let (mut settings, mut change) = settings_at(0);
        let mut engine = self.configure(transport, &settings, 0, frames);
        let mut offset = 0;
        while offset < frames {
            if change.is_some_and(|frame| frame <= offset) {
                (settings, change) = settings_at(offset);
                engine = self.configure(transport, &settings, offset, frames);
            }
            while let Some(event) = events.first().filter(|event| event.frame <= offset) {
                self.take(event, &settings);
                events = &events[1..];
            }
            let due = events.first().map(|event| event.frame).into_iter().chain(change);
            let end = due.fold(frames, usize::min).max(offset + 1);
            let next = self.conductor.next_frames((end - offset).min(CHUNK));
            if next.is_cut || self.engine != engine {
                self.release();
                self.engine = engine;
            }
            let frames =
                next.span.map_or(next.frames, |span| self.play(span, &settings, next.frames));
            self.conductor.advance(frames);

            let sounding = self.deck.as_deref().zip(next.span);
            let sending = sounding.filter(|_| settings.live.sends_notes);
            let sending = sending.map(|(deck, span)| (&**deck.track(), span));
            self.notes.follow(sending, &settings, offset, frames);
            self.mixer.mix(sounding.map_or(&[], |(deck, _)| &deck.lanes), frames);
            self.with_keyboard(|keyboard, outputs| keyboard.play(outputs, frames));
            let shown = self.deck.as_mut().filter(|_| self.shows_channels && next.span.is_some());
            let channels = shown.map_or(&[][..], |deck| deck.sum_channels(frames));
            self.fade_out.play(&mut self.mixer.buses, frames);
            let (buses, notes) = (&self.mixer.buses, &self.notes.events);
            sink(&Chunk { offset, frames, buses, channels, notes });
            offset += frames;
        }
        events.iter().for_each(|event| self.take(event, &settings));
    }

    /// Takes in the settings from `offset` frames into a block on, and gives the index of the
    /// engine that they choose.
    fn configure(
        &mut self,
        host: &Transport,
        settings: &Settings,
        offset: usize,
        frames: usize,
    ) -> usize {
        let Some(deck) = &mut self.deck else { return 0 };
        let (track, conductor) = (deck.track(), &mut self.conductor);
        let engine = track.score_index(settings.chip);
        self.keyboard.configure(settings, track.scores[engine].chip());
        let pitch = match offset {
            _ if frames == 0 => return engine,
            0 => conductor.begin_block(track, host, settings, frames),
            _ => conductor.change_settings(track, host, settings, offset, frames),
        };
        deck.configure(engine, &EngineOptions { amiga: settings.amiga, pitch });
        engine
    }

    fn with_keyboard(&mut self, act: impl FnOnce(&mut Keyboard, &mut KeyOutputs)) {
        let Some(Deck { track, pool: Some(pool), .. }) = self.deck.as_deref_mut() else { return };
        let (buses, fade_out) = (&mut self.mixer.buses[..], &mut self.fade_out);
        act(&mut self.keyboard, &mut KeyOutputs { track, pool, buses, fade_out });
    }

    fn take(&mut self, event: &Event, settings: &Settings) {
        self.with_keyboard(|keyboard, outputs| keyboard.take(event, outputs));
        let Some(deck) = &self.deck else { return };
        if settings.live.keys != Keys::Instruments {
            self.conductor.launch(deck.track(), event.message);
        }
    }

    /// Renders at most `most` frames of the lanes, and gives the number.
    fn play(&mut self, span: PlaySpan, settings: &FullSettings, most: usize) -> usize {
        let Some(deck) = &mut self.deck else { return most };
        let timeline = deck.track().timeline();
        let (mut tick, mut frames) = (0, most);
        if settings.mix.outputs == Outputs::Instrument {
            // A lane changes buses just ahead of each tick, so a chunk ends there.
            let PlaySpan { arrangement, position, speed, limit } = span;
            let ahead = position + (self.mixer.handover_frames() + ROUNDING_FRAMES) * speed;
            let clock = arrangement.clock(timeline);
            let coming = clock.first_tick_from(ahead.min(limit));
            let due = ((clock.position_of_tick(coming) - ahead) / speed).ceil();
            frames = if due >= 1.0 { most.min(due as usize) } else { most };
            tick = timeline.index_of(coming.back(1));
        }
        self.mixer.aim(settings, deck.track(), &span, tick);

        let mut cursor = match self.cursor {
            Some(cursor) => TickCursor { span, ..cursor },
            None => {
                self.mixer.finish();
                self.fade_in.start(timeline, &span);
                deck.seek(self.engine, span)
            }
        };
        let mut groups = Groups::APART;
        if !self.shows_channels {
            // Grouping starts on a set frame, so that not even rounding depends on the block size.
            match self.fade_in.remaining().max(self.mixer.moving()) {
                0 => groups = self.mixer.groups(),
                unsettled => frames = frames.min(unsettled),
            }
        }
        deck.render(self.engine, &mut cursor, frames, groups);
        self.fade_in.apply(&mut deck.lanes, frames);
        self.cursor = Some(cursor);
        frames
    }

    /// Lets what is sounding fade out, with no more ticks.
    fn release(&mut self) {
        self.notes.cut();
        let Some((mut cursor, deck)) = self.cursor.take().zip(self.deck.as_mut()) else { return };
        cursor.span.limit = cursor.span.position - LOOP_END_FRAMES * cursor.span.speed;
        let premature = cursor.premature_notes(deck.track().timeline(), LOOP_END_FRAMES);
        let (length, span) = (self.fade_out.begin(), cursor.span);
        let mut record =
            |deck: &mut Deck, cursor: &mut TickCursor, is_kept: &dyn Fn(usize) -> bool| {
                let mut fade_in = self.fade_in.clone();
                for offset in (0..length).step_by(CHUNK) {
                    let frames = (length - offset).min(CHUNK);
                    deck.render(self.engine, cursor, frames, Groups::APART);
                    for (lane, signal) in deck.lanes.iter_mut().enumerate() {
                        signal.silent |= !is_kept(lane);
                    }
                    fade_in.apply(&mut deck.lanes, frames);
                    self.mixer.mix(&deck.lanes, frames);
                    self.fade_out.record(&self.mixer.buses, offset, frames);
                }
            };
        record(deck, &mut cursor, &|lane| !premature.contains(lane));
        if !premature.is_empty() {
            let mut rewound = deck.seek(self.engine, span);
            record(deck, &mut rewound, &|lane| premature.contains(lane));
        }
    }
}
