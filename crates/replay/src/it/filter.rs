use rowlock_formats::it::{Instrument, Quirk};

use super::context::Context;
use crate::pc::LinearPitch;
use crate::sampler::Filter;

const OPEN: u8 = 127;
/// Each step of resonance lowers the damping by 3/16 dB, which is this many 768ths of an octave.
const DAMPING_STEPS: f32 = 23.918;

/// A channel's filter. A note that goes to the background keeps it as it was.
#[derive(Clone, Copy, PartialEq)]
pub struct FilterSetting {
    pub cutoff: u8,
    pub resonance: u8,
    pub is_high_pass: bool,
}

impl Default for FilterSetting {
    fn default() -> Self {
        Self { cutoff: OPEN, resonance: 0, is_high_pass: false }
    }
}

impl FilterSetting {
    /// Takes whichever values the instrument has.
    pub fn take_from(&mut self, instrument: &Instrument) {
        self.cutoff = instrument.cutoff.unwrap_or(self.cutoff);
        self.resonance = instrument.resonance.unwrap_or(self.resonance);
        self.is_high_pass = instrument.is_high_pass.unwrap_or(self.is_high_pass);
    }

    /// The note's filter on this tick, after `last`. `envelope` runs from -32 to 32, and scales
    /// the cutoff. An open filter never starts, but in Impulse Tracker one that has started stays
    /// where it last was.
    #[inline]
    pub fn filter(
        self,
        envelope: Option<f32>,
        last: Option<Filter>,
        context: &Context,
    ) -> Option<Filter> {
        let cutoff = f32::from(self.cutoff) * envelope.map_or(1.0, |value| (value + 32.0) / 64.0);
        let is_modplug = context.has(Quirk::ModPlugFilter);
        let acts =
            if is_modplug { envelope.is_some() || last.is_some() } else { self.resonance > 0 };
        if !acts && cutoff >= f32::from(OPEN) {
            return last;
        }
        let is_wide = context.module.settings.has_wide_filter;
        let octaves = 0.25 + cutoff / if is_wide { 20.0 } else { 24.0 };
        let damping = LinearPitch((-DAMPING_STEPS * f32::from(self.resonance)) as i32).ratio();
        Some(Filter {
            hertz: 110.0 * LinearPitch((octaves * LinearPitch::OCTAVE as f32) as i32).ratio(),
            damping: if is_modplug || is_wide { 2.0 * damping } else { damping },
            high_pass: self.is_high_pass,
        })
    }
}
