//! Uses the song as evidence of which samples are drums: the keys that each is played on, and how
//! its notes fit the rest of the music.

use std::collections::BTreeMap;

use super::palette::Palette;
use crate::model::{Sound, pitch_of};
use crate::sample::Use;

/// The pitch classes that are told apart in an octave.
const CLASSES: usize = 60;
/// A sample that is this sure to be notes shows what the song's notes are.
const SURE: f32 = -2.0;

/// What a song plays, gathered tick by tick.
pub struct Harmony {
    /// For each sample, the number of notes that start at each rate, in classes from 1 Hz.
    starts: Vec<BTreeMap<i32, u32>>,
    /// The amplitude in each pitch class of each sample that is surely notes, and last of the chip's
    /// own tones.
    classes: Vec<[f32; CLASSES]>,
}

fn class_of(pitch: f32) -> usize {
    (pitch * (CLASSES / 12) as f32 + 0.5) as usize % CLASSES
}

impl Harmony {
    pub fn new(palette: &Palette) -> Self {
        let samples = palette.samples.len();
        Self { starts: vec![BTreeMap::new(); samples], classes: vec![[0.0; _]; samples + 1] }
    }

    #[inline]
    pub fn add(&mut self, sound: &Sound, seconds: f32, palette: &Palette) {
        if let Some(playing) = sound.sample.filter(|playing| playing.starts) {
            let rate = (CLASSES as f32 * playing.hertz.max(1.0).log2() + 0.5) as i32;
            *self.starts[playing.index].entry(rate).or_default() += 1;
        }
        let index = sound.sample.map_or(palette.samples.len(), |playing| playing.index);
        if palette.samples.get(index).is_none_or(|sample| sample.drum_odds() < SURE) {
            for tone in sound.tones.iter().filter(|tone| tone.level > 0.0) {
                self.classes[index][class_of(tone.pitch)] += tone.level * seconds;
            }
        }
    }

    /// Has each sample weigh how it is used, and says whether any changed its kind.
    pub fn settle(&self, Palette { samples, spectra }: &mut Palette) -> bool {
        let all: [f32; CLASSES] =
            std::array::from_fn(|class| self.classes.iter().map(|one| one[class]).sum());
        let mut changed = false;
        for ((sample, starts), own) in samples.iter_mut().zip(&self.starts).zip(&self.classes) {
            let others = std::array::from_fn(|class| (all[class] - own[class]).max(0.0));
            if !starts.is_empty() {
                let used = Use {
                    keys: keys(starts),
                    notes: starts.values().sum(),
                    fit: fit(starts, sample.notes(), &others),
                };
                changed |= sample.settle(used, spectra);
            }
        }
        changed
    }
}

/// The number of keys, each played equally often, that would be as varied as these starts.
fn keys(starts: &BTreeMap<i32, u32>) -> f32 {
    let mut counts = [0.0_f32; 12];
    let first = starts.keys().next().copied().unwrap_or(0);
    for (&rate, &count) in starts {
        counts[((rate - first) as usize + 2) / (CLASSES / 12) % 12] += count as f32;
    }
    let total: f32 = counts.iter().sum();
    let shares = counts.iter().filter(|&&count| count > 0.0).map(|count| count / total);
    shares.map(|share| -share * share.ln()).sum::<f32>().exp()
}

/// The log of how much likelier the sample's notes are to be the song's than to fall by chance.
fn fit(starts: &BTreeMap<i32, u32>, notes: &[f32], song: &[f32; CLASSES]) -> f32 {
    // The root evens the song's commonest notes out with its rarer ones.
    let near = |class: usize| [CLASSES - 1, 0, 0, 1].map(|by| song[(class + by) % CLASSES]);
    let likely: [f32; CLASSES] =
        std::array::from_fn(|class| near(class).iter().sum::<f32>().sqrt());
    let mean = likely.iter().sum::<f32>() / CLASSES as f32;
    if mean <= 0.0 {
        return 0.0;
    }
    let total = starts.values().sum::<u32>() as f32;
    let of_start = |(&rate, &count): (&i32, &u32)| {
        let hertz = (rate as f32 / CLASSES as f32).exp2();
        let odds =
            |note: &f32| (0.25 + 0.75 * likely[class_of(pitch_of(note * hertz))] / mean).ln();
        notes.iter().map(odds).sum::<f32>() * count as f32 / total
    };
    starts.iter().map(of_start).sum()
}
