//! What the note and instrument columns do.

use rowlock_formats::xm::{Cell, Effect, Sample, VolumeCommand};

use super::{CENTRE, Channel, Moment, SampleDefaults};
use crate::pc::{recall, retriggered_volume};
use crate::sampler::Start;

/// The highest note after a sample's transposition, in semitones from `C-0`.
const TOP_NOTE: i16 = 118;

impl Channel {
    /// Acts on a cell's note and instrument, as its effects allow.
    pub(super) fn read_note(&mut self, cell: Cell, effect: Effect, now: &mut Moment) {
        let quirks = &now.song.quirks;
        let glides = matches!(VolumeCommand::of(cell), VolumeCommand::Glide(_))
            || matches!(effect, Effect::Glide(_) | Effect::GlideAndVolumeSlide(_));
        let hides_note = effect == Effect::KeyOff(0) && !glides && quirks.key_off_effect_is_timed;
        if cell.note == Cell::KEY_OFF || hides_note {
            self.key_off(now);
            if cell.instrument != 0 && quirks.key_off_takes_instrument {
                self.restore_volume_and_pan();
            }
            return;
        }
        let retriggers = effect == Effect::Retrigger(0) && now.song.quirks.delay_always_retriggers;
        if retriggers || cell.has_note() && !glides {
            self.start_note(cell.note, effect, now);
        } else if cell.has_note() {
            self.glide_to(cell, now);
        }
        if cell.instrument == 0 {
            return;
        }
        let (pan, was_released) = (self.pan, self.shape.is_released);
        self.restore_volume_and_pan();
        self.restart_instrument(now);
        if !cell.has_note() && !quirks.bare_instrument_resets_all {
            (self.pan, self.shape.is_released) = (pan, was_released);
        }
    }

    /// What FastTracker does on the tick of a note delay.
    pub(super) fn read_delayed_note(&mut self, cell: Cell, now: &mut Moment) {
        match cell.note {
            Cell::KEY_OFF => self.key_off(now),
            note => self.start_note(note, Effect::None, now),
        }
        if cell.instrument != 0 {
            self.restore_volume_and_pan();
        }
        self.restart_instrument(now);
        let pans = matches!(VolumeCommand::of(cell), VolumeCommand::Pan(_));
        if !(pans && cell.note == Cell::KEY_OFF && now.song.quirks.delayed_key_off_ignores_pan) {
            self.repeat_volume_column(cell);
        }
    }

    /// Without an envelope, there is nothing to release, so the note is silenced.
    pub(super) fn key_off(&mut self, now: &Moment) {
        let has_envelope = now.song.instrument(self.instrument).volume_envelope.is_on;
        if !has_envelope {
            self.set_volume(0);
        }
        if has_envelope || now.song.quirks.key_off_takes_instrument {
            self.shape.release();
        }
    }

    /// `E9x`.
    pub(super) fn retrigger(&mut self, now: &mut Moment) {
        self.start_note(0, Effect::None, now);
        self.restart_instrument(now);
    }

    /// Counts a tick of `Rxy`, which leaves the envelopes running.
    pub(super) fn count_retrigger(&mut self, cell: Cell, now: &mut Moment) {
        let obeys_column = now.song.quirks.retrigger_obeys_volume_column;
        let has_volume = matches!(VolumeCommand::of(cell), VolumeCommand::Set(_));
        // ModPlug imitates FastTracker's late start by lengthening every interval.
        let lag = u8::from(!obeys_column && has_volume && cell.parameter >= 0x10);
        self.retrigger_count += 1;
        if self.retrigger_count < self.memory.retrigger_interval + lag {
            return;
        }
        self.retrigger_count = 0;
        self.set_volume(retriggered_volume(self.volume, self.memory.retrigger_change));
        if obeys_column {
            self.repeat_volume_column(cell);
        }
        self.start_note(0, Effect::None, now);
    }

    fn repeat_volume_column(&mut self, cell: Cell) {
        match VolumeCommand::of(cell) {
            VolumeCommand::Set(volume) => self.set_volume(volume),
            VolumeCommand::Pan(pan) => self.set_pan(pan),
            _ => {}
        }
    }

    /// Starts a sample of the last instrument that was named. Note 0 is the last note again.
    fn start_note(&mut self, note: u8, effect: Effect, now: &mut Moment) {
        let Some(note) = recall(&mut self.note, note).checked_sub(1) else { return };
        let (song, quirks) = (now.song, &now.song.quirks);
        self.instrument = self.named_instrument;
        let found = song.sample(self.instrument, note.into());
        let defaults = SampleDefaults::of(found.map(|(_, sample)| sample));
        self.sample.relative_note = defaults.relative_note;
        let pitch = i16::from(note) + i16::from(defaults.relative_note);
        if !(-1..=TOP_NOTE).contains(&pitch) && quirks.drops_notes_out_of_range {
            return;
        }
        self.sample = defaults;
        if let Effect::Finetune(finetune) = effect {
            self.sample.finetune = finetune;
        }
        // FastTracker starts the note just below its range, and leaves the period as it was.
        if pitch >= 0 || !quirks.drops_notes_out_of_range {
            self.set_period(
                song.tuning.period(pitch.clamp(0, TOP_NOTE) as u8, self.sample.finetune),
            );
        }
        if !quirks.glide_keeps_target {
            self.glide.aim(self.period, self.period);
        }
        if !quirks.bare_note_resets_nothing {
            self.shape.is_released = false;
            self.restart_counts();
        }
        let offset = match effect {
            Effect::Offset(value) => self.extras.offset(recall(&mut self.memory.offset, value)),
            _ => 0,
        };
        let is_heard = |(_, sample): &(usize, &Sample)| {
            let end = sample.pcm.repeat.map_or(sample.pcm.frames() as u32, |repeat| repeat.end);
            end > 0 && (offset < end || !quirks.offset_past_end_is_silent)
        };
        self.voice =
            found.filter(is_heard).map(|(sample, _)| now.tick.start(self.start(sample, offset)));
    }

    fn start(&self, sample: usize, offset: u32) -> Start {
        Start { channel: self.index, instrument: self.instrument, sample, offset, tied: false }
    }

    /// Makes a cell's note the glide's target.
    fn glide_to(&mut self, cell: Cell, now: &mut Moment) {
        let (song, quirks) = (now.song, &now.song.quirks);
        let playing = self.voice.filter(|voice| !now.tick.has_ended(voice));
        match playing {
            None if !quirks.glide_never_starts_note => {
                let period = self.period;
                self.start_note(cell.note, Effect::None, now);
                if period != 0 {
                    self.set_period(period);
                }
            }
            Some(old)
                if self.named_instrument != self.instrument && !quirks.glide_keeps_instrument =>
            {
                self.instrument = self.named_instrument;
                let found = song.sample(self.instrument, usize::from(cell.note - 1));
                self.sample = SampleDefaults::of(found.map(|(_, sample)| sample));
                let offset = now.tick.position(&old);
                self.voice = found.map(|(sample, _)| {
                    now.tick.start(Start { tied: true, ..self.start(sample, offset) })
                });
            }
            _ => {}
        }
        if !quirks.glide_keeps_target {
            (self.note, self.shape.is_released) = (cell.note, false);
        }
        let pitch = i16::from(cell.note - 1) + i16::from(self.sample.relative_note);
        if (0..=TOP_NOTE + 1).contains(&pitch) {
            self.glide.aim(self.period, song.tuning.period(pitch as u8, self.sample.finetune));
        }
    }

    /// An instrument number restores the playing sample's settings, and not the named one's.
    fn restore_volume_and_pan(&mut self) {
        self.set_volume(self.sample.volume);
        self.pan = self.sample.pan;
    }

    fn restart_instrument(&mut self, now: &Moment) {
        self.shape.restart(now.song.instrument(self.instrument));
        if now.song.quirks.bare_note_resets_nothing {
            self.restart_counts();
        }
    }

    fn restart_counts(&mut self) {
        self.vibrato.restart();
        self.tremolo.restart();
        (self.retrigger_count, self.is_tremor_on, self.tremor_ticks_left) = (0, false, 0);
    }
}

impl SampleDefaults {
    fn of(sample: Option<&Sample>) -> Self {
        sample.map_or(Self { pan: CENTRE, ..Self::default() }, |sample| {
            let Sample { volume, pan, finetune, relative_note, .. } = *sample;
            Self { volume, pan, finetune, relative_note }
        })
    }
}
