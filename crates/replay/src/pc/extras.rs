//! The effects that ModPlug added to both XM and S3M.

use super::Oscillator;
use crate::sampler::{Controls, Filter};

const OPEN: u8 = 127;

/// A channel's panbrello, surround, filter and high offset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extras {
    pub panbrello: Oscillator,
    /// Panbrello is four times as slow as vibrato, so it counts 256 steps to a cycle.
    panbrello_phase: u8,
    /// What panbrello adds to the pan on this tick, of 256 from side to side.
    pan_offset: i16,
    pub is_surround: bool,
    /// Of 65536 frames.
    pub high_offset: u8,
    cutoff: u8,
    resonance: u8,
    filter: Option<Filter>,
}

impl Default for Extras {
    fn default() -> Self {
        Self {
            panbrello: Oscillator::default(),
            panbrello_phase: 0,
            pan_offset: 0,
            is_surround: false,
            high_offset: 0,
            cutoff: OPEN,
            resonance: 0,
            filter: None,
        }
    }
}

impl Extras {
    pub fn run_panbrello(&mut self, speed: u8, depth: u8) {
        self.panbrello.set(speed, depth);
        self.panbrello.phase = self.panbrello_phase.wrapping_add(16) / 4;
        self.pan_offset = (self.panbrello.height() * i32::from(self.panbrello.depth) / 16) as i16;
        self.panbrello_phase = self.panbrello_phase.wrapping_add(self.panbrello.speed);
    }

    /// The wide filter has 20 steps to an octave, where the usual one has 24.
    pub fn set_filter(&mut self, cutoff: Option<u8>, resonance: Option<u8>, is_wide: bool) {
        self.cutoff = cutoff.unwrap_or(self.cutoff);
        self.resonance = resonance.unwrap_or(self.resonance);
        self.filter = ((self.cutoff, self.resonance) != (OPEN, 0)).then(|| {
            let cutoff = f32::from(self.cutoff) * if is_wide { 1.2 } else { 1.0 };
            let filter = Filter::it(cutoff, self.resonance);
            Filter { damping: 2.0 * filter.damping, ..filter }
        });
    }

    /// The frame that an offset effect stands for.
    pub fn offset(&self, value: u8) -> u32 {
        u32::from(self.high_offset) << 16 | u32::from(value) << 8
    }

    /// Ends a tick. `pan` is from 0 to 256, and `law` gives a side's gain from its share.
    #[inline]
    pub fn controls(
        &mut self,
        hertz: f32,
        level: f32,
        pan: f32,
        law: impl Fn(f32) -> f32,
    ) -> Controls {
        let right =
            ((pan + f32::from(std::mem::take(&mut self.pan_offset))) / 256.0).clamp(0.0, 1.0);
        let gains = match self.is_surround {
            true => [law(0.5), -law(0.5)],
            false => [law(1.0 - right), law(right)],
        };
        Controls { hertz, gains: gains.map(|gain| gain * level), filter: self.filter }
    }
}
