//! What the running command does on each tick.

use std::f64::consts::TAU;

use rowlock_formats::stmf::{Ornament, Sample, SampleEntry};

use super::channel::{Channel, TableValues};

const SLIDE_UP: u8 = 0x1;
const SLIDE_DOWN: u8 = 0x2;
pub(super) const GLIDE: u8 = 0x3;
const VIBRATO: u8 = 0x4;
pub(super) const TREMOLO: u8 = 0x5;
pub(super) const ORNAMENT_DELAY: u8 = 0x6;
pub(super) const ORNAMENT_OFFSET: u8 = 0x7;
pub(super) const DELAY: u8 = 0x8;
const SAMPLE_OFFSET: u8 = 0x9;
pub(super) const VOLUME_SLIDE: u8 = 0xa;
pub(super) const REPEAT: u8 = 0xb;
const SPECIAL: u8 = 0xc;
const CHIP_CONTROL: u8 = 0xe;
pub(super) const SPEED: u8 = 0xf;

/// A command runs on over empty lines until it ends itself or is stopped.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct RunningCommand {
    pub number: u8,
    pub value: u8,
    pub phase: u8,
}

impl RunningCommand {
    pub fn start(&mut self, number: u8, value: u8) {
        *self = Self { number, value, phase: if number == self.number { self.phase } else { 0 } };
    }

    pub fn stop(&mut self) {
        *self = Self::default();
    }

    fn reload_timer(&mut self) {
        if self.phase == 0 {
            self.phase = self.value >> 4;
        }
    }

    /// Counts a tick, and is true on every xth, where x is the value's high nibble.
    fn timer_fires(&mut self) -> bool {
        self.reload_timer();
        let fires = self.phase == 1;
        self.phase = self.phase.saturating_sub(1);
        fires
    }

    /// A sine at speed x and depth y.
    fn oscillate(&mut self) -> i32 {
        let (x, y) = (self.value >> 4, self.value & 0x0f);
        self.phase = if x == 0 { 0 } else { (self.phase + x) % 64 };
        ((2.0 * f64::from(y) - 1.0) * (TAU * f64::from(self.phase) / 64.0).sin()).round() as i32
    }
}

impl Channel {
    pub fn run_command(&mut self, sample: &Sample, ornament: &Ornament, values: &mut TableValues) {
        let RunningCommand { number, value, .. } = self.command;
        let (x, y) = (i32::from(value >> 4), i32::from(value & 0x0f));
        match number {
            SLIDE_UP => self.slide += y * i32::from(self.command.timer_fires()),
            SLIDE_DOWN => self.slide -= y * i32::from(self.command.timer_fires()),
            GLIDE => self.glide(y),
            VIBRATO if value == 0 => self.slide = 0,
            VIBRATO => self.slide = self.command.oscillate(),
            TREMOLO if value == 0 => {}
            TREMOLO => self.amount = self.command.oscillate(),
            ORNAMENT_DELAY => self.delay_ornament(ornament, values),
            ORNAMENT_OFFSET => {
                if (1..ornament.end).contains(&value.into()) {
                    self.ornament_cursor = value.into();
                    values.semitones = ornament.entry(value.into()).into();
                }
                self.command.stop();
            }
            SAMPLE_OFFSET => self.offset_sample(sample, value.into(), &mut values.entry),
            VOLUME_SLIDE => {
                let step = if y < 8 { -y } else { y - 8 };
                self.amount += step * i32::from(self.command.timer_fires());
            }
            SPECIAL if value == 0 => self.command.phase = 0,
            SPECIAL if x < 0xf => {
                let (semitones, next) = match self.command.phase {
                    2 => (x, 1),
                    1 => (y, 0),
                    _ => (0, 2),
                };
                values.semitones += semitones;
                self.command.phase = next;
            }
            SPECIAL if y % 2 == 1 => {
                values.entry.level.reverse();
                self.command.phase = 0;
            }
            SPECIAL => {}
            CHIP_CONTROL if x == 2 => {
                // The tracker leaves the command running without its 2, so the next tick takes
                // it for an envelope.
                self.command.value &= 7;
                values.entry.noise = (value & 4 == 0).then_some(value & 3);
            }
            CHIP_CONTROL => {
                if x % 2 == 0 {
                    self.attenuation = [15; 2];
                }
                values.envelope = Some(((value & 0x0e) << 1 | value & 0x81) ^ 0x82);
                self.command.stop();
            }
            _ => self.command.stop(),
        }
    }

    fn glide(&mut self, step: i32) {
        if self.target == 0 {
            return self.command.reload_timer();
        }
        if !self.command.timer_fires() {
            return;
        }
        let direction = if self.amount > 0 { 1 } else { -1 };
        self.slide += direction * step;
        if direction * (self.slide - self.amount) >= 0 {
            (self.note, self.slide, self.target, self.amount) = (self.target, 0, 0, 0);
            self.command.stop();
        }
    }

    fn delay_ornament(&mut self, ornament: &Ornament, values: &mut TableValues) {
        if self.command.value != 0 {
            self.command.phase = std::mem::take(&mut self.command.value);
        }
        if self.command.phase > 0 {
            self.command.phase -= 1;
            values.semitones = 0;
        } else {
            self.ornament_cursor = 0;
            values.semitones = ornament.entry(0).into();
            self.command.stop();
        }
    }

    fn offset_sample(&mut self, sample: &Sample, offset: usize, entry: &mut SampleEntry) {
        if offset > 0 && (sample.releasable || offset < sample.table.end) {
            self.sample_cursor = offset;
            self.released |= offset >= sample.table.end;
            *entry = sample.table.entry(offset);
        }
        self.command.stop();
    }
}
