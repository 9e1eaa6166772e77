//! What a translation may use, and what its instruments give up to stay within that.

use std::collections::BTreeMap;
use std::fmt::Write;

use rowlock_formats::LoadError;

use super::voiced::VoicedSound;

/// An instrument is named if this share of its energy is played in a cheaper way.
const NOTICED: f32 = 0.05;

/// The limits of a translation for one real machine. Without one, chips are added as needed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget {
    /// The room for samples.
    pub sample_bytes: usize,
    /// A held note is written on one tick in this many.
    pub stride: u32,
}

impl Budget {
    pub const WHOLE: Self = Self { sample_bytes: usize::MAX, stride: 1 };
}

/// A cheaper way to play an instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Concession {
    Arpeggio,
    FewerNotes,
    ToneOrNoise,
    NoBuzz,
    NoPcm,
    NoFm,
    EightBits,
    CoarsePan,
    FewerSteps,
}

impl Concession {
    fn name(self) -> &'static str {
        match self {
            Self::Arpeggio => "arpeggios for chords",
            Self::FewerNotes => "fewer notes at once",
            Self::ToneOrNoise => "one voice for tone and noise",
            Self::NoBuzz => "squares for buzzes",
            Self::NoPcm => "the PSG for PCM",
            Self::NoFm => "the PSG for FM",
            Self::EightBits => "PCM in eight bits",
            Self::CoarsePan => "coarser pan",
            Self::FewerSteps => "slides and fades in fewer steps",
        }
    }
}

/// Each instrument's energy, and the part of it that each concession touched.
#[derive(Clone)]
pub struct Concessions {
    whole: [f32; 256],
    touched: BTreeMap<(Concession, u8), f32>,
}

impl Default for Concessions {
    fn default() -> Self {
        Self { whole: [0.0; _], touched: BTreeMap::new() }
    }
}

impl Concessions {
    /// Counts one tick of a sound, as it was before it gave way.
    pub fn count(&mut self, voiced: &VoicedSound, made: impl IntoIterator<Item = Concession>) {
        let (instrument, energy) = (voiced.sound.instrument, voiced.sound.level().powi(2));
        self.whole[usize::from(instrument)] += energy;
        for concession in made {
            *self.touched.entry((concession, instrument)).or_default() += energy;
        }
    }

    /// A sentence that says which instruments gave way to fit `machine`, if any did.
    pub fn warning(&self, machine: &str) -> Option<String> {
        let mut noticed = BTreeMap::<Concession, Vec<u8>>::new();
        for (&(concession, instrument), &energy) in &self.touched {
            if energy > NOTICED * self.whole[usize::from(instrument)] {
                noticed.entry(concession).or_default().push(instrument);
            }
        }
        let clause = |(concession, numbers): (Concession, Vec<u8>)| {
            format!("{} in {}", concession.name(), instruments(&numbers))
        };
        let clauses: Vec<String> = noticed.into_iter().map(clause).collect();
        (!clauses.is_empty()).then(|| format!("to fit {machine}, it has {}", clauses.join("; ")))
    }
}

/// Names instruments, as in "instruments 1, 4 and 9".
fn instruments(numbers: &[u8]) -> String {
    let mut text = String::from(if numbers.len() == 1 { "instrument" } else { "instruments" });
    for (index, number) in numbers.iter().enumerate() {
        let is_last = index + 1 == numbers.len();
        let joint = if index == 0 {
            " "
        } else if is_last {
            " and "
        } else {
            ", "
        };
        _ = write!(text, "{joint}{number}");
    }
    text
}

/// The energy that each of a lane's voices would carry, and the instruments that the lane plays.
#[derive(Clone, Default)]
pub struct Demand {
    pub voices: [f32; Self::MOST],
    instruments: [u64; 4],
}

impl Demand {
    /// A chord and its noise.
    pub const MOST: usize = crate::model::MAX_TONES + 1;

    /// Counts a sound that takes `voices` voices, which share its energy.
    #[inline]
    pub fn add(&mut self, voiced: &VoicedSound, voices: usize, seconds: f32) {
        let (number, energy) = (voiced.sound.instrument, voiced.priority() * seconds);
        self.instruments[usize::from(number / 64)] |= 1 << (number % 64);
        for (rank, sum) in (1_u8..).zip(&mut self.voices[..voices]) {
            *sum = (*sum + energy / f32::from(rank)).max(f32::MIN_POSITIVE);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.voices.iter_mut().zip(other.voices).for_each(|(sum, more)| *sum += more);
        self.instruments.iter_mut().zip(other.instruments).for_each(|(all, more)| *all |= more);
    }

    pub fn count(&self) -> usize {
        self.voices.iter().take_while(|&&energy| energy > 0.0).count()
    }

    /// The energy of its last voice, unless it would then have fewer than `least`.
    pub fn spare(&self, least: usize) -> Option<f32> {
        Some(self.count()).filter(|&count| count > least).map(|count| self.voices[count - 1])
    }

    pub fn give_up_one(&mut self) {
        let last = self.count().saturating_sub(1);
        self.voices[last] = 0.0;
    }
}

/// The index of the least of some energies.
pub fn least(energies: impl Iterator<Item = Option<f32>>) -> Option<usize> {
    let known = energies.enumerate().filter_map(|(index, energy)| Some((index, energy?)));
    known.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

/// Refuses a song with more sounding lanes than `machine` has `voices`. The error names the
/// instruments of the quietest lanes, which are the ones that would go unheard.
pub fn check_lanes<'a>(
    lanes: impl Iterator<Item = &'a Demand>,
    voices: usize,
    machine: &str,
    remedy: &str,
) -> Result<(), LoadError> {
    let mut lanes: Vec<&Demand> = lanes.filter(|lane| lane.count() > 0).collect();
    if lanes.len() <= voices {
        return Ok(());
    }
    lanes.sort_by(|a, b| b.voices[0].total_cmp(&a.voices[0]));
    let mut unheard = Demand::default();
    lanes[voices..].iter().for_each(|lane| unheard.merge(lane));
    let is_unheard = |&n: &u8| unheard.instruments[usize::from(n / 64)] >> (n % 64) & 1 != 0;
    let unheard = instruments(&(0..=u8::MAX).filter(is_unheard).collect::<Vec<_>>());
    Err(LoadError::Unsupported(format!(
        "it needs {} voices, and {machine} can give it {voices}, which leaves none for {unheard}: \
         {remedy}",
        lanes.len()
    )))
}
