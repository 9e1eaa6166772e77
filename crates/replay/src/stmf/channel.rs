//! One channel: how it takes a line, and how it steps through its sample and ornament.

use rowlock_formats::stmf::{Line, Part, SampleEntry, Speed, Tune};

use super::commands::{
    DELAY, GLIDE, ORNAMENT_DELAY, ORNAMENT_OFFSET, REPEAT, RunningCommand, SPEED, TREMOLO,
    VOLUME_SLIDE,
};
use super::pitch::pitch;

/// A released sample runs on to this entry.
const LAST_ENTRY: usize = 255;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Channel {
    active: bool,
    /// Whether the sample has been started since this was last cleared.
    pub struck: bool,
    pub released: bool,
    pub note: u8,
    transpose: i8,
    pub sample: u8,
    pub sample_cursor: usize,
    pub ornament: u8,
    pub ornament_cursor: usize,
    pub attenuation: [u8; 2],
    /// The pitch offset, in steps of the frequency register.
    pub slide: i32,
    pub command: RunningCommand,
    /// The note that a glide is heading for, or 0.
    pub target: u8,
    /// The slide at which a glide ends, or else the attenuation that a tremolo or a volume slide
    /// adds. The tracker keeps both in one variable, and songs can hear it.
    pub amount: i32,
    delayed: Option<Delayed>,
}

/// A note that 8xx is holding back.
#[derive(Clone, Copy, PartialEq)]
struct Delayed {
    ticks: u8,
    note: u8,
    sample: u8,
    ornament: u8,
}

/// What a channel asks of the chip on one tick.
#[derive(Default)]
pub(super) struct ChannelOutput {
    pub level: [u8; 2],
    /// The pitch, or `None` to leave the frequency register as it is.
    pub pitch: Option<i32>,
    pub tone: bool,
    pub noise: Option<u8>,
    pub envelope: Option<u8>,
}

/// What the sample and the ornament give on one tick, for the command to alter.
pub(super) struct TableValues {
    pub entry: SampleEntry,
    pub semitones: i32,
    pub envelope: Option<u8>,
}

impl Channel {
    pub fn take_line(
        &mut self,
        tune: &Tune,
        line: &Line,
        row: usize,
        part: Part,
        speed: &mut Speed,
    ) {
        (self.active, self.transpose) = (true, part.transpose);
        match line.command {
            SPEED if let Some(new) = Speed::from_command(line.value, row) => {
                *speed = new;
                self.command.stop();
            }
            // The pattern itself does the repeating.
            REPEAT => self.command.stop(),
            DELAY if line.value < speed.byte() && line.sample != 0 && !line.release => {
                let Line { value: ticks, note, sample, .. } = *line;
                let ornament = line.ornament.unwrap_or(self.ornament);
                self.delayed.get_or_insert(Delayed { ticks, note, sample, ornament });
                return;
            }
            0 if line.note != 0 || line.sample != 0 => {
                self.command.stop();
                self.delayed = None;
            }
            0 => {}
            _ => self.command.start(line.command, line.value),
        }
        if line.volume != [0; 2] {
            self.attenuation = line.volume.map(|side| 15 - side);
            if matches!(line.command, TREMOLO | VOLUME_SLIDE) {
                self.amount = 0;
            }
        }
        if line.release {
            return self.release(tune);
        }
        if line.note != 0 && line.command == GLIDE && line.value != 0 {
            self.glide_to(line.note);
        } else if line.note != 0 {
            self.strike(line.note);
        }
        if line.sample != 0 {
            (self.sample, self.sample_cursor) = (line.sample, 0);
            (self.released, self.struck) = (false, true);
        }
        if let Some(ornament) = line.ornament {
            (self.ornament, self.ornament_cursor) = (ornament, 0);
            if ornament == 0 && matches!(self.command.number, ORNAMENT_DELAY | ORNAMENT_OFFSET) {
                self.command.stop();
            }
        }
    }

    pub fn tick(&mut self, tune: &Tune) -> ChannelOutput {
        self.count_down_delay();
        if !self.active {
            return ChannelOutput { pitch: Some(0), ..ChannelOutput::default() };
        }
        let sample = &tune.samples[usize::from(self.sample)];
        let ornament = &tune.ornaments[usize::from(self.ornament)];
        let spent = !sample.releasable && self.sample_cursor >= sample.table.end;
        let mut values = TableValues {
            entry: if spent {
                SampleEntry::default()
            } else {
                sample.table.entry(self.sample_cursor)
            },
            semitones: ornament.entry(self.ornament_cursor).into(),
            envelope: None,
        };
        self.run_command(sample, ornament, &mut values);
        let TableValues { entry, semitones, envelope } = values;

        let mut quieter = 0;
        if matches!(self.command.number, TREMOLO | VOLUME_SLIDE) {
            self.amount = self.amount.clamp(-15, 15);
            quieter = self.amount;
        }
        let level = [0, 1].map(|side| {
            let level = i32::from(entry.level[side]) - i32::from(self.attenuation[side]);
            (level - quieter).clamp(0, 15) as u8
        });
        let note = i32::from(self.note) + i32::from(self.transpose) + semitones;
        let pitch = (self.note != 0).then(|| pitch(note, i32::from(entry.shift) + self.slide));

        let table = &sample.table;
        if self.sample_cursor + 1 < table.end {
            self.sample_cursor += 1;
        } else if sample.releasable && self.released {
            self.active = self.sample_cursor < LAST_ENTRY;
            self.sample_cursor += usize::from(self.active);
        } else {
            self.active = table.loop_start != table.end;
            self.sample_cursor = table.loop_start;
        }
        let next = self.ornament_cursor + 1;
        self.ornament_cursor = if next < ornament.end { next } else { ornament.loop_start };
        // A sample loses its tone on the very tick that it ends.
        ChannelOutput {
            level,
            pitch,
            tone: entry.tone && self.active,
            noise: entry.noise,
            envelope,
        }
    }

    fn strike(&mut self, note: u8) {
        (self.note, self.sample_cursor, self.ornament_cursor) = (note, 0, 0);
        (self.slide, self.target, self.amount) = (0, 0, 0);
        (self.released, self.struck) = (false, true);
    }

    fn release(&mut self, tune: &Tune) {
        if tune.samples[usize::from(self.sample)].releasable && !self.released {
            self.released = true;
        } else {
            *self = Self::default();
        }
    }

    fn glide_to(&mut self, note: u8) {
        if self.target != 0 {
            self.note = self.target;
            self.slide -= self.amount;
        }
        let distance = pitch(note.into(), 0) - pitch(self.note.into(), self.slide);
        if distance == 0 {
            (self.note, self.target, self.amount) = (note, 0, 0);
            self.command.stop();
        } else {
            (self.target, self.amount) = (note, distance + self.slide);
            self.command.phase = self.command.value >> 4;
        }
    }

    fn count_down_delay(&mut self) {
        match self.delayed.take() {
            Some(Delayed { ticks: 0, note, sample, ornament }) => {
                self.strike(note);
                (self.sample, self.ornament, self.active) = (sample, ornament, true);
                (self.command.value, self.command.phase) = (0, 0);
            }
            Some(delayed) => self.delayed = Some(Delayed { ticks: delayed.ticks - 1, ..delayed }),
            None => {}
        }
    }
}
