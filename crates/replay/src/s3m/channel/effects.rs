//! What the effect column does to a channel. Values have been recalled by now.

use rowlock_formats::s3m::Effect;

use super::{CENTRE, Channel, Moment, coarse_pan};
use crate::pc::{Oscillator, retriggered_volume};
use crate::s3m::pitch::{self, FINETUNE_RATES};

/// What a slide of a level adds on one tick. With both digits set, it falls.
pub fn slide_step(value: u8, is_first_tick: bool, is_fast: bool) -> i8 {
    let (up, down) = ((value >> 4) as i8, (value & 15) as i8);
    let (step, is_due) = match (up, down) {
        (1.., 15) => (up, is_first_tick),
        (15, 1..) => (-down, is_first_tick),
        // These two are taken for fine slides as well, so they act on every tick.
        (0, 15) | (15, 0) => (up - down, true),
        (_, 0) => (up, !is_first_tick || is_fast),
        _ => (-down, !is_first_tick || is_fast),
    };
    if is_due { step } else { 0 }
}

impl Channel {
    /// Undoes what the last row's effect did for its own length only.
    pub(super) fn end_modulation(&mut self, effect: Effect, now: &Moment) {
        use Effect::*;
        let quirks = &now.song.quirks;
        match effect {
            SlideUp(_) | SlideDown(_) if self.had_arpeggio && quirks.slide_follows_arpeggio => {
                self.period = self.heard_period;
            }
            Glide(_) | GlideAndVolumeSlide(_) if self.has_glissando => {}
            _ => self.heard_period = self.period,
        }
        self.had_arpeggio = matches!(effect, Arpeggio(..));
        self.heard_volume = self.volume;
        if matches!(effect, None | VolumeSlide(_)) {
            self.retrigger_count = 0;
        }
    }

    /// The first tick of each repeat of a row counts as a first tick.
    pub(super) fn run_effect(&mut self, effect: Effect, now: &mut Moment) {
        let is_first = now.number == 0;
        match effect {
            Effect::VolumeSlide(value) => self.slide_volume(value, now),
            Effect::SlideDown(value) => self.slide_pitch(value, 1.0, now),
            Effect::SlideUp(value) => self.slide_pitch(value, -1.0, now),
            Effect::Glide(speed) => {
                self.glide_speed = speed;
                self.run_glide(now);
            }
            Effect::Vibrato { speed, depth } => self.run_vibrato(speed, depth, 32, now),
            Effect::FineVibrato { speed, depth } => self.run_vibrato(speed, depth, 128, now),
            Effect::VibratoAndVolumeSlide(value) => {
                self.slide_volume(value, now);
                self.run_vibrato(0, 0, 32, now);
            }
            Effect::GlideAndVolumeSlide(value) => {
                self.slide_volume(value, now);
                self.run_glide(now);
            }
            Effect::Tremor(times) => self.run_tremor(times, now),
            Effect::Arpeggio(first, second) => {
                let semitones = [0, first, second][usize::from(now.number % 3)];
                self.heard_period = match semitones {
                    0 if !now.song.quirks.slide_follows_arpeggio => self.period,
                    _ => self.tuning(now).period(self.note + semitones),
                };
            }
            Effect::Retrigger { change, interval } => self.run_retrigger(change, interval, now),
            Effect::Tremolo { speed, depth } => self.run_tremolo(speed, depth, now),
            Effect::Cut(tick) if now.number == u16::from(tick) => self.voice = None,
            Effect::ChannelVolumeSlide(value) => {
                let step = slide_step(value, is_first, false);
                self.channel_volume = self.channel_volume.saturating_add_signed(step).min(64);
            }
            Effect::PanSlide(value) => {
                let step = -4 * i16::from(slide_step(value, is_first, false));
                self.pan = self.pan.saturating_add_signed(step).min(2 * CENTRE);
            }
            Effect::Panbrello { speed, depth } => self.extras.run_panbrello(speed, depth),
            _ if now.is_first => self.apply_setting(effect, now),
            _ => {}
        }
    }

    fn apply_setting(&mut self, effect: Effect, now: &Moment) {
        match effect {
            Effect::Glissando(is_on) => self.has_glissando = is_on,
            Effect::Finetune(value) => {
                self.rate = FINETUNE_RATES[usize::from(value)];
                if self.period != 0.0 {
                    self.set_period(self.tuning(now).period(self.note), now);
                }
            }
            Effect::VibratoWave(wave) => self.vibrato.wave = wave,
            Effect::TremoloWave(wave) => self.tremolo.wave = wave,
            Effect::Pan(pan) => self.pan = coarse_pan(pan),
            Effect::StereoControl(mode) => {
                let own =
                    now.song.module.settings.channels[self.index].pan.map_or(CENTRE, coarse_pan);
                self.pan = match mode {
                    0 | 2 => own,
                    1 | 3 => 2 * CENTRE - own,
                    _ => CENTRE,
                };
            }
            Effect::FinePan(pan) => {
                (self.pan, self.extras.is_surround) = (2 * u16::from(pan), false)
            }
            Effect::ChannelVolume(volume) => self.channel_volume = volume,
            Effect::PanbrelloWave(wave) => self.extras.panbrello.wave = wave,
            Effect::Surround(is_on) => self.extras.is_surround = is_on,
            Effect::Backwards(is_on) => {
                self.voice.iter_mut().for_each(|it| it.set_backwards(is_on))
            }
            Effect::HighOffset(offset) => self.extras.high_offset = offset,
            Effect::Cutoff(cutoff) => self.extras.set_filter(Some(cutoff), None, false),
            Effect::Resonance(resonance) => self.extras.set_filter(None, Some(resonance), false),
            _ => {}
        }
    }

    fn slide_volume(&mut self, value: u8, now: &Moment) {
        let step = slide_step(value, now.number == 0, now.song.module.settings.has_fast_slides);
        self.set_volume(self.volume.saturating_add_signed(step), now);
    }

    /// `sign` is that of the period's change. A slide up to period zero stops the note.
    fn slide_pitch(&mut self, value: u8, sign: f32, now: &Moment) {
        let by = match (value, now.number) {
            (0xf0.., 0) => 4 * u16::from(value & 15),
            (0xe0.., 0) => u16::from(value & 15),
            (..0xe0, 1..) => 4 * u16::from(value),
            _ => return,
        };
        if self.period == 0.0 {
            return;
        }
        let longest = if now.song.quirks.limits_low_pitch { pitch::LONGEST } else { f32::MAX };
        self.set_period((self.period + sign * f32::from(by)).clamp(0.0, longest), now);
        if self.period == 0.0 {
            self.voice = None;
        }
    }

    fn run_glide(&mut self, now: &Moment) {
        if now.number == 0 || self.period == 0.0 {
            return;
        }
        let by = 4.0 * f32::from(self.glide_speed);
        self.set_period(self.glide_target.clamp(self.period - by, self.period + by), now);
        if self.has_glissando {
            self.heard_period = self.tuning(now).snap(self.period);
        }
    }

    fn run_vibrato(&mut self, speed: u8, depth: u8, divisor: i32, now: &Moment) {
        self.vibrato.set(speed, depth);
        let scale = if now.song.module.settings.has_deep_vibrato { 2 } else { 1 };
        self.heard_period = self.period + (scale * swing(&mut self.vibrato, now) / divisor) as f32;
    }

    fn run_tremolo(&mut self, speed: u8, depth: u8, now: &Moment) {
        self.tremolo.set(speed, depth);
        if self.unmodulated_volume(now) > 0 {
            let volume =
                i32::from(self.unmodulated_volume(now)) + swing(&mut self.tremolo, now) / 128;
            self.modulate_volume(volume.clamp(0, 64) as u8, now);
        }
    }

    fn run_tremor(&mut self, times: u8, now: &Moment) {
        let (on, off) = ((times >> 4) + 1, (times & 15) + 1);
        let count = if self.tremor_count < on + off { self.tremor_count } else { 0 };
        self.modulate_volume(if count < on { self.unmodulated_volume(now) } else { 0 }, now);
        self.tremor_count = count + 1;
    }

    fn unmodulated_volume(&self, now: &Moment) -> u8 {
        if now.song.quirks.modulation_replaces_volume { self.stated_volume } else { self.volume }
    }

    fn modulate_volume(&mut self, volume: u8, now: &Moment) {
        match now.song.quirks.modulation_replaces_volume {
            true => self.set_volume(volume, now),
            false => self.heard_volume = volume,
        }
    }

    /// A retrigger keeps the pitch, ignores any offset, and does not bring back a note that was cut.
    fn run_retrigger(&mut self, change: u8, interval: u8, now: &mut Moment) {
        if interval > 0 && self.retrigger_count >= interval {
            self.retrigger_count = 0;
            if self.voice.is_some() {
                self.set_volume(retriggered_volume(self.volume, change), now);
                self.start_voice(0, false, now);
            }
        }
        self.retrigger_count = self.retrigger_count.saturating_add(1);
    }
}

/// An oscillator's height times its depth. It moves on after each tick but a row's first.
fn swing(oscillator: &mut Oscillator, now: &Moment) -> i32 {
    let swing = oscillator.height() * i32::from(oscillator.depth);
    if now.number > 0 {
        oscillator.advance();
    }
    swing
}
