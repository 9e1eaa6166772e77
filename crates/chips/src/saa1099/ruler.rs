use crate::dsp::Frames;

/// Converts between chip clocks and output frames. A clock's time is computed from its number, not
/// accumulated, so it does not depend on the sizes of the chunks.
#[derive(Clone, Copy, Debug)]
pub struct Ruler {
    clocks_per_frame: f64,
    frames_per_clock: f64,
    /// The time in clocks at frame 0.
    origin: f64,
    /// The whole frame at which the coming chunk starts.
    frame: f64,
}

impl Ruler {
    /// Clock `n` falls at `n + LAG`. Songs put their writes on whole clocks and simple fractions
    /// of them. Keeping clear of those stops rounding errors from choosing the clock.
    const LAG: f64 = 0.513_7;

    /// Time zero is `at` frames into the coming chunk, or before it if `at` is negative.
    pub fn new(clocks_per_frame: f64, at: f64) -> Self {
        let origin = (at.floor() - at) * clocks_per_frame;
        Self {
            clocks_per_frame,
            frames_per_clock: 1.0 / clocks_per_frame,
            origin,
            frame: -at.floor(),
        }
    }

    /// The first clock at or after a time that is given in clocks.
    pub fn clock_from(time: f64) -> u64 {
        (time + (1.0 - Self::LAG)) as u64
    }

    /// The first clock at or after `at` frames into the coming chunk.
    pub fn clock_at(&self, at: f64) -> u64 {
        Self::clock_from(self.origin + (self.frame + at) * self.clocks_per_frame)
    }

    pub fn clocks_per_frame(&self) -> f64 {
        self.clocks_per_frame
    }

    /// Changes the chip's speed from the start of the coming chunk.
    pub fn retune(&mut self, clocks_per_frame: f64) {
        if clocks_per_frame != self.clocks_per_frame {
            let origin = self.origin + self.frame * self.clocks_per_frame;
            *self = Self { origin, ..Self::new(clocks_per_frame, 0.0) };
        }
    }

    pub fn advance(&mut self, frames: usize) {
        self.frame += frames as f64;
    }

    /// How far into the coming chunk a clock falls.
    #[inline(always)]
    pub(super) fn time_of(&self, clock: f64) -> Frames {
        let frames = (clock + (Self::LAG - self.origin)) * self.frames_per_clock - self.frame;
        Frames(((frames * Frames::whole(1).0 as f64) as i64).max(0))
    }
}
