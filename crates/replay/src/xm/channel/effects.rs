//! Which effects act on a row's first tick, and which on the others.

use rowlock_formats::xm::{Cell, Effect, VolumeCommand};

use super::slides::Direction::{Down, Up};
use super::{Channel, Moment, slid};
use crate::pc::recall;

impl Channel {
    pub fn start_row(&mut self, cell: Cell, effect: Effect, now: &mut Moment) {
        self.end_modulation(cell, effect, now);
        recall(&mut self.named_instrument, cell.instrument);
        if cell != Cell::default() && !matches!(effect, Effect::Delay(_)) {
            self.read_cell(cell, effect, now);
        }
    }

    /// Plays any tick but the first. The first tick of a row's repeat is one of these.
    pub fn continue_row(&mut self, cell: Cell, effect: Effect, now: &mut Moment) {
        let waits = matches!(effect, Effect::Delay(tick) if now.number <= tick.into());
        if cell.volume != 0 && (!waits || now.song.quirks.delay_always_retriggers) {
            self.run_volume_column(VolumeCommand::of(cell), now);
        }
        if effect != Effect::None {
            self.run_effect(cell, effect, now);
        }
    }

    /// Vibrato keeps its last pitch into a row that goes on with it.
    fn end_modulation(&mut self, cell: Cell, effect: Effect, now: &Moment) {
        let has_vibrato =
            matches!(effect, Effect::Vibrato { .. } | Effect::VibratoAndVolumeSlide(_));
        let mut restores_pitch = self.had_arpeggio || self.had_vibrato && !has_vibrato;
        if !now.song.quirks.modulation_lingers {
            let in_column = matches!(VolumeCommand::of(cell), VolumeCommand::VibratoDepth(_));
            restores_pitch |= !has_vibrato && !in_column && !self.glide.is_stepped;
            if !matches!(effect, Effect::Tremolo { .. } | Effect::Tremor(_)) {
                self.heard_volume = self.volume;
            }
        }
        if restores_pitch {
            self.heard_period = self.period;
        }
        (self.had_arpeggio, self.had_vibrato) =
            (matches!(effect, Effect::Arpeggio(..)), has_vibrato);
    }

    fn read_cell(&mut self, cell: Cell, effect: Effect, now: &mut Moment) {
        let command = VolumeCommand::of(cell);
        // With a glide in both columns, the volume column's speed is used twice.
        match (command, effect) {
            (VolumeCommand::Glide(speed), _) => recall(&mut self.glide.speed, 16 * speed),
            (_, Effect::Glide(speed)) => recall(&mut self.glide.speed, speed),
            _ => 0,
        };
        self.read_note(cell, effect, now);
        match command {
            VolumeCommand::Set(volume) => self.set_volume(volume),
            VolumeCommand::FineDown(by) => self.slide_volume_by_column(by, false, now),
            VolumeCommand::FineUp(by) => self.slide_volume_by_column(by, true, now),
            VolumeCommand::VibratoSpeed(speed) => self.vibrato.set(speed, 0),
            VolumeCommand::Pan(pan) => self.set_pan(pan),
            _ => {}
        }
        self.start_effect(cell, effect, now);
    }

    fn start_effect(&mut self, cell: Cell, effect: Effect, now: &mut Moment) {
        let (song, memory) = (now.song, &mut self.memory);
        let is_wide = song.module.settings.has_wide_filter;
        match effect {
            Effect::Pan(pan) => self.set_pan(pan),
            Effect::Volume(volume) => self.set_volume(volume),
            Effect::FineSlideUp(by) => self.slide_pitch(Up, by, 4, |it| &mut it.fine_slide, now),
            Effect::FineSlideDown(by) => {
                self.slide_pitch(Down, by, 4, |it| &mut it.fine_slide, now)
            }
            Effect::ExtraFineSlideUp(by) => {
                self.slide_pitch(Up, by, 1, |it| &mut it.extra_fine_slide, now);
            }
            Effect::ExtraFineSlideDown(by) => {
                self.slide_pitch(Down, by, 1, |it| &mut it.extra_fine_slide, now);
            }
            Effect::Glissando(is_stepped) => self.glide.is_stepped = is_stepped,
            Effect::VibratoWave(wave) => self.vibrato.wave = without_random(wave),
            Effect::TremoloWave(wave) => self.tremolo.wave = without_random(wave),
            Effect::FineVolumeUp(by) => {
                let by = recall(&mut memory.fine_volume_up, by);
                self.set_volume(self.volume + by);
            }
            Effect::FineVolumeDown(by) => {
                let by = recall(&mut memory.fine_volume_down, by);
                self.set_volume(self.volume.saturating_sub(by));
            }
            Effect::Cut(0) => self.set_volume(0),
            Effect::KeyOff(_) if !song.quirks.key_off_effect_is_timed => self.shape.release(),
            Effect::EnvelopePosition(tick) => {
                self.shape.set_position(tick, song.instrument(self.instrument), &song.quirks);
            }
            Effect::MultiRetrigger { change, interval } => {
                recall(&mut memory.retrigger_change, change);
                recall(&mut memory.retrigger_interval, interval);
                // FastTracker tests what is left of the column's byte after it has been used.
                let is_held_back = match VolumeCommand::of(cell) {
                    VolumeCommand::Set(0)
                    | VolumeCommand::Pan(0)
                    | VolumeCommand::VibratoSpeed(0) => false,
                    VolumeCommand::FineDown(_) | VolumeCommand::FineUp(_) => self.volume != 0,
                    _ => cell.volume != 0,
                };
                if !(is_held_back && song.quirks.retrigger_obeys_volume_column) {
                    self.count_retrigger(cell, now);
                }
            }
            Effect::Panbrello { speed, depth } => self.extras.run_panbrello(speed, depth),
            Effect::PanbrelloWave(wave) => self.extras.panbrello.wave = wave,
            Effect::Surround(is_on) => self.extras.is_surround = is_on,
            Effect::Backwards(is_on) => {
                self.voice.iter_mut().for_each(|it| it.set_backwards(is_on))
            }
            Effect::HighOffset(offset) => self.extras.high_offset = offset,
            Effect::Cutoff(cutoff) => self.extras.set_filter(Some(cutoff), None, is_wide),
            Effect::Resonance(resonance) => self.extras.set_filter(None, Some(resonance), is_wide),
            _ => {}
        }
    }

    fn run_volume_column(&mut self, command: VolumeCommand, now: &Moment) {
        let forgets = now.song.quirks.volume_column_forgets;
        match command {
            VolumeCommand::SlideDown(by) => self.slide_volume_by_column(by, false, now),
            VolumeCommand::SlideUp(by) => self.slide_volume_by_column(by, true, now),
            VolumeCommand::VibratoDepth(depth) => self.run_vibrato(0, depth),
            VolumeCommand::VibratoSpeed(_) if !forgets => self.run_vibrato(0, 0),
            VolumeCommand::PanLeft(0) if forgets => self.pan = 0,
            VolumeCommand::PanLeft(by) => {
                let by = self.column_value(by, now);
                self.slide_pan(by, now);
            }
            VolumeCommand::PanRight(by) => {
                let by = self.column_value(by, now);
                self.slide_pan(by << 4, now);
            }
            VolumeCommand::Glide(_) => self.run_glide(now),
            _ => {}
        }
    }

    fn run_effect(&mut self, cell: Cell, effect: Effect, now: &mut Moment) {
        let quirks = &now.song.quirks;
        let is_due = |tick: u8| now.number == u16::from(tick);
        match effect {
            Effect::Arpeggio(first, second) => self.run_arpeggio([0, first, second], now),
            Effect::SlideUp(by) => self.slide_pitch(Up, by, 4, |it| &mut it.slide, now),
            Effect::SlideDown(by) => self.slide_pitch(Down, by, 4, |it| &mut it.slide, now),
            Effect::Glide(_) => self.run_glide(now),
            Effect::Vibrato { speed, depth } => self.run_vibrato(speed, depth),
            Effect::GlideAndVolumeSlide(value) => {
                self.run_glide(now);
                self.slide_volume(value);
            }
            Effect::VibratoAndVolumeSlide(value) => {
                self.run_vibrato(0, 0);
                self.slide_volume(value);
            }
            Effect::Tremolo { speed, depth } => self.run_tremolo(speed, depth, now),
            Effect::VolumeSlide(value) => self.slide_volume(value),
            Effect::Retrigger(every @ 1..) if now.number.is_multiple_of(every.into()) => {
                self.retrigger(now);
            }
            Effect::Cut(tick) if is_due(tick) => self.set_volume(0),
            Effect::Delay(tick) if is_due(tick) => match quirks.delay_always_retriggers {
                true => self.read_delayed_note(cell, now),
                false => self.read_cell(cell, effect, now),
            },
            Effect::KeyOff(tick) if is_due(tick) && quirks.key_off_effect_is_timed => {
                self.key_off(now)
            }
            Effect::PanSlide(value) => {
                let value = recall(&mut self.memory.pan_slide, value);
                self.slide_pan(value, now);
            }
            Effect::MultiRetrigger { .. } => self.count_retrigger(cell, now),
            Effect::Tremor(times) => self.run_tremor(times),
            Effect::Panbrello { speed, depth } => self.extras.run_panbrello(speed, depth),
            _ => {}
        }
    }

    fn column_value(&mut self, value: u8, now: &Moment) -> u8 {
        let forgets = now.song.quirks.volume_column_forgets;
        if forgets { value } else { recall(&mut self.memory.volume_column, value) }
    }

    fn slide_volume_by_column(&mut self, by: u8, rises: bool, now: &Moment) {
        let by = self.column_value(by, now);
        self.set_volume(slid(self.volume, if rises { by << 4 } else { by }, 64));
    }
}

/// FastTracker plays a square for the wave that other trackers make random.
fn without_random(wave: u8) -> u8 {
    if wave & 3 == 3 { wave - 1 } else { wave }
}
