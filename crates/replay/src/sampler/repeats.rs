//! Notices when a later pass has fallen in step with an earlier one.

use std::ops::Range;

use super::tick::{LoggedChange, Tick};

/// The most copies of the state that are kept to compare with.
const MAX_SNAPSHOTS: usize = 512;

/// The song just after the first tick of an order.
struct Snapshot<State> {
    state: State,
    order: u16,
    pass: usize,
    /// The index of the order's first row among the played rows.
    row: usize,
    /// The ages of the audible notes. Equal states can have notes that started at different times.
    ages: u64,
    /// The changes since the last snapshot, and the seconds that they took.
    changes: Range<usize>,
    seconds: Range<f64>,
}

pub(super) struct RepeatFinder<State> {
    snapshots: Vec<Snapshot<State>>,
    /// The number of changes and the time at the last order's start.
    last: (usize, f64),
}

/// The start of an order.
pub(super) struct OrderStart<'a> {
    pub order: u16,
    pub pass: usize,
    pub row: usize,
    /// The start of every tick so far.
    pub starts: &'a [f64],
    /// Whether it is enough that the order before has sounded as it did in an earlier pass. States
    /// keep the effect memories of idle channels, so in a wide song they seldom match in time.
    pub trusts_sound: bool,
}

impl<State: Clone + PartialEq> RepeatFinder<State> {
    pub fn new() -> Self {
        Self { snapshots: Vec::new(), last: (0, 0.0) }
    }

    /// Takes the song after an order's first tick, and gives the earlier row that this one repeats.
    pub fn look(&mut self, state: &State, tick: &Tick, start: OrderStart) -> Option<usize> {
        let OrderStart { order, pass, row, starts, trusts_sound } = start;
        let now = (tick.log.changes.len(), tick.seconds);
        let last = std::mem::replace(&mut self.last, now);
        let (changes, seconds) = (last.0..now.0, last.1..now.1);
        let new =
            Snapshot { state: state.clone(), order, pass, row, ages: ages(tick), changes, seconds };
        let sounds_alike = |old: &Snapshot<State>| {
            let [before, now] = [old, &new].map(|it| it.seconds.end - it.seconds.start);
            (before - now).abs() < 1e-6
                && sound(tick, starts, old)
                    .is_some_and(|sum| Some(sum) == sound(tick, starts, &new))
        };
        let earlier = self.snapshots.iter().rfind(|old| {
            old.pass < pass
                && (old.order, old.ages) == (order, new.ages)
                && (old.state == *state || trusts_sound && sounds_alike(old))
        });
        let repeated = earlier.map(|old| old.row);
        if self.snapshots.len() < MAX_SNAPSHOTS {
            self.snapshots.push(new);
        }
        repeated
    }
}

/// A checksum of the channel and the age of each note that can be heard.
fn ages(tick: &Tick) -> u64 {
    let notes = tick.played.iter().map(|&index| &tick.log.notes[index as usize]);
    let audible = notes.filter(|note| note.silent_from.is_none() && note.runs_out > tick.seconds);
    let sums = audible.map(|note| checksum([tick.index - note.first, note.channel.into()]));
    sums.fold(0, u64::wrapping_add)
}

/// A checksum of the audible changes that led up to a snapshot, if there were any.
fn sound<State>(tick: &Tick, starts: &[f64], snapshot: &Snapshot<State>) -> Option<u64> {
    let first = starts.partition_point(|&start| start < snapshot.seconds.start) as u32;
    let sum = |&LoggedChange { note, tick: at, controls, .. }: &LoggedChange| {
        let note = &tick.log.notes[note as usize];
        let cutoff = controls.filter.map_or(0.0, |filter| filter.hertz * filter.damping);
        let [hertz, left, right, cutoff] =
            [controls.hertz, controls.gains[0], controls.gains[1], cutoff].map(f32::to_bits);
        let (channel, onset) = (note.channel.into(), note.onset);
        (controls.gains != [0.0; 2] && note.runs_out > starts[at as usize]).then(|| {
            checksum([at - first, channel, onset.sample, onset.offset, hertz, left, right, cutoff])
        })
    };
    tick.log.changes[snapshot.changes.clone()].iter().filter_map(sum).reduce(u64::wrapping_add)
}

fn checksum<const N: usize>(words: [u32; N]) -> u64 {
    words.into_iter().fold(0, |sum, word| fastrand::Rng::with_seed(sum ^ u64::from(word)).u64(..))
}
