//! The Philips SAA1099: six square waves, two noise generators and two envelope generators.
//!
//! [`Saa1099`] is the logic, counted in whole chip clocks. It can skip any stretch in a few steps,
//! or list the edges in it. [`Output`] turns those edges into sound. The behaviour is that of
//! SAASound, by Dave Hooper and Simon Owen.

mod charge;
mod envelope;
mod generator;
mod mixer;
mod noise;
mod output;
pub mod registers;
mod ruler;
mod tone;

pub use charge::Charge;
pub use generator::Generator;
pub use mixer::{Sound, Source};
pub use output::Output;
pub use registers::Registers;
pub use ruler::Ruler;

pub const CHANNELS: usize = 6;

/// The chip's whole state. It starts as after a reset, with its output switched off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Saa1099 {
    pub registers: Registers,
    pub generators: [Generator; CHANNELS],
}

impl Default for Saa1099 {
    fn default() -> Self {
        Self { registers: Registers::default(), generators: std::array::from_fn(Generator::new) }
    }
}

impl Saa1099 {
    /// Selects a register and writes to it.
    pub fn write(&mut self, register: u8, value: u8) {
        let register = register % registers::COUNT;
        self.registers.set(register, value);
        for generator in &mut self.generators[Generator::reached_by(register)] {
            generator.write(register, value);
        }
    }

    /// Advances the chip, at a cost that does not depend on the number of clocks.
    pub fn advance(&mut self, clocks: u64) {
        self.generators.iter_mut().for_each(|generator| generator.advance(clocks));
    }
}
