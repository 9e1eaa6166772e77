//! What the effect column and the volume column do on each tick.

use rowlock_formats::it::NoteAction;
use rowlock_formats::it::{Effect, Note, PitchSlide, Quirk, Slide, Special, VolumeCommand, Wave};

use super::{Channel, Globals};
use crate::it::context::{Context, RIGHT};
use crate::it::oscillator::Oscillator;
use crate::it::sequencer::Sequencer;
use crate::it::voice::Life;
use crate::pc::retriggered_volume;

/// What a slide adds on this tick.
fn slide_step(parameter: u8, is_first: bool) -> i8 {
    match Slide::of(parameter) {
        Slide::EachTick(by) if !is_first => by,
        Slide::Once(by) if is_first => by,
        _ => 0,
    }
}

/// Whether pitch slides act on this tick.
fn slides_pitch(is_first: bool, sequencer: &Sequencer, context: &Context) -> bool {
    !is_first || sequencer.speed == 1 && context.has(Quirk::SlidesAtSpeedOne)
}

impl Channel {
    /// `is_first` marks the tick on which the cell's note plays.
    pub(super) fn run_volume_command(
        &mut self,
        is_first: bool,
        song: &mut Globals,
        context: &Context,
    ) {
        let Some(command) = self.cell.volume else { return };
        let by = self.memory.volume_column.cast_signed();
        let steps = 4 * i32::from(self.memory.pitch_slide);
        let slides = slides_pitch(is_first, &song.sequencer, context);
        match command {
            VolumeCommand::FineUp(_) if is_first => self.slide_note_volume(by, context),
            VolumeCommand::FineDown(_) if is_first => self.slide_note_volume(-by, context),
            VolumeCommand::Up(_) if !is_first => self.slide_note_volume(by, context),
            VolumeCommand::Down(_) if !is_first => self.slide_note_volume(-by, context),
            VolumeCommand::PitchDown(_) if slides => self.slide_pitch(-steps, context),
            VolumeCommand::PitchUp(_) if slides => self.slide_pitch(steps, context),
            VolumeCommand::Glide(_) => self.glide(slides, context),
            VolumeCommand::Vibrato(_) => self.vibrate(is_first, song, context),
            _ => {}
        }
    }

    /// Each repeat of a row has a first tick of its own.
    #[inline]
    pub(super) fn run_effect(&mut self, song: &mut Globals, context: &Context) {
        let Sequencer { tick, place, .. } = song.sequencer;
        let (is_first, starts_row) = (tick == 0, song.sequencer.starts_row());
        let slides = slides_pitch(is_first, &song.sequencer, context);
        match self.effect {
            Effect::Speed(speed @ 1..) if is_first => song.sequencer.speed = speed,
            Effect::Jump(order) if starts_row => song.sequencer.jump(order, context),
            Effect::Break(row) if starts_row => song.sequencer.break_row = Some(row),
            Effect::VolumeSlide(by) => self.volume_slide(by, is_first, context),
            Effect::PitchDown(by) => self.pitch_slide(by, -1, (is_first, slides), context),
            Effect::PitchUp(by) => self.pitch_slide(by, 1, (is_first, slides), context),
            Effect::Glide(_) => self.glide(slides, context),
            Effect::Vibrato(_) | Effect::FineVibrato(_) => self.vibrate(is_first, song, context),
            Effect::Tremor(times) => self.tremor(times, context),
            Effect::Arpeggio(by) => {
                self.modulation.arpeggio = [0, by >> 4, by & 15][usize::from(tick % 3)];
            }
            Effect::VibratoAndVolumeSlide(by) => {
                self.vibrate(is_first, song, context);
                self.volume_slide(by, is_first, context);
            }
            Effect::GlideAndVolumeSlide(by) => {
                self.glide(slides, context);
                self.volume_slide(by, is_first, context);
            }
            Effect::ChannelVolume(volume @ ..=64) if is_first => self.volume = volume,
            Effect::ChannelVolumeSlide(by) => {
                self.volume = self.volume.saturating_add_signed(slide_step(by, is_first)).min(64);
            }
            Effect::Offset(by) if starts_row => {
                let plain = u32::from(self.memory.high_offset) << 16 | u32::from(by) << 8;
                let extended = context.extended(self.cell.parameter, place, self.index, 3);
                self.offset(extended.unwrap_or(plain), context);
            }
            Effect::PanSlide(by) => self.pan_slide(slide_step(by, is_first), context),
            Effect::Retrigger(how) => self.retrigger(how, starts_row, context),
            Effect::Tremolo(_) if self.is_playing() => {
                let moves = !is_first || !context.module.settings.has_old_effects;
                let is_modplug = context.has(Quirk::ModPlugWaves);
                self.modulation.tremolo = self.tremolo.swing(moves, is_modplug, &mut song.random);
            }
            Effect::Special(_) => self.run_special(&mut song.sequencer, context),
            Effect::Tempo(tempo) => self.tempo(tempo, &mut song.sequencer, context),
            Effect::GlobalVolume(volume @ ..=128) if is_first => song.volume = volume,
            Effect::GlobalVolumeSlide(by) => {
                song.volume = song.volume.saturating_add_signed(slide_step(by, is_first)).min(128);
            }
            Effect::Pan(pan) if is_first => {
                self.set_pan(if pan == 255 { RIGHT } else { pan.into() }, false)
            }
            Effect::Panbrello(_) if self.is_playing() => self.swing_pan(song, context),
            Effect::Macro(parameter) if is_first => self.run_macro(parameter, 1, song, context),
            Effect::SmoothMacro(parameter) if context.has(Quirk::ExtraCommands) => {
                let ticks_left = song.sequencer.ticks_in_row().saturating_sub(tick).max(1);
                self.run_macro(parameter, ticks_left, song, context);
            }
            _ => {}
        }
    }

    fn run_special(&mut self, sequencer: &mut Sequencer, context: &Context) {
        let starts_row = sequencer.starts_row();
        match self.special {
            Special::Cut(tick) if sequencer.tick == u16::from(tick) => {
                if context.has(Quirk::CutOnlySilences) {
                    self.set_note_volume(0);
                } else {
                    self.change_voice(|voice| voice.act(NoteAction::Cut));
                }
            }
            _ if sequencer.tick > 0 => {}
            Special::Glissando(is_on) => self.has_glissando = is_on,
            Special::VibratoWave(wave) => self.vibrato.wave = wave,
            Special::TremoloWave(wave) => self.tremolo.wave = wave,
            Special::PanbrelloWave(wave) => (self.panbrello.wave, self.panbrello.phase) = (wave, 0),
            Special::ExtraTicks(ticks) => sequencer.extra_ticks += u16::from(ticks),
            Special::PastNotes(action) => {
                self.ringing.iter_mut().for_each(|voice| voice.act(action))
            }
            Special::NewNoteAction(action) if context.module.instruments.is_some() => {
                self.change_voice(|voice| voice.new_note_action = action);
            }
            Special::Envelope(kind, is_on) => self.change_voice(|voice| {
                let progress = &mut voice.envelopes[kind as usize];
                progress.is_running = is_on;
                progress.value.take_if(|_| context.has(Quirk::ModPlugEnvelopes));
            }),
            Special::Pan(pan) => self.set_coarse_pan((i32::from(pan) * RIGHT + 8) / 15, context),
            Special::Surround(is_on) => self.set_surround(is_on),
            Special::Backwards(is_on) => {
                self.change_voice(|voice| voice.turns_backwards = Some(is_on))
            }
            Special::HighOffset(by) => self.memory.high_offset = by,
            Special::LoopStart => sequencer.mark_loop(self.index),
            Special::Loop(times) if starts_row => sequencer.close_loop(self.index, times, context),
            // The first on a row wins, even if it is `SE0`.
            Special::RepeatRow(times) => sequencer.repeats = sequencer.repeats.or(Some(times)),
            Special::ChooseMacro(number) => self.memory.chosen_macro = number,
            _ => {}
        }
    }

    fn tempo(&self, parameter: u8, sequencer: &mut Sequencer, context: &Context) {
        let extended = context.extended(self.cell.parameter, sequencer.place, self.index, 1);
        let by = (parameter & 15).cast_signed();
        match (extended.unwrap_or(parameter.into()), sequencer.tick) {
            (tempo @ 0x20.., 0) => sequencer.tempo = tempo.min(1000).into(),
            (0x10..0x20, 1..) => sequencer.slide_tempo(by, context),
            (..0x10, 1..) => sequencer.slide_tempo(-by, context),
            _ => {}
        }
    }

    fn volume_slide(&mut self, parameter: u8, is_first: bool, context: &Context) {
        // `DF0` and `D0F` are both fine and plain, and so act on every tick.
        let is_both = matches!(parameter, 0xf0 | 0x0f);
        self.slide_note_volume(slide_step(parameter, is_first && !is_both), context);
    }

    fn pan_slide(&mut self, to_left: i8, context: &Context) {
        let pan = self.present_pan();
        if to_left != 0 && (!pan.is_surround || context.has(Quirk::PannedSurround)) {
            self.set_pan(pan.position - 4 * i32::from(to_left), pan.is_surround);
        }
    }

    fn pitch_slide(
        &mut self,
        by: u8,
        sign: i32,
        (is_first, slides): (bool, bool),
        context: &Context,
    ) {
        match PitchSlide::of(by) {
            PitchSlide::EachTick(steps) if slides => self.slide_pitch(sign * steps, context),
            PitchSlide::Once(steps) if is_first => self.slide_pitch(sign * steps, context),
            _ => {}
        }
    }

    fn slide_pitch(&mut self, steps: i32, context: &Context) {
        self.change_voice(|voice| voice.slide(steps, context));
    }

    fn glide(&mut self, moves: bool, context: &Context) {
        self.modulation.is_in_semitones = self.has_glissando;
        let (Some(voice), Some(target), true) = (&mut self.voice, self.glide_target, moves) else {
            return;
        };
        let (steps, rate) = (4 * i32::from(self.memory.glide), voice.own_sample(context).rate);
        voice.hertz = match voice.hertz < target {
            true => context.tuning.slide(voice.hertz, steps, rate).min(target),
            false => context.tuning.slide(voice.hertz, -steps, rate).max(target),
        };
        if voice.hertz == target && !context.has(Quirk::GlideTargetStays) {
            self.glide_target = None;
        }
    }

    /// With Old Effects, the vibrato is upside down and rests on a row's first tick.
    fn vibrate(&mut self, is_first: bool, song: &mut Globals, context: &Context) {
        if self.voice.as_ref().is_none_or(|voice| voice.life == Life::Cut) {
            return;
        }
        let (is_old, is_modplug) =
            (context.module.settings.has_old_effects, context.has(Quirk::ModPlugWaves));
        let swing = self.vibrato.swing(!is_first || !is_old, is_modplug, &mut song.random);
        self.modulation.vibrato += if is_old || is_modplug { -swing } else { swing };
    }

    fn swing_pan(&mut self, song: &mut Globals, context: &Context) {
        let (panbrello, random) = (&mut self.panbrello, &mut *song.random);
        let swing = match panbrello.wave {
            Wave::Random => panbrello.held_swing(random),
            _ if context.has(Quirk::ModPlugWaves) => {
                // ModPlug reads this wave a sixteenth of a cycle ahead.
                let mut ahead =
                    Oscillator { phase: panbrello.phase.wrapping_add(16), ..*panbrello };
                panbrello.phase = panbrello.phase.wrapping_add(panbrello.speed);
                ahead.swing(false, true, random)
            }
            _ => panbrello.swing(true, false, random),
        };
        self.change_voice(|voice| voice.panbrello = swing);
    }

    fn tremor(&mut self, times: u8, context: &Context) {
        let extra = u8::from(context.module.settings.has_old_effects);
        let (on, off) = ((times >> 4) + extra, (times & 15) + extra);
        if context.has(Quirk::ModPlugTremor) {
            let count = if self.tremor_count >= on + off { 0 } else { self.tremor_count };
            (self.tremor_is_on, self.tremor_count) = (count < on, count + 1);
        } else if self.tremor_count > 1 && self.is_playing() {
            self.tremor_count -= 1;
        } else if self.is_playing() {
            self.tremor_is_on = !self.tremor_is_on;
            self.tremor_count = if self.tremor_is_on { on } else { off };
        }
        self.modulation.is_silent = !self.tremor_is_on;
    }

    /// An offset needs a note or an instrument number beside it. It moves a gliding note too.
    fn offset(&mut self, frame: u32, context: &Context) {
        let counts_number = self.cell.instrument != 0 && !context.has(Quirk::OffsetNeedsNote);
        let note = self.cell.note.or(self.note.filter(|_| counts_number));
        let (Some(voice), Some(Note::Key(_))) = (&mut self.voice, note) else { return };
        let pcm = &voice.own_sample(context).pcm;
        let repeat = pcm.sustain.filter(|_| !voice.has_left_sustain).or(pcm.repeat);
        let (start, end) = repeat.map_or((0, pcm.frames() as u32), |own| (own.start, own.end));
        if frame < end {
            voice.move_to(Some(frame));
        } else if context.module.settings.has_old_effects {
            voice.move_to(Some(end - 1));
        } else if context.has(Quirk::OffsetFallsToLoop) {
            voice.move_to(Some(start));
        }
    }

    /// The count runs on from row to row, and only a note beside the effect resets it.
    fn retrigger(&mut self, how: u8, starts_row: bool, context: &Context) {
        let Some(voice) = &mut self.voice else { return };
        let revives = voice.life == Life::Ended && context.has(Quirk::RetriggersEndedSamples);
        if !voice.is_playing() && !revives {
            return;
        }
        let (every, count) = ((how & 15).max(1), self.retrigger_count);
        let is_due = if context.has(Quirk::ModPlugRetrigger) {
            self.retrigger_count = count.wrapping_add(1);
            count > 0 && count % every == 0
        } else {
            let is_reset = starts_row && self.cell.note.is_some();
            self.retrigger_count = if is_reset || count <= 1 { every } else { count - 1 };
            count <= 1 && !is_reset
        };
        if is_due {
            voice.restart();
            if context.has(Quirk::ModPlugRetrigger) {
                voice.hold();
            }
            let volume = retriggered_volume(voice.volume, how >> 4);
            self.set_note_volume(volume);
        }
    }
}
