use std::f64::consts::TAU;

use super::{CHANNELS, Saa1099};

/// The corner of the high-pass that takes out each channel's DC.
pub(super) const CORNER_HERTZ: f64 = 8.0;

/// The DC that the outputs' high-passes are holding back, worked out without rendering. A seek
/// needs it, because the chip's levels are all positive: starting uncharged would thump.
#[derive(Clone, Copy, Debug, Default)]
pub struct Charge(pub(super) [[f32; 2]; CHANNELS]);

impl Charge {
    /// The time in which a charge fades to 1/e.
    pub const SECONDS: f64 = 1.0 / (TAU * CORNER_HERTZ);

    /// Updates the charge from the chip's mean levels over `clocks` clocks at a rate of `hertz`.
    pub fn estimate(&mut self, chip: &Saa1099, clocks: u64, hertz: f64) {
        let kept = (-(clocks as f64 / (hertz * Self::SECONDS)) as f32).exp();
        for (channel, charge) in self.0.iter_mut().enumerate() {
            for (charge, mean) in charge.iter_mut().zip(chip.mean(channel)) {
                *charge = mean + (*charge - mean) * kept;
            }
        }
    }

    /// Updates the charge exactly, from each of the chip's edges.
    pub fn follow(&mut self, chip: &Saa1099, clocks: u32, hertz: f64) {
        let per_clock = (-1.0 / (hertz * Self::SECONDS)) as f32;
        for (channel, charge) in self.0.iter_mut().enumerate() {
            // The high-pass's output is the sum of all steps, each decayed by its age.
            let (mut level, mut passing) = (*charge, [0.0; 2]);
            chip.edges(channel, clocks, |at, new| {
                let new = new.map(|side| side as f32);
                if new != level {
                    let kept = ((clocks - at) as f32 * per_clock).exp();
                    passing = [0, 1].map(|side| passing[side] + (new[side] - level[side]) * kept);
                    level = new;
                }
            });
            *charge = [0, 1].map(|side| level[side] - passing[side]);
        }
    }
}
