/// The period of the 18-bit LFSR, in steps.
const LENGTH: u32 = (1 << 18) - 1;
/// The clocks between steps in the slowest fixed mode.
const DIVIDER: u32 = 1024;

/// The LFSR's output, one bit a step, with the start of its second period. An index into this table
/// can jump any distance at once, which the LFSR itself cannot.
static SEQUENCE: [u8; LENGTH as usize / 8 + 8] = {
    let mut bytes = [0; _];
    let (mut register, mut step) = (LENGTH, 0);
    while step < LENGTH as usize + 32 {
        let bit = register & 1;
        bytes[step / 8] |= (bit as u8) << (step % 8);
        register = (register >> 1) ^ (bit * 0x20400);
        step += 1;
    }
    bytes
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct NoiseGenerator {
    pub mode: u8,
    place: u32,
    /// The clocks counted so far, modulo [`DIVIDER`].
    count: u32,
}

impl NoiseGenerator {
    /// The clocks between steps, or `None` when the triplet's first tone clocks the noise.
    pub fn period(&self) -> Option<u32> {
        (self.mode < 3).then_some(256 << self.mode)
    }

    pub fn sync(&mut self) {
        self.count = 0;
    }

    #[inline(always)]
    pub fn high(&self) -> bool {
        self.coming() & 1 != 0
    }

    /// Reports each clock before `clocks` at which the output flips, at a fixed `period`.
    #[inline(always)]
    pub fn flips(mut self, period: u32, clocks: u32, mut report: impl FnMut(u32)) {
        const BATCH: u32 = 24;
        let mut first = period - 1 - (self.count & (period - 1));
        while first < clocks {
            let steps = (((clocks - first - 1) >> period.ilog2()) + 1).min(BATCH);
            let bits = self.coming();
            let mut flips = (bits ^ bits >> 1) & ((1 << steps) - 1);
            while flips != 0 {
                report(first + flips.trailing_zeros() * period);
                flips &= flips - 1;
            }
            self.step(BATCH);
            first += BATCH * period;
        }
    }

    /// Advances the LFSR by `steps`, which must be less than [`LENGTH`].
    #[inline(always)]
    pub fn step(&mut self, steps: u32) {
        self.place += steps;
        if self.place >= LENGTH {
            self.place -= LENGTH;
        }
    }

    /// Lets `clocks` pass, in which the triplet's first tone toggled `toggles` times.
    #[inline(always)]
    pub fn advance(&mut self, clocks: u64, toggles: u64) {
        let (before, after) = (u64::from(self.count), u64::from(self.count) + clocks);
        let steps = self.period().map(u32::ilog2).map_or(toggles, |n| (after >> n) - (before >> n));
        self.step((steps % u64::from(LENGTH)) as u32);
        self.count = (after % u64::from(DIVIDER)) as u32;
    }

    /// Returns at least the next 25 bits of output, with the present one lowest.
    #[inline(always)]
    fn coming(&self) -> u32 {
        let bytes = SEQUENCE[self.place as usize / 8..].first_chunk().unwrap_or(&[0; 4]);
        u32::from_le_bytes(*bytes) >> (self.place % 8)
    }
}
