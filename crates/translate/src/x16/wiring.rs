//! Finds the FM patch whose harmonics are nearest to a sound's.

use std::f32::consts::{PI, TAU};
use std::sync::{Arc, LazyLock};

use crate::model::fit::{WeightedHarmonics, harmonics_of};
use crate::model::{Harmonics, Kind};
use crate::song::SongAnalysis;

/// The multipliers of a carrier and its modulator.
const RATIOS: [(u8, u8); 8] = [(1, 1), (1, 2), (1, 3), (1, 4), (2, 1), (3, 1), (3, 2), (4, 1)];
/// The modulator's total levels that are tried. 37 is an index of about 1.
const DEPTHS: [u8; 12] = [64, 52, 46, 41, 37, 34, 31, 28, 25, 22, 20, 18];

static PAIRS: LazyLock<[[WeightedHarmonics; DEPTHS.len()]; RATIOS.len()]> = LazyLock::new(|| {
    let pair = |(carrier, modulator): (u8, u8), depth: u8| {
        let index = 8.0 * PI * (-f32::from(depth) / 8.0).exp2();
        harmonics_of(|step| {
            let angle = TAU * f32::from(step) / 128.0;
            (f32::from(carrier) * angle + index * (f32::from(modulator) * angle).sin()).sin()
        })
    };
    RATIOS.map(|ratio| DEPTHS.map(|depth| WeightedHarmonics::of(&pair(ratio, depth))))
});

/// How an instrument's operators are wired. Their levels follow its sound from tick to tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wiring {
    /// A modulator and a carrier, at one of [`RATIOS`].
    Pair(usize),
    /// Four sines, at these harmonics.
    Sines([u8; 4]),
}

/// One of the YM2151's operators.
#[derive(Clone, Copy)]
pub enum FittedOperator {
    Unused,
    Modulator {
        multiplier: u8,
        total_level: u8,
    },
    /// The squares of a patch's shares sum to 1.
    Carrier {
        multiplier: u8,
        share: f32,
    },
}

/// The algorithm, and M1, C1, M2 and C2.
pub type FittedPatch = (u8, [FittedOperator; 4]);

impl Wiring {
    /// The wiring for each instrument number, from 0.
    pub fn of_song(song: &SongAnalysis) -> Arc<[Self]> {
        let both = song.instruments.iter().zip(&song.harmonics);
        both.map(|(instrument, harmonics)| match instrument.kind {
            Kind::Silent => Self::Pair(0),
            _ => Self::nearest(harmonics).0,
        })
        .collect()
    }

    pub fn nearest(sound: &Harmonics) -> (Self, f32) {
        // The fundamental always sounds, or the note could be heard an octave up.
        let mut numbers: [u8; 15] = std::array::from_fn(|index| index as u8 + 1);
        let size = |number: &u8| sound[usize::from(number - 1)];
        numbers[1..].sort_by(|a, b| size(b).total_cmp(&size(a)));
        let chosen: [u8; 4] = std::array::from_fn(|index| numbers[index]);
        let kept = std::array::from_fn(|index| {
            if chosen.contains(&(index as u8 + 1)) { sound[index] } else { 0.0 }
        });
        let sound = WeightedHarmonics::of(sound);
        let sines = (Self::Sines(chosen), sound.nearness(&WeightedHarmonics::of(&kept)));
        let pairs = PAIRS.iter().map(|depths| sound.nearest(depths).1).enumerate();
        pairs.fold(
            sines,
            |best, (ratio, near)| {
                if near > best.1 { (Self::Pair(ratio), near) } else { best }
            },
        )
    }

    pub fn patch(self, sound: &Harmonics) -> FittedPatch {
        match self {
            Self::Pair(ratio) => {
                let total_level = DEPTHS[WeightedHarmonics::of(sound).nearest(&PAIRS[ratio]).0];
                let modulator =
                    FittedOperator::Modulator { multiplier: RATIOS[ratio].1, total_level };
                let carrier = FittedOperator::Carrier { multiplier: RATIOS[ratio].0, share: 1.0 };
                (4, [modulator, carrier, FittedOperator::Unused, FittedOperator::Unused])
            }
            Self::Sines(chosen) => {
                let size = |number: u8| sound[usize::from(number - 1)].max(1e-3);
                let total = chosen.iter().map(|&number| size(number).powi(2)).sum::<f32>().sqrt();
                let sine = |multiplier| FittedOperator::Carrier {
                    multiplier,
                    share: size(multiplier) / total,
                };
                (7, chosen.map(sine))
            }
        }
    }
}
