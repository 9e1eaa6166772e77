//! A note's way through its sample.
//!
//! The *path* is the sample's frames in the order that they are played, with every loop unrolled.
//! A playhead only ever moves forwards along it, so any distance takes one step, and the
//! interpolator sees a plain signal with no seams.

use super::sample::{Loop, Sample};

/// One frame, in the fixed point of positions and steps.
pub(super) const ONE: u64 = 1 << 32;
/// A position stays this far into its loop, so that what lies behind it is the loop too.
const LOOKBACK: u64 = 256;
/// The last value of a sample falls to zero over this many frames, because a step would click.
const TAIL: u64 = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Playhead {
    /// The position on the path.
    position: u64,
    frames: u32,
    repeat: Option<Repeat>,
    /// Whether the path counts frames from the sample's end.
    is_reversed: bool,
    is_released: bool,
}

/// A loop on the path. Frames of the period that come after `length` are the way back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Repeat {
    start: u32,
    length: u32,
    period: u32,
}

impl Playhead {
    pub fn new(sample: &Sample, offset: u32) -> Self {
        let mut playhead = Self { frames: sample.frames() as u32, ..Self::default() };
        playhead.enter(sample, u64::from(offset.min(1 << 30)) * ONE, false);
        playhead
    }

    /// Whether a sample with no loop has run out.
    pub fn has_ended(&self) -> bool {
        self.frames_left() == 0.0
    }

    /// The distance to the sample's end, which is infinite in a loop.
    pub fn frames_left(&self) -> f64 {
        match self.repeat {
            Some(_) => f64::INFINITY,
            None => {
                (u64::from(self.frames) * ONE).saturating_sub(self.position) as f64 / ONE as f64
            }
        }
    }

    /// The frame of the sample that is playing.
    pub fn frame(&self) -> u32 {
        (self.locate().0 / ONE) as u32
    }

    /// The frame of a copy whose loop holds its way back too. A copy cannot be played in reverse,
    /// so a note that is has its frame in the sample.
    pub fn unrolled_frame(&self) -> u32 {
        if self.is_reversed && !self.has_ended() {
            self.frame()
        } else {
            (self.position / ONE) as u32
        }
    }

    /// Moves on by any number of frames.
    pub fn skip(&mut self, frames: f64) {
        const FAR: f64 = (1 << 30) as f64;
        let frames = match self.repeat {
            Some(Repeat { period, .. }) if frames > FAR => FAR + (frames - FAR) % f64::from(period),
            _ => frames.min(FAR),
        };
        self.advance((frames * ONE as f64) as u64);
    }

    /// Leaves the sustain loop.
    pub fn release(&mut self, sample: &Sample) {
        let [held, released] = [self.is_released, true].map(|state| sample.loop_of(state));
        self.is_released = true;
        if held != released && !self.has_ended() {
            let (position, is_backwards) = self.locate();
            // Only another ping-pong loop takes over a playhead that is on its way back.
            let turns = |next: Loop| next.ping_pong && position >= u64::from(next.start) * ONE;
            let stays_backwards = is_backwards && (self.is_reversed || released.is_some_and(turns));
            self.enter(sample, position, stays_backwards);
        }
    }

    /// A note that has not moved yet turns back from its end.
    pub fn turn(&mut self, sample: &Sample, backwards: bool) {
        let (mut position, is_backwards) = self.locate();
        if backwards != is_backwards && !self.has_ended() {
            if self.position == 0 && backwards {
                let end = sample.loop_of(self.is_released).map_or(self.frames, |repeat| repeat.end);
                position = u64::from(end - 1) * ONE;
            }
            self.enter(sample, position, backwards);
        }
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, distance: u64) {
        self.position += distance;
        match self.repeat {
            Some(Repeat { start, period, .. }) => {
                let (floor, period) =
                    ((u64::from(start) + LOOKBACK) * ONE, u64::from(period) * ONE);
                if self.position >= floor + period {
                    self.position = floor + (self.position - floor) % period;
                }
            }
            None => self.position = self.position.min(self.silence()),
        }
    }

    /// Takes back part of the last step.
    pub(super) fn rewind(&mut self, distance: u64) {
        self.position = self.position.saturating_sub(distance);
    }

    /// Whether even the widest kernel finds nothing more to play.
    pub(super) fn is_silent(&self) -> bool {
        self.repeat.is_none() && self.position >= self.silence()
    }

    fn silence(&self) -> u64 {
        (u64::from(self.frames) + TAIL + LOOKBACK) * ONE
    }

    /// The position past the whole frame.
    pub(super) fn fraction(&self) -> u64 {
        self.position % ONE
    }

    /// The position in the sample, and whether it is falling.
    fn locate(&self) -> (u64, bool) {
        let (mut position, mut is_returning) = (self.position, false);
        if let Some(Repeat { start, length, period }) = self.repeat
            && let Some(into) = position.checked_sub(u64::from(start) * ONE)
        {
            let into = into % (u64::from(period) * ONE);
            is_returning = into >= u64::from(length) * ONE;
            let back = (u64::from(period - 1) * ONE).saturating_sub(into);
            position = u64::from(start) * ONE + if is_returning { back } else { into };
        }
        (self.mirrored(position), is_returning != self.is_reversed)
    }

    fn mirrored(&self, position: u64) -> u64 {
        let last = u64::from(self.frames.saturating_sub(1)) * ONE;
        if self.is_reversed { last.saturating_sub(position) } else { position }
    }

    /// Lays a new path through a position in the sample.
    fn enter(&mut self, sample: &Sample, position: u64, backwards: bool) {
        let lies_ahead = |repeat: &Loop| !backwards || position >= u64::from(repeat.start) * ONE;
        self.repeat = sample.loop_of(self.is_released).filter(lies_ahead).map(|repeat| Repeat {
            start: if backwards { self.frames - repeat.end } else { repeat.start },
            length: repeat.end - repeat.start,
            period: sample.period(repeat),
        });
        self.is_reversed = backwards;
        self.position = self.mirrored(position);
        self.advance(0);
    }

    /// Fills `path` from one side of the sample, starting `behind` frames before the playhead.
    #[inline(always)]
    pub(super) fn read(&self, side: &[i16], behind: usize, path: &mut [f32]) {
        let whole = (self.position / ONE) as usize;
        let (before, mut path) = path.split_at_mut(behind.saturating_sub(whole).min(path.len()));
        before.fill(0.0);
        let mut at = whole.saturating_sub(behind);

        let once = self.repeat.map_or(self.frames, |repeat| repeat.start) as usize;
        if at < once {
            let head;
            (head, path) = path.split_at_mut((once - at).min(path.len()));
            self.copy(side, at, false, head);
            at = once;
        }
        match self.repeat {
            _ if path.is_empty() => {}
            Some(repeat) => self.read_loop(side, repeat, at - once, path),
            None => {
                let last = if self.is_reversed { side.first() } else { side.last() };
                let slope = last.map_or(0.0, |&last| f32::from(last) / TAIL as f32);
                for (value, past) in path.iter_mut().zip((at - once) as i32 + 1..) {
                    *value = slope * (TAIL as i32 - past).max(0) as f32;
                }
            }
        }
    }

    #[inline(always)]
    fn read_loop(&self, side: &[i16], repeat: Repeat, into: usize, path: &mut [f32]) {
        let Repeat { start, length, period } = repeat;
        let mut into = (into as u32 % period) as usize;
        let [start, length, period] = [start, length, period].map(|frames| frames as usize);
        let (first_turn, mut filled) = (period.min(path.len()), 0);
        while filled < first_turn {
            let is_returning = into >= length;
            let count =
                (if is_returning { period } else { length } - into).min(first_turn - filled);
            let lowest = if is_returning { period - into - count } else { into };
            self.copy(side, start + lowest, is_returning, &mut path[filled..][..count]);
            filled += count;
            into = if into + count == period { 0 } else { into + count };
        }
        // Further turns of a short loop are copies of the first.
        while filled < path.len() {
            let count = filled.min(path.len() - filled);
            path.copy_within(..count, filled);
            filled += count;
        }
    }

    /// Converts the frames from `lowest` on, as the path counts them.
    #[inline(always)]
    fn copy(&self, side: &[i16], lowest: usize, is_returning: bool, path: &mut [f32]) {
        let first = if self.is_reversed { side.len() - lowest - path.len() } else { lowest };
        let frames = &side[first..][..path.len()];
        if is_returning == self.is_reversed {
            path.iter_mut().zip(frames).for_each(|(value, &frame)| *value = frame.into());
        } else {
            let frames = frames.iter().rev();
            path.iter_mut().zip(frames).for_each(|(value, &frame)| *value = frame.into());
        }
    }
}
