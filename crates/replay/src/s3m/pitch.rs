//! Notes, periods and rates. Scream Tracker's periods are four times as fine as the Amiga's.

/// A period's rate is this divided by it.
const CLOCK: f32 = 14_317_056.0;
/// The rate that [`OCTAVE_4`] is worked out for.
const USUAL_RATE: f32 = 8363.0;
const OCTAVE_4: [u16; 12] = [1712, 1616, 1524, 1440, 1356, 1280, 1208, 1140, 1076, 1016, 960, 907];
const NOTES: u8 = 108;

/// The shortest period that Scream Tracker plays, and the longest.
pub const SHORTEST: f32 = 64.0;
pub const LONGEST: f32 = 32767.0;
/// The Amiga's range, from `B-5` to `C-3`.
pub const AMIGA_SHORTEST: f32 = 453.0;
pub const AMIGA_LONGEST: f32 = 3424.0;

/// The rate of `C-4` for each value of `S2x`.
pub const FINETUNE_RATES: [u32; 16] = [
    7895, 7941, 7985, 8046, 8107, 8169, 8232, 8280, 8363, 8413, 8463, 8529, 8581, 8651, 8723, 8757,
];

/// How a channel's notes become periods.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// The sample's rate at `C-4`.
    pub rate: u32,
    /// Whether periods are rounded down to whole numbers, which detunes high notes.
    pub is_whole: bool,
}

impl Tuning {
    /// `note` counts semitones from `C-0`.
    pub fn period(self, note: u8) -> f32 {
        let lowest = 16.0 * f64::from(OCTAVE_4[usize::from(note % 12)]) * f64::from(USUAL_RATE);
        let period = lowest / f64::from(self.rate) / f64::from(1 << (note / 12));
        (if self.is_whole { period.floor() } else { period }) as f32
    }

    /// The period of the note that is nearest to a period.
    pub fn snap(self, period: f32) -> f32 {
        let distance = |other: &f32| (other - period).abs();
        let periods = (0..NOTES).map(|note| self.period(note));
        periods.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(period)
    }
}

pub fn hertz(period: f32) -> f32 {
    CLOCK / period
}
