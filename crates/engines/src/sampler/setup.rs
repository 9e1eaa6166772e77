//! A song's samples and instruments.

use rowlock_chips::sampler::Sample;

#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub channels: usize,
    pub samples: Vec<Sample>,
    /// What each MIDI key plays, for each instrument from number 1.
    pub key_maps: Vec<Vec<Option<Key>>>,
    /// How loud a key is through its note, for each instrument from number 1 that has a shape.
    pub shapes: Vec<VolumeShape>,
    /// The gain of a note at full volume that is panned to one side.
    pub full_gain: f32,
}

/// One key of an instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub sample: usize,
    /// The MIDI note at which the sample is played.
    pub pitch: u8,
}

/// An instrument's volume envelope and fade-out, in seconds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct VolumeShape {
    /// The time and the level of each point. An instrument with no envelope has none.
    pub points: Vec<(f32, f32)>,
    /// The start and end of what repeats while the key is held, and of what repeats otherwise.
    pub sustain: Option<(f32, f32)>,
    pub repeat: Option<(f32, f32)>,
    /// The share of its level that a released note loses in a second.
    pub fade: f32,
}

impl VolumeShape {
    pub fn level_at(&self, time: f32) -> f32 {
        let next = self.points.partition_point(|point| point.0 <= time);
        match (self.points[..next].last(), self.points.get(next)) {
            (Some(from), Some(to)) => from.1 + (to.1 - from.1) * (time - from.0) / (to.0 - from.0),
            (from, to) => from.or(to).map_or(1.0, |point| point.1),
        }
    }

    /// The time in the envelope that comes `seconds` after `time`.
    pub fn advance(&self, time: f32, seconds: f32, is_released: bool) -> f32 {
        match self.sustain.filter(|_| !is_released).or(self.repeat) {
            Some((start, end)) if time + seconds > end => {
                start + if end > start { (time + seconds - end) % (end - start) } else { 0.0 }
            }
            _ => time + seconds,
        }
    }

    /// Whether the envelope has come to rest in silence.
    pub fn has_died_at(&self, time: f32) -> bool {
        self.points.last().is_some_and(|last| time > last.0 && last.1 == 0.0)
    }
}
