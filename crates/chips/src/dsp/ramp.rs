/// A control that glides to its target in a straight line. It moves by the frame, so its path
/// does not depend on block size.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp {
    target: f32,
    slope: f32,
    remaining: u32,
}

impl Ramp {
    /// How long a control takes to move without a click.
    pub const SECONDS: f64 = 0.01;

    /// Ramps to `target` over `frames` frames, or jumps there if `frames` is 0.
    #[inline]
    pub fn aim(&mut self, target: f32, frames: u32) {
        if target != self.target || frames == 0 {
            self.restart(self.ahead(0), target, frames);
        }
    }

    /// Starts a ramp even to the same target, so that ramps started together end together.
    #[inline]
    pub fn restart(&mut self, from: f32, target: f32, frames: u32) {
        *self = Self { target, slope: (target - from) / frames.max(1) as f32, remaining: frames };
    }

    pub fn finish(&mut self) {
        self.remaining = 0;
    }

    /// The value, unless it is moving.
    pub fn steady(&self) -> Option<f32> {
        (self.remaining == 0).then_some(self.target)
    }

    /// The value `frames` frames from now.
    #[inline(always)]
    pub fn ahead(&self, frames: usize) -> f32 {
        self.target - self.slope * (self.remaining as i32 - frames as i32).max(0) as f32
    }

    /// The number of frames until the target is reached.
    pub fn remaining(&self) -> usize {
        self.remaining as usize
    }

    #[inline]
    pub fn advance(&mut self, frames: usize) {
        self.remaining = self.remaining.saturating_sub(frames as u32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turning_back_half_way_does_not_jump() {
        let mut ramp = Ramp::default();
        ramp.aim(1.0, 8);
        ramp.advance(4);
        ramp.aim(0.0, 8);
        assert_eq!([0, 4, 8, 9].map(|frames| ramp.ahead(frames)), [0.5, 0.25, 0.0, 0.0]);
    }
}
