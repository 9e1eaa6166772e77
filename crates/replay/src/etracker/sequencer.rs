//! Plays lines into ticks, and the six channels into the chip's registers.

use rowlock_chips::saa1099::Registers;
use rowlock_chips::saa1099::registers::{
    AMPLITUDE, ENVELOPE, FREQUENCY, NOISE_BITS, NOISE_MODES, OCTAVES, TONE_BITS,
};
use rowlock_formats::LoadError;
use rowlock_formats::etracker::{CHANNELS, Command, Line, LineCursor, Tune};
use rowlock_timeline::Place;

use super::channel::{Channel, Output};
use super::cursor::Reader;

const FIRST_SPEED: u8 = 6;
/// The noise mode in which the triplet's first channel is the clock.
const PITCHED_NOISE: u8 = 3;

/// All that carries over from one pass to the next.
#[derive(Clone, PartialEq)]
pub(super) struct Sequencer {
    lines: LineCursor,
    speed: u8,
    channels: [Channel; CHANNELS],
    units: [Unit; 2],
}

/// The commands' settings for one envelope generator and one noise generator.
#[derive(Clone, Copy, Default, PartialEq)]
struct Unit {
    envelope: u8,
    noise_is_forced: bool,
}

pub(super) struct Tick {
    pub place: Place,
    /// The tick's number within the line.
    pub number: u8,
    pub registers: Registers,
    pub outputs: [Output; CHANNELS],
    /// The damage that silenced a channel on this tick.
    pub fault: Option<LoadError>,
}

impl Default for Sequencer {
    fn default() -> Self {
        Self {
            lines: LineCursor::default(),
            speed: FIRST_SPEED,
            channels: Default::default(),
            units: Default::default(),
        }
    }
}

impl Sequencer {
    pub fn play_pass(
        &mut self,
        tune: &Tune,
        reader: &mut Reader,
        mut on_tick: impl FnMut(Tick) -> Result<(), LoadError>,
    ) -> Result<(), LoadError> {
        let mut lines = self.lines;
        lines.read_pass(tune, |line| {
            line.commands.iter().for_each(|&(channel, command)| self.take(channel, command));
            (0..self.speed).try_for_each(|number| on_tick(self.tick(reader, line, number)))
        })?;
        self.lines = lines;
        Ok(())
    }

    fn take(&mut self, channel: usize, command: Command) {
        let unit = &mut self.units[Command::unit_of(channel)];
        match command {
            Command::Speed(speed) => self.speed = speed,
            Command::Envelope { register, .. } => unit.envelope = register,
            Command::ForceNoise(forced) => unit.noise_is_forced = forced,
            _ => self.channels[channel].take(command),
        }
    }

    fn tick(&mut self, reader: &mut Reader, line: &Line, number: u8) -> Tick {
        let (mut outputs, mut fault) = ([Output::default(); CHANNELS], None);
        for (channel, output) in self.channels.iter_mut().zip(&mut outputs) {
            if let Err(error) = channel.step(reader) {
                fault.get_or_insert(error);
            }
            *output = channel.output(line.height);
        }
        let place = Place { order: line.position, row: line.number };
        Tick { place, number, registers: self.registers(&outputs), outputs, fault }
    }

    fn registers(&self, outputs: &[Output; CHANNELS]) -> Registers {
        let mut registers = Registers::default();
        let mut add = |register, bits| registers.set(register, registers.get(register) | bits);
        for (channel, output) in (0..).zip(outputs) {
            let [octave, frequency] = output.pitch.to_be_bytes();
            add(AMPLITUDE + channel, output.amplitude);
            add(FREQUENCY + channel, frequency);
            add(OCTAVES + channel / 2, octave << (channel % 2 * 4));
            add(TONE_BITS, u8::from(output.tone.has_tone()) << channel);
            add(NOISE_BITS, u8::from(output.tone.has_noise()) << channel);
        }
        for ((index, unit), triplet) in (0..).zip(self.units).zip(outputs.chunks(3)) {
            let leader = triplet.iter().rfind(|one| one.tone.has_noise()).unwrap_or(&triplet[0]);
            let mode = if unit.noise_is_forced { PITCHED_NOISE } else { leader.tone.noise_mode() };
            add(NOISE_MODES, mode << (4 * index));
            add(ENVELOPE + index, unit.envelope);
        }
        registers
    }
}
