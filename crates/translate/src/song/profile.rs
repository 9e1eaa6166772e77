//! Goes through the whole song once, to learn how each instrument is used.

use std::collections::BTreeMap;

use rowlock_timeline::{ChannelSet, Timeline, Voice};

use super::harmony::Harmony;
use super::palette::Palette;
use super::source::{Source, Tick};
use crate::model::{Instrument, Kind, Sound, Wave, pitch_of};

/// A kick's pitch falls this far in its first moments, over several ticks, to under middle C.
const KICK_SEMITONES: f32 = 9.0;
const KICK_SECONDS: f32 = 0.12;

/// How one instrument is used through a song. Its tallies are weighted by energy.
#[derive(Clone)]
pub struct Profile {
    pub energy: f32,
    noise_energy: f32,
    /// The lanes that play it.
    pub lanes: ChannelSet,
    /// The most tones that it sounds at once.
    pub tones: usize,
    pub sample: Option<usize>,
    pub waves: Tally<Wave>,
    /// The energy on each MIDI note.
    pitches: [f32; 128],
    /// The semitones from the voice's pitch to the true one, in 64ths.
    offsets: Tally<i32>,
    notes: u32,
    kicks: u32,
    /// The instrument's highest level at each moment of a note's first second.
    pub envelope: [f32; Instrument::POINTS],
}

impl Default for Profile {
    fn default() -> Self {
        Self {
            energy: 0.0,
            noise_energy: 0.0,
            lanes: ChannelSet::default(),
            tones: 0,
            sample: None,
            waves: Tally::default(),
            pitches: [0.0; _],
            offsets: Tally::default(),
            notes: 0,
            kicks: 0,
            envelope: [0.0; _],
        }
    }
}

/// The start of a lane's present note.
#[derive(Clone, Copy, Default)]
struct Attack {
    age: f32,
    first_pitch: Option<f32>,
    pitch: f32,
    falls: u8,
    settled: bool,
}

impl Attack {
    /// Whether this tick shows the note to be a kick.
    fn is_kick(&mut self, sound: &Sound) -> bool {
        if self.settled || sound.tones[0].level == 0.0 {
            return false;
        }
        let pitch = sound.tones[0].pitch;
        let before = std::mem::replace(&mut self.pitch, pitch);
        let Some(first) = self.first_pitch else {
            self.first_pitch = Some(pitch);
            return false;
        };
        self.falls = self.falls.saturating_add(u8::from(pitch < before - 0.5));
        let is_kick = self.falls >= 3 && first - pitch >= KICK_SEMITONES && pitch < 60.0;
        self.settled = is_kick || pitch > before + 0.5 || self.age > KICK_SECONDS;
        is_kick
    }
}

/// A profile for each instrument number, from 0. It also settles the kinds of doubtful samples.
pub fn profile_instruments(
    source: &dyn Source,
    timeline: &Timeline,
    palette: &mut Palette,
) -> Vec<Profile> {
    let mut harmony = Harmony::new(palette);
    let profiles =
        gather(source, timeline, palette, |sound, seconds| harmony.add(sound, seconds, palette));
    // A sample that the song shows to be of another kind sounds different now.
    if harmony.settle(palette) { gather(source, timeline, palette, |_, _| {}) } else { profiles }
}

/// Also gives `heard` each audible sound, and its seconds.
fn gather(
    source: &dyn Source,
    timeline: &Timeline,
    palette: &Palette,
    mut heard: impl FnMut(&Sound, f32),
) -> Vec<Profile> {
    let mut profiles = vec![Profile::default(); 256];
    let mut attacks = vec![Attack::default(); timeline.lanes()];
    source.describe(timeline, palette, |Tick { index, seconds, .. }, sounds| {
        for (lane, (sound, attack)) in sounds.iter().zip(&mut attacks).enumerate() {
            let profile = &mut profiles[usize::from(sound.instrument)];
            if sound.onset {
                *attack = Attack::default();
                profile.notes += 1;
            }
            if sound.level() > 0.0 {
                heard(sound, seconds);
                profile.lanes.insert(lane);
                profile.kicks += u32::from(attack.is_kick(sound));
                profile.add(sound, timeline.lane_voices(index)[lane], attack.age, seconds, palette);
            }
            attack.age += seconds;
        }
    });
    profiles
}

impl Profile {
    fn add(&mut self, sound: &Sound, voice: Voice, age: f32, seconds: f32, palette: &Palette) {
        let level = sound.level();
        let energy = level * level * seconds;
        self.energy += energy;
        self.noise_energy += sound.noise.level.powi(2) * seconds;
        self.tones = self.tones.max(sound.tone_count());
        self.sample = self.sample.or(sound.sample.map(|playing| playing.index));
        let point = |age: f32, later: usize| {
            (usize::from((age * Instrument::POINTS as f32) as u16) + later).min(Instrument::POINTS)
        };
        for peak in &mut self.envelope[point(age, 0)..point(age + seconds, 1)] {
            *peak = peak.max(level);
        }
        if sound.tones[0].level == 0.0 {
            return;
        }
        self.waves.add(sound.wave, energy);
        self.pitches[usize::from(((sound.tones[0].pitch + 0.5) as u8).min(127))] += energy;
        let sampled = sound.sample.and_then(|playing| {
            Some(pitch_of(palette.samples[playing.index].frequency? * playing.hertz))
        });
        let offset = match sampled {
            Some(pitch) => pitch - voice.pitch(),
            None => nearest(sound.tones[0].pitch - voice.pitch()) as f32,
        };
        self.offsets.add(nearest(64.0 * offset), energy);
    }

    pub fn kind(&self, palette: &Palette) -> Kind {
        let heard = self.sample.map(|index| palette.samples[index].kind);
        match heard {
            _ if self.kicks > self.notes / 2 => Kind::Kick,
            Some(kind) => kind,
            None if self.energy == 0.0 => Kind::Silent,
            None if self.noise_energy > 0.5 * self.energy => Kind::Noise,
            None => Kind::Tone,
        }
    }

    pub fn usual_pitch(&self) -> Option<f32> {
        commonest((0_u8..).zip(self.pitches)).map(f32::from)
    }

    pub fn usual_wave(&self) -> Option<Wave> {
        commonest(self.waves.iter())
    }

    pub fn pitch_offset(&self) -> Option<f32> {
        commonest(self.offsets.iter()).map(|offset| offset as f32 / 64.0)
    }
}

/// Energy by key. One key tends to come many times over, so its index is cached.
#[derive(Clone, Default)]
pub struct Tally<Key> {
    places: BTreeMap<Key, usize>,
    entries: Vec<(Key, f32)>,
    last: usize,
}

impl<Key: Copy + Ord> Tally<Key> {
    fn add(&mut self, key: Key, energy: f32) {
        if self.entries.get(self.last).is_none_or(|entry| entry.0 != key) {
            self.last = *self.places.entry(key).or_insert_with(|| {
                self.entries.push((key, 0.0));
                self.entries.len() - 1
            });
        }
        self.entries[self.last].1 += energy;
    }

    /// The entries in the order of their keys.
    pub fn iter(&self) -> impl Iterator<Item = (Key, f32)> {
        self.places.values().map(|&place| self.entries[place])
    }
}

/// Stands in for `round`, which is a slow call into the C library on most x86-64 targets.
fn nearest(value: f32) -> i32 {
    (value + 0.5_f32.copysign(value)) as i32
}

fn commonest<T>(tally: impl Iterator<Item = (T, f32)>) -> Option<T> {
    let counted = tally.filter(|(_, energy)| *energy > 0.0);
    counted.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(value, _)| value)
}
