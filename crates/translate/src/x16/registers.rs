//! Values for the X16's registers, and a copy of each board's, so that only changes are written.

use rowlock_engines::x16::Write;

use crate::model::Shape;
use crate::target::PeakBound;

/// A board's registers as last written. `None` is a register that may hold anything.
#[derive(Clone)]
pub struct KnownRegisters {
    psg: [Option<u8>; 64],
    fm: [Option<u8>; 256],
    pcm: [Option<u8>; 2],
}

impl Default for KnownRegisters {
    fn default() -> Self {
        Self { psg: [None; _], fm: [None; _], pcm: [None; _] }
    }
}

pub struct ChangeWriter<'a> {
    pub boards: &'a mut [KnownRegisters],
    /// Takes a board's number and a write to it.
    pub out: &'a mut dyn FnMut(usize, Write),
    /// Takes the amplitude of each voice that is written.
    pub peak: &'a mut PeakBound,
}

impl ChangeWriter<'_> {
    /// Passes a write on, unless it would change nothing.
    #[inline(always)]
    pub fn set(&mut self, board: usize, write: Write) {
        let known = &mut self.boards[board];
        let (register, value) = match write {
            Write::Psg { register, value } => (&mut known.psg[usize::from(register)], value),
            Write::Fm { register, value } => (&mut known.fm[usize::from(register)], value),
            Write::PcmControl(value) => (&mut known.pcm[0], value),
            Write::PcmRate(value) => (&mut known.pcm[1], value),
            Write::PcmStart(_) => return (self.out)(board, write),
        };
        if register.replace(value) != Some(value) {
            (self.out)(board, write);
        }
    }
}

/// The inverse of [`shape_of`].
pub fn wave_register(shape: Shape) -> u8 {
    match shape {
        Shape::Pulse(width) => width,
        Shape::Saw(width) => 0x40 | width,
        Shape::Triangle(width) => 0x80 | width,
    }
}

/// The wave in a PSG voice's last register, `WWww_wwww`. `None` is noise.
pub fn shape_of(register: u8) -> Option<Shape> {
    let shape = [Shape::Pulse, Shape::Saw, Shape::Triangle].get(usize::from(register >> 6))?;
    Some(shape(register & 63))
}

/// The index in an ascending table of the volume nearest to `wanted`. It is not 0 if it
/// `must_sound`.
pub fn nearest_volume(table: &[f32], wanted: f32, must_sound: bool) -> u8 {
    let above = table.partition_point(|&volume| volume < wanted).clamp(1, table.len() - 1);
    let below = table[above] - wanted > wanted - table[above - 1];
    let least = usize::from(must_sound && wanted > 0.01 * table[1]);
    (above - usize::from(below)).max(least) as u8
}
