//! The parameters that a zero repeats. They are settled once, at the start of a row.

use rowlock_formats::it::{Effect, Quirk, Special, VolumeCommand};

use super::{Channel, Globals};
use crate::it::context::Context;
use crate::pc::recall;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Memory {
    /// `D`, `K` and `L` share this.
    volume_slide: u8,
    /// `E` and `F` share this with the volume column's, and with `G` unless the song says not.
    pub pitch_slide: u8,
    own_glide: u8,
    /// The speed of this row's glide, from whichever memory it has.
    pub glide: u8,
    /// The volume column's four volume slides share this.
    pub volume_column: u8,
    tremor: u8,
    arpeggio: u8,
    channel_slide: u8,
    pub offset: u8,
    pub high_offset: u8,
    pan_slide: u8,
    retrigger: u8,
    special: u8,
    tempo: u8,
    global_slide: u8,
    pub chosen_macro: u8,
}

impl Channel {
    /// The order matters where both columns slide: `Gxx` is stored first, then the volume column,
    /// and then `Exx` or `Fxx`.
    pub(super) fn remember_parameters(&mut self, song: &mut Globals, context: &Context) {
        let effect = self.cell.effect();
        self.remember_glide(effect, context);
        let depth_factor = if context.module.settings.has_old_effects { 2 } else { 1 };
        let is_modplug = context.has(Quirk::ModPlugWaves);
        match effect {
            Effect::Vibrato(by) => self.vibrato.set(by, 4, 4 * depth_factor),
            Effect::FineVibrato(by) => self.vibrato.set(by, 4, depth_factor),
            Effect::Tremolo(by) => self.tremolo.set(by, 4, 2),
            Effect::Panbrello(by) => self.panbrello.set(by, 1, if is_modplug { 16 } else { 8 }),
            _ => {}
        }
        self.remember_volume_command(depth_factor, context);

        let memory = &mut self.memory;
        let global_slide = match context.has(Quirk::SharedGlobalSlide) {
            true => &mut song.shared_slide,
            false => &mut memory.global_slide,
        };
        use Effect::*;
        self.effect = match effect {
            VolumeSlide(by) => VolumeSlide(recall(&mut memory.volume_slide, by)),
            VibratoAndVolumeSlide(by) => {
                VibratoAndVolumeSlide(recall(&mut memory.volume_slide, by))
            }
            GlideAndVolumeSlide(by) => GlideAndVolumeSlide(recall(&mut memory.volume_slide, by)),
            PitchDown(by) => PitchDown(recall(&mut memory.pitch_slide, by)),
            PitchUp(by) => PitchUp(recall(&mut memory.pitch_slide, by)),
            Tremor(times) => Tremor(recall(&mut memory.tremor, times)),
            Arpeggio(by) => Arpeggio(recall(&mut memory.arpeggio, by)),
            ChannelVolumeSlide(by) => ChannelVolumeSlide(recall(&mut memory.channel_slide, by)),
            PanSlide(by) => PanSlide(recall(&mut memory.pan_slide, by)),
            Retrigger(how) => Retrigger(recall(&mut memory.retrigger, how)),
            Special(command) => Special(recall(&mut memory.special, command)),
            Tempo(tempo) => Tempo(recall(&mut memory.tempo, tempo)),
            Offset(by) => Offset(recall(&mut memory.offset, by)),
            GlobalVolumeSlide(by) => GlobalVolumeSlide(recall(global_slide, by)),
            other => other,
        };
        if let Special(command) = self.effect {
            self.special = self::Special::of(command, context.has(Quirk::ExtraCommands));
        }
    }

    fn remember_glide(&mut self, effect: Effect, context: &Context) {
        let memory = &mut self.memory;
        let is_separate =
            context.module.settings.has_compatible_glide || context.has(Quirk::SeparateGlideMemory);
        let stored = if is_separate { &mut memory.own_glide } else { &mut memory.pitch_slide };
        if let Effect::Glide(speed) = effect {
            recall(stored, speed);
        }
        if let Some(VolumeCommand::Glide(digit)) = self.cell.volume {
            recall(stored, VolumeCommand::glide_speed(digit));
        }
        memory.glide = *stored;
    }

    fn remember_volume_command(&mut self, depth_factor: u8, context: &Context) {
        use VolumeCommand::*;
        let memory = &mut self.memory;
        let mut shared = |digit| match context.has(Quirk::OneVolumeColumnMemory) {
            true => recall(&mut memory.volume_column, digit),
            false => digit,
        };
        match self.cell.volume {
            Some(FineUp(by) | FineDown(by) | Up(by) | Down(by)) => {
                recall(&mut memory.volume_column, by);
            }
            Some(PitchDown(by) | PitchUp(by)) => {
                let by = shared(by);
                recall(&mut memory.pitch_slide, 4 * by);
            }
            Some(Vibrato(depth)) => self.vibrato.set(shared(depth), 0, 4 * depth_factor),
            _ => {}
        }
    }
}
