//! What the note, sample and volume columns do.

use rowlock_formats::s3m::{Cell, Effect, Note};

use super::{Channel, Moment};
use crate::sampler::Start;

impl Channel {
    pub(super) fn read_note(&mut self, cell: Cell, effect: Effect, now: &mut Moment) {
        let glides = matches!(effect, Effect::Glide(_) | Effect::GlideAndVolumeSlide(_));
        if cell.instrument != 0 {
            (self.named_sample, self.offset) = (cell.instrument, 0);
            if let Some(sample) = now.song.sample(cell.instrument) {
                self.stated_volume = sample.volume;
                self.set_volume(sample.volume, now);
            }
        }
        match effect {
            Effect::Offset(value) => self.offset = self.extras.offset(value),
            _ if !now.song.quirks.keeps_offset => self.offset = 0,
            _ => {}
        }
        match cell.note {
            Note::Cut => {
                self.voice = None;
                self.set_volume(0, now);
            }
            Note::Play(note) if glides => self.glide_to(note, cell.instrument != 0, now),
            Note::Play(note) => self.start_note(note, cell.instrument != 0, now),
            Note::None if cell.instrument != 0 && now.song.quirks.swaps_samples => {
                self.take_rate(now);
                self.swap_sample(false, now);
            }
            Note::None => {}
        }
        if let Some(volume) = cell.volume {
            self.stated_volume = volume;
            self.set_volume(volume, now);
        }
        if let Some(pan) = cell.pan {
            self.pan = 4 * u16::from(pan);
        }
    }

    fn start_note(&mut self, note: u8, has_number: bool, now: &mut Moment) {
        if has_number || self.sample != self.named_sample {
            self.take_rate(now);
        }
        (self.note, self.sample) = (note, self.named_sample);
        self.set_period(self.tuning(now).period(note), now);
        self.glide_target = self.period;
        self.vibrato.restart();
        self.tremolo.restart();
        (self.retrigger_count, self.tremor_count) = (0, 0);
        self.start_voice(self.offset, false, now);
    }

    fn glide_to(&mut self, note: u8, has_number: bool, now: &mut Moment) {
        let quirks = &now.song.quirks;
        let is_new = self.named_sample != self.sample;
        if self.period == 0.0 {
            return self.start_note(note, has_number, now);
        }
        if is_new {
            self.take_rate(now);
        }
        let has_ended = self.voice.is_some_and(|voice| now.tick.has_ended(&voice));
        let is_stopped = self.voice.is_none() || has_ended;
        if is_stopped && has_number && (is_new || !has_ended || !quirks.glide_leaves_ended_sample) {
            self.sample = self.named_sample;
            self.start_voice(0, false, now);
        } else if !quirks.glide_keeps_sample {
            self.swap_sample(quirks.glide_restarts_new_sample, now);
        }
        (self.note, self.glide_target) = (note, self.tuning(now).period(note));
    }

    fn take_rate(&mut self, now: &Moment) {
        self.rate = now.song.sample(self.named_sample).map_or(self.rate, |sample| sample.rate);
    }

    /// Goes on with the named sample in place of the playing one.
    fn swap_sample(&mut self, from_start: bool, now: &mut Moment) {
        let Some(old) = self.voice.filter(|voice| !now.tick.has_ended(voice)) else { return };
        if self.sample != self.named_sample && now.song.sample(self.named_sample).is_some() {
            self.sample = self.named_sample;
            self.start_voice(if from_start { 0 } else { now.tick.position(&old) }, true, now);
        }
    }

    pub(super) fn start_voice(&mut self, offset: u32, tied: bool, now: &mut Moment) {
        let (channel, instrument) = (self.index, self.sample);
        self.voice = now.song.sample(instrument).map(|_| {
            let sample = usize::from(instrument - 1);
            now.tick.start(Start { channel, instrument, sample, offset, tied })
        });
    }
}
