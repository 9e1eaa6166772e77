//! What the note and instrument columns do.

use fastrand::Rng;
use rowlock_formats::it::{
    Cell, DuplicateCheck, Effect, Instrument, Mapping, Note, NoteAction, Quirk, VolumeCommand,
};

use super::Channel;
use crate::it::context::{Context, RIGHT};
use crate::it::envelope::Progress;
use crate::it::voice::{Life, Pan, Voice};

impl Channel {
    /// Stores the cell's note and instrument. If together they name a key that has no sample,
    /// Impulse Tracker ignores the whole cell, with its effect.
    pub(super) fn remember_note(&mut self, context: &Context) {
        let cell = self.cell;
        if cell.instrument != 0 {
            self.instrument = cell.instrument;
        } else if cell.note.is_none() {
            return;
        }
        match cell.note {
            Some(Note::Key(key)) => (self.note, self.key) = (cell.note, key),
            Some(_) if !context.has(Quirk::InstrumentSwapsInPlace) => self.note = cell.note,
            _ => {}
        }
        let is_key = matches!(cell.note.or(self.note), None | Some(Note::Key(_)));
        let uses_key_map = context.module.instruments.is_some() && self.instrument != 0;
        if !is_key || !uses_key_map || self.mapping(context).sample != 0 {
            return;
        }
        let instrument = context.instrument(self.instrument);
        let is_for_midi = instrument.is_some_and(|own| own.has_midi_channel);
        if is_for_midi || instrument.is_some() && context.has(Quirk::EmptyKeysCut) {
            return;
        }
        self.cell = match context.has(Quirk::EmptyKeysKeepEffects) {
            true => Cell { note: None, instrument: 0, ..cell },
            false => Cell::default(),
        };
    }

    fn mapping(&self, context: &Context) -> Mapping {
        context.mapping(self.instrument, self.key)
    }

    /// Plays the cell's note and instrument, and sets the volume or pan from the volume column.
    pub(super) fn play_note(&mut self, random: &mut Rng, context: &Context) {
        let Cell { note, instrument, volume, .. } = self.cell;
        let has_number = instrument != 0;
        let glides = matches!(self.effect, Effect::Glide(_) | Effect::GlideAndVolumeSlide(_))
            || matches!(volume, Some(VolumeCommand::Glide(_)));
        let is_modplug_number = note.is_none() && context.has(Quirk::InstrumentSwapsInPlace);
        let mut starts = false;
        match note.or(self.note) {
            _ if note.is_none() && !has_number => {}
            Some(Note::Key(_)) | None if glides && self.can_glide(context) => {
                self.glide_to_note(context)
            }
            Some(Note::Key(_)) | None if is_modplug_number => self.swap_in_place(context),
            Some(Note::Key(_)) | None if note.is_none() && self.plays_own_key() => {}
            None if context.has(Quirk::NoInitialNote) => {}
            // A column starts out remembering C-0.
            Some(Note::Key(_)) | None => starts = self.start_note(context),
            Some(ending) => self.end_note(ending, glides, context),
        }
        let is_ending = !matches!(note, None | Some(Note::Key(_)));
        if has_number && !(is_ending && context.has(Quirk::NoInstrumentWithNoteOff)) {
            let keeps_sample = glides && context.module.settings.has_compatible_glide;
            let sample = match &self.voice {
                Some(voice) if keeps_sample && voice.is_playing() => voice.sample,
                _ => self.mapping(context).sample,
            };
            if let Some(sample) = context.sample(sample) {
                self.set_note_volume(sample.volume);
            }
        }
        if starts {
            self.vary(random, context);
        }
        match volume {
            Some(VolumeCommand::Volume(volume)) => self.set_note_volume(volume),
            Some(VolumeCommand::Pan(pan)) => self.set_coarse_pan(4 * i32::from(pan), context),
            _ => {}
        }
    }

    /// An instrument number alone starts a note again, unless that very note is still playing.
    fn plays_own_key(&self) -> bool {
        let is_same = |voice: &Voice| (voice.instrument, voice.key) == (self.instrument, self.key);
        self.is_playing() && self.voice.as_ref().is_some_and(is_same)
    }

    fn can_glide(&self, context: &Context) -> bool {
        let Some(voice) = &self.voice else { return false };
        let changes_sample =
            self.cell.instrument != 0 && self.mapping(context).sample != voice.sample;
        (voice.is_playing() || context.has(Quirk::GlidesFromEndedNotes))
            && !(changes_sample && context.has(Quirk::SampleChangeEndsGlide))
    }

    /// Returns whether the note has a sample to play.
    fn start_note(&mut self, context: &Context) -> bool {
        let Mapping { note, sample: number } = self.mapping(context);
        let instrument = context.instrument(self.instrument);
        let earlier = self.voice.take().filter(Voice::is_playing);
        let carried = earlier.as_ref().and_then(|voice| voice.carried_to(self.instrument, context));
        if let Some(mut voice) = earlier.filter(|voice| voice.new_note_action != NoteAction::Cut) {
            voice.act(voice.new_note_action);
            if voice.volume > 0 && voice.channel_volume > 0 && voice.own_volume > 0.0 {
                self.ringing.push(voice);
            }
        }
        if let Some(instrument) = instrument {
            self.end_duplicates(instrument, number);
        }
        let Some(sample) = context.sample(number).filter(|sample| sample.pcm.frames() > 0) else {
            return false;
        };
        let mut voice = Voice::new(self.instrument, number);
        (voice.key, voice.mapped_key) = (self.key, note);
        (voice.hertz, voice.volume) = (context.tuning.hertz(note, sample.rate), self.note_volume);
        voice.channel_volume = self.volume;
        self.glide_target = context.has(Quirk::NotesSetGlideTarget).then_some(voice.hertz);
        self.voice = Some(voice);
        self.start_instrument(carried, context);
        self.restart_oscillators(context);
        true
    }

    fn end_duplicates(&mut self, instrument: &Instrument, sample: u16) {
        let Some(check) = instrument.duplicate_check else { return };
        for voice in self.ringing.iter_mut().filter(|voice| voice.instrument == self.instrument) {
            let is_duplicate = match check {
                DuplicateCheck::Note => voice.key == self.key,
                DuplicateCheck::Sample => voice.sample == sample,
                DuplicateCheck::Instrument => true,
            };
            if is_duplicate {
                voice.act(instrument.duplicate_action);
            }
        }
    }

    /// Gives the voice the column's instrument: its envelopes from the start, or from `carried`,
    /// and its volume, pan and filter.
    fn start_instrument(&mut self, carried: Option<[Progress; 3]>, context: &Context) {
        let Some(voice) = &mut self.voice else { return };
        if voice.instrument != self.instrument {
            // The sound moves to the new instrument's output.
            voice.instrument = self.instrument;
            voice.move_to(None);
        }
        voice.hold();
        voice.own_volume = f32::from(voice.own_sample(context).global_volume) / 64.0;
        if let Some(instrument) = context.instrument(self.instrument) {
            voice.own_volume *= f32::from(instrument.volume) / 128.0;
            voice.new_note_action = instrument.new_note_action;
            voice.envelopes = std::array::from_fn(|kind| {
                Progress::start(&instrument.envelopes[kind], carried.map(|earlier| earlier[kind]))
            });
            self.filter.take_from(instrument);
        }
        self.apply_instrument_pan(context);
    }

    /// A sample's pan wins over its instrument's. Either lasts only for this note, except in
    /// sample mode.
    fn apply_instrument_pan(&mut self, context: &Context) {
        let instrument = context.instrument(self.instrument);
        let sample = context.sample(self.mapping(context).sample);
        let Some(voice) = &mut self.voice else { return };
        let applies = self.cell.instrument != 0 || !context.has(Quirk::NumbersSetPan);
        let own = sample.and_then(|sample| sample.pan).or(instrument.and_then(|own| own.pan));
        let is_surround = self.pan.is_surround && context.has(Quirk::PannedSurround);
        let own = own.filter(|_| applies).map(|pan| Pan { is_surround, ..Pan::coarse(pan) });
        voice.pan = own.unwrap_or(self.pan);
        let stays = instrument.is_none() && !context.has(Quirk::SamplePanIsForOneNote);
        if stays || context.has(Quirk::InstrumentPanStays) {
            self.pan = voice.pan;
        }
        let Some(instrument) = instrument else { return };
        let semitones = i32::from(self.key) - i32::from(instrument.pitch_pan_centre);
        let separation = semitones * i32::from(instrument.pitch_pan) / 2;
        if context.has(Quirk::LatePitchPan) {
            voice.late_pan = separation;
        } else {
            voice.pan.position = (voice.pan.position + separation).clamp(0, RIGHT);
        }
    }

    fn restart_oscillators(&mut self, context: &Context) {
        let is_vibrato = matches!(self.effect, Effect::Vibrato(_) | Effect::FineVibrato(_));
        if is_vibrato || context.has(Quirk::NotesRestartVibrato) {
            (self.vibrato.phase, self.vibrato.last) = (0, 0);
        }
        if context.has(Quirk::ModPlugWaves) {
            self.vibrato.phase = if context.module.settings.has_old_effects { 0 } else { 64 };
            self.tremolo.phase = 0;
        }
        if context.has(Quirk::ModPlugTremor) {
            self.tremor_count = 0;
        }
        if context.has(Quirk::ModPlugRetrigger) {
            self.retrigger_count = 0;
        }
    }

    /// Applies the instrument's random variation to a new note.
    fn vary(&mut self, random: &mut Rng, context: &Context) {
        let (Some(voice), Some(instrument)) =
            (&mut self.voice, context.instrument(self.instrument))
        else {
            return;
        };
        let mut draw = |range: u8| (2.0 * random.f32() - 1.0) * f32::from(range);
        let change = draw(instrument.volume_variation) / 100.0;
        if context.has(Quirk::VariationOfNoteVolume) {
            voice.volume = (f32::from(voice.volume) * (1.0 + change / 2.0)).round().min(64.0) as u8;
        } else {
            voice.own_volume = (voice.own_volume * (1.0 + change)).min(1.0);
        }
        let pan = voice.pan.position + (4.0 * draw(instrument.pan_variation)) as i32;
        voice.pan.position = pan.clamp(0, RIGHT);
    }

    fn end_note(&mut self, ending: Note, glides: bool, context: &Context) {
        let settings = &context.module.settings;
        let has_instruments = context.module.instruments.is_some();
        let restarts = self.cell.instrument != 0
            && has_instruments
            && !context.has(Quirk::NoInstrumentWithNoteOff)
            && self.is_playing();
        if restarts && glides && settings.has_compatible_glide {
            self.start_instrument(None, context);
        }
        let action = match ending {
            Note::Off => NoteAction::Off,
            Note::Cut => NoteAction::Cut,
            _ => NoteAction::Fade,
        };
        self.change_voice(|voice| voice.act(action));
        if restarts && !glides && settings.has_old_effects && ending == Note::Off {
            // The number holds the key down again, though the sample has left its sustain loop.
            // The note keeps its old instrument's and sample's share of the volume.
            let own_volume = self.voice.as_ref().map_or(0.0, |voice| voice.own_volume);
            self.start_instrument(None, context);
            self.change_voice(|voice| voice.own_volume = own_volume);
        }
        if ending == Note::Cut && has_instruments && context.has(Quirk::NoInstrumentWithNoteOff) {
            self.set_note_volume(0);
        }
    }

    /// Makes the cell's note the glide's target. With Compatible Gxx an instrument number restarts
    /// the envelopes and keeps the sample. Without, only a change restarts anything.
    fn glide_to_note(&mut self, context: &Context) {
        let Mapping { note, sample } = self.mapping(context);
        let Some(voice) = &mut self.voice else { return };
        let (has_number, has_note) = (self.cell.instrument != 0, self.cell.note.is_some());
        let is_compatible = context.module.settings.has_compatible_glide;
        let carried = voice.carried_to(self.instrument, context);
        let mut restarts = has_number && (is_compatible || voice.instrument != self.instrument);
        if !voice.is_playing() {
            voice.restart();
            (voice.has_left_sustain, restarts) = (false, true);
        }
        if has_number && !is_compatible && voice.sample != sample {
            if context.sample(sample).is_none_or(|sample| sample.pcm.frames() == 0) {
                return voice.act(NoteAction::Cut);
            }
            (voice.sample, voice.vibrato_depth) = (sample, 0);
            voice.has_left_sustain = voice.is_released;
            voice.move_to(Some(0));
            restarts = true;
        }
        if has_note || restarts {
            (voice.key, voice.mapped_key) = (self.key, note);
            self.glide_target = Some(context.tuning.hertz(note, voice.own_sample(context).rate));
        }
        if has_note && context.has(Quirk::GlideHoldsKey) {
            voice.is_released = false;
        }
        if restarts && context.module.instruments.is_some() {
            self.start_instrument(carried, context);
        } else if restarts {
            (voice.instrument, voice.filter) = (voice.sample.min(u8::MAX.into()) as u8, None);
            voice.own_volume = f32::from(voice.own_sample(context).global_volume) / 64.0;
        }
    }

    /// ModPlug's instrument number without a note.
    fn swap_in_place(&mut self, context: &Context) {
        let number = self.mapping(context).sample;
        let Some(voice) = &mut self.voice else { return };
        let Some(sample) = context.sample(number).filter(|sample| sample.pcm.frames() > 0) else {
            return voice.act(NoteAction::Cut);
        };
        let carried = voice.carried_to(self.instrument, context);
        if voice.life != Life::Playing {
            voice.restart();
        }
        if voice.sample != number {
            // The period stays, and with linear slides it is relative to the sample's rate.
            if context.tuning.is_linear {
                voice.hertz *= f64::from(sample.rate) / f64::from(voice.own_sample(context).rate);
            }
            voice.sample = number;
            voice.move_to(None);
        }
        (voice.vibrato_depth, self.glide_target) = (0, None);
        self.start_instrument(carried, context);
    }
}
