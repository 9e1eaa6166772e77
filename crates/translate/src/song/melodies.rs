//! Follows the notes inside phrases through a song, which its keys alone do not show.

use std::collections::BTreeMap;

use rowlock_timeline::Timeline;

use super::analysis::SongAnalysis;
use crate::model::Kind;

/// By channel and instrument: the ticks on which a phrase's note changes, and the semitones from
/// the instrument's own pitch to that note.
pub struct Melodies(BTreeMap<(usize, u8), Vec<(usize, f32)>>);

impl Melodies {
    /// `timeline` is the one that was analysed.
    pub fn of(song: &SongAnalysis, timeline: &Timeline) -> Self {
        let (mut melodies, samples) = (BTreeMap::<_, Vec<_>>::new(), &song.palette.samples);
        if samples.iter().all(|sample| sample.kind != Kind::Phrase) {
            return Self(melodies);
        }
        song.source.describe(timeline, &song.palette, |tick, sounds| {
            for (lane, (sound, &channel)) in sounds.iter().zip(timeline.owners()).enumerate() {
                let key = (channel, sound.instrument);
                let Some(playing) = sound.sample.filter(|_| song.source.plays_samples(lane)) else {
                    continue;
                };
                // An instrument can have other samples beside its phrase.
                let Some(now) = (samples[playing.index].melody_at(playing.position))
                    .or_else(|| melodies.contains_key(&key).then_some(0.0))
                else {
                    continue;
                };
                let changes = melodies.entry(key).or_default();
                if changes.last().is_none_or(|&(_, last)| last != now) {
                    changes.push((tick.index, now));
                }
            }
        });
        Self(melodies)
    }

    /// The semitones to add to an instrument's pitch on a channel, on the tick at an index.
    pub fn semitones(&self, channel: usize, instrument: u8, index: usize) -> f32 {
        let changes = self.0.get(&(channel, instrument)).map_or(&[][..], Vec::as_slice);
        let past = &changes[..changes.partition_point(|&(from, _)| from <= index)];
        past.last().map_or(0.0, |&(_, semitones)| semitones)
    }
}
