//! Fits a song's size, levels and pitches to what a chip can take.

use std::ops::RangeInclusive;

use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

/// The most ticks times hardware voices in a translation.
const MAX_VOICE_TICKS: usize = 1 << 22;

/// What a translation gives way to, if it wants more than [`most_voices`].
pub const VOICE_LIMIT: &str = "the limit on voices for its length";

pub fn most_voices(timeline: &Timeline) -> usize {
    MAX_VOICE_TICKS / timeline.ticks().max(1)
}

pub fn check_size(timeline: &Timeline, voices: usize) -> Result<(), LoadError> {
    if voices <= most_voices(timeline) {
        return Ok(());
    }
    let limit = format!("{} ticks for its {voices} voices", MAX_VOICE_TICKS / voices);
    Err(LoadError::OverLimit { what: "the song's length", limit })
}

/// Finds the gain after the chip at which its volume registers span the song's levels.
pub struct Headroom {
    /// The song's energy, by the gain that it needs.
    energies: [f32; Self::BINS],
}

impl Headroom {
    const BINS: usize = 192;
    const BINS_PER_OCTAVE: f32 = 8.0;
    /// The bin for a gain of 1.
    const UNITY: f32 = 128.0;

    pub fn new() -> Self {
        Self { energies: [0.0; _] }
    }

    /// Counts a level on a voice whose loudest is `capacity`.
    pub fn ask(&mut self, level: f32, capacity: f32, seconds: f32) {
        if level > 0.0 {
            let place = Self::UNITY + Self::BINS_PER_OCTAVE * (level / capacity).log2();
            let bin = usize::from(place as u8) + usize::from(f32::from(place as u8) < place);
            self.energies[bin.min(Self::BINS - 1)] += level * level * seconds;
        }
    }

    /// The gain that leaves only `clipped` of the energy too loud for its register.
    pub fn gain(&self, clipped: f32) -> f32 {
        let mut allowed = clipped * self.energies.iter().sum::<f32>();
        let bin = self.energies.iter().rposition(|energy| {
            allowed -= energy;
            allowed < 0.0
        });
        bin.map_or(1.0, |bin| ((bin as f32 - Self::UNITY) / Self::BINS_PER_OCTAVE).exp2())
    }
}

/// A linear volume register. It is not rounded down to 0 if it `must_sound`.
pub fn linear_volume(share: f32, full: u8, must_sound: bool) -> u8 {
    let steps = share * f32::from(full);
    ((steps + 0.5) as u8).clamp(u8::from(must_sound && steps > 0.01), full)
}

/// Moves a frequency by octaves into a range that spans at least one.
pub fn fold(hertz: f32, range: RangeInclusive<f32>) -> f32 {
    match hertz.max(0.01) {
        hertz if hertz < *range.start() => hertz * (range.start() / hertz).log2().ceil().exp2(),
        hertz if hertz > *range.end() => hertz / (hertz / range.end()).log2().ceil().exp2(),
        hertz => hertz,
    }
}
