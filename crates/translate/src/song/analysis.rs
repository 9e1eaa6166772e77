//! What each instrument of a song is.

use std::f32::consts::TAU;

use rowlock_engines::AnyChip;
use rowlock_timeline::Timeline;

use super::palette::Palette;
use super::profile::{Profile, profile_instruments};
use super::source::{SampleBank, Source};
use crate::model::{Harmonics, Instrument, Kind, Wave, normalised, pitch_of};
use crate::sample::AnalysedSample;

/// A song's sounds and instruments, in terms that belong to no chip.
pub struct SongAnalysis {
    /// The chip that the song was written for.
    pub(crate) chip: AnyChip,
    pub(crate) source: Box<dyn Source>,
    pub(crate) palette: Palette,
    /// The instruments, profiles and harmonics are by instrument number, from 0.
    pub instruments: Vec<Instrument>,
    pub(crate) profiles: Vec<Profile>,
    pub(crate) harmonics: Vec<Harmonics>,
}

impl SongAnalysis {
    pub(crate) fn new(
        chip: AnyChip,
        source: Box<dyn Source>,
        mut palette: Palette,
        timeline: &Timeline,
    ) -> Self {
        let mut profiles = profile_instruments(&*source, timeline, &mut palette);
        let bank = source.sample_bank();
        if let Some(bank) = bank {
            for (index, profile) in profiles[1..].iter_mut().enumerate() {
                profile.sample = bank.samples.get(index).copied();
            }
        }
        let harmonics: Vec<_> = profiles.iter().map(|one| usual_harmonics(one, &palette)).collect();
        let instruments = (profiles.iter().zip(&harmonics))
            .map(|(profile, harmonics)| instrument(profile, harmonics, &palette, bank))
            .collect();
        Self { chip, source, palette, instruments, profiles, harmonics }
    }
}

fn usual_harmonics(profile: &Profile, palette: &Palette) -> Harmonics {
    let unplayed = profile.sample.filter(|_| profile.waves.iter().next().is_none());
    let unplayed = unplayed.and_then(|index| palette.samples[index].first_wave());
    let mut sum = Harmonics::default();
    for (wave, energy) in profile.waves.iter().chain(unplayed.zip(Some(1.0))) {
        let harmonics = wave.harmonics(&palette.spectra);
        sum.iter_mut().zip(harmonics).for_each(|(sum, size)| *sum += energy * size * size);
    }
    normalised(sum.map(f32::sqrt))
}

fn instrument(
    profile: &Profile,
    harmonics: &Harmonics,
    palette: &Palette,
    bank: Option<&SampleBank>,
) -> Instrument {
    let kind = profile.kind(palette);
    let sample = profile.sample.map(|index| &palette.samples[index]);
    let pitch_at = |hertz: f32| Some(pitch_of(sample?.frequency? * hertz));
    let offset = match bank {
        Some(bank) => pitch_at(bank.root_hertz).map(|pitch| pitch - 60.0),
        None => profile.pitch_offset(),
    };
    let pitch = sample.and_then(|sample| pitch_at(sample.hertz)).or(profile.usual_pitch());
    let has_pitch = !matches!(kind, Kind::Noise | Kind::Silent);
    let envelope = match sample.filter(|_| bank.is_some()) {
        Some(sample) => {
            let step = sample.data.len().max(2048) as f64 / Instrument::POINTS as f64;
            (0..Instrument::POINTS).map(|at| sample.rms(at as f64 * step, step)).collect()
        }
        None => profile.envelope.into(),
    };
    Instrument {
        kind,
        pitch_offset: offset.filter(|_| !kind.is_drum()).unwrap_or(0.0),
        pitch: pitch.filter(|_| has_pitch),
        used: profile.energy > 0.0,
        envelope: scaled(envelope),
        waveform: scaled(waveform(kind, sample, profile.usual_wave(), harmonics)),
        voicings: Vec::new(),
    }
}

fn waveform(
    kind: Kind,
    sample: Option<&AnalysedSample>,
    wave: Option<Wave>,
    harmonics: &Harmonics,
) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    let point = |phase: f32| match (sample, wave) {
        _ if kind == Kind::Silent => 0.0,
        (Some(sample), _) => {
            let cycle = sample.frequency.map_or(Instrument::POINTS as f32, f32::recip);
            let at = sample.position((sample.loop_start as f32 / 8.0 + phase * cycle).into());
            sample.data.get(at).copied().map_or(0.0, f32::from)
        }
        _ if kind == Kind::Noise => 2.0 * random.f32() - 1.0,
        (None, Some(Wave::Simple(shape))) => shape.at((128.0 * phase) as u8),
        (None, _) => {
            (1_u8..).zip(harmonics).map(|(n, x)| x * (TAU * f32::from(n) * phase).sin()).sum()
        }
    };
    (0..Instrument::POINTS).map(|at| at as f32 / Instrument::POINTS as f32).map(point).collect()
}

/// Scales points to a peak of 1.
fn scaled(points: Vec<f32>) -> Vec<f32> {
    let peak = points.iter().fold(1e-4, |peak: f32, x| peak.max(x.abs()));
    points.into_iter().map(|x| x / peak).collect()
}
