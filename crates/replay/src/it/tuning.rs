//! Notes and slides as a sample's rate. Both trackers round at each step, and long slides show it.

use crate::pc::LinearPitch;

/// The period of C-5 at the standard rate, and the rate that a period of 1 stands for.
const MIDDLE_PERIOD: f64 = 1712.0;
const CLOCK: f64 = MIDDLE_PERIOD * 8363.0;
/// ModPlug's periods of the octave from C-5.
const PERIODS: [u32; 12] = [1712, 1616, 1524, 1440, 1356, 1280, 1208, 1140, 1076, 1016, 960, 907];
const MIDDLE_KEY: i32 = 60;
/// A slide above this rate ends its note.
pub const MOST_HERTZ: f64 = i32::MAX as f64;

#[derive(Clone, Copy)]
pub struct Tuning {
    /// Whether a slide is an interval. Otherwise it is a change of period, as on the Amiga.
    pub is_linear: bool,
    pub has_whole_periods: bool,
}

impl Tuning {
    /// The frames in a second of a note, for a sample that has `rate` at C-5.
    pub fn hertz(self, note: u8, rate: u32) -> f64 {
        if self.has_whole_periods {
            let period =
                f64::from(PERIODS[usize::from(note % 12)] << 5) / f64::from(1 << (note / 12));
            let scale = if self.is_linear { 1.0 } else { 8363.0 / f64::from(rate) };
            return self.clock(rate) / (period * scale).floor().max(1.0);
        }
        (f64::from(rate) * ratio(64 * (i32::from(note) - MIDDLE_KEY))).floor()
    }

    /// The rate after a slide up by `steps`, or down if they are negative.
    #[inline]
    pub fn slide(self, hertz: f64, steps: i32, rate: u32) -> f64 {
        if steps == 0 {
            return hertz;
        }
        if self.has_whole_periods {
            let period = (self.clock(rate) / hertz).round();
            let slid = match (period * ratio(-steps)).round() {
                _ if !self.is_linear => period - f64::from(steps),
                // A slide that rounds to nothing still moves by one.
                same if same == period => period - f64::from(steps.signum()),
                other => other,
            };
            return self.clock(rate) / slid.clamp(1.0, MOST_HERTZ);
        }
        if self.is_linear {
            return (hertz * ratio(steps)).round();
        }
        let divisor = CLOCK - hertz * f64::from(steps);
        if divisor > 0.0 { (CLOCK * hertz / divisor).floor() } else { f64::INFINITY }
    }

    /// The nearest semitone that is not below `hertz`.
    pub fn semitone_above(self, hertz: f64, rate: u32) -> f64 {
        (0..120).map(|note| self.hertz(note, rate)).find(|&own| own >= hertz).unwrap_or(hertz)
    }

    fn clock(self, rate: u32) -> f64 {
        if self.is_linear { MIDDLE_PERIOD * f64::from(rate) } else { CLOCK }
    }
}

#[inline]
pub fn ratio(steps: i32) -> f64 {
    LinearPitch(steps).ratio().into()
}
