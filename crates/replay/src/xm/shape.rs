//! How an instrument shapes its note from tick to tick: envelopes, fade-out and auto-vibrato.

use rowlock_formats::pc::Envelope;
use rowlock_formats::xm::{AutoVibrato, Instrument};

use super::Quirks;
use crate::pc::{EnvelopeCursor, sine};

pub const UNFADED: u16 = 32768;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Shape {
    pub is_released: bool,
    is_fading: bool,
    /// How far the note has faded, of [`UNFADED`], and how far it does on each tick.
    faded: u16,
    fade_speed: u16,
    volume: EnvelopeCursor,
    pan: EnvelopeCursor,
    has_pan_sustained: bool,
    vibrato_phase: u8,
    /// In 256ths, as is the step that the sweep adds to it until it is full.
    vibrato_depth: u16,
    sweep_step: u16,
}

/// What an instrument does to its note on one tick.
pub struct Shaping {
    /// 0 to 1.
    pub level: f32,
    /// -1 to 1, of the room that there is to the nearer side.
    pub pan: f32,
    pub period: i16,
}

impl Shape {
    pub fn restart(&mut self, instrument: &Instrument) {
        let AutoVibrato { depth, sweep, .. } = instrument.vibrato;
        let full = u16::from(depth) << 8;
        *self = Self {
            fade_speed: instrument.fade_out,
            vibrato_depth: if sweep == 0 { full } else { 0 },
            sweep_step: full.checked_div(sweep.into()).unwrap_or(0),
            ..Self::default()
        };
    }

    pub fn release(&mut self) {
        (self.is_released, self.is_fading) = (true, true);
    }

    pub fn set_position(&mut self, tick: u8, instrument: &Instrument, quirks: &Quirks) {
        self.volume.tick = tick.into();
        if instrument.volume_envelope.sustain.is_some() || !quirks.pan_position_needs_sustain {
            (self.pan.tick, self.has_pan_sustained) = (tick.into(), false);
        }
    }

    pub fn next(&mut self, instrument: &Instrument, quirks: &Quirks) -> Shaping {
        if self.is_fading {
            self.faded = self.faded.saturating_add(self.fade_speed).min(UNFADED);
        }
        let mut shaping = Shaping {
            level: 1.0 - f32::from(self.faded) / f32::from(UNFADED),
            pan: 0.0,
            period: self.next_vibrato(instrument.vibrato, quirks),
        };
        let Instrument { volume_envelope, pan_envelope, .. } = instrument;
        if volume_envelope.is_on {
            let (value, _) = follow(&mut self.volume, volume_envelope, self.is_released, quirks);
            shaping.level *= value / 64.0;
        }
        if pan_envelope.is_on {
            let is_released = self.is_released && !self.has_pan_sustained;
            let (value, is_held) = follow(&mut self.pan, pan_envelope, is_released, quirks);
            shaping.pan = value / 32.0;
            self.has_pan_sustained |= is_held && quirks.pan_sustain_sticks;
        }
        shaping
    }

    fn next_vibrato(&mut self, vibrato: AutoVibrato, quirks: &Quirks) -> i16 {
        if vibrato.depth == 0 {
            return 0;
        }
        if self.sweep_step > 0 && !self.is_released {
            let full = u16::from(vibrato.depth) << 8;
            self.vibrato_depth = self.vibrato_depth.saturating_add(self.sweep_step);
            if self.vibrato_depth >> 8 > full >> 8 || self.vibrato_depth == u16::MAX {
                (self.vibrato_depth, self.sweep_step) = (full, 0);
            }
        }
        let is_aborted = self.sweep_step > 0 && self.is_released && quirks.release_aborts_sweep;
        let depth = if is_aborted { self.sweep_step } else { self.vibrato_depth };
        self.vibrato_phase = self.vibrato_phase.wrapping_add(vibrato.rate);
        let phase = self.vibrato_phase;
        let height = match vibrato.wave {
            1 if phase < 128 => -256,
            1 => 256,
            2 => 2 * i32::from(phase as i8),
            3 => 2 * i32::from(phase.wrapping_neg() as i8),
            // This sine has four steps for each of the table's.
            _ => {
                let [from, to] = [0, 1].map(|next| i32::from(sine(phase / 4 + next)));
                -(from + (to - from) * i32::from(phase % 4) / 4)
            }
        };
        ((height * i32::from(depth)) >> 16) as i16
    }
}

/// The envelope's value on this tick, and whether its sustain point holds it. A loop's
/// last point is never played: its first stands in.
fn follow(
    cursor: &mut EnvelopeCursor,
    envelope: &Envelope,
    is_released: bool,
    quirks: &Quirks,
) -> (f32, bool) {
    if let Some(repeat) = envelope.repeat {
        let (start, end) = EnvelopeCursor::ticks(envelope, repeat);
        let ends_on_sustain = envelope.sustain.is_some_and(|point| point.last == repeat.last);
        if cursor.tick == end && !(is_released && ends_on_sustain && quirks.release_escapes_loop) {
            cursor.tick = start;
        }
    }
    // Of several points on the last tick, only the first is ever reached.
    let end = envelope.points.last().map_or(0, |point| point.tick);
    let value = EnvelopeCursor { tick: cursor.tick.min(end) }.value(envelope);
    let sustain = envelope.sustain.map(|point| EnvelopeCursor::ticks(envelope, point).1);
    let is_held = !is_released && sustain == Some(cursor.tick);
    if !is_held {
        cursor.advance(envelope);
    }
    (value, is_held)
}
