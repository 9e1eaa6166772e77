//! A column of the patterns: what it remembers, and the notes that it sounds.

mod effects;
mod macros;
mod memory;
mod notes;

use fastrand::Rng;
use rowlock_formats::it::{Cell, ChannelSetup, Effect, Note, Quirk, Special};

use super::context::{CENTRE, Context, RIGHT};
use super::filter::FilterSetting;
use super::oscillator::Oscillator;
use super::sequencer::Sequencer;
use super::voice::{Life, Modulation, Output, Pan, Voice};
use crate::sampler::{Ignored, Tick};
use memory::Memory;

/// What any channel's effects can change.
#[derive(Clone, PartialEq)]
pub struct Globals {
    pub sequencer: Sequencer,
    /// From 0 to 128.
    pub volume: u8,
    /// The memory of `Wxy`, where the channels share it.
    shared_slide: u8,
    pub random: Ignored<Rng>,
}

impl Globals {
    pub fn new(sequencer: Sequencer, volume: u8) -> Self {
        Self { sequencer, volume, shared_slide: 0, random: Ignored(Rng::with_seed(0)) }
    }
}

#[derive(Clone, PartialEq)]
pub struct Channel {
    index: usize,
    /// The row's cell, or an empty one if it is to be ignored.
    cell: Cell,
    /// The cell's effect, with the remembered parameter in place of a zero.
    effect: Effect,
    special: Special,
    /// The last note and instrument number in the column, whether or not they sounded.
    note: Option<Note>,
    instrument: u8,
    /// The last of those notes that was a key.
    key: u8,
    /// The volume for a note that has neither an instrument number nor a volume.
    note_volume: u8,
    volume: u8,
    pan: Pan,
    filter: FilterSetting,
    memory: Memory,
    glide_target: Option<f64>,
    has_glissando: bool,
    vibrato: Oscillator,
    tremolo: Oscillator,
    panbrello: Oscillator,
    tremor_count: u8,
    tremor_is_on: bool,
    retrigger_count: u8,
    modulation: Ignored<Modulation>,
    /// The channel's own note. It stays when it has ended, because effects can revive it.
    voice: Option<Voice>,
    /// Earlier notes that a new-note action left ringing. They take no more effects.
    pub ringing: Vec<Voice>,
}

impl Channel {
    pub fn new((index, setup): (usize, &ChannelSetup)) -> Self {
        Self {
            index,
            cell: Cell::default(),
            effect: Effect::None,
            special: Special::None,
            note: None,
            instrument: 0,
            key: 0,
            note_volume: 0,
            volume: setup.volume,
            pan: Pan { is_surround: setup.is_surround, ..Pan::coarse(setup.pan) },
            filter: FilterSetting::default(),
            memory: Memory::default(),
            glide_target: None,
            has_glissando: false,
            vibrato: Oscillator::default(),
            tremolo: Oscillator::default(),
            panbrello: Oscillator::default(),
            tremor_count: 0,
            tremor_is_on: false,
            retrigger_count: 0,
            modulation: Ignored(Modulation::default()),
            voice: None,
            ringing: Vec::new(),
        }
    }

    #[inline]
    pub fn start_tick(&mut self, tick: &Tick) {
        *self.modulation = Modulation::default();
        self.voice.iter_mut().chain(&mut self.ringing).for_each(|voice| voice.check_end(tick));
    }

    /// Takes a new row's cell. Nothing sounds yet, because its note may be delayed.
    #[inline]
    pub fn read_cell(&mut self, cell: Cell, song: &mut Globals, context: &Context) {
        (self.cell, self.effect, self.special) = (cell, Effect::None, Special::None);
        if context.has(Quirk::PanbrelloReturns) {
            self.change_voice(|voice| voice.panbrello = 0);
        }
        if cell.is_empty() {
            return;
        }
        self.remember_note(context);
        self.remember_parameters(song, context);
    }

    #[inline]
    pub fn run_commands(&mut self, song: &mut Globals, context: &Context) {
        if self.cell.is_empty() {
            return;
        }
        let Sequencer { tick, is_repeat, .. } = song.sequencer;
        let delay = if let Special::Delay(ticks) = self.special { ticks.into() } else { 0 };
        // A delayed note plays on each repeat of its row, and any other only on the first.
        if tick == delay && (delay > 0 || !is_repeat) {
            self.play_note(&mut song.random, context);
            self.run_volume_command(true, song, context);
        } else if tick > delay {
            self.run_volume_command(false, song, context);
        }
        self.run_effect(song, context);
    }

    #[inline]
    pub fn play(&mut self, output: &mut Output, context: &Context) {
        if let Some(voice) = self.voice.as_mut().filter(|voice| voice.life != Life::Cut) {
            (voice.channel_volume, voice.filter_setting) = (self.volume, self.filter);
            voice.play(*self.modulation, output, context);
        }
        self.ringing.retain_mut(|voice| {
            if voice.is_playing() {
                voice.play(Modulation::default(), output, context);
            }
            voice.is_playing()
        });
    }

    fn is_playing(&self) -> bool {
        self.voice.as_ref().is_some_and(Voice::is_playing)
    }

    fn change_voice(&mut self, change: impl FnOnce(&mut Voice)) {
        if let Some(voice) = &mut self.voice {
            change(voice);
        }
    }

    fn set_note_volume(&mut self, volume: u8) {
        self.note_volume = volume;
        self.change_voice(|voice| voice.volume = volume);
    }

    /// Once a note has ended, its slides no longer reach the next note that has no volume.
    fn slide_note_volume(&mut self, by: i8, context: &Context) {
        let Some(voice) = &mut self.voice else { return };
        voice.volume = voice.volume.saturating_add_signed(by).min(64);
        if voice.is_playing() || context.has(Quirk::SlidesOnStoppedChannels) {
            self.note_volume = voice.volume;
        }
    }

    /// The pan that is heard, which the instrument's can have replaced.
    fn present_pan(&self) -> Pan {
        self.voice.as_ref().filter(|voice| voice.is_playing()).map_or(self.pan, |voice| voice.pan)
    }

    fn set_pan(&mut self, position: i32, is_surround: bool) {
        let pan = Pan { position: position.clamp(0, RIGHT), is_surround };
        self.pan = pan;
        self.change_voice(|voice| (voice.pan, voice.panbrello) = (pan, 0));
    }

    /// Pans as `S8x` and the volume column do.
    fn set_coarse_pan(&mut self, position: i32, context: &Context) {
        self.set_pan(position, self.pan.is_surround && context.has(Quirk::PannedSurround));
    }

    fn set_surround(&mut self, is_on: bool) {
        self.set_pan(if is_on { CENTRE } else { self.present_pan().position }, is_on);
    }
}
