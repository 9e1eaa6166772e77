use rowlock_chips::saa1099::Registers;
use rowlock_chips::saa1099::registers::{self, CONTROL, FREQUENCY, OCTAVES, SOUND};

#[derive(Clone, Copy)]
pub struct Write {
    /// The chip clocks between the tick and the write. Only very dense logs need any.
    pub delay: u16,
    /// The chip's number, counted in whole register files, plus the register's.
    address: u8,
    pub value: u8,
}

impl Write {
    pub fn chip(self) -> usize {
        (self.address / registers::COUNT).into()
    }

    pub fn register(self) -> u8 {
        self.address % registers::COUNT
    }
}

/// The writes of each tick of a timeline.
pub type Writes = crate::tick_writes::TickWrites<Write>;

impl Writes {
    pub fn set(&mut self, chip: usize, register: u8, value: u8, delay: u16) {
        let address = chip as u8 * registers::COUNT + register % registers::COUNT;
        self.push(Write { delay, address, value });
    }

    /// Takes the first chip from its `old` registers, or from any, to `new` ones. Each new frequency
    /// is followed by its octave, which makes the chip latch it sooner.
    pub fn push_changes(&mut self, old: Option<&Registers>, new: &Registers) {
        let mut changed = SOUND.iter().fold(0_u32, |bits, register| bits | 1 << register);
        changed &= old.map_or(u32::MAX, |old| old.differences(new));
        for pair in 0..3 {
            changed |= u32::from(changed >> (FREQUENCY + 2 * pair) & 3 != 0) << (OCTAVES + pair);
        }
        while changed != 0 {
            let register = changed.trailing_zeros() as u8;
            self.set(0, register, new.get(register), 0);
            changed &= changed - 1;
        }
        if old.is_none() {
            self.set(0, CONTROL, 1, 0);
        }
    }
}
