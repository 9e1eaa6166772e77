//! The moments at which notes start.

use rowlock_timeline::{ChannelSet, Timeline};

/// A driver takes some milliseconds to start a chord. This is under half a tick at 60 Hz.
const CHORD_SECONDS: f64 = 0.008;
/// A note that is longer than this is no more of an accent.
const LONG_NOTE_SECONDS: f64 = 0.6;

#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub seconds: f64,
    /// The channels that start a note.
    pub channels: ChannelSet,
    /// Many notes and long notes mark a beat.
    pub accent: f64,
}

impl Hit {
    pub fn notes(&self) -> f64 {
        self.channels.len() as f64
    }
}

/// The hits of the first pass, in order.
pub(super) fn of(timeline: &Timeline) -> Vec<Hit> {
    let mut hits: Vec<Hit> = Vec::new();
    for tick in 0..timeline.first_pass() {
        let voices = timeline.voices(tick).iter().enumerate();
        let onsets = voices.filter(|(_, voice)| voice.onset);
        let channels = onsets.map(|(channel, _)| channel).collect::<ChannelSet>();
        let seconds = timeline.start_of(tick).0;
        match hits.last_mut() {
            Some(hit) if seconds - hit.seconds < CHORD_SECONDS => {
                hit.channels = hit.channels.union(channels)
            }
            _ if !channels.is_empty() => hits.push(Hit { seconds, channels, accent: 0.0 }),
            _ => {}
        }
    }
    let mut next = vec![f64::INFINITY; timeline.channels()];
    for hit in hits.iter_mut().rev() {
        for (channel, next) in next.iter_mut().enumerate() {
            if hit.channels.contains(channel) {
                hit.accent += (*next - hit.seconds).min(LONG_NOTE_SECONDS);
                *next = hit.seconds;
            }
        }
    }
    hits
}

/// The index of the first hit at `seconds` or later.
pub(super) fn index_at(hits: &[Hit], seconds: f64) -> usize {
    hits.partition_point(|hit| hit.seconds < seconds)
}

/// The first of the candidates with the highest score.
pub(super) fn best<T>(
    candidates: impl IntoIterator<Item = T>,
    mut score: impl FnMut(&T) -> f64,
) -> Option<T> {
    let scored = candidates.into_iter().map(|candidate| (score(&candidate), candidate));
    scored.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, candidate)| candidate)
}
