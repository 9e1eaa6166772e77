//! One sounding note, in the foreground of its channel or ringing on behind it.

use fastrand::Rng;
use rowlock_formats::it::{EnvelopeKind, Instrument, NoteAction, Quirk, Sample, Wave};

use super::context::{CENTRE, Context, RIGHT};
use super::envelope::Progress;
use super::filter::FilterSetting;
use super::oscillator;
use super::tuning::{self, MOST_HERTZ};
use crate::sampler::{Controls, Filter, Note, Start, Tick};

pub const UNFADED: u16 = 0x8000;

#[derive(Clone, Copy, PartialEq)]
pub enum Life {
    Playing,
    /// The sample has run out at the song's own tempo. At a faster one it still sounds.
    Ended,
    Cut,
}

/// Where a sample starts on this tick.
#[derive(Clone, Copy, PartialEq)]
pub struct Onset {
    /// `None` goes on from where the last sample was.
    pub frame: Option<u32>,
    /// Whether it continues a note, and is no new one.
    pub is_tied: bool,
}

/// What a channel's effects do to its note for one tick.
#[derive(Clone, Copy, Default)]
pub struct Modulation {
    /// In the steps of a pitch slide.
    pub vibrato: i32,
    pub arpeggio: u8,
    pub is_in_semitones: bool,
    pub tremolo: i32,
    pub is_silent: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Pan {
    pub position: i32,
    pub is_surround: bool,
}

impl Pan {
    /// From a position of up to 64.
    pub fn coarse(position: u8) -> Self {
        Self { position: 4 * i32::from(position), is_surround: false }
    }
}

#[derive(Clone, PartialEq)]
pub struct Voice {
    note: Option<Note>,
    pub life: Life,
    pub onset: Option<Onset>,
    /// A change of direction on this tick.
    pub turns_backwards: Option<bool>,
    /// The number from the instrument column.
    pub instrument: u8,
    /// The sample's number, from 1.
    pub sample: u16,
    /// The note in the pattern, and the one that the instrument maps it to.
    pub key: u8,
    pub mapped_key: u8,
    pub hertz: f64,
    /// From 0 to 64, as is the channel's.
    pub volume: u8,
    pub channel_volume: u8,
    /// The product of the instrument's and the sample's volumes, from 0 to 1.
    pub own_volume: f32,
    pub pan: Pan,
    pub panbrello: i32,
    /// What is added to the pan after everything else.
    pub late_pan: i32,
    pub filter_setting: FilterSetting,
    pub filter: Option<Filter>,
    pub new_note_action: NoteAction,
    pub envelopes: [Progress; 3],
    pub is_released: bool,
    /// A key can be held again, but its sample never returns to the sustain loop.
    pub has_left_sustain: bool,
    is_fading: bool,
    fade: u16,
    vibrato_phase: u8,
    /// In 256ths.
    pub vibrato_depth: u16,
    /// The level on the last tick, from 0 to 1.
    pub level: f32,
}

impl Voice {
    /// A new note, to which its channel has yet to give a pitch, volumes and a pan.
    pub fn new(instrument: u8, sample: u16) -> Self {
        Self {
            note: None,
            life: Life::Playing,
            onset: Some(Onset { frame: Some(0), is_tied: false }),
            turns_backwards: None,
            instrument,
            sample,
            key: 0,
            mapped_key: 0,
            hertz: 0.0,
            volume: 0,
            channel_volume: 0,
            own_volume: 0.0,
            pan: Pan::coarse(32),
            panbrello: 0,
            late_pan: 0,
            filter_setting: FilterSetting::default(),
            filter: None,
            new_note_action: NoteAction::Cut,
            envelopes: Default::default(),
            is_released: false,
            has_left_sustain: false,
            is_fading: false,
            fade: UNFADED,
            vibrato_phase: 0,
            vibrato_depth: 0,
            level: 0.0,
        }
    }

    #[inline]
    pub fn is_playing(&self) -> bool {
        self.life == Life::Playing
    }

    /// Notes whether the sample has run out before this tick.
    #[inline]
    pub fn check_end(&mut self, tick: &Tick) {
        if self.is_playing() && self.note.as_ref().is_some_and(|note| tick.has_ended(note)) {
            self.life = Life::Ended;
        }
    }

    /// A voice's sample always exists.
    #[inline]
    pub fn own_sample<'a>(&self, context: &Context<'a>) -> &'a Sample {
        &context.module.samples[usize::from(self.sample) - 1]
    }

    /// The envelopes that the next note can go on from, if it is of `instrument`.
    pub fn carried_to(&self, instrument: u8, context: &Context) -> Option<[Progress; 3]> {
        let has_ended =
            !self.is_playing() || self.is_released && context.has(Quirk::ReleaseEndsCarry);
        (self.instrument == instrument && !has_ended).then_some(self.envelopes)
    }

    /// The level from 0 to 1, with `volume` for the note's and `envelope` for the envelope's.
    #[inline]
    pub fn level_with(&self, volume: i32, envelope: Option<f32>) -> f32 {
        (volume * i32::from(self.channel_volume)) as f32 / 4096.0
            * self.own_volume
            * envelope.map_or(1.0, |value| value / 64.0)
            * (f32::from(self.fade) / f32::from(UNFADED))
    }

    pub fn act(&mut self, action: NoteAction) {
        match action {
            NoteAction::Cut => (self.life, self.note) = (Life::Cut, None),
            NoteAction::Continue => {}
            NoteAction::Off => (self.is_released, self.has_left_sustain) = (true, true),
            NoteAction::Fade => self.is_fading = true,
        }
    }

    /// Holds the key down again, and undoes the fade.
    pub fn hold(&mut self) {
        (self.is_released, self.is_fading, self.fade) = (false, false, UNFADED);
    }

    /// Plays the sample from a frame, as the same note.
    pub fn move_to(&mut self, frame: Option<u32>) {
        let frame = frame.or(self.onset.and_then(|onset| onset.frame));
        self.onset = Some(Onset { frame, is_tied: self.onset.is_none_or(|onset| onset.is_tied) });
    }

    /// Plays the sample from its start, as a new note.
    pub fn restart(&mut self) {
        (self.life, self.onset) = (Life::Playing, Some(Onset { frame: Some(0), is_tied: false }));
    }

    pub fn slide(&mut self, steps: i32, context: &Context) {
        match context.tuning.slide(self.hertz, steps, self.own_sample(context).rate) {
            hertz if hertz < MOST_HERTZ => self.hertz = hertz,
            _ => self.act(NoteAction::Cut),
        }
    }

    /// Runs the envelopes, the fade and the auto-vibrato, and sounds the note for this tick.
    pub fn play(&mut self, modulation: Modulation, output: &mut Output, context: &Context) {
        let instrument = context.instrument(self.instrument);
        let [volume_envelope, pan_envelope, pitch_envelope] = match instrument {
            Some(instrument) => self.step_envelopes(instrument, context),
            None => [None; 3],
        };
        if self.life == Life::Cut {
            return;
        }
        let (pitch_envelope, filter_envelope) = match instrument {
            Some(instrument) if instrument.has_filter_envelope => (None, pitch_envelope),
            _ => (pitch_envelope, None),
        };
        let steps = (32.0 * pitch_envelope.unwrap_or(0.0)) as i32
            + self.step_vibrato(output.random, context);
        let hertz = self.modulated_hertz(modulation, steps, context);

        let volume = (i32::from(self.volume) + modulation.tremolo).clamp(0, 64);
        self.level =
            self.level_with(if modulation.is_silent { 0 } else { volume }, volume_envelope);
        let gains = context.gains(self.heard_pan(pan_envelope, context), self.pan.is_surround);
        let gains = gains.map(|side| side * self.level * output.volume);
        self.filter = self.filter_setting.filter(filter_envelope, self.filter, context);
        self.sound(Controls { hertz: hertz as f32, gains, filter: self.filter }, output);
    }

    fn step_envelopes(&mut self, instrument: &Instrument, context: &Context) -> [Option<f32>; 3] {
        let is_modplug = context.has(Quirk::ModPlugEnvelopes);
        let envelopes = &instrument.envelopes;
        let [has_ended, ..] = std::array::from_fn::<_, 3, _>(|kind| {
            self.envelopes[kind].step(&envelopes[kind], self.is_released, is_modplug)
        });
        let volume = self.envelopes[EnvelopeKind::Volume as usize];
        // A released note fades at once, unless its envelope is on its way to an end.
        let has_end =
            volume.is_running && envelopes[EnvelopeKind::Volume as usize].repeat.is_none();
        let starts_fade = has_ended || self.is_released && !has_end;
        if self.is_fading || starts_fade && !(has_ended && context.has(Quirk::LateFade)) {
            self.fade = self.fade.saturating_sub(instrument.fade_out);
        }
        self.is_fading |= starts_fade;
        if self.fade == 0 || has_ended && volume.value == Some(0.0) {
            self.act(NoteAction::Cut);
        }
        self.envelopes.map(|progress| progress.value)
    }

    /// The auto-vibrato on this tick, in the steps of a linear slide.
    #[inline]
    fn step_vibrato(&mut self, random: &mut Rng, context: &Context) -> i32 {
        let vibrato = self.own_sample(context).vibrato;
        if vibrato.depth == 0 || vibrato.speed == 0 {
            return 0;
        }
        let is_modplug = context.has(Quirk::ModPlugWaves);
        let sweep = u16::from(vibrato.sweep) << u8::from(is_modplug);
        self.vibrato_depth = (self.vibrato_depth + sweep).min(u16::from(vibrato.depth) << 8);
        self.vibrato_phase = self.vibrato_phase.wrapping_add(vibrato.speed);
        let height = match (is_modplug, vibrato.wave) {
            (false, wave) => oscillator::height(wave, self.vibrato_phase, random),
            (true, wave @ Wave::RampDown) => {
                oscillator::modplug_height(wave, self.vibrato_phase, random)
            }
            (true, wave) => -oscillator::modplug_height(wave, self.vibrato_phase, random),
        };
        (height * i32::from(self.vibrato_depth >> 8)) >> 6
    }

    #[inline]
    fn modulated_hertz(&self, modulation: Modulation, mut steps: i32, context: &Context) -> f64 {
        let (tuning, rate) = (context.tuning, self.own_sample(context).rate);
        let mut hertz = self.hertz;
        if modulation.is_in_semitones {
            hertz = tuning.semitone_above(hertz, rate);
        }
        if modulation.arpeggio > 0 && context.has(Quirk::ArpeggioFromNote) {
            hertz = tuning.hertz(self.mapped_key + modulation.arpeggio, rate);
        } else {
            steps += 64 * i32::from(modulation.arpeggio);
        }
        hertz = tuning.slide(hertz, modulation.vibrato, rate).min(MOST_HERTZ);
        if steps == 0 { hertz } else { hertz * tuning::ratio(steps) }
    }

    #[inline]
    fn heard_pan(&self, envelope: Option<f32>, context: &Context) -> i32 {
        if self.pan.is_surround && !context.has(Quirk::PannedSurround) {
            return CENTRE;
        }
        // ModPlug adds the panbrello after the envelope.
        let (early, late) = match context.has(Quirk::ModPlugWaves) {
            true => (0, self.panbrello + self.late_pan),
            false => (self.panbrello, self.late_pan),
        };
        let pan = (self.pan.position + early).clamp(0, RIGHT);
        // The envelope has only as much room as there is on the nearer side.
        let room = pan.min(RIGHT - pan) as f32;
        (pan + (room * envelope.unwrap_or(0.0) / 32.0) as i32 + late).clamp(0, RIGHT)
    }

    #[inline]
    fn sound(&mut self, controls: Controls, output: &mut Output) {
        let Output { tick, channel, .. } = output;
        if let Some(Onset { frame, is_tied }) = self.onset.take() {
            let offset = frame.or(self.note.as_ref().map(|note| tick.position(note))).unwrap_or(0);
            let (instrument, sample) = (self.instrument, usize::from(self.sample) - 1);
            let start = Start { channel: *channel, instrument, sample, offset, tied: is_tied };
            self.note = Some(tick.start(start));
        }
        let Some(note) = &mut self.note else { return };
        if self.has_left_sustain {
            note.release();
        }
        if let Some(backwards) = self.turns_backwards.take() {
            note.set_backwards(backwards);
        }
        tick.play(note, controls);
    }
}

/// Where a channel's voices go on one tick.
pub struct Output<'a, 'tick> {
    pub tick: &'a mut Tick<'tick>,
    pub random: &'a mut Rng,
    pub channel: usize,
    /// The global volume from 0 to 1, or 0 for a channel that the song mutes.
    pub volume: f32,
}
