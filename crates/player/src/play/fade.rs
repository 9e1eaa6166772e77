//! The short fades that keep starts, stops and seeks from clicking.

use rowlock_chips::dsp::Signal;
use rowlock_timeline::{MAX_LANES, TickCount, Timeline};

use crate::sync::{PlaySpan, ROUNDING_FRAMES};

const FADE_SECONDS: f64 = 0.004;
/// A note that began this recently is one that starts at the play position, as a host rounds it.
const ONSET_SECONDS: f64 = 0.000_25;

/// An S-curve from 0 to 1. It and its mirror add up to 1.
fn ease(progress: f32) -> f32 {
    let x = progress.min(1.0);
    x * x * (3.0 - 2.0 * x)
}

/// The whole frames until a lane's next note starts, or `most` if that is less. A change of level
/// must be over by then, so that the note is either heard with its attack or not at all.
pub fn frames_to_note(
    timeline: &Timeline,
    span: &PlaySpan,
    lane: usize,
    most: f64,
    rate: f64,
) -> f64 {
    let clock = span.arrangement.clock(timeline);
    let first = clock.first_tick_from(span.position - ONSET_SECONDS * rate * span.speed);
    let ticks = (first.0..).map(TickCount).take_while(|&tick| timeline.reaches(tick));
    ticks
        .map(|tick| (tick, (clock.position_of_tick(tick) - span.position) / span.speed))
        .take_while(|&(_, at)| at < most)
        .find(|&(tick, _)| tick.0 == 0 || timeline.lane_voices(timeline.index_of(tick))[lane].onset)
        .map_or(most, |(_, at)| (at + ROUNDING_FRAMES).floor().max(0.0))
}

/// Brings each lane in after a jump. A lane's fade is over by its first note, so that the
/// note keeps its attack.
#[derive(Clone)]
pub struct FadeIn {
    rate: f64,
    frames: [f32; MAX_LANES],
    /// The frames of the longest fade.
    length: usize,
    elapsed: usize,
}

impl FadeIn {
    pub fn new(rate: f64) -> Self {
        Self { rate, frames: [0.0; MAX_LANES], length: 0, elapsed: 0 }
    }

    pub fn start(&mut self, timeline: &Timeline, span: &PlaySpan) {
        let longest = FADE_SECONDS * self.rate;
        (self.length, self.elapsed) = (longest.ceil() as usize, 0);
        for (lane, frames) in self.frames[..timeline.lanes()].iter_mut().enumerate() {
            *frames = frames_to_note(timeline, span, lane, longest, self.rate) as f32;
        }
    }

    /// The frames until every lane is in.
    pub fn remaining(&self) -> usize {
        self.length.saturating_sub(self.elapsed)
    }

    pub fn apply(&mut self, lanes: &mut [Signal], frames: usize) {
        if self.remaining() == 0 {
            return;
        }
        let elapsed = self.elapsed as f32;
        for (signal, &length) in lanes.iter_mut().zip(&self.frames).filter(|(it, _)| !it.silent) {
            for frame in 0..frames.min((length - elapsed).ceil() as usize) {
                let gain = ease((elapsed + frame as f32) / length);
                signal.left[frame] *= gain;
                signal.right[frame] *= gain;
            }
        }
        self.elapsed += frames;
    }
}

/// The fading end of what was playing before a jump. It is rendered at once and played out over
/// the next blocks, so the engine is free to seek and the song is free to change.
pub struct FadeOut {
    /// The fade's frames for each bus. A bus with nothing to fade has none.
    buses: Vec<Vec<[f32; 2]>>,
    length: usize,
    played: usize,
}

impl FadeOut {
    pub fn new(buses: usize, rate: f64) -> Self {
        let length = (FADE_SECONDS * rate) as usize;
        let buses = (0..buses).map(|_| Vec::with_capacity(length)).collect();
        Self { buses, length, played: length }
    }

    pub fn clear(&mut self) {
        self.played = self.length;
    }

    /// Begins a fade on top of what is left of the last, and gives its length.
    pub fn begin(&mut self) -> usize {
        for bus in &mut self.buses {
            bus.drain(..self.played.min(bus.len()));
        }
        self.played = 0;
        self.length
    }

    pub fn record(&mut self, buses: &[Signal], offset: usize, frames: usize) {
        for (fading, bus) in self.buses.iter_mut().zip(buses).filter(|(_, bus)| !bus.silent) {
            fading.resize(self.length, [0.0; 2]);
            for (frame, [left, right]) in fading[offset..offset + frames].iter_mut().enumerate() {
                let gain = 1.0 - ease((offset + frame) as f32 / self.length as f32);
                *left += bus.left[frame] * gain;
                *right += bus.right[frame] * gain;
            }
        }
    }

    pub fn play(&mut self, buses: &mut [Signal], frames: usize) {
        if self.played >= self.length {
            return;
        }
        for (fading, bus) in self.buses.iter().zip(buses) {
            let Some(rest) = fading.get(self.played..) else { continue };
            bus.wake(frames);
            for (frame, [left, right]) in rest.iter().take(frames).enumerate() {
                bus.left[frame] += left;
                bus.right[frame] += right;
            }
        }
        self.played += frames;
    }
}
