//! Resamples a chip's channels from its native rate to the host's.
//!
//! Frames are made in tiles of eight, a frame to a lane. A tile's weights are worked out once and
//! serve every channel. Tiles are counted from the chip's start, so every sum runs in one order
//! however the host cuts its blocks.

mod history;
mod kernel;
#[cfg(test)]
pub(crate) mod tests;

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use crate::dsp::{CHUNK, Groups, Signal};
use history::History;
use kernel::{PolyphaseKernel, Weights, evaluate};

const LANES: usize = 8;

/// The receiver of a chip's samples. Samples that it is not given count as silence.
pub trait Sink {
    /// Takes a channel's samples from sample `at` on, for its left side, its right or both.
    fn take(&mut self, channel: usize, at: u64, samples: &[f32], sides: [bool; 2]);
}

/// A time in a chip's samples, with 64 bits of fraction: fine enough never to drift.
type Time = i128;

fn time(samples: f64) -> Time {
    const LIMIT: f64 = (1_u64 << 48) as f64;
    (samples.clamp(-LIMIT, LIMIT) * 2_f64.powi(64)) as Time
}

fn whole(time: Time) -> i64 {
    (time >> 64) as i64
}

/// Returns the sample that contains a time, rounding up a time that is only just short of one.
#[inline]
pub fn sample_of(samples: f64) -> u64 {
    (samples + ROUNDING) as u64
}

const ROUNDING: f64 = 2e-5;

/// Scales a count that reached `total` in `span` samples to a span of `new_span`.
pub(crate) fn rescale_count(total: u64, span: u64, new_span: f64) -> u64 {
    let gain = total as f64 * (new_span - span as f64) / span.max(1) as f64;
    (i128::from(total) + gain as i128) as u64
}

/// A polyphase resampler for all of a chip's channels. Clones share their kernel.
#[derive(Clone)]
pub struct Resampler {
    level: Level,
    kernel: PolyphaseKernel,
    tile: Vec<[Weights; 1]>,
    /// A history and an output signal's index for each of the chip's channels, followed by spare
    /// ones for the sums of groups.
    histories: Vec<(History, usize)>,
    channels: usize,
    /// The leader of each channel's group in this chunk. `heard` lists the histories to filter.
    leaders: Vec<Option<usize>>,
    heard: Vec<usize>,
    /// The index and side of each history that this chunk has to filter.
    needed: Vec<(usize, usize)>,
    samples_per_frame: f64,
    step: Time,
    /// The time of the coming chunk.
    now: Time,
    /// How far a frame's first tap is behind the frame's time.
    lag: Time,
    /// The frames of the present tile that came before the coming chunk.
    lead: usize,
    /// The sample at the start of every history, which is the present tile's first tap.
    front: i64,
}

impl Resampler {
    /// The least latency between two rates, in frames.
    pub fn least_latency(native: f64, host: f64) -> usize {
        ((kernel::taps(native, host) / 2 + 2) as f64 * host / native).ceil() as usize
    }

    /// Builds a resampler. `outputs` gives the signal that each of the chip's channels goes to, and
    /// `latency` is raised to at least [`Resampler::least_latency`].
    pub fn new(native: f64, host: f64, gain: f64, latency: usize, outputs: &[usize]) -> Self {
        let kernel = PolyphaseKernel::new(native, host, gain);
        let samples_per_frame = native / host;
        let step = time(samples_per_frame);
        let latency = latency.max(Self::least_latency(native, host));
        let lag = step * latency as Time + time((kernel.taps / 2 - 1) as f64);
        let length = whole(lag + step * (CHUNK + 2 * LANES) as Time) as usize + kernel.span + 2;
        let sums = &outputs[..outputs.len() / 2];
        let history = |&output| (History::new(length), output);
        let mut resampler = Self {
            level: Level::new(),
            tile: vec![[Weights::default()]; kernel.span],
            kernel,
            histories: outputs.iter().chain(sums).map(history).collect(),
            channels: outputs.len(),
            // These start full, because a clone would not keep spare capacity.
            leaders: vec![None; outputs.len()],
            heard: vec![0; outputs.len()],
            needed: vec![(0, 0); 2 * outputs.len()],
            samples_per_frame,
            step,
            now: 0,
            lag,
            lead: 0,
            front: 0,
        };
        resampler.restart(0.0);
        resampler
    }

    /// Drops the buffers for the sums of groups, so that every channel is filtered by itself.
    pub fn without_groups(mut self) -> Self {
        self.histories.truncate(self.channels);
        self
    }

    /// The frames after a restart that still lack some of their samples.
    pub fn settling(&self) -> usize {
        (self.lag / self.step) as usize + 1
    }

    /// Empties the filter. The chip's sample 0 fell `frames_ago` frames before the coming chunk.
    pub fn restart(&mut self, frames_ago: f64) {
        let frames = (frames_ago.floor() as i64).clamp(-(1 << 44), 1 << 44);
        let fraction = frames_ago - frames_ago.floor();
        self.now =
            self.step * Time::from(frames) + time(fraction * self.samples_per_frame + ROUNDING);
        self.lead = frames.rem_euclid(LANES as i64) as usize;
        self.front = whole(self.first_tap());
        self.histories.iter_mut().for_each(|(history, _)| history.discard(usize::MAX));
    }

    /// The chip's sample at a time counted in frames from the coming chunk.
    pub fn sample_at(&self, frames: f64) -> u64 {
        whole(self.now + time(frames * self.samples_per_frame)).max(0) as u64
    }

    /// The sample that the chip must have been run up to for a chunk of `frames`.
    pub fn chunk_end(&self, frames: usize) -> u64 {
        whole(self.now + self.step * frames as Time).max(0) as u64
    }

    /// Writes up to [`CHUNK`] frames. Each group is summed and then filtered once. The histories
    /// stay separate, so a channel can leave its group at any time. `groups` is indexed by signal.
    pub fn render(&mut self, frames: usize, groups: Groups, signals: &mut [Signal]) {
        let frames = frames.min(CHUNK);
        self.leaders.clear();
        for (_, output) in &self.histories[..self.channels] {
            self.leaders.push(groups.leader(*output));
            signals[*output].silent = true;
        }
        dispatch!(self.level, _simd => self.sum_groups());
        self.needed.clear();
        for &index in &self.heard {
            let (history, output) = &self.histories[index];
            let [left, right] = history.sounds();
            signals[*output].silent = !left && !right;
            self.needed.extend(left.then_some((index, 0)));
            self.needed.extend((right && !history.is_mono()).then_some((index, 1)));
        }
        if !self.needed.is_empty() {
            dispatch!(self.level, simd => self.filter(simd, frames, signals));
        }
        for (history, output) in self.heard.iter().map(|&index| &self.histories[index]) {
            let Signal { left, right, .. } = &mut signals[*output];
            match history.sounds() {
                [true, true] if history.is_mono() => {
                    right[..frames].copy_from_slice(&left[..frames]);
                }
                [true, false] => right[..frames].fill(0.0),
                [false, true] => left[..frames].fill(0.0),
                _ => {}
            }
        }

        self.now += self.step * frames as Time;
        self.lead = (self.lead + frames) % LANES;
        let spent = whole(self.first_tap()) - self.front;
        self.front += spent;
        let (histories, sums) = self.histories.split_at_mut(self.channels);
        histories.iter_mut().for_each(|(history, _)| history.discard(spent as usize));
        sums.iter_mut().for_each(|(history, _)| history.discard(usize::MAX));
    }

    /// Lists a history for each group. Samples are whole numbers, so their sums are exact.
    #[inline(always)]
    fn sum_groups(&mut self) {
        self.heard.clear();
        let (histories, sums) = self.histories.split_at_mut(self.channels);
        let mut sums = (self.channels..).zip(sums);
        for first in 0..self.channels {
            let Some(leader) = self.leaders[first].take() else { continue };
            let shares = self.leaders[first..].contains(&Some(leader));
            let Some((index, (sum, output))) = shares.then(|| sums.next()).flatten() else {
                self.heard.push(first);
                continue;
            };
            *output = histories[first].1;
            sum.add(&histories[first].0);
            for ((history, _), other) in histories.iter().zip(&mut self.leaders).skip(first) {
                if other.take_if(|other| *other == leader).is_some() {
                    sum.add(history);
                }
            }
            self.heard.push(index);
        }
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, frames: usize, signals: &mut [Signal]) {
        let mut first_tap = self.first_tap();
        for start in (0..self.lead + frames).step_by(LANES) {
            let cubics = self.kernel.cubics((first_tap >> 32) as u32);
            let place = [(whole(first_tap) - self.front) as usize, start];
            match self.needed[..] {
                // With only one or two sides, storing the weights would cost more than it saves.
                [left, right] => self.convolve(simd, [left, right], cubics, place, signals),
                [side] => self.convolve(simd, [side], cubics, place, signals),
                _ => {
                    for ([weights], terms) in self.tile.iter_mut().zip(cubics.0) {
                        evaluate(simd, terms, cubics.1).store_slice(&mut weights.0);
                    }
                    let tile = (&self.tile[..], 0.0);
                    let (fours, rest) = self.needed.as_chunks::<4>();
                    let (twos, rest) = rest.as_chunks::<2>();
                    for &sides in fours {
                        self.convolve(simd, sides, tile, place, signals);
                    }
                    for &sides in twos {
                        self.convolve(simd, sides, tile, place, signals);
                    }
                    for &side in rest {
                        self.convolve(simd, [side], tile, place, signals);
                    }
                }
            }
            first_tap += self.step * LANES as Time;
        }
    }

    /// Computes the tile `start` frames after the present one, for several sides at once so that
    /// they share each weight. Its first tap is at index `from` in the histories.
    #[inline(always)]
    fn convolve<S: Simd, const SIDES: usize, const TERMS: usize>(
        &self,
        simd: S,
        sides: [(usize, usize); SIDES],
        (weights, x): (&[[Weights; TERMS]], f32),
        [from, start]: [usize; 2],
        signals: &mut [Signal],
    ) {
        let weights = weights.as_chunks::<2>().0;
        let mut samples: [&[[f32; 2]]; SIDES] = [&[]; SIDES];
        for (samples, (history, side)) in samples.iter_mut().zip(sides) {
            *samples =
                &self.histories[history].0.samples(side)[from..].as_chunks().0[..weights.len()];
        }
        let mut sums = [[f32x8::splat(simd, 0.0); 2]; SIDES];
        for (index, pair) in weights.iter().enumerate() {
            for (parity, weights) in pair.iter().enumerate() {
                let weights = evaluate(simd, weights, x);
                for (sums, samples) in sums.iter_mut().zip(samples) {
                    sums[parity] = weights.mul_add(samples[index][parity], sums[parity]);
                }
            }
        }
        for ([even, odd], (history, side)) in sums.into_iter().zip(sides) {
            let signal = &mut signals[self.histories[history].1];
            let plane = if side == 0 { &mut signal.left } else { &mut signal.right };
            let tile: [f32; LANES] = (even + odd).into();
            let (at, skipped) = (start.saturating_sub(self.lead), self.lead.saturating_sub(start));
            match plane[at..].first_chunk_mut() {
                Some(whole) if skipped == 0 => *whole = tile,
                _ => plane[at..].iter_mut().zip(&tile[skipped..]).for_each(|(out, x)| *out = *x),
            }
        }
    }

    /// The time of the present tile's first tap.
    fn first_tap(&self) -> Time {
        self.now - self.step * self.lead as Time - self.lag
    }
}

impl Sink for Resampler {
    fn take(&mut self, channel: usize, at: u64, samples: &[f32], sides: [bool; 2]) {
        self.histories[channel].0.write((at as i64 - self.front) as usize, samples, sides);
    }
}
