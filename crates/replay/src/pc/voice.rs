//! A voice's sample, pitch and volume.

use std::sync::LazyLock;

use rowlock_formats::pc::{self, Pcm};

use crate::sampler::{Loop, Sample};

/// A file's sample as the mixer holds it. `root_hertz` is its rate at MIDI note 60.
pub fn sample(pcm: &Pcm, root_hertz: f32) -> Sample {
    let convert = |pc::Loop { start, end, ping_pong }| Loop { start, end, ping_pong };
    let (repeat, sustain) = (pcm.repeat.map(convert), pcm.sustain.map(convert));
    Sample::new(&pcm.left, pcm.right.as_deref(), repeat, sustain, root_hertz)
}

/// An interval in the steps of linear slides, 64 to a semitone.
#[derive(Clone, Copy)]
pub struct LinearPitch(pub i32);

impl LinearPitch {
    pub const OCTAVE: i32 = 768;

    /// The ratio of frequencies, for up to 30 octaves either way.
    pub fn ratio(self) -> f32 {
        static WITHIN_OCTAVE: LazyLock<[f32; LinearPitch::OCTAVE as usize]> = LazyLock::new(|| {
            std::array::from_fn(|step| (step as f32 / LinearPitch::OCTAVE as f32).exp2())
        });
        let octaves = self.0.div_euclid(Self::OCTAVE).clamp(-30, 30);
        let whole = (1_u32 << octaves.unsigned_abs()) as f32;
        let within = WITHIN_OCTAVE[self.0.rem_euclid(Self::OCTAVE) as usize];
        if octaves < 0 { within / whole } else { within * whole }
    }
}

/// The volume, from 0 to 64, after a retrigger effect whose first digit is `change`.
pub fn retriggered_volume(volume: u8, change: u8) -> u8 {
    let volume = volume.min(64);
    let changed = match change {
        1..=5 => volume.saturating_sub(1 << (change - 1)),
        6 => volume * 2 / 3,
        7 => volume / 2,
        9..=13 => volume + (1 << (change - 9)),
        14 => volume * 3 / 2,
        15 => volume * 2,
        _ => volume,
    };
    changed.min(64)
}
