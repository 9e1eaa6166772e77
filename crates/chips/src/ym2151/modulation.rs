//! The LFO and the noise source. Both run over any stretch of time in one step.

use super::Registers;

const NOISE_PERIOD: u64 = (1 << 17) - 1;
/// The zeros that precede the first bit to be shifted in.
const NOISE_LEAD: usize = 24;

/// The bits that pass through the 17-bit noise LFSR, with the oldest in each byte's top bit.
static NOISE_BITS: [u8; (1 << 14) + 8] = {
    let mut bytes = [0; (1 << 14) + 8];
    let (mut register, mut index) = (0xff_u32, NOISE_LEAD / 8);
    // The taps are far enough back to give eight bits at a time.
    while index < bytes.len() {
        bytes[index] = register as u8;
        register = register << 8 | !(register >> 9 ^ register >> 6) & 0xff;
        index += 1;
    }
    bytes
};

/// The last eight bits to leave the LFSR, which shifts twice a sample.
fn noise_after(shifts: u64) -> u8 {
    let lead = NOISE_LEAD as u64;
    let bit = if shifts < lead { shifts } else { lead + (shifts - lead) % NOISE_PERIOD } as usize;
    (u16::from_be_bytes([NOISE_BITS[bit / 8], NOISE_BITS[bit / 8 + 1]]) >> (8 - bit % 8)) as u8
}

/// The noise source, which latches the LFSR's output at the noise rate.
#[derive(Clone, Copy, Default)]
pub struct Noise {
    /// The time since the last latch, in half samples.
    since_latch: u64,
    pub negative: bool,
}

impl Noise {
    /// Runs from the start of sample `from` to the start of sample `to`.
    pub fn run(&mut self, registers: &Registers, from: u64, to: u64) {
        let period = registers.noise_period();
        let first_latch = 2 * from + period.saturating_sub(self.since_latch).max(1);
        match (2 * to).checked_sub(first_latch) {
            None => self.since_latch += 2 * (to - from),
            Some(after) => {
                self.since_latch = after % period;
                self.negative = noise_after(2 * to - self.since_latch) & 1 != 0;
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Lfo {
    /// The unwrapped phase since the LFO was last reset. A cycle is 2^30.
    pub phase: u64,
    /// The noise wave's value, taken at each step.
    noise: u8,
    /// The noise value at the start of this cycle, which a reset restores.
    first_noise: u8,
}

impl Lfo {
    const STEP_BITS: u32 = 22;
    const CYCLE_BITS: u32 = 30;

    /// Runs from the start of sample `from` to the start of a later sample, `to`.
    pub fn run(&mut self, registers: &Registers, from: u64, to: u64) {
        let Some(step) = registers.lfo_step() else {
            if self.position() == u8::MAX {
                self.first_noise = noise_after(2 * from);
            }
            (self.phase, self.noise) = (0, self.first_noise);
            return;
        };
        self.move_to(self.phase.wrapping_add(step.wrapping_mul(to - from)), step, to);
    }

    /// Moves to `phase`, as reached at `step` per sample by the start of sample `now`.
    pub fn move_to(&mut self, phase: u64, step: u64, now: u64) {
        let before = std::mem::replace(&mut self.phase, phase);
        for (bits, noise) in
            [(Self::STEP_BITS, &mut self.noise), (Self::CYCLE_BITS, &mut self.first_noise)]
        {
            if phase >> bits != before >> bits {
                let samples_ago = phase % (1 << bits) / step + 1;
                *noise = noise_after(2 * now.saturating_sub(samples_ago));
            }
        }
    }

    /// Returns the number of further samples for which the output stays the same.
    pub fn steady_for(&self, registers: &Registers) -> u64 {
        let left = !self.phase % (1 << Self::STEP_BITS);
        registers.lfo_step().map_or(u64::MAX, |step| left / step)
    }

    /// The AM, from 0 to 253, and the PM, from -127 to 126.
    pub fn output(&self, registers: &Registers) -> (i32, i32) {
        let position = self.position();
        let late = position >= 0x80;
        let (am, pm) = match registers.lfo_wave() {
            0 => (!position, position),
            1 if late => (0, 0x80),
            1 => (0xff, 0x7f),
            2 => {
                let am = if late { position << 1 } else { !position << 1 };
                (am, if position & 0x40 == 0 { !am } else { am })
            }
            _ => (self.noise, self.noise),
        };
        let (am, pm) = (i32::from(am), i32::from(pm as i8));
        ((am * registers.am_depth()) >> 7, (pm * registers.pm_depth()) >> 7)
    }

    fn position(&self) -> u8 {
        (self.phase >> Self::STEP_BITS) as u8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_noise_table_follows_the_shift_register_past_its_period() {
        let mut register = 1_u32;
        for shifts in 0..3 * NOISE_PERIOD {
            assert_eq!(noise_after(shifts), (register >> 17) as u8, "after {shifts}");
            register = register << 1 | !(register >> 16 ^ register >> 13) & 1;
        }
    }
}
