//! The power spectrum of a stretch of sound, and the peaks that stand out of it.

use std::f32::consts::TAU;

/// The size of the FFT, which is the longest stretch that it takes.
pub const SIZE: usize = 4096;
const BINS: usize = SIZE / 2;
/// A peak is this far above the lower quartile around it. Noise reaches that in one bin of 1,400.
const PROMINENCE: f32 = 25.0;
/// Peaks more than 36 dB under the strongest are left out.
const FAINTEST: f32 = 2.5e-4;

#[derive(Clone, Copy)]
pub struct Peak {
    /// The frequency, in cycles a frame.
    pub frequency: f32,
    pub power: f32,
}

/// A Hann window.
pub struct Window(Vec<f32>);

impl Window {
    pub fn new(length: usize) -> Self {
        let weight = |at: usize| 0.5 - 0.5 * (TAU * (at as f32 + 0.5) / length as f32).cos();
        Self((0..length.min(SIZE)).map(weight).collect())
    }

    /// The spectrum of the start of `signal`.
    pub fn spectrum(&self, signal: &[f32]) -> Spectrum {
        let mut buffer = [0.0; SIZE];
        for ((out, x), weight) in buffer.iter_mut().zip(signal).zip(&self.0) {
            *out = x * weight;
        }
        let mut power: Vec<f32> =
            microfft::real::rfft_4096(&mut buffer).iter().map(|bin| bin.norm_sqr()).collect();
        power[0] = 0.0;
        Spectrum { power, spread: SIZE.div_ceil(self.0.len().max(16)) }
    }
}

#[derive(Clone)]
pub struct Spectrum {
    power: Vec<f32>,
    /// The bins that zero padding makes of each independent one.
    spread: usize,
}

impl Spectrum {
    pub fn total(&self) -> f32 {
        self.power.iter().sum()
    }

    pub fn add(&mut self, other: &Self) {
        self.power.iter_mut().zip(&other.power).for_each(|(sum, power)| *sum += power);
    }

    /// The peaks, from low to high.
    pub fn peaks(&self) -> Vec<Peak> {
        let (power, lobe) = (&self.power, 2 * self.spread);
        let faintest = (FAINTEST * power.iter().copied().fold(0.0, f32::max)).max(1e-9);
        let bank = (64 * self.spread).min(BINS);
        let mut floors = vec![None; BINS.div_ceil(bank)];
        let floor_of = |index: usize| {
            let bins = power[index * bank..].iter().take(bank).step_by(self.spread);
            let mut bins: Vec<f32> = bins.copied().collect();
            let quartile = bins.len() / 4;
            *bins.select_nth_unstable_by(quartile, f32::total_cmp).1
        };
        let mut peaks = Vec::new();
        for bin in 2..BINS - 1 {
            let [below, here, above] = [power[bin - 1], power[bin], power[bin + 1]];
            if here < faintest || here <= below || here < above {
                continue;
            }
            let around = &power[bin.saturating_sub(lobe)..(bin + lobe + 1).min(BINS)];
            let floor = *floors[bin / bank].get_or_insert_with(|| floor_of(bin / bank));
            if here > PROMINENCE * floor && around.iter().all(|&other| other <= here) {
                let [below, here, above] = [below, here, above].map(|x| x.max(1e-20).ln());
                let shift = 0.5 * (below - above) / (below - 2.0 * here + above).min(-1e-9);
                let frequency = (bin as f32 + shift) / SIZE as f32;
                peaks.push(Peak { frequency, power: around.iter().sum() });
            }
        }
        peaks
    }
}
