//! The power spectrum of a stretch of sound, the peaks that stand out of it, and the noise between.

use std::f32::consts::{LN_2, PI, TAU};

use crate::model::hearing::audibility;

/// The size of the FFT, which is the longest stretch that it takes.
pub const SIZE: usize = 4096;
const BINS: usize = SIZE / 2;
/// A peak is this far above the lower quartile around it. Noise reaches that in one bin of 1,400.
const PROMINENCE: f32 = 25.0;
/// The noise in a sum of many spectra is smooth, so a peak need stand only this far above it.
const SUMMED_PROMINENCE: f32 = 5.0;
/// Peaks more than 36 dB under the strongest are left out.
const FAINTEST: f32 = 2.5e-4;
/// The hertz in each band whose noise is measured. The first band is left out, because a low note's
/// harmonics or a drum's sweep fill it.
const NOISE_BAND: f32 = 600.0;
/// Held noise has half of its power under about a quarter of its rate.
const NOISE_STEPS_PER_CYCLE: f32 = 4.0;
/// An attack window rises in this share of its length.
const RISE: f32 = 0.06;

#[derive(Clone, Copy)]
pub struct Peak {
    /// The frequency, in cycles a frame.
    pub frequency: f32,
    pub power: f32,
    /// The part of the power that is heard.
    pub heard: f32,
}

/// The audibility of each bin, for a sound that plays at some rate.
pub struct Weights {
    pub hertz: f32,
    bins: Vec<f32>,
}

impl Weights {
    pub fn new(hertz: f32) -> Self {
        let bins = (0..BINS).map(|bin| audibility(bin as f32 * hertz / SIZE as f32)).collect();
        Self { hertz, bins }
    }
}

pub struct Window(Vec<f32>);

impl Window {
    /// A Hann window.
    pub fn new(length: usize) -> Self {
        Self::shaped(length, |at| 0.5 - 0.5 * (TAU * at).cos())
    }

    /// A window that rises at once. A Hann window would hide the start of a hit, which is most of it.
    pub fn attack(length: usize) -> Self {
        Self::shaped(length, |at| match at < RISE {
            true => 0.5 - 0.5 * (PI * at / RISE).cos(),
            false => 0.5 + 0.5 * (PI * (at - RISE) / (1.0 - RISE)).cos(),
        })
    }

    fn shaped(length: usize, shape: impl Fn(f32) -> f32) -> Self {
        Self((0..length.min(SIZE)).map(|at| shape((at as f32 + 0.5) / length as f32)).collect())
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

/// A spectrum's power, in parts.
#[derive(Clone, Copy, Default)]
pub struct Powers {
    pub plain: f32,
    pub heard: f32,
    /// The power that a drum's body would leave, and the part of it that is noise.
    pub rest: f32,
    pub hiss: f32,
    /// The steps a frame of held noise that is as bright as the hiss.
    pub hiss_rate: f32,
}

#[derive(Clone)]
pub struct Spectrum {
    power: Vec<f32>,
    /// The bins that zero padding makes of each independent one.
    spread: usize,
}

impl Spectrum {
    pub fn total(&self) -> f32 {
        sum(&self.power)
    }

    pub fn add(&mut self, other: &Self) {
        self.power.iter_mut().zip(&other.power).for_each(|(sum, power)| *sum += power);
    }

    pub fn powers(&self, weights: &Weights) -> Powers {
        let heard: Vec<f32> = self.power.iter().zip(&weights.bins).map(|(a, b)| a * b).collect();
        let band = ((NOISE_BAND / weights.hertz * SIZE as f32) as usize).clamp(16, BINS / 2);
        let (plain, all) = (self.total(), sum(&heard));
        let mut bins = Vec::new();
        let noise_in = |band: &[f32]| {
            let whole = sum(band);
            if whole < 1e-3 * all {
                return 0.0;
            }
            // Peaks barely move the median, and the median of noise is ln 2 of its mean.
            (quantile(band, self.spread, 2, &mut bins) / LN_2 * band.len() as f32).min(whole)
        };
        let (mut hiss, mut moment) = (0.0, 0.0);
        for (index, noise) in heard[band..].chunks(band).map(noise_in).enumerate() {
            hiss += noise;
            moment += noise * (index as f32 + 1.5) * band as f32 / SIZE as f32;
        }
        let hiss_rate = NOISE_STEPS_PER_CYCLE * moment / f32::max(hiss, 1e-12);
        // The body's filter slopes gently, so the rest holds about half of the first band's top.
        let rest = sum(&heard[band..]) + 0.5 * sum(&heard[band / 2..band]);
        Powers { plain, heard: all, rest, hiss, hiss_rate }
    }

    /// The peaks, from low to high. `count` is the number of like spectra that this is the sum of.
    pub fn peaks(&self, weights: &Weights, count: f32) -> Vec<Peak> {
        let (power, lobe) = (&self.power, 2 * self.spread);
        let prominence = (PROMINENCE / count.max(1.0).sqrt()).max(SUMMED_PROMINENCE);
        let faintest = (FAINTEST * power.iter().copied().fold(0.0, f32::max)).max(1e-9);
        let bank = (64 * self.spread).min(BINS);
        let (mut floors, mut bins) = (vec![None; BINS.div_ceil(bank)], Vec::new());
        let mut floor_of = |index: usize| {
            let from = (index * bank).min(BINS - bank);
            quantile(&power[from..from + bank], self.spread, 4, &mut bins)
        };
        let mut peaks = Vec::new();
        for bin in 2..BINS - 1 {
            let [below, here, above] = [power[bin - 1], power[bin], power[bin + 1]];
            if here < faintest || here <= below || here < above {
                continue;
            }
            let around = &power[bin.saturating_sub(lobe)..(bin + lobe + 1).min(BINS)];
            let floor = *floors[bin / bank].get_or_insert_with(|| floor_of(bin / bank));
            if here > prominence * floor && around.iter().all(|&other| other <= here) {
                let [below, here, above] = [below, here, above].map(|x| x.max(1e-20).ln());
                let shift = 0.5 * (below - above) / (below - 2.0 * here + above).min(-1e-9);
                let (frequency, power) = ((bin as f32 + shift) / SIZE as f32, around.iter().sum());
                peaks.push(Peak { frequency, power, heard: power * weights.bins[bin] });
            }
        }
        peaks
    }
}

/// The value that one in `parts` of the independent bins lies under.
fn quantile(bins: &[f32], spread: usize, parts: usize, scratch: &mut Vec<u32>) -> f32 {
    // The bits of positive floats sort as the floats do, and faster.
    scratch.clear();
    scratch.extend(bins.iter().step_by(spread).map(|power| power.to_bits()));
    let place = scratch.len() / parts;
    f32::from_bits(*scratch.select_nth_unstable(place).1)
}

/// Adds in eight lanes, which the compiler can vectorise.
fn sum(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<8>();
    let add = |sums: [f32; 8], chunk: &[f32; 8]| std::array::from_fn(|at| sums[at] + chunk[at]);
    chunks.iter().fold([0.0; 8], add).iter().chain(rest).sum()
}
