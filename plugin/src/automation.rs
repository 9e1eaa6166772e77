//! The parameter changes of one block, which the shim collects so that each acts at its own frame.

use nice_plug::prelude::ParamPtr;

/// A block with more points than this loses the timing of the rest, but not their final values.
const MAX_POINTS: usize = 8192;

/// Values are normalised.
#[derive(Clone, Copy)]
pub enum Change {
    Set(f32),
    /// CLAP adds this offset to the value, and does not save it.
    Modulate(f32),
}

#[derive(Clone, Copy)]
pub struct Point {
    pub frame: usize,
    /// It points into the instance that holds the point.
    pub parameter: ParamPtr,
    pub change: Change,
}

impl Point {
    /// Returns whether the parameter's value changed.
    pub fn apply(self) -> bool {
        // SAFETY: the instance keeps the parameter alive, and its values are atomic.
        unsafe {
            match self.change {
                Change::Set(value) if value.is_finite() => {
                    self.parameter._internal_set_normalized_value(value.clamp(0.0, 1.0))
                }
                Change::Modulate(offset) if offset.is_finite() => {
                    self.parameter._internal_modulate_value(offset)
                }
                _ => false,
            }
        }
    }
}

/// Only the audio thread uses this, and it never allocates.
pub struct Automation {
    /// Each point has its place in the host's list, which orders those on one frame.
    points: Vec<(usize, Point)>,
    applied: usize,
    /// The frames of the block that have been played. A CLAP block can be played in several parts.
    played: usize,
    has_overflowed: bool,
    has_changed: bool,
}

impl Default for Automation {
    fn default() -> Self {
        let points = Vec::with_capacity(MAX_POINTS);
        Self { points, applied: 0, played: 0, has_overflowed: false, has_changed: false }
    }
}

impl Automation {
    /// Starts a block.
    pub fn begin(&mut self, mut points: impl Iterator<Item = Point>) {
        self.points.clear();
        self.points.extend(points.by_ref().take(MAX_POINTS).enumerate());
        self.points.sort_unstable_by_key(|&(place, point)| (point.frame, place));
        (self.applied, self.played, self.has_overflowed) = (0, 0, points.next().is_some());
    }

    /// Applies the points up to a frame of the present part, and returns the frame of the next.
    pub fn apply_until(&mut self, frame: usize) -> Option<usize> {
        while let Some(&(_, point)) = self.points.get(self.applied) {
            if point.frame > self.played.saturating_add(frame) {
                return Some(point.frame - self.played);
            }
            self.has_changed |= point.apply();
            self.applied += 1;
        }
        None
    }

    pub fn end_part(&mut self, frames: usize) {
        self.played += frames;
    }

    /// Applies what is left of the block, whose `points` are given again in case some did not fit.
    /// Returns whether any value has changed.
    pub fn finish(&mut self, points: impl Iterator<Item = Point>) -> bool {
        self.apply_until(usize::MAX);
        if self.has_overflowed {
            points.for_each(|point| self.has_changed |= point.apply());
        }
        std::mem::take(&mut self.has_changed)
    }
}
