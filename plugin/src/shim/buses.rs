//! Supplies the output buffers that a host leaves out, without which nice-plug goes silent,
//! crashes, or writes past the host's array. The sound of a missing bus is added to main.

use std::ptr::null_mut;
use std::slice;

use crate::BUSES;

/// The left and right buffers of a bus.
pub type Pair = [*mut f32; 2];

/// Blocks up to this length work even if the host announced a lower maximum.
const MIN_FRAMES: usize = 8192;
/// The buffers are capped, because a host may announce blocks of two billion frames.
const MAX_FRAMES: usize = 1 << 19;

/// The host's buffers for one bus.
#[derive(Clone, Copy)]
pub struct HostBus {
    /// A pointer is null where the host gave no buffer.
    sides: Pair,
    is_on: bool,
}

impl HostBus {
    pub const MISSING: Self = Self { sides: [null_mut(); 2], is_on: false };

    /// # Safety
    ///
    /// `channels` must be null or point to `count` pointers.
    pub unsafe fn new(channels: *mut *mut f32, count: usize, is_on: bool) -> Self {
        let count = if channels.is_null() { 0 } else { count };
        // SAFETY: the index is below `count`.
        let side = |index| if index < count { unsafe { *channels.add(index) } } else { null_mut() };
        Self { sides: [side(0), side(1)], is_on }
    }

    fn is_stereo(&self) -> bool {
        !self.sides.contains(&null_mut()) && self.sides[0] != self.sides[1]
    }
}

/// Buffers that replace those that the host leaves out.
#[derive(Default)]
pub struct SpareBuffers {
    samples: Vec<f32>,
    frames: usize,
    buses: usize,
}

impl SpareBuffers {
    pub fn new(buses: usize, max_frames: usize) -> Self {
        let (buses, frames) = (buses.clamp(1, BUSES), max_frames.clamp(MIN_FRAMES, MAX_FRAMES));
        Self { samples: vec![0.0; 2 * buses * frames], frames, buses }
    }

    /// Calls `process` with a pair for every bus of the layout, and then moves the sound of the
    /// missing buses to main. Outputs silence and returns `None` if the block is too long for that.
    ///
    /// # Safety
    ///
    /// Every buffer in `host` must be writable for `frames` frames, and used by nothing else.
    pub unsafe fn process<Status>(
        &mut self,
        host: &[HostBus; BUSES],
        frames: usize,
        process: impl FnOnce(&mut [Pair]) -> Status,
    ) -> Option<Status> {
        // SAFETY: each use below has a buffer of the host's or of our own, for `frames` frames,
        // and no two slices that are alive together are of the same buffer.
        let buffer = |side: *mut f32| unsafe { slice::from_raw_parts_mut(side, frames) };
        let is_used = |bus: usize| host[bus].is_stereo() && (host[bus].is_on || bus == 0);
        let fits = self.buses > 0 && (frames <= self.frames || (0..self.buses).all(is_used));
        let unused = (0..BUSES).filter(|&bus| !(fits && bus < self.buses && is_used(bus)));
        for side in unused.flat_map(|bus| host[bus].sides).filter(|side| !side.is_null()) {
            buffer(side).fill(0.0);
        }
        if !fits {
            return None;
        }

        let mut pairs = host.map(|bus| bus.sides);
        for (bus, own) in self.samples.chunks_exact_mut(2 * self.frames).enumerate() {
            if !is_used(bus) {
                let (left, right) = own.split_at_mut(self.frames);
                pairs[bus] = [left.as_mut_ptr(), right.as_mut_ptr()];
            }
        }
        let status = process(&mut pairs[..self.buses]);

        let add = |sum: *mut f32, side: *mut f32, gain: f32| {
            buffer(sum).iter_mut().zip(buffer(side)).for_each(|(sum, x)| *sum += gain * *x);
        };
        for bus in (1..self.buses).filter(|&bus| !is_used(bus)) {
            add(pairs[0][0], pairs[bus][0], 1.0);
            add(pairs[0][1], pairs[bus][1], 1.0);
        }
        if let Some(mono) = host[0].sides.into_iter().find(|side| !side.is_null() && !is_used(0)) {
            pairs[0].into_iter().for_each(|side| add(mono, side, 0.5));
        }
        Some(status)
    }
}
