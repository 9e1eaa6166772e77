//! Keys that play the song's instruments: which notes sound, how loud, and on which bus.

use rowlock_chips::dsp::{CHUNK, Ramp, Signal};
use rowlock_engines::EngineOptions;
use rowlock_translate::VoicePool;

use super::controllers::Controllers;
use super::fade::FadeOut;
use crate::midi::{Event, MIDI_CHANNELS, Message};
use crate::settings::{Amiga, AnyChip, Keys, Live, Outputs, Settings};
use crate::track::Track;

pub const POLYPHONY: usize = 12;
const RELEASE_SECONDS: f64 = 0.03;
/// A note with an ending of its own is faded over this long, in case that never comes.
const RING_SECONDS: f64 = 3.0;

/// The stages of a note, in the order in which notes give way to new ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Fading,
    Ringing,
    Pedalled,
    Held,
}

#[derive(Clone, Copy)]
struct KeyNote {
    channel: usize,
    key: u8,
    stage: Stage,
    /// The number of notes that started before this one.
    serial: u64,
    bus: usize,
    /// The note's level, from its velocity and its release.
    level: Ramp,
    /// The master gain and its channel's controllers, on the left and the right.
    sides: [Ramp; 2],
    is_heard: bool,
}

impl KeyNote {
    fn fade(&mut self, stage: Stage, frames: f64) {
        if stage < self.stage {
            self.stage = stage;
            self.level.restart(self.level.ahead(0), 0.0, frames as u32);
        }
    }
}

/// The pool and the buses that notes play into. Between chunks, the buses can be written over.
pub struct KeyOutputs<'a> {
    pub track: &'a Track,
    pub pool: &'a mut VoicePool,
    pub buses: &'a mut [Signal],
    pub fade_out: &'a mut FadeOut,
}

/// The notes that keys have started. Each has the same slot here as in the pool.
#[derive(Default)]
pub struct Keyboard {
    rate: f64,
    controllers: [Controllers; MIDI_CHANNELS],
    notes: [Option<KeyNote>; POLYPHONY],
    serial: u64,
    live: Live,
    chip: Option<AnyChip>,
    amiga: Amiga,
    outputs: Outputs,
    gain: f32,
}

impl Keyboard {
    pub fn new(rate: f64) -> Self {
        Self { rate, ..Self::default() }
    }

    /// Takes a block's settings, and the chip that the song plays on.
    /// A note that is sounding keeps its chip and its bus.
    pub fn configure(&mut self, settings: &Settings, chip: AnyChip) {
        let Settings { live, amiga, ref mix, .. } = *settings;
        (self.live, self.chip, self.amiga, self.outputs) = (live, Some(chip), amiga, mix.outputs);
        self.gain = if mix.gain.is_finite() { mix.gain } else { 0.0 };
        self.aim_notes();
        if live.keys != Keys::Instruments {
            let frames = RELEASE_SECONDS * self.rate;
            self.notes.iter_mut().flatten().for_each(|note| note.fade(Stage::Fading, frames));
        }
    }

    pub fn take(&mut self, event: &Event, outputs: &mut KeyOutputs) {
        let channel = usize::from(event.channel) % MIDI_CHANNELS;
        match event.message {
            Message::On { key, velocity } if velocity > 0.0 => {
                self.lift(channel, outputs.pool, |note| note.key == key);
                self.press(channel, key.min(127), velocity.min(1.0), outputs);
            }
            Message::On { key, .. } | Message::Off { key } if self.controllers[channel].sustain => {
                for note in self.notes_on(channel).filter(|note| note.key == key) {
                    note.stage = note.stage.min(Stage::Pedalled);
                }
            }
            Message::On { key, .. } | Message::Off { key } => {
                self.lift(channel, outputs.pool, |note| note.key == key);
            }
            Message::Sustain(is_down) => {
                self.controllers[channel].sustain = is_down;
                self.lift(channel, outputs.pool, |note| !is_down && note.stage == Stage::Pedalled);
            }
            Message::AllOff => {
                self.controllers[channel].sustain = false;
                let frames = RELEASE_SECONDS * self.rate;
                self.notes_on(channel).for_each(|note| note.fade(Stage::Fading, frames));
            }
            message => {
                self.controllers[channel].take(message);
                self.aim_notes();
            }
        }
    }

    /// Adds a chunk of every note to the buses.
    pub fn play(&mut self, outputs: &mut KeyOutputs, frames: usize) {
        (0..POLYPHONY).for_each(|slot| self.render(slot, outputs, frames));
    }

    /// Fades every note out, so that the pool can be replaced.
    pub fn leave(&mut self, outputs: &mut KeyOutputs) {
        (0..POLYPHONY).for_each(|slot| self.vacate(slot, outputs));
    }

    fn aim_notes(&mut self) {
        for note in self.notes.iter_mut().flatten() {
            // A note that starts on this very frame has nothing to glide from.
            let frames = if note.is_heard { (Ramp::SECONDS * self.rate) as u32 } else { 0 };
            for (side, gain) in note.sides.iter_mut().zip(self.controllers[note.channel].gains()) {
                side.aim(self.gain * gain, frames);
            }
        }
    }

    fn notes_on(&mut self, channel: usize) -> impl Iterator<Item = &mut KeyNote> {
        self.notes.iter_mut().flatten().filter(move |note| note.channel == channel)
    }

    fn press(&mut self, channel: usize, key: u8, velocity: f32, outputs: &mut KeyOutputs) {
        let instrument = self.live.instrument.unwrap_or(channel as u8 + 1);
        let Some(chip) = self.chip else { return };
        if self.live.keys != Keys::Instruments || !outputs.pool.can_play(chip, instrument, key) {
            return;
        }
        let claim = |slot: &usize| self.notes[*slot].map(|note| (note.stage, note.serial));
        let slot = (0..POLYPHONY).min_by_key(claim).unwrap_or(0);
        self.vacate(slot, outputs);
        outputs.pool.start(slot, chip, instrument, key);

        let own_bus = outputs.track.instrument_bus(instrument);
        let has_bus = self.outputs == Outputs::Instrument && own_bus < outputs.buses.len();
        // General MIDI takes the square of the velocity as the level.
        let (mut level, sides) = (Ramp::default(), Default::default());
        level.aim(velocity * velocity, 0);
        let (bus, stage, serial) = (if has_bus { own_bus } else { 0 }, Stage::Held, self.serial);
        self.notes[slot] =
            Some(KeyNote { channel, key, stage, serial, bus, level, sides, is_heard: false });
        self.serial += 1;
        self.aim_notes();
    }

    fn lift(&mut self, channel: usize, pool: &mut VoicePool, is_meant: impl Fn(&KeyNote) -> bool) {
        for (slot, note) in self.notes.iter_mut().enumerate() {
            let is_down =
                |note: &&mut KeyNote| note.channel == channel && note.stage > Stage::Ringing;
            if let Some(note) = note.as_mut().filter(is_down).filter(|note| is_meant(note)) {
                match pool.lift(slot) {
                    true => note.fade(Stage::Ringing, RING_SECONDS * self.rate),
                    false => note.fade(Stage::Fading, RELEASE_SECONDS * self.rate),
                }
            }
        }
    }

    /// Frees a slot at once. Its note fades out over the next chunks.
    fn vacate(&mut self, slot: usize, outputs: &mut KeyOutputs) {
        if self.notes[slot].is_some_and(|note| note.is_heard) {
            let length = outputs.fade_out.begin();
            for offset in (0..length).step_by(CHUNK) {
                let frames = (length - offset).min(CHUNK);
                outputs.buses.iter_mut().for_each(|bus| bus.silent = true);
                self.render(slot, outputs, frames);
                outputs.fade_out.record(outputs.buses, offset, frames);
            }
        }
        self.notes[slot] = None;
    }

    fn render(&mut self, slot: usize, outputs: &mut KeyOutputs, frames: usize) {
        let Some(note) = &mut self.notes[slot] else { return };
        let pitch = self.controllers[note.channel].pitch();
        let (options, bus) =
            (EngineOptions { amiga: self.amiga, pitch }, &mut outputs.buses[note.bus]);
        let mut done = 0;
        while done < frames {
            let chunk = outputs.pool.render(slot, &options, frames - done);
            if chunk.has_ended {
                note.fade(Stage::Fading, RELEASE_SECONDS * self.rate);
            }
            for signal in chunk.signals.iter().filter(|signal| !signal.silent) {
                bus.wake(frames);
                for at in 0..chunk.frames {
                    let gain = chunk.gain * note.level.ahead(at);
                    bus.left[done + at] += gain * note.sides[0].ahead(at) * signal.left[at];
                    bus.right[done + at] += gain * note.sides[1].ahead(at) * signal.right[at];
                }
            }
            note.level.advance(chunk.frames);
            note.sides.iter_mut().for_each(|side| side.advance(chunk.frames));
            done += chunk.frames;
        }
        note.is_heard = true;
        self.notes[slot].take_if(|note| note.level.steady() == Some(0.0));
    }
}
