//! The PCM voice, with a FIFO that never runs dry while its sample lasts.

use super::{BLOCK, PCM_OUTPUT, RATE};
use crate::resample::{Sink, rescale_count};

const VOLUMES: [i32; 16] = [0, 1, 2, 3, 4, 5, 6, 8, 11, 14, 18, 23, 30, 38, 49, 64];
const FULL_VOLUME: i32 = 64;
/// The rate that reads a frame on every sample.
const FULL_RATE: u8 = 128;
/// The accumulator counts frames with this many bits of fraction: the chip's 7, and 16 for pitch.
const FRACTION_BITS: u32 = 23;

/// The FIFO's input: signed, little-endian, left first. The default is an empty FIFO.
#[derive(Clone, Copy, Default)]
pub struct Sample<'a> {
    pub bytes: &'a [u8],
    pub sixteen_bit: bool,
    pub stereo: bool,
    /// The byte at which the loop starts.
    pub loop_start: Option<usize>,
}

impl Sample<'_> {
    /// Returns the index of the byte that follows `fed` others, or `None` if the sample has ended.
    #[inline]
    fn locate(&self, fed: u64) -> Option<usize> {
        let Some(past) = fed.checked_sub(self.bytes.len() as u64) else {
            return Some(fed as usize);
        };
        let start = self.loop_start.filter(|&start| start < self.bytes.len())?;
        Some(start + (past % (self.bytes.len() - start) as u64) as usize)
    }

    /// Reads the frame at `*at`, and moves that on. A loop need not be a whole number of frames.
    #[inline]
    fn read(&self, at: &mut u64) -> Option<[i16; 2]> {
        let mut byte = || {
            let index = self.locate(*at)?;
            *at = index as u64 + 1;
            Some(self.bytes[index])
        };
        let mut side = || {
            let low = if self.sixteen_bit { byte()? } else { 0 };
            Some(i16::from_le_bytes([low, byte()?]))
        };
        let left = side()?;
        Some([left, if self.stereo { side()? } else { left }])
    }

    /// The offset of a frame, counted through any repeats.
    fn offset(&self, frame: u64) -> u64 {
        frame.saturating_mul(1 << (u32::from(self.sixteen_bit) + u32::from(self.stereo)))
    }
}

/// The PCM voice. It does not own its sample: the caller passes the one that it last started.
#[derive(Clone)]
pub struct Pcm {
    volume: u8,
    rate: u8,
    pitch: f64,
    /// The frames read since the sample's start, with a fraction.
    position: u64,
    held: [i16; 2],
    started_at: u64,
    /// The next sample.
    now: u64,
}

impl Default for Pcm {
    fn default() -> Self {
        Self { volume: 0, rate: 0, pitch: 1.0, position: 0, held: [0; 2], started_at: 0, now: 0 }
    }
}

impl Pcm {
    /// Sets the volume, from 0 to 15.
    pub fn set_volume(&mut self, volume: u8) {
        self.volume = volume & 15;
    }

    /// Sets the rate, from 0 to 128. A higher value acts as 256 minus that value.
    pub fn set_rate(&mut self, rate: u8) {
        self.rate = if rate > FULL_RATE { rate.wrapping_neg() } else { rate };
    }

    /// Scales the rate. Past the highest that the chip has, frames are dropped.
    pub fn set_pitch(&mut self, pitch: f64) {
        self.pitch = pitch;
    }

    /// Starts a sample. The accumulator and the held frame stay as they are.
    pub fn start(&mut self) {
        self.position %= 1 << FRACTION_BITS;
        self.started_at = self.now;
    }

    /// The playback rate, in frames a second.
    pub fn hertz(&self) -> f64 {
        RATE * f64::from(self.rate) / f64::from(FULL_RATE)
    }

    /// The linear volume, from 0 to 1. It is 0 once the sample has ended, and while the rate is 0.
    pub fn amplitude(&self, sample: Sample) -> f32 {
        let plays = self.rate != 0 && sample.read(&mut sample.offset(self.frames())).is_some();
        if plays { self.gain() as f32 / FULL_VOLUME as f32 } else { 0.0 }
    }

    /// Advances to the start of sample `end` without rendering.
    pub fn skip_to(&mut self, end: u64, sample: Sample) {
        let samples = end.saturating_sub(self.now);
        self.now += samples;
        self.move_to(self.position.wrapping_add(self.step().wrapping_mul(samples)), sample);
    }

    /// Rescales the state as if the writes had come at other times, and at another pitch. `when`
    /// maps a sample's old time to its new one.
    pub fn retime(&mut self, when: impl Fn(u64) -> u64, pitch: f64, sample: Sample) {
        let now = when(self.now);
        let started_at = when(self.started_at).min(now);
        let span = (now - started_at) as f64 * pitch / self.pitch;
        self.move_to(rescale_count(self.position, self.now - self.started_at, span), sample);
        (self.started_at, self.now, self.pitch) = (started_at, now, pitch);
    }

    /// Plays up to the start of sample `end`, with 16 bits at full volume.
    pub fn run_to(&mut self, end: u64, sample: Sample, sink: &mut dyn Sink) {
        while self.now < end && (self.held != [0; 2] || self.amplitude(sample) > 0.0) {
            let samples = (end - self.now).min(BLOCK as u64) as usize;
            let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
            let (left, right) = (&mut left[..samples], &mut right[..samples]);
            self.render(sample, left, right);
            if left == right {
                sink.take(PCM_OUTPUT, self.now, left, [true; 2]);
            } else {
                sink.take(PCM_OUTPUT, self.now, left, [true, false]);
                sink.take(PCM_OUTPUT, self.now, right, [false, true]);
            }
            self.now += samples as u64;
        }
        self.skip_to(end, sample);
    }

    fn render(&mut self, sample: Sample, left: &mut [f32], right: &mut [f32]) {
        let (step, gain) = (self.step(), self.gain());
        let scaled = |frame: [i16; 2]| frame.map(|x| (i32::from(x) * gain / FULL_VOLUME) as f32);
        let (mut at, mut levels) = (sample.offset(self.frames()), scaled(self.held));
        for (left, right) in left.iter_mut().zip(right) {
            let before = self.frames();
            self.position = self.position.wrapping_add(step);
            for _ in before..self.frames() {
                self.held = sample.read(&mut at).unwrap_or_default();
                levels = scaled(self.held);
            }
            [*left, *right] = levels;
        }
    }

    fn move_to(&mut self, position: u64, sample: Sample) {
        let before = self.frames();
        self.position = position;
        if self.frames() != before {
            let last = self.frames().checked_sub(1);
            let frame = last.and_then(|frame| sample.read(&mut sample.offset(frame)));
            self.held = frame.unwrap_or_default();
        }
    }

    fn frames(&self) -> u64 {
        self.position >> FRACTION_BITS
    }

    fn step(&self) -> u64 {
        (f64::from(self.rate) * self.pitch * 65536.0) as u64
    }

    fn gain(&self) -> i32 {
        VOLUMES[usize::from(self.volume)]
    }
}
