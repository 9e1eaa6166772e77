//! Chooses each instrument's voice on the SAA1099.

use rowlock_chips::saa1099;
use rowlock_timeline::{ChannelSet, MAX_LANES};

use crate::model::{Kind, Shape, Timbre, Wave, fit};
use crate::song::SongAnalysis;

/// The envelope's pitch is finest, and its buzz most in character, under this MIDI note.
const HIGHEST_BUZZ: f32 = 57.0;

/// A buzz takes two channels and one of a chip's two envelopes. Low saws and triangles get one,
/// loudest first, for as long as that takes no more chips.
pub fn choose(song: &SongAnalysis) -> Vec<Timbre> {
    let plain = |kind| if kind == Kind::Noise { Timbre::Noise } else { Timbre::Square };
    let mut timbres: Vec<Timbre> = song.instruments.iter().map(|one| plain(one.kind)).collect();
    let voices_on = |lane: usize| {
        let playing = song.profiles.iter().filter(|one| one.lanes.contains(lane));
        playing.map(|profile| profile.tones.max(1)).max().unwrap_or(0)
    };
    let voices: usize = (0..MAX_LANES).map(voices_on).sum();
    let chips = voices.div_ceil(saa1099::CHANNELS);
    let room = (chips * saa1099::CHANNELS - voices).min(2 * chips);

    let mut numbers: Vec<usize> = (0..timbres.len()).collect();
    numbers.sort_by(|&a, &b| song.profiles[b].energy.total_cmp(&song.profiles[a].energy));
    let mut buzzing = ChannelSet::default();
    for number in numbers {
        let (instrument, profile) = (&song.instruments[number], &song.profiles[number]);
        let is_bass = instrument.pitch.is_some_and(|pitch| pitch < HIGHEST_BUZZ);
        let fits = buzzing.union(profile.lanes).len() <= room;
        if instrument.kind != Kind::Tone || !is_bass || !fits {
            continue;
        }
        let shape = match profile.usual_wave() {
            Some(Wave::Simple(shape)) => shape,
            _ => fit::simple(&song.harmonics[number]).0,
        };
        timbres[number] = match shape {
            Shape::Saw(_) => Timbre::Saw,
            Shape::Triangle(_) => Timbre::Triangle,
            Shape::Pulse(_) => continue,
        };
        buzzing = buzzing.union(profile.lanes);
    }
    timbres
}
