#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pitch {
    pub frequency: u8,
    pub octave: u8,
}

impl Pitch {
    /// The clocks from one toggle to the next.
    pub fn half_period(self) -> u32 {
        (511 - u32::from(self.frequency)) << (8 - self.octave)
    }
}

/// A square wave. It takes up a new pitch only when it toggles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tone {
    pub high: bool,
    /// The clocks until the next toggle.
    pub remaining: u32,
    pub in_sync: bool,
    playing: Pitch,
    written: Pitch,
    /// Whether the written frequency is delayed by one more toggle.
    frequency_waits: bool,
}

impl Default for Tone {
    fn default() -> Self {
        Self::starting(Pitch::default(), false)
    }
}

impl Tone {
    fn starting(pitch: Pitch, in_sync: bool) -> Self {
        let remaining = pitch.half_period();
        Self {
            high: true,
            remaining,
            in_sync,
            playing: pitch,
            written: pitch,
            frequency_waits: false,
        }
    }

    #[inline]
    pub fn set_frequency(&mut self, frequency: u8) {
        self.written.frequency = frequency;
        // The chip expects the octave to follow, and gives it half a period to arrive.
        self.frequency_waits |= self.written.octave == self.playing.octave;
        self.set_sync(self.in_sync);
    }

    #[inline]
    pub fn set_octave(&mut self, octave: u8) {
        self.written.octave = octave;
        self.frequency_waits = false;
        self.set_sync(self.in_sync);
    }

    #[inline]
    pub fn set_sync(&mut self, in_sync: bool) {
        self.in_sync = in_sync;
        if in_sync {
            *self = Self::starting(self.written, true);
        }
    }

    /// Flips the output, and returns the clocks until it flips again.
    #[inline(always)]
    pub fn toggle(&mut self) -> u32 {
        self.high = !self.high;
        self.playing.octave = self.written.octave;
        if !std::mem::take(&mut self.frequency_waits) {
            self.playing.frequency = self.written.frequency;
        }
        self.playing.half_period()
    }

    /// Advances, and returns the number of toggles. One at exactly `clocks` is left for later.
    #[inline]
    pub fn advance(&mut self, clocks: u64) -> u64 {
        let (mut next, mut toggles) = (u64::from(self.remaining), 0);
        while next < clocks && (self.frequency_waits || self.playing != self.written) {
            next += u64::from(self.toggle());
            toggles += 1;
        }
        if next < clocks {
            let half_period = u64::from(self.playing.half_period());
            let more = (clocks - next).div_ceil(half_period);
            self.high ^= more % 2 == 1;
            next += more * half_period;
            toggles += more;
        }
        self.remaining = (next - clocks) as u32;
        toggles
    }
}
