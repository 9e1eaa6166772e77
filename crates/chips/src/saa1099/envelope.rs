use super::registers::{EnvelopeControl, EnvelopeShape};

/// An envelope generator. The enable and resolution bits act at once, and the rest of a write waits
/// for the end of the cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct EnvelopeGenerator {
    pub enabled: bool,
    /// This is false once a one-shot cycle has finished.
    running: bool,
    three_bit: bool,
    control: EnvelopeControl,
    waiting: Option<EnvelopeControl>,
    step: u8,
}

impl EnvelopeGenerator {
    pub fn write(&mut self, control: EnvelopeControl) {
        // Selecting the register is the external clock, and it happens before the data arrives.
        if self.running && self.control.external_clock() {
            self.clock();
        }
        if !control.enabled() {
            *self = Self::default();
        } else if !self.running {
            self.start(control);
        } else {
            if control.three_bit() != self.three_bit {
                self.three_bit = control.three_bit();
                self.step = self.step & !1 | u8::from(!self.three_bit);
            }
            self.waiting = Some(control);
        }
    }

    /// Whether the triplet's second tone is clocking the envelope.
    #[inline(always)]
    pub fn follows_tone(&self) -> bool {
        self.running && !self.control.external_clock()
    }

    /// Whether the tone clocks the envelope through a shape that is not flat.
    pub fn sweeps(&self) -> bool {
        self.follows_tone()
            && !matches!(self.control.shape(), EnvelopeShape::Zero | EnvelopeShape::Maximum)
    }

    /// Returns the current step, if the envelope is clocked by writes.
    pub fn external_step(&self) -> Option<u8> {
        (self.running && self.control.external_clock()).then_some(self.step)
    }

    pub fn clocks_per_cycle(&self) -> u8 {
        self.length() / self.stride()
    }

    /// Advances by a number of the clocking tone's toggles.
    #[inline]
    pub fn advance(&mut self, mut toggles: u64) {
        while toggles > 0 && self.follows_tone() {
            if self.waiting.is_none() && self.control.repeats() {
                toggles %= u64::from(self.clocks_per_cycle());
            }
            let to_end = u64::from((self.length() - self.step) / self.stride());
            if toggles < to_end {
                self.step += toggles as u8 * self.stride();
                return;
            }
            toggles -= to_end;
            self.end_cycle();
        }
    }

    #[inline(always)]
    pub fn clock(&mut self) {
        self.step += self.stride();
        if self.step >= self.length() {
            self.end_cycle();
        }
    }

    /// Returns the left and right levels, from 0 to 15.
    #[inline(always)]
    pub fn levels(&self) -> [u8; 2] {
        let top = 15 - u8::from(self.three_bit);
        let level = top
            & match self.control.shape() {
                _ if !self.running => 0,
                EnvelopeShape::Zero => 0,
                EnvelopeShape::Maximum => 15,
                EnvelopeShape::Decay => 15 - self.step,
                EnvelopeShape::Triangle => self.step.min(31 - self.step),
                EnvelopeShape::Attack => self.step,
            };
        [level, if self.control.inverts_right() { top - level } else { level }]
    }

    fn start(&mut self, control: EnvelopeControl) {
        let three_bit = control.three_bit();
        *self = Self { enabled: true, running: true, three_bit, control, waiting: None, step: 0 };
    }

    fn end_cycle(&mut self) {
        match self.waiting {
            Some(control) => self.start(control),
            None => (self.step, self.running) = (0, self.control.repeats()),
        }
    }

    fn length(&self) -> u8 {
        if self.control.shape() == EnvelopeShape::Triangle { 32 } else { 16 }
    }

    fn stride(&self) -> u8 {
        1 + u8::from(self.three_bit)
    }
}
