//! Ring buffers of each channel's latest samples, for the scopes and meters.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use atomic_float::AtomicF32;
use rowlock_player::Signal;
use rowlock_player::settings::MAX_SONG_CHANNELS;

/// The length of a ring. The editor reads at most half, so the writer seldom overtakes it, and then
/// only one picture is torn.
const LENGTH: usize = 4096;
/// Frames are skipped to come near this rate, so that a scope spans the same time in any host.
const RATE: f32 = 24_000.0;

pub struct Taps {
    rings: Box<[AtomicF32]>,
    peaks: [AtomicF32; MAX_SONG_CHANNELS],
    /// The number of samples written to each ring so far.
    written: AtomicUsize,
    /// The number of frames to skip at the start of the next chunk.
    skip: AtomicUsize,
}

impl Taps {
    pub(super) fn new() -> Self {
        Self {
            rings: (0..MAX_SONG_CHANNELS * LENGTH).map(|_| AtomicF32::new(0.0)).collect(),
            peaks: std::array::from_fn(|_| AtomicF32::new(0.0)),
            written: AtomicUsize::new(0),
            skip: AtomicUsize::new(0),
        }
    }

    pub(super) fn write(&self, channels: &[Signal], length: usize, rate: f32) {
        let stride = ((rate / RATE).round() as usize).max(1);
        let (start, skip) = (self.written.load(Relaxed), self.skip.load(Relaxed));
        let frames = (skip..length).step_by(stride);
        let rings = self.rings.chunks_exact(LENGTH);
        for ((signal, ring), peak) in channels.iter().zip(rings).zip(&self.peaks) {
            for (count, frame) in frames.clone().enumerate() {
                let sum =
                    if signal.silent { 0.0 } else { signal.left[frame] + signal.right[frame] };
                ring[start.wrapping_add(count) % LENGTH].store(sum, Relaxed);
            }
            if !signal.silent {
                let samples = signal.left[..length].iter().chain(&signal.right[..length]);
                peak.fetch_max(samples.fold(0.0, |most, sample| sample.abs().max(most)), Relaxed);
            }
        }
        self.skip.store(skip + frames.len() * stride - length, Relaxed);
        self.written.store(start.wrapping_add(frames.len()), Release);
    }

    /// Fills `samples` with the newest sums of left and right, oldest first.
    pub fn read(&self, channel: usize, samples: &mut [f32]) {
        let ring = &self.rings[channel * LENGTH..][..LENGTH];
        let start = self.written.load(Acquire).wrapping_sub(samples.len()) % LENGTH;
        let (newer, older) = ring.split_at(start);
        let (first, rest) = samples.split_at_mut(older.len().min(samples.len()));
        for (samples, stored) in [(first, older), (rest, newer)] {
            samples.iter_mut().zip(stored).for_each(|(to, from)| *to = from.load(Relaxed));
        }
    }

    /// The highest sample since the last call.
    pub fn take_peak(&self, channel: usize) -> f32 {
        self.peaks[channel].swap(0.0, Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_stay_evenly_spaced_across_odd_chunks_and_the_rings_end() {
        let (taps, mut frame) = (Taps::new(), 0);
        for frames in [1, 255, 2, 37].repeat(60) {
            let left = std::array::from_fn(|offset| (frame + offset) as f32);
            let channels = &[Signal { left, silent: false, ..Signal::default() }];
            taps.write(channels, frames, 96_000.0);
            frame += frames;
        }
        let mut samples = [0.0; 2048];
        taps.read(0, &mut samples);
        assert!(samples.windows(2).all(|pair| pair[1] - pair[0] == 4.0));
        assert_eq!(samples[2047], ((frame - 1) / 4 * 4) as f32);
        assert_eq!([taps.take_peak(0), taps.take_peak(0)], [(frame - 1) as f32, 0.0]);
    }
}
