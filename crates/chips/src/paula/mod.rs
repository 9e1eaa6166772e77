//! The Amiga's Paula: 8-bit samples, fetched by DMA and held from byte to byte, and the analogue
//! filters that follow it. There are as many channels as a song asks for.

mod channel;
mod output;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fearless_simd::{Level, dispatch, prelude::*};

pub use channel::{Block, Registers};
pub use output::channel_peak;

use crate::dsp::{Frames, Groups, STEP_LATENCY, Signal, StepBuffer, StepKernel};
use channel::DmaChannel;
use output::OutputStage;

/// The Amiga model, which decides the analogue filters after the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    A500,
    A1200,
    /// No filters are applied, unless the LED filter is forced on.
    Clean,
}

/// What controls the low-pass filter that is switched with the power LED.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Led {
    Song,
    On,
    Off,
}

/// The video standard, which sets the chip's clock and so its pitch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Video {
    Pal,
    Ntsc,
}

impl Video {
    /// The clock in hertz.
    pub fn clock(self) -> f64 {
        match self {
            Self::Pal => 3_546_895.0,
            Self::Ntsc => 3_579_545.0,
        }
    }
}

/// The machine around the chip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amiga {
    pub model: Model,
    pub led: Led,
    pub video: Video,
    /// The stereo width, from 0 for mono to 1 for the hardware's hard left and right.
    pub separation: f32,
}

impl Default for Amiga {
    fn default() -> Self {
        // Hard panning is tiring on headphones.
        Self { model: Model::A1200, led: Led::Song, video: Video::Pal, separation: 0.4 }
    }
}

/// A byte that is due this soon after a write has already begun. Without the margin, rounding
/// would decide which period a byte gets when the two coincide, and a seek could differ.
const MARGIN: Frames = Frames(1 << 22);

/// The chip. Times count from the start of the next chunk, so the `recall` methods take past times.
#[derive(Clone)]
pub struct Paula {
    /// Sample memory. Addresses outside it read as zero.
    pub memory: Arc<[i8]>,
    rate: f64,
    frames_per_clock: f64,
    simd: Level,
    kernel: StepKernel,
    channels: Vec<DmaChannel>,
    steps: Vec<StepBuffer>,
    /// The charge of each channel's coupling capacitor, which is used only during a seek.
    charges: Vec<f32>,
    output: OutputStage,
}

impl Paula {
    pub const LATENCY: usize = STEP_LATENCY;
    /// The history that a seek needs for the coupling capacitors: eight time constants, or -70 dB.
    pub const MEMORY_SECONDS: f64 = 0.25;

    pub fn new(channels: usize, memory: Arc<[i8]>, rate: f64) -> Self {
        let mut paula = Self {
            memory,
            rate,
            frames_per_clock: 0.0,
            simd: Level::new(),
            kernel: StepKernel::new(rate),
            channels: vec![DmaChannel::default(); channels],
            steps: vec![StepBuffer::default(); channels],
            charges: vec![0.0; channels],
            output: OutputStage::new(channels, rate),
        };
        paula.configure(&Amiga::default(), 1.0);
        paula.resume(false);
        paula
    }

    /// Applies the machine's settings. `pitch` multiplies the clock.
    pub fn configure(&mut self, amiga: &Amiga, pitch: f64) {
        self.frames_per_clock = self.rate / (amiga.video.clock() * pitch);
        self.output.configure(amiga);
    }

    /// Plays up to `at`, then sets each channel's registers and the LED.
    pub fn write(&mut self, at: Frames, registers: impl Iterator<Item = Registers>, led: bool) {
        dispatch!(self.simd, simd => {
            self.play_until(simd, at + MARGIN);
            for (index, (channel, new)) in self.channels.iter_mut().zip(registers).enumerate() {
                let change = channel.write(at, new, self.frames_per_clock);
                if change != 0 {
                    self.steps[index].add(simd, &self.kernel, at, change as f32);
                }
                self.output.set_pan(simd, &self.kernel, index, at, new.pan);
            }
            self.output.set_led(simd, &self.kernel, at, led);
        });
    }

    /// Plays the rest of the chunk, and writes the sum of each group to its first channel.
    pub fn render(&mut self, frames: usize, groups: Groups, signals: &mut [Signal]) {
        dispatch!(self.simd, simd => {
            self.play_until(simd, Frames::whole(frames));
            self.output.render(simd, &self.kernel, &mut self.steps, frames, groups, signals);
        });
        self.channels.iter_mut().for_each(|channel| channel.rebase(Frames::whole(frames)));
    }

    #[inline(always)]
    fn play_until<S: Simd>(&mut self, simd: S, end: Frames) {
        for (channel, steps) in self.channels.iter_mut().zip(&mut self.steps) {
            channel.play_until(
                end,
                &self.memory,
                #[inline(always)]
                |run| steps.add_run(simd, &self.kernel, run),
            );
        }
    }

    /// Stops every channel, to begin a seek.
    pub fn reset(&mut self) {
        self.channels.fill(DmaChannel::default());
        self.charges.fill(0.0);
    }

    /// Replays an old write during a seek. The cost does not depend on the time since the channel's
    /// last write.
    #[inline(always)]
    pub fn recall_distant(&mut self, channel: usize, at: Frames, registers: Registers) {
        let channel = &mut self.channels[channel];
        channel.skip_until(at + MARGIN, &self.memory);
        channel.write(at, registers, self.frames_per_clock);
    }

    /// Replays a span just before a seek's target on every channel, to charge the capacitors.
    pub fn recall_recent(&mut self, from: Frames, to: Frames) {
        let leak = self.output.leak_per_frame();
        for (channel, charge) in self.channels.iter_mut().zip(&mut self.charges) {
            channel.skip_until(from, &self.memory);
            *charge = channel.charge(*charge, from..to, leak, &self.memory);
        }
    }

    /// Ends a seek. [`Paula::recall_recent`] must have been run up to time zero.
    pub fn resume(&mut self, led: bool) {
        self.output.resume(led);
        for (index, channel) in self.channels.iter().enumerate() {
            let level = channel.level() as f32;
            self.steps[index].reset(level);
            self.output.resume_channel(index, level, self.charges[index], channel.pan());
        }
    }
}
