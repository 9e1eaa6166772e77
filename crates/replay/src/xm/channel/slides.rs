//! The effects that move pitch, volume and pan a step on each tick.

use super::{Channel, Memory, Moment};
use crate::pc::recall;

pub const MAX_PERIOD: u16 = 31999;

/// The way that the pitch moves. Periods move the other way.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Up,
    Down,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Glide {
    target: u16,
    /// It is settled when the target is set, and not on each tick.
    direction: Option<Direction>,
    pub speed: u8,
    pub is_stepped: bool,
}

impl Glide {
    pub fn aim(&mut self, from: u16, target: u16) {
        let direction = if target < from { Direction::Up } else { Direction::Down };
        (self.target, self.direction) = (target, (target != from).then_some(direction));
    }
}

/// A level after a slide that rises by its first digit, or else falls by its second.
pub fn slid(level: u8, value: u8, most: u8) -> u8 {
    match value >> 4 {
        0 => level.saturating_sub(value),
        up => level.saturating_add(up).min(most),
    }
}

impl Channel {
    /// Moves the period by `unit` for each step of the value, which `memories` recalls.
    pub(super) fn slide_pitch(
        &mut self,
        direction: Direction,
        value: u8,
        unit: u16,
        memories: fn(&mut Memory) -> &mut [u8; 2],
        now: &Moment,
    ) {
        let is_shared = unit == 4 && !now.song.quirks.separate_slide_memories;
        let memory = &mut memories(&mut self.memory)
            [usize::from(direction == Direction::Down && !is_shared)];
        let by = unit * u16::from(recall(memory, value));
        if self.period == 0 {
            return;
        }
        // FastTracker compares with signs, so a fast slide down can jump its limit and wrap round.
        let period = match direction {
            Direction::Up => (self.period.wrapping_sub(by) as i16).max(1),
            Direction::Down => (self.period.wrapping_add(by) as i16).min(MAX_PERIOD as i16),
        };
        self.set_period(period as u16);
    }

    pub(super) fn run_glide(&mut self, now: &Moment) {
        let glide = &mut self.glide;
        if !now.song.quirks.glide_keeps_target && glide.target != 0 {
            glide.aim(self.period, glide.target);
        }
        let (target, by) = (glide.target, 4 * u16::from(glide.speed));
        let period = match glide.direction {
            None => return,
            Some(Direction::Up) => self.period.saturating_sub(by).max(target),
            Some(Direction::Down) => self.period.saturating_add(by).min(target),
        };
        if period == target {
            glide.direction = Some(Direction::Down);
        }
        self.set_period(period);
        if self.glide.is_stepped {
            self.heard_period = now.song.tuning.snap(period, self.sample.finetune, 0);
        }
    }

    pub(super) fn run_arpeggio(&mut self, semitones: [u8; 3], now: &Moment) {
        let (tuning, finetune) = (now.song.tuning, self.sample.finetune);
        let counts_down = now.song.quirks.arpeggio_counts_down;
        let step = match now.speed.saturating_sub(now.number) {
            _ if !counts_down => now.number % 3,
            // FastTracker's table of steps has 16 entries, and it reads on into the next table.
            16 => 0,
            17.. => 2,
            left => left % 3,
        };
        let semitones = semitones[usize::from(step)];
        self.heard_period = match step {
            0 => self.period,
            _ if counts_down => tuning.snap(self.period, finetune, semitones),
            _ if semitones == 0 => self.period,
            _ => {
                let note =
                    i16::from(self.note + semitones) - 1 + i16::from(self.sample.relative_note);
                tuning.period(note.clamp(0, 118) as u8, finetune)
            }
        };
    }

    pub(super) fn run_vibrato(&mut self, speed: u8, depth: u8) {
        self.vibrato.set(speed, depth);
        let offset = self.vibrato.height() * i32::from(self.vibrato.depth) / 32;
        self.heard_period = self.period.wrapping_add_signed(offset as i16);
        self.vibrato.advance();
    }

    pub(super) fn run_tremolo(&mut self, speed: u8, depth: u8, now: &Moment) {
        self.tremolo.set(speed, depth);
        let mut height = self.tremolo.height();
        let is_turned = self.tremolo.is_in_second_half() != self.vibrato.is_in_second_half();
        if self.tremolo.wave & 3 == 1 && is_turned && now.song.quirks.tremolo_reads_vibrato_phase {
            height = if self.tremolo.is_in_second_half() { -255 } else { 255 } - height;
        }
        let offset = height * i32::from(self.tremolo.depth) / 64;
        self.heard_volume = (i32::from(self.volume) + offset).clamp(0, 64) as u8;
        self.tremolo.advance();
    }

    pub(super) fn run_tremor(&mut self, times: u8) {
        let times = recall(&mut self.memory.tremor, times);
        self.tremor_ticks_left = self.tremor_ticks_left.checked_sub(1).unwrap_or_else(|| {
            self.is_tremor_on = !self.is_tremor_on;
            if self.is_tremor_on { times >> 4 } else { times & 15 }
        });
        self.heard_volume = if self.is_tremor_on { self.volume } else { 0 };
    }

    pub(super) fn slide_volume(&mut self, value: u8) {
        let value = recall(&mut self.memory.volume_slide, value);
        self.set_volume(slid(self.volume, value, 64));
    }

    pub(super) fn slide_pan(&mut self, value: u8, now: &Moment) {
        let steps = if now.song.quirks.fine_pan_slides { 1 } else { 4 };
        self.pan = (0..steps).fold(self.pan, |pan, _| slid(pan, value, u8::MAX));
    }
}
