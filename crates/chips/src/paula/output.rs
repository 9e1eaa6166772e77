//! The output stage after the DACs: the analogue filters and the stereo position.

use std::f64::consts::TAU;

use fearless_simd::{f32x4, prelude::*};

use super::{Amiga, Led, Model};
use crate::dsp::{
    CHUNK, DcBlocker, Frames, Groups, LowPass, Plane, Ramp, STEP_LATENCY, Signal, StepBuffer,
    StepKernel, map_frames,
};

/// The peak on one side of a full-scale channel, in a song with this many channels. Two channels on
/// a side leave 3 dB for the filters' overshoot, and further channels add up in power.
pub fn channel_peak(channels: usize) -> f32 {
    0.35 / (channels.max(4) as f32 / 4.0).sqrt()
}

const FULL_SCALE: f32 = 128.0 * 64.0;

/// The filters of four channels. All run all the time, so that any can be faded in.
#[derive(Clone, Copy)]
struct Filters {
    coupling: DcBlocker,
    a500: LowPass<1>,
    led: LowPass<2>,
}

/// A setting that the song changes at an exact time. It is a BLEP, so it has the sound's latency.
#[derive(Clone, Default)]
struct SteppedValue {
    value: u8,
    steps: StepBuffer,
}

impl SteppedValue {
    #[inline(always)]
    fn set<S: Simd>(&mut self, simd: S, kernel: &StepKernel, at: Frames, value: u8) {
        if value != self.value {
            self.steps.add(simd, kernel, at, f32::from(value) - f32::from(self.value));
            self.value = value;
        }
    }

    /// Returns the value if it is steady for the next frames, and otherwise writes them to `plane`.
    #[inline(always)]
    fn drain<S: Simd>(&mut self, simd: S, kernel: &StepKernel, plane: &mut [f32]) -> Option<f32> {
        let steady = self.steps.steady();
        match steady {
            Some(_) => self.steps.pass(plane.len()),
            None => self.steps.drain(simd, kernel, plane),
        }
        steady
    }

    fn reset(&mut self, value: u8) {
        self.value = value;
        self.steps.reset(value.into());
    }
}

/// How much of each option is heard, from 0 to 1.
#[derive(Clone, Default)]
struct Amounts {
    coupling: Ramp,
    a500: Ramp,
    song_led: Ramp,
    forced_led: Ramp,
    separation: Ramp,
}

impl Amounts {
    fn all(&mut self) -> [&mut Ramp; 5] {
        let Self { coupling, a500, song_led, forced_led, separation } = self;
        [coupling, a500, song_led, forced_led, separation]
    }
}

/// The filters that are heard through a chunk.
#[derive(Clone, Copy)]
enum Chain {
    /// The coupling capacitor is on, and each other filter is fully on or off.
    Steady { a500: bool, led: bool },
    /// Each filter is blended in by its value in [`Scratch::amounts`] for each frame.
    Blended,
}

#[derive(Clone)]
#[repr(C, align(32))]
struct Scratch {
    channels: [Plane; 4],
    /// The wet amounts of the coupling capacitor, the A500's filter and the LED filter.
    amounts: [Plane; 3],
    pan: Plane,
}

#[derive(Clone)]
pub struct OutputStage {
    rate: f64,
    gain: f32,
    coupling_hertz: f64,
    amounts: Amounts,
    filters: Vec<Filters>,
    led: SteppedValue,
    pans: Vec<SteppedValue>,
    scratch: Box<Scratch>,
}

impl OutputStage {
    pub fn new(channels: usize, rate: f64) -> Self {
        let filters = Filters {
            coupling: DcBlocker::new(0.0, rate),
            a500: LowPass::one_pole(4_421.0, rate),
            led: LowPass::two_pole(3_091.0, 0.660, rate),
        };
        Self {
            rate,
            gain: channel_peak(channels) / FULL_SCALE,
            coupling_hertz: 0.0,
            amounts: Amounts::default(),
            filters: vec![filters; channels.div_ceil(4)],
            led: SteppedValue::default(),
            pans: vec![SteppedValue::default(); channels],
            scratch: Box::new(Scratch {
                channels: [[0.0; CHUNK]; _],
                amounts: [[0.0; CHUNK]; _],
                pan: [0.0; CHUNK],
            }),
        }
    }

    pub fn configure(&mut self, amiga: &Amiga) {
        let analogue = amiga.model != Model::Clean;
        let targets = [
            f32::from(analogue),
            f32::from(amiga.model == Model::A500),
            f32::from(amiga.led == Led::Song && analogue),
            f32::from(amiga.led == Led::On),
            amiga.separation.clamp(0.0, 1.0),
        ];
        for (amount, target) in self.amounts.all().into_iter().zip(targets) {
            amount.aim(target, (Ramp::SECONDS * self.rate) as u32);
        }
        let hertz = if amiga.model == Model::A500 { 5.13 } else { 5.32 };
        if hertz != self.coupling_hertz {
            self.coupling_hertz = hertz;
            self.filters.iter_mut().for_each(|filters| filters.coupling.retune(hertz, self.rate));
        }
    }

    pub fn leak_per_frame(&self) -> f64 {
        TAU * self.coupling_hertz / self.rate
    }

    #[inline(always)]
    pub fn set_led<S: Simd>(&mut self, simd: S, kernel: &StepKernel, at: Frames, on: bool) {
        self.led.set(simd, kernel, at, on.into());
    }

    #[inline(always)]
    pub fn set_pan<S: Simd>(
        &mut self,
        simd: S,
        kernel: &StepKernel,
        channel: usize,
        at: Frames,
        pan: u8,
    ) {
        self.pans[channel].set(simd, kernel, at, pan);
    }

    pub fn resume(&mut self, led: bool) {
        self.led.reset(led.into());
        self.amounts.all().into_iter().for_each(Ramp::finish);
    }

    pub fn resume_channel(&mut self, channel: usize, level: f32, charge: f32, pan: u8) {
        self.pans[channel].reset(pan);
        // The capacitor must hold `charge` only after the BLEP latency, during which `level` flows
        // in. So wind it back by that latency, and by 1.5 frames for the filter's own delay.
        let wait = STEP_LATENCY as f64 + 1.5;
        let charge = level + (charge - level) * (self.leak_per_frame() * wait).exp() as f32;
        let (filters, lane) = (&mut self.filters[channel / 4], channel % 4);
        filters.coupling.set(lane, level, charge);
        filters.a500.set(lane, level - charge);
        filters.led.set(lane, level - charge);
    }

    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        kernel: &StepKernel,
        steps: &mut [StepBuffer],
        frames: usize,
        groups: Groups,
        signals: &mut [Signal],
    ) {
        let (frames, channels) = (frames.min(CHUNK), steps.len().min(signals.len()));
        let chain = self.chain(simd, kernel, frames);
        signals[..channels].iter_mut().for_each(|signal| signal.silent = true);
        for (quad, steps) in steps[..channels].chunks_mut(4).enumerate() {
            let (filters, mut sounds) = (&mut self.filters[quad], [false; 4]);
            for (lane, (steps, plane)) in
                steps.iter_mut().zip(&mut self.scratch.channels).enumerate()
            {
                sounds[lane] =
                    steps.steady() != Some(0.0) || !filters.coupling.is_at_rest(lane, 0.0);
                steps.drain(simd, kernel, &mut plane[..frames]);
            }
            if sounds.contains(&true) {
                self.scratch.channels[steps.len()..].fill([0.0; CHUNK]);
                filters.run(simd, chain, &mut self.scratch, frames);
            }
            for (channel, sounds) in (4 * quad..channels).zip(sounds) {
                let pan = self.pans[channel].drain(simd, kernel, &mut self.scratch.pan[..frames]);
                if let Some(leader) = groups.leader(channel).filter(|_| sounds) {
                    self.pan_lane(channel % 4, pan, frames, &mut signals[leader]);
                }
            }
        }
        self.amounts.all().into_iter().for_each(|amount| amount.advance(frames));
    }

    #[inline(always)]
    fn chain<S: Simd>(&mut self, simd: S, kernel: &StepKernel, frames: usize) -> Chain {
        let Amounts { coupling, a500, song_led, forced_led, .. } = &self.amounts;
        let [coupling_wet, a500_wet, led] = &mut self.scratch.amounts;
        let switch = self.led.drain(simd, kernel, &mut led[..frames]);
        if let (Some(switch), Some(1.0), Some(a500), Some(song_led), Some(forced_led)) =
            (switch, coupling.steady(), a500.steady(), song_led.steady(), forced_led.steady())
        {
            return Chain::Steady { a500: a500 > 0.0, led: switch * song_led + forced_led > 0.0 };
        }
        for frame in 0..frames {
            coupling_wet[frame] = coupling.ahead(frame);
            a500_wet[frame] = a500.ahead(frame);
            let switch = switch.unwrap_or(led[frame]);
            led[frame] = switch * song_led.ahead(frame) + forced_led.ahead(frame);
        }
        Chain::Blended
    }

    /// Pans a lane into a signal. If `pan` is `None`, each frame's pan is in the scratch buffer.
    #[inline(always)]
    fn pan_lane(&self, lane: usize, pan: Option<f32>, frames: usize, signal: &mut Signal) {
        let gains = |pan: f32, separation: f32| {
            let offset = (pan - 127.5) / 255.0 * separation;
            [self.gain * (0.5 - offset), self.gain * (0.5 + offset)]
        };
        let (mono, separation) = (&self.scratch.channels[lane][..frames], self.amounts.separation);
        if let Some((pan, separation)) = pan.zip(separation.steady()) {
            let gains = gains(pan, separation);
            add_panned(mono, signal, |_| gains);
        } else {
            let pan = |frame: usize| pan.unwrap_or(self.scratch.pan[frame % CHUNK]);
            add_panned(mono, signal, |frame| gains(pan(frame), separation.ahead(frame)));
        }
    }
}

#[inline(always)]
fn add_panned(mono: &[f32], signal: &mut Signal, gains: impl Fn(usize) -> [f32; 2]) {
    let is_first = std::mem::take(&mut signal.silent);
    let sides = signal.left.iter_mut().zip(&mut signal.right);
    for (frame, (x, (left, right))) in mono.iter().zip(sides).enumerate() {
        let before = if is_first { [0.0; 2] } else { [*left, *right] };
        let gains = gains(frame);
        (*left, *right) = (before[0] + x * gains[0], before[1] + x * gains[1]);
    }
}

impl Filters {
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, chain: Chain, scratch: &mut Scratch, frames: usize) {
        let (mut filters, planes) = (*self, scratch.channels.each_mut());
        let [coupling_wet, a500_wet, led_wet] = &scratch.amounts;
        match chain {
            Chain::Steady { a500: true, led: false } => {
                filters.run_steady::<S, true, false>(simd, planes, frames);
            }
            Chain::Steady { a500: true, led: true } => {
                filters.run_steady::<S, true, true>(simd, planes, frames);
            }
            Chain::Steady { a500: false, led: false } => {
                filters.run_steady::<S, false, false>(simd, planes, frames);
            }
            Chain::Steady { a500: false, led: true } => {
                filters.run_steady::<S, false, true>(simd, planes, frames);
            }
            Chain::Blended => map_frames(
                simd,
                planes,
                frames,
                #[inline(always)]
                |frame, mut x| {
                    x = blend(x, filters.coupling.run(x), coupling_wet[frame]);
                    x = blend(x, filters.a500.run(x), a500_wet[frame]);
                    blend(x, filters.led.run(x), led_wet[frame])
                },
            ),
        }
        filters.coupling.flush();
        *self = filters;
    }

    #[inline(always)]
    fn run_steady<S: Simd, const A500: bool, const LED: bool>(
        &mut self,
        simd: S,
        planes: [&mut Plane; 4],
        frames: usize,
    ) {
        map_frames(
            simd,
            planes,
            frames,
            #[inline(always)]
            |_, x| {
                let x = self.coupling.run(x);
                let a500_wet = self.a500.run(x);
                let x = if A500 { a500_wet } else { x };
                let led_wet = self.led.run(x);
                if LED { led_wet } else { x }
            },
        );
    }
}

/// Returns exactly `dry` at 0 and `wet` at 1, so that it matches the steady chains to the bit.
#[inline(always)]
fn blend<S: Simd>(dry: f32x4<S>, wet: f32x4<S>, amount: f32) -> f32x4<S> {
    wet.mul_add(amount, dry * (1.0 - amount))
}
