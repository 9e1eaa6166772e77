//! One channel: its state, and the sound that this gives on each tick.

mod effects;
mod notes;
mod slides;

use rowlock_formats::xm::PanLaw;

use super::XmSong;
use super::shape::Shape;
use crate::pc::{Extras, Oscillator};
use crate::sampler::{Note, Tick};
pub use slides::slid;
use slides::{Glide, MAX_PERIOD};

const CENTRE: u8 = 128;

/// The tick that a channel is playing.
pub struct Moment<'a, 'b> {
    pub song: &'a XmSong<'a>,
    pub tick: &'a mut Tick<'b>,
    /// From 0 in each row, and in each repeat of it.
    pub number: u16,
    pub speed: u16,
}

#[derive(Clone, Default, PartialEq)]
pub struct Channel {
    index: usize,
    voice: Option<Note>,
    /// The last note that was started, as a cell holds it.
    note: u8,
    /// The last number in the instrument column, and the instrument that shapes the playing note.
    named_instrument: u8,
    instrument: u8,
    sample: SampleDefaults,
    shape: Shape,
    /// The pitch and volume that slides move, and what is heard after vibrato, tremolo and so on.
    period: u16,
    heard_period: u16,
    volume: u8,
    heard_volume: u8,
    pan: u8,
    glide: Glide,
    vibrato: Oscillator,
    tremolo: Oscillator,
    /// Whether the last row had an arpeggio, or a vibrato in its effect column.
    had_arpeggio: bool,
    had_vibrato: bool,
    retrigger_count: u8,
    is_tremor_on: bool,
    tremor_ticks_left: u8,
    memory: Memory,
    extras: Extras,
}

/// The settings of the last sample that a note started.
#[derive(Clone, Copy, Default, PartialEq)]
struct SampleDefaults {
    volume: u8,
    pan: u8,
    finetune: i8,
    relative_note: i8,
}

/// The last value of each effect that has a memory.
#[derive(Clone, Copy, Default, PartialEq)]
struct Memory {
    /// Slides of pitch each have one for up, and then one for down.
    slide: [u8; 2],
    fine_slide: [u8; 2],
    extra_fine_slide: [u8; 2],
    volume_slide: u8,
    fine_volume_up: u8,
    fine_volume_down: u8,
    volume_column: u8,
    pan_slide: u8,
    offset: u8,
    retrigger_change: u8,
    retrigger_interval: u8,
    tremor: u8,
}

impl Channel {
    pub fn new(index: usize) -> Self {
        let sample = SampleDefaults { pan: CENTRE, ..SampleDefaults::default() };
        Self { index, sample, pan: CENTRE, ..Self::default() }
    }

    /// Plays the note for this tick. `gain` is that of a full note that is panned hard.
    pub fn sound(&mut self, gain: f32, now: &mut Moment) {
        let song = now.song;
        let shaping = self.shape.next(song.instrument(self.instrument), &song.quirks);
        let Some(voice) = &mut self.voice else { return };
        let period = self.heard_period.wrapping_add_signed(shaping.period);
        // FastTracker stops a note that auto-vibrato takes out of range.
        let is_lost = shaping.period != 0 && period > MAX_PERIOD;
        let hertz = if is_lost { 0.0 } else { song.tuning.hertz(period) };
        let level = gain * shaping.level * f32::from(self.heard_volume) / 64.0;
        let pan = f32::from(self.pan);
        let pan = pan + shaping.pan * pan.min(256.0 - pan);
        let law = |share: f32| match song.module.settings.pan_law {
            PanLaw::SquareRoot => share.sqrt(),
            PanLaw::Linear => share,
            PanLaw::Balance => share.min(0.5),
        };
        now.tick.play(voice, self.extras.controls(hertz, level, pan, law));
    }

    fn set_period(&mut self, period: u16) {
        (self.period, self.heard_period) = (period, period);
    }

    fn set_volume(&mut self, volume: u8) {
        (self.volume, self.heard_volume) = (volume.min(64), volume.min(64));
    }

    fn set_pan(&mut self, pan: u8) {
        (self.pan, self.extras.is_surround) = (pan, false);
    }
}
