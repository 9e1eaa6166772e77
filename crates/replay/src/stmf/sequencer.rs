use rowlock_chips::saa1099::Registers;
use rowlock_chips::saa1099::registers::{
    AMPLITUDE, ENVELOPE, FREQUENCY, NOISE_BITS, NOISE_MODES, OCTAVES, TONE_BITS,
};
use rowlock_formats::LoadError;
use rowlock_formats::stmf::{CHANNELS, Position, Speed, Tune};
use rowlock_timeline::{Ending, Place, Recorder};

use super::channel::Channel;

/// All that carries over from one pass to the next.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Sequencer {
    /// The position that the next pass starts at, or `None` before the first pass.
    loop_position: Option<usize>,
    channels: [Channel; CHANNELS],
    notes: [NoteStatus; CHANNELS],
    registers: Registers,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct NoteStatus {
    /// The last sample that the channel played.
    pub sample: u8,
    pub starts: bool,
}

pub(super) struct Tick<'a> {
    pub place: Place,
    /// The tick's number within the line.
    pub number: u8,
    pub registers: &'a Registers,
    pub notes: &'a [NoteStatus; CHANNELS],
}

/// Refuses a song that no timeline can hold, before any work is spent on its ticks.
pub(super) fn check_length(tune: &Tune) -> Result<(), LoadError> {
    let mut channels = <[Channel; CHANNELS]>::default();
    let repeat = &tune.positions[tune.loop_position.unwrap_or(tune.positions.len())..];
    let mut ticks = 0;
    for position in tune.positions.iter().chain(repeat) {
        let mut speed = position.speed;
        for row in 0..usize::from(position.lines) {
            take_row(&mut channels, tune, position, row, &mut speed);
            ticks += usize::from(speed.ticks(row));
        }
        Recorder::check_length(ticks.saturating_sub(1), CHANNELS)?;
    }
    Ok(())
}

fn take_row(
    channels: &mut [Channel; CHANNELS],
    tune: &Tune,
    position: &Position,
    row: usize,
    speed: &mut Speed,
) {
    for (channel, part) in channels.iter_mut().zip(position.parts) {
        if let Some(line) = tune.patterns[part.pattern].line(row) {
            channel.take_line(tune, line, row, part, speed);
        }
    }
}

impl Sequencer {
    pub fn play_pass(
        &mut self,
        tune: &Tune,
        mut on_tick: impl FnMut(Tick) -> Result<(), LoadError>,
    ) -> Result<Ending, LoadError> {
        let positions = tune.positions.iter().enumerate().skip(self.loop_position.unwrap_or(0));
        for (order, position) in positions {
            let mut speed = position.speed;
            for row in 0..usize::from(position.lines) {
                take_row(&mut self.channels, tune, position, row, &mut speed);
                let place = Place { order: order as u16, row: row as u16 };
                for number in 0..speed.ticks(row) {
                    self.tick(tune);
                    on_tick(Tick {
                        place,
                        number,
                        registers: &self.registers,
                        notes: &self.notes,
                    })?;
                }
            }
        }
        self.loop_position = tune.loop_position;
        Ok(if tune.loop_position.is_some() { Ending::Loops } else { Ending::Stops })
    }

    fn tick(&mut self, tune: &Tune) {
        let (mut tones, mut noises, mut modes, mut octaves) = (0, 0, [0; 2], [0; 3]);
        // Channels run backwards, so that a triplet's first channel decides its noise and envelope.
        for (index, channel) in self.channels.iter_mut().enumerate().rev() {
            let (number, output) = (index as u8, channel.tick(tune));
            self.registers.set(AMPLITUDE + number, output.level[1] << 4 | output.level[0]);
            if let Some(pitch) = output.pitch {
                self.registers.set(FREQUENCY + number, pitch as u8);
                octaves[index / 2] |= ((pitch >> 8) as u8) << (index % 2 * 4);
            }
            if let Some(mode) = output.noise {
                noises |= 1 << index;
                modes[index / 3] = mode;
            }
            if let Some(control) = output.envelope {
                self.registers.set(ENVELOPE + number / 3, control);
            }
            tones |= u8::from(output.tone) << index;
            let sample =
                if channel.sample == 0 { self.notes[index].sample } else { channel.sample };
            let starts = std::mem::take(&mut channel.struck) && channel.sample != 0;
            self.notes[index] = NoteStatus { sample, starts };
        }
        (OCTAVES..).zip(octaves).for_each(|(register, pair)| self.registers.set(register, pair));
        self.registers.set(TONE_BITS, tones);
        self.registers.set(NOISE_BITS, noises);
        self.registers.set(NOISE_MODES, modes[1] << 4 | modes[0]);
    }
}
