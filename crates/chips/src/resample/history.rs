//! One channel's recent samples at the chip's rate.

/// The samples of one side. Unwritten samples are zero, so a silent voice need write nothing.
#[derive(Clone)]
struct Side {
    samples: Vec<f32>,
    /// All samples from this index on are zero.
    used: usize,
}

#[derive(Clone)]
pub struct History {
    sides: [Side; 2],
    /// The sides are equal from here on.
    equal_from: usize,
}

impl History {
    pub fn new(length: usize) -> Self {
        let side = || Side { samples: vec![0.0; length], used: 0 };
        Self { sides: [side(), side()], equal_from: 0 }
    }

    /// Writes samples at index `at`, or drops them if they do not fit.
    pub fn write(&mut self, at: usize, samples: &[f32], sides: [bool; 2]) {
        let end = at.saturating_add(samples.len());
        for (side, _) in self.sides.iter_mut().zip(sides).filter(|(_, on)| *on) {
            let Some(room) = side.samples.get_mut(at..end) else { return };
            room.copy_from_slice(samples);
            side.used = side.used.max(end);
        }
        if sides[0] != sides[1] {
            self.equal_from = self.equal_from.max(end);
        }
    }

    /// Adds the samples of another history of the same length.
    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        for (side, other) in self.sides.iter_mut().zip(&other.sides) {
            for (sum, sample) in side.samples.iter_mut().zip(&other.samples[..other.used]) {
                *sum += sample;
            }
            side.used = side.used.max(other.used);
        }
        self.equal_from = self.equal_from.max(other.equal_from);
    }

    /// Whether each side holds any sound.
    pub fn sounds(&self) -> [bool; 2] {
        [self.sides[0].used > 0, self.sides[1].used > 0]
    }

    pub fn is_mono(&self) -> bool {
        self.equal_from == 0
    }

    #[inline(always)]
    pub fn samples(&self, side: usize) -> &[f32] {
        &self.sides[side].samples
    }

    /// Discards the oldest samples, and moves the rest to the front.
    pub fn discard(&mut self, count: usize) {
        for side in self.sides.iter_mut().filter(|side| side.used > 0) {
            let samples = &mut side.samples[..side.used];
            side.used = side.used.saturating_sub(count);
            samples.copy_within(samples.len() - side.used.., 0);
            samples[side.used..].fill(0.0);
        }
        self.equal_from = self.equal_from.saturating_sub(count);
    }
}
