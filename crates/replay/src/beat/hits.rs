//! The moments at which notes start.

use rowlock_timeline::ChannelSet;

use super::echoes::Onset;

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

/// Joins the notes that start together.
pub(super) fn of(onsets: &[Onset], channels: usize) -> Vec<Hit> {
    let mut hits: Vec<Hit> = Vec::new();
    for &Onset { seconds, channel, .. } in onsets {
        match hits.last_mut() {
            Some(hit) if seconds - hit.seconds < CHORD_SECONDS => hit.channels.insert(channel),
            _ => {
                hits.push(Hit { seconds, channels: ChannelSet::from_iter([channel]), accent: 0.0 })
            }
        }
    }
    let mut next = vec![f64::INFINITY; channels];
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
