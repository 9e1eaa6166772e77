//! Lays a timeline's writes out as a log with one loop point.
//!
//! A timeline's later passes can differ from its first. A log keeps a second pass only as far as it
//! does differ, which is usually no further than the writes of its first tick.

use rowlock_timeline::{TickCount, Timeline};

use crate::time::SAME_MOMENT;

pub struct LoopedLog<W> {
    /// The writes with their times in seconds, in order. The last can fall on the very end.
    pub writes: Vec<(f64, W)>,
    pub seconds: f64,
    pub loop_start: Option<LoopPoint>,
}

#[derive(Clone, Copy, Default)]
pub struct LoopPoint {
    /// The index of the first write that repeats.
    pub write: usize,
    pub seconds: f64,
}

impl<W: Copy + PartialEq> LoopedLog<W> {
    /// `writes_of` gives the writes of the tick at an index.
    /// `once` follows those of the very first tick, and is never repeated.
    pub fn new<I: Iterator<Item = W>>(
        timeline: &Timeline,
        writes_of: impl Fn(usize) -> I,
        once: &[W],
    ) -> Self {
        let mut writes = Vec::new();
        let record = |writes: &mut Vec<_>, ticks: std::ops::Range<usize>| {
            for tick in ticks.map(TickCount::from) {
                let start = timeline.start_of(tick).0;
                let once = once.iter().copied().filter(|_| tick.0 == 0);
                writes.extend(
                    writes_of(timeline.index_of(tick)).chain(once).map(|write| (start, write)),
                );
            }
        };
        let stored = timeline.ticks();
        record(&mut writes, 0..stored);
        let Some(cycle) = timeline.cycle() else {
            return Self { writes, seconds: timeline.duration(), loop_start: None };
        };

        // With one more cycle as the loop, the loop point moves back for as long as the writes
        // before it are those before the end. The first pass is always kept whole.
        let mut first = writes.len();
        record(&mut writes, stored..2 * stored - cycle);
        let length = timeline.stored_seconds() - timeline.start_of(cycle).0;
        let earliest = (timeline.duration() - length).max(0.0);
        while 0 < first && first < writes.len() {
            let ((time, write), (later, again)) = (writes[first - 1], writes[writes.len() - 1]);
            let is_repeat = write == again && (later - time - length).abs() < SAME_MOMENT;
            if !is_repeat || time < earliest - SAME_MOMENT {
                break;
            }
            writes.pop();
            first -= 1;
        }
        let before = writes[..first].last().map_or(0.0, |write| write.0);
        let last = writes[first..].last().map_or(0.0, |write| write.0 - length);
        let start = earliest.max(before).max(last);
        let loop_start = Some(LoopPoint { write: first, seconds: start });
        Self { writes, seconds: start + length, loop_start }
    }
}

/// The nearest of a log's steps, of which a second has `rate`. Times that differ only by how they
/// were summed get the same one, even half way between two.
pub fn count(seconds: f64, rate: u32) -> u64 {
    ((seconds + SAME_MOMENT) * f64::from(rate)).round() as u64
}
