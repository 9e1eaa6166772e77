//! One channel: its state, and the sound that this gives on each tick.

mod effects;
mod notes;

use rowlock_formats::s3m::{Cell, Effect};

use super::S3mSong;
use super::pitch::{self, Tuning};
use crate::pc::{Extras, Oscillator};
use crate::sampler::{Note, Tick};
pub use effects::slide_step;

/// Pans run from 0 on the left to twice this.
const CENTRE: u16 = 128;

/// The tick that a channel is playing.
pub struct Moment<'a, 'b> {
    pub song: &'a S3mSong<'a>,
    pub tick: &'a mut Tick<'b>,
    /// From 0 in each row, and in each repeat of it.
    pub number: u16,
    /// Whether this is the row's first tick, and not that of a repeat.
    pub is_first: bool,
    pub global_volume: u8,
}

#[derive(Clone, Default, PartialEq)]
pub struct Channel {
    index: usize,
    voice: Option<Note>,
    /// The last number in the sample column, and the sample that the voice plays.
    named_sample: u8,
    sample: u8,
    /// The sample's rate at `C-4`.
    rate: u32,
    /// The last note, in semitones from `C-0`, and the frame that it started on.
    note: u8,
    offset: u32,
    /// The pitch that slides move, and what is heard after vibrato, arpeggio or glissando.
    period: f32,
    heard_period: f32,
    glide_target: f32,
    glide_speed: u8,
    has_glissando: bool,
    had_arpeggio: bool,
    /// The volume that was last set, what slides have made of it, and what is heard.
    stated_volume: u8,
    volume: u8,
    heard_volume: u8,
    channel_volume: u8,
    /// The global volume as it was when this channel's volume last changed.
    global_volume: u8,
    pan: u16,
    vibrato: Oscillator,
    tremolo: Oscillator,
    retrigger_count: u8,
    tremor_count: u8,
    extras: Extras,
}

impl Channel {
    pub fn new(index: usize, song: &S3mSong) -> Self {
        let settings = &song.module.settings;
        Self {
            index,
            rate: pitch::FINETUNE_RATES[8],
            channel_volume: 64,
            global_volume: settings.global_volume,
            pan: settings.channels[index].pan.map_or(CENTRE, coarse_pan),
            ..Self::default()
        }
    }

    pub fn play(&mut self, cell: Cell, effect: Effect, now: &mut Moment) {
        if now.is_first {
            self.end_modulation(effect, now);
        }
        let is_due = match effect {
            Effect::Delay(tick) => tick != 0 && now.number == u16::from(tick),
            _ => now.is_first,
        };
        if is_due {
            self.read_note(cell, effect, now);
        }
        if effect != Effect::None {
            self.run_effect(effect, now);
        }
        self.sound(now);
    }

    fn sound(&mut self, now: &mut Moment) {
        let (settings, quirks) = (&now.song.module.settings, &now.song.quirks);
        if quirks.cuts_at_pitch_limit && self.heard_period < pitch::SHORTEST {
            self.voice = None;
        }
        let Some(voice) = &mut self.voice else { return };
        let period = match settings.has_amiga_limits {
            true => self.heard_period.clamp(pitch::AMIGA_SHORTEST, pitch::AMIGA_LONGEST),
            false if quirks.limits_high_pitch => self.heard_period.max(pitch::SHORTEST),
            false => self.heard_period.max(1.0),
        };
        let global =
            if quirks.global_volume_waits { self.global_volume } else { now.global_volume };
        let volumes = [self.heard_volume, self.channel_volume, global];
        let level =
            volumes.iter().fold(settings.full_gain, |level, &it| level * f32::from(it) / 64.0);
        let controls =
            self.extras.controls(pitch::hertz(period), level, self.pan.into(), |share| share);
        now.tick.play(voice, controls);
    }

    fn tuning(&self, now: &Moment) -> Tuning {
        Tuning { rate: self.rate, is_whole: now.song.quirks.whole_periods }
    }

    fn set_period(&mut self, period: f32, now: &Moment) {
        self.period = match now.song.module.settings.has_amiga_limits {
            true => period.clamp(pitch::AMIGA_SHORTEST, pitch::AMIGA_LONGEST),
            false => period,
        };
        self.heard_period = self.period;
    }

    fn set_volume(&mut self, volume: u8, now: &Moment) {
        (self.volume, self.heard_volume) = (volume.min(64), volume.min(64));
        self.global_volume = now.global_volume;
    }
}

/// A pan from 0 to 15.
fn coarse_pan(pan: u8) -> u16 {
    (2 * CENTRE * u16::from(pan) + 8) / 15
}
