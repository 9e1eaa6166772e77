//! The simple waves, which cover those of VERA and the SAA1099.

/// The RMS of a ramp from -1 to 1, and of noise that is spread evenly between them.
pub const RAMP_RMS: f32 = 0.577;

/// A wave with a width up to 63. A pulse is high for that many steps of 128, plus one. A narrower
/// saw or triangle has its steps reordered by an exclusive or, as VERA's has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Pulse(u8),
    Saw(u8),
    Triangle(u8),
}

impl Shape {
    pub const SQUARE: Self = Self::Pulse(63);
    pub const QUARTER_PULSE: Self = Self::Pulse(31);
    pub const SAW: Self = Self::Saw(63);
    pub const TRIANGLE: Self = Self::Triangle(63);

    /// The wave's value, from -1 to 1, at one of the 128 steps of its cycle.
    pub fn at(self, step: u8) -> f32 {
        let value = match self {
            Self::Pulse(width) => 63 * u8::from(step <= width),
            Self::Saw(width) => !(step >> 1) & 63 ^ width,
            Self::Triangle(width) => (if step < 64 { !step } else { step }) & 63 ^ width,
        };
        f32::from(value) / 31.5 - 1.0
    }

    /// The wave's RMS without its DC.
    #[inline]
    pub fn rms(self) -> f32 {
        let Self::Pulse(width) = self else { return RAMP_RMS };
        let duty = f32::from(width + 1) / 128.0;
        2.0 * (duty * (1.0 - duty)).sqrt()
    }
}
