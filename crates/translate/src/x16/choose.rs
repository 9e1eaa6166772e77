//! Chooses each instrument's voice on the X16.

use rowlock_timeline::{ChannelSet, MAX_LANES};

use super::wiring::Wiring;
use crate::model::{Harmonics, Kind, Shape, Timbre, Wave, fit};
use crate::song::SongAnalysis;
use crate::target::VoiceChoice;

/// A PSG wave this near to a sample is taken, even if an FM patch is nearer.
const NEAR_ENOUGH: f32 = 0.95;
/// A sound that no FM patch comes this near to would lose most of its overtones in one.
const TOO_RICH: f32 = 0.8;

/// The timbre for each instrument number, from 0.
pub fn choose(song: &SongAnalysis) -> Vec<Timbre> {
    let pcm_lanes = pcm_lanes(song);
    let timbre = |number: usize| {
        let (profile, harmonics) = (&song.profiles[number], &song.harmonics[number]);
        let kind = song.instruments[number].kind;
        if profile.sample.is_none() {
            return if kind == Kind::Noise { Timbre::Noise } else { Timbre::Wave };
        }
        let suits_fm = || {
            let simple = fit::simple(harmonics).1;
            simple < NEAR_ENOUGH && Wiring::nearest(harmonics).1 > simple.max(TOO_RICH)
        };
        match kind {
            Kind::Phrase => Timbre::Sample,
            Kind::Kick | Kind::Noise if profile.lanes.union(pcm_lanes) == pcm_lanes => {
                Timbre::Sample
            }
            Kind::Noise => Timbre::Noise,
            Kind::Kick => Timbre::Triangle,
            Kind::Tone if suits_fm() => Timbre::Fm,
            _ => Timbre::Wave,
        }
    };
    (0..song.instruments.len()).map(timbre).collect()
}

/// The lanes that get PCM, of which an X16 has one voice. Phrases must have it, wherever they play.
/// With no phrases, it goes to the lane with the most drums of its own.
fn pcm_lanes(song: &SongAnalysis) -> ChannelSet {
    let of_kind = |wanted: fn(Kind) -> bool| {
        let both = song.instruments.iter().zip(&song.profiles);
        both.filter(move |(instrument, _)| wanted(instrument.kind)).map(|(_, profile)| profile)
    };
    let phrases = of_kind(|kind| kind == Kind::Phrase).map(|profile| profile.lanes);
    let phrases = phrases.fold(ChannelSet::default(), ChannelSet::union);
    let drums_on = |lanes: &ChannelSet| -> f32 {
        let own = of_kind(Kind::is_drum).filter(|profile| profile.lanes == *lanes);
        own.map(|profile| profile.energy).sum()
    };
    let best = (0..MAX_LANES).map(|lane| ChannelSet::from_iter([lane]));
    let best = best.max_by(|a, b| drums_on(a).total_cmp(&drums_on(b)));
    best.filter(|_| phrases.is_empty()).unwrap_or(phrases)
}

/// The PSG has only simple waves. A pulse's width can follow the sound, but a change from one wave
/// to another would be a jolt.
pub fn wave(choice: &VoiceChoice, own: Wave, spectra: &[Harmonics]) -> Wave {
    match (own, choice.shape) {
        _ if choice.timbre == Timbre::Fm => own,
        (Wave::Simple(_), _) => own,
        (Wave::Spectrum(index), Shape::Pulse(_)) => {
            Wave::Simple(fit::pulse(&spectra[index], false).0)
        }
        (Wave::Spectrum(_), shape) => Wave::Simple(shape),
    }
}
