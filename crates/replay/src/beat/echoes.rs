//! Finds the notes that only repeat another channel's, later and more quietly. A chip has no
//! delay effect, so composers write one out, often at a distance that is no whole number of rows.

use rowlock_timeline::Timeline;

/// A note that follows another by less than the first is part of its chord.
const DELAYS: std::ops::Range<f64> = 0.008..0.6;
/// Both notes are rounded to ticks, so a delay can vary by one at 50 Hz.
const DELAY_TOLERANCE: f64 = 0.021;
/// An echo is often detuned, by up to this many semitones.
const DETUNE: f32 = 0.5;
/// A channel that follows another through this many changes of pitch is its echo.
const CHANGES: u32 = 3;
/// A note's level is its peak within this many seconds, which lets an attack rise.
const ATTACK_SECONDS: f64 = 0.05;
/// These bound the work in a log that starts notes, or has ticks, thousands of times a second.
const MOST_NOTES_BACK: usize = 64;
const MOST_ATTACK_TICKS: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Onset {
    pub seconds: f64,
    pub channel: usize,
    pitch: f32,
    level: f32,
}

/// Each note of the first pass, in order.
pub(super) fn onsets(timeline: &Timeline) -> Vec<Onset> {
    let mut onsets = Vec::new();
    for tick in 0..timeline.first_pass() {
        let start = timeline.start_of(tick);
        for (channel, voice) in timeline.voices(tick).iter().enumerate().filter(|(_, it)| it.onset)
        {
            let attack = (tick..timeline.ticks()).take(MOST_ATTACK_TICKS);
            let attack =
                attack.take_while(|&later| timeline.start_of(later) - start < ATTACK_SECONDS);
            let level = attack
                .flat_map(|later| timeline.voices(later)[channel].level())
                .fold(0.0, f32::max);
            onsets.push(Onset { seconds: start.0, channel, pitch: voice.pitch(), level });
        }
    }
    onsets
}

/// A run of a channel's notes that all repeat one other channel's at one delay.
#[derive(Clone, Copy)]
struct Run {
    source: usize,
    delay: f64,
    /// The index of its first note, among its channel's.
    first: usize,
    changes: u32,
}

/// The onsets that are not echoes.
pub(super) fn without_echoes(onsets: &[Onset], channels: usize) -> Vec<Onset> {
    let mut is_echo = vec![false; onsets.len()];
    // For each channel: the indices of its notes so far, and the runs that the last one is in.
    let mut followed = vec![(Vec::<usize>::new(), Vec::<Run>::new()); channels];
    for (index, note) in onsets.iter().enumerate() {
        let (notes, runs) = &mut followed[note.channel];
        let is_change = notes.last().is_some_and(|&last| !is_same_note(&onsets[last], note));
        let earlier = onsets[..index].iter().rev().take(MOST_NOTES_BACK);
        let sources = earlier.filter(|source| {
            source.channel != note.channel
                && source.level > note.level
                && is_same_note(source, note)
        });
        let extend = |source: &Onset| {
            let delay =
                Some(note.seconds - source.seconds).filter(|delay| DELAYS.contains(delay))?;
            let goes_on = |run: &&Run| {
                run.source == source.channel && (run.delay - delay).abs() < DELAY_TOLERANCE
            };
            Some(match runs.iter().find(goes_on) {
                Some(&run) => Run { changes: run.changes + u32::from(is_change), ..run },
                None => Run { source: source.channel, delay, first: notes.len(), changes: 0 },
            })
        };
        *runs = sources.filter_map(extend).collect();
        notes.push(index);
        for run in runs.iter_mut().filter(|run| run.changes >= CHANGES) {
            notes[run.first..].iter().for_each(|&note| is_echo[note] = true);
            run.first = notes.len();
        }
    }
    onsets.iter().zip(is_echo).filter(|(_, is_echo)| !is_echo).map(|(&onset, _)| onset).collect()
}

/// An echo can be in another octave.
fn is_same_note(a: &Onset, b: &Onset) -> bool {
    (a.pitch - b.pitch + DETUNE).rem_euclid(12.0) <= 2.0 * DETUNE
}
