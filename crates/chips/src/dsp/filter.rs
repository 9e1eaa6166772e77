//! Recursive filters that run four signals at once. Copy one to a local for the length of a
//! loop, so that its state stays in registers.

use std::f64::consts::TAU;

use fearless_simd::{f32x4, prelude::*};

/// A one-pole high-pass, which models a coupling capacitor.
#[derive(Clone, Copy)]
pub struct DcBlocker {
    pole: f32,
    input: [f32; 4],
    output: [f32; 4],
}

impl DcBlocker {
    /// An output this small counts as silence. Inputs are whole-numbered chip levels.
    const NEGLIGIBLE: f32 = 1e-5;

    pub fn new(hertz: f64, rate: f64) -> Self {
        Self { pole: pole(hertz, rate) as f32, input: [0.0; 4], output: [0.0; 4] }
    }

    pub fn retune(&mut self, hertz: f64, rate: f64) {
        self.pole = pole(hertz, rate) as f32;
    }

    /// Sets a lane's state as if its input were at `level` and its capacitor held `charge`.
    pub fn set(&mut self, lane: usize, level: f32, charge: f32) {
        self.input[lane] = level;
        self.output[lane] = level - charge;
    }

    #[inline(always)]
    pub fn run<S: Simd>(&mut self, input: f32x4<S>) -> f32x4<S> {
        let vector = |lanes: [f32; 4]| -> f32x4<S> { lanes.simd_into(input.simd) };
        let output = vector(self.output).mul_add(self.pole, input - vector(self.input));
        (self.input, self.output) = (input.into(), output.into());
        output
    }

    /// Flushes tiny outputs to zero before they become denormal. Call it after every chunk.
    #[inline(always)]
    pub fn flush(&mut self) {
        self.output = self.output.map(|x| if x.abs() < Self::NEGLIGIBLE { 0.0 } else { x });
    }

    /// Whether the lane puts out nothing for as long as its input stays at `level`.
    pub fn is_at_rest(&self, lane: usize, level: f32) -> bool {
        self.output[lane] == 0.0 && (self.input[lane] - level).abs() <= 0.01
    }
}

/// An analogue low-pass of one or two poles. The poles are mapped exactly, and one zero is placed
/// so that the treble matches too, where the bilinear transform would dull it.
#[derive(Clone, Copy)]
pub struct LowPass<const POLES: usize> {
    feed: [f32; 2],
    feedback: [f32; POLES],
    input: [f32; 4],
    outputs: [[f32; 4]; POLES],
}

impl LowPass<1> {
    pub fn one_pole(hertz: f64, rate: f64) -> Self {
        Self::matched([pole(hertz, rate)], rate, |at| 1.0 / (1.0 + (at / hertz).powi(2)))
    }
}

impl LowPass<2> {
    /// `q` must be above one half.
    pub fn two_pole(hertz: f64, q: f64, rate: f64) -> Self {
        let damping = 0.5 / q;
        let radius = pole(hertz * damping, rate);
        let angle = TAU * hertz / rate * (1.0 - damping * damping).sqrt();
        Self::matched([2.0 * radius * angle.cos(), -radius * radius], rate, |at| {
            let squared = (at / hertz).powi(2);
            1.0 / ((1.0 - squared).powi(2) + squared / (q * q))
        })
    }
}

impl<const POLES: usize> LowPass<POLES> {
    /// Places the zero for unity gain at 0 Hz, and the analogue `power` gain at 0.3 of the rate.
    fn matched(feedback: [f64; POLES], rate: f64, power: impl Fn(f64) -> f64) -> Self {
        const MATCH: f64 = 0.3;
        let angle = TAU * MATCH;
        let (mut real, mut imaginary) = (1.0, 0.0);
        for (delay, gain) in (1..).map(f64::from).zip(feedback) {
            real -= gain * (delay * angle).cos();
            imaginary += gain * (delay * angle).sin();
        }
        let wanted = power(MATCH * rate) * (real * real + imaginary * imaginary);
        let sum = 1.0 - feedback.iter().sum::<f64>();
        let product = (sum * sum - wanted) / (2.0 - 2.0 * angle.cos());
        let difference = (sum * sum - 4.0 * product).max(0.0).sqrt();
        Self {
            feed: [sum + difference, sum - difference].map(|x| (x / 2.0) as f32),
            feedback: feedback.map(|x| x as f32),
            input: [0.0; 4],
            outputs: [[0.0; 4]; POLES],
        }
    }

    /// Sets a lane's state as if it had settled on a constant input of `level`.
    pub fn set(&mut self, lane: usize, level: f32) {
        self.input[lane] = level;
        self.outputs.iter_mut().for_each(|output| output[lane] = level);
    }

    #[inline(always)]
    pub fn run<S: Simd>(&mut self, input: f32x4<S>) -> f32x4<S> {
        /// This inaudible offset keeps a silent lane from decaying into denormals.
        const BIAS: f32 = 1e-15;
        let vector = |lanes: [f32; 4]| -> f32x4<S> { lanes.simd_into(input.simd) };
        let mut output =
            input.mul_add(self.feed[0], vector(self.input).mul_add(self.feed[1], BIAS));
        for delay in (0..POLES).rev() {
            output = vector(self.outputs[delay]).mul_add(self.feedback[delay], output);
        }
        self.outputs[POLES - 1] = self.outputs[0];
        (self.input, self.outputs[0]) = (input.into(), output.into());
        output
    }
}

fn pole(hertz: f64, rate: f64) -> f64 {
    (-TAU * hertz / rate).exp()
}
