//! What a channel puts out. Levels are whole numbers from 0 to [`FULL_LEVEL`], never negative.

use super::envelope::EnvelopeGenerator;
use super::{CHANNELS, Saa1099};

pub(super) const FULL_LEVEL: i32 = 480;
const NEVER: u32 = u32::MAX;

/// What a channel is made to play.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Tone,
    Noise,
    ToneAndNoise,
    /// The envelope, alone or shaping tone or noise.
    Envelope,
}

/// A summary of what a channel plays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sound {
    pub source: Source,
    /// The clocks in one cycle. For noise, 32 steps count as a cycle.
    pub period: u32,
    /// The peak-to-peak level on the left and right, where 1 is the most.
    pub level: [f32; 2],
    /// Whether the pitch is that of the envelope, and so comes from the channel before.
    pub buzzes: bool,
}

/// One channel's switches and volume.
#[derive(Clone, Copy)]
struct Mixer {
    amplitude: [u8; 2],
    tone: bool,
    noise: bool,
    envelope: Option<EnvelopeGenerator>,
}

impl Mixer {
    /// Returns the combined level of tone and noise, from 0 to 2.
    #[inline(always)]
    fn mix(&self, tone_high: bool, noise_high: bool) -> i32 {
        let (tone, noise) = (i32::from(tone_high), i32::from(noise_high));
        match (self.tone, self.noise) {
            (true, true) => tone * (2 - noise),
            (true, false) => 2 * tone,
            (false, true) => 2 * noise,
            (false, false) => 0,
        }
    }

    #[inline(always)]
    fn levels(&self, mix: i32) -> [i32; 2] {
        match &self.envelope {
            Some(envelope) => self.shaped(envelope.levels(), mix),
            None => {
                [16 * i32::from(self.amplitude[0]) * mix, 16 * i32::from(self.amplitude[1]) * mix]
            }
        }
    }

    /// Applies the envelope. The chip then ignores the amplitude's lowest bit, and inverts `mix`.
    #[inline(always)]
    fn shaped(&self, envelope: [u8; 2], mix: i32) -> [i32; 2] {
        let side = |side: usize| (self.amplitude[side] / 2 * envelope[side]).div_ceil(2);
        [4 * i32::from(side(0)) * (2 - mix), 4 * i32::from(side(1)) * (2 - mix)]
    }
}

impl Saa1099 {
    /// Returns `None` while the channel is held at zero.
    #[inline(always)]
    fn mixer(&self, channel: usize) -> Option<Mixer> {
        let registers = &self.registers;
        let envelope = (channel % 3 == 2).then(|| &self.generators[channel - 1].envelope);
        let mixer = Mixer {
            amplitude: registers.amplitude(channel),
            tone: registers.has_tone(channel),
            noise: registers.has_noise(channel),
            envelope: envelope.filter(|envelope| envelope.enabled).copied(),
        };
        let driven = mixer.tone || mixer.noise || mixer.envelope.is_some();
        (driven && mixer.amplitude != [0; 2] && registers.is_sounding()).then_some(mixer)
    }

    /// Reports a channel's left and right levels at clock 0, and then at each clock before `clocks`
    /// where they may change. Of two reports for one clock, the second holds. The chip's state does
    /// not advance.
    #[inline(always)]
    pub fn edges(&self, channel: usize, clocks: u32, mut report: impl FnMut(u32, [i32; 2])) {
        let Some(mut mixer) = self.mixer(channel) else { return report(0, [0; 2]) };
        let mut tone = self.generators[channel].tone;
        let mut tone_at = if mixer.tone { tone.remaining } else { NEVER };

        if !mixer.noise && mixer.envelope.is_none() {
            let high = mixer.levels(2);
            let mut at = 0;
            loop {
                report(at, if tone.high { high } else { [0; 2] });
                if tone_at >= clocks {
                    return;
                }
                at = tone_at;
                tone_at += tone.toggle();
            }
        }

        let first = channel - channel % 3;
        let (mut noise, mut noise_clock) =
            (self.generators[first].noise, self.generators[first].tone);
        let fixed_noise = noise.period().filter(|_| mixer.noise);
        let mut noise_at =
            if mixer.noise && fixed_noise.is_none() { noise_clock.remaining } else { NEVER };
        let mut envelope_clock = self.generators[first + 1].tone;
        let moving = mixer.envelope.is_some_and(|envelope| envelope.follows_tone());
        let mut envelope_at = if moving { envelope_clock.remaining } else { NEVER };

        let mut at = 0;
        while at < clocks {
            if at == tone_at {
                tone_at += tone.toggle();
            }
            if at == noise_at {
                noise.step(1);
                noise_at += noise_clock.toggle();
            }
            if at == envelope_at
                && let Some(envelope) = &mut mixer.envelope
            {
                envelope.clock();
                let next = at + envelope_clock.toggle();
                envelope_at = if envelope.follows_tone() { next } else { NEVER };
            }
            let next = tone_at.min(noise_at).min(envelope_at).min(clocks);
            let now = mixer.levels(mixer.mix(tone.high, noise.high()));
            report(at, now);
            // Noise at a fixed rate makes most of a song's edges, so it has a loop of its own.
            if let Some(period) = fixed_noise {
                let mut levels = [now, mixer.levels(mixer.mix(tone.high, !noise.high()))];
                if levels[0] != levels[1] {
                    noise.flips(
                        period,
                        next - at,
                        #[inline(always)]
                        |after| {
                            levels = [levels[1], levels[0]];
                            report(at + after, levels[0]);
                        },
                    );
                }
                noise.advance((next - at).into(), 0);
            }
            at = next;
        }
    }

    /// Estimates the number of edges per clock over all channels.
    pub fn edge_rate(&self) -> f32 {
        let toggles = |channel| 2.0 / self.registers.tone_period(channel) as f32;
        let rate = |channel: usize| {
            let (mixer, first) = (self.mixer(channel)?, channel - channel % 3);
            let noise = self.generators[first].noise.period();
            let sources = [
                (mixer.tone, toggles(channel)),
                (mixer.noise, noise.map_or(toggles(first), |period| 0.5 / period as f32)),
                (mixer.envelope.is_some(), toggles(first + 1)),
            ];
            Some(sources.iter().filter(|(on, _)| *on).map(|(_, rate)| rate).sum::<f32>())
        };
        (0..CHANNELS).filter_map(rate).sum()
    }

    /// Estimates a channel's mean level over its cycles.
    pub(super) fn mean(&self, channel: usize) -> [f32; 2] {
        let Some(mixer) = self.mixer(channel) else { return [0.0; 2] };
        let levels = |mix| match &mixer.envelope {
            Some(envelope) if envelope.sweeps() => mixer.shaped([15; 2], mix).map(|top| top / 2),
            _ => mixer.levels(mix),
        };
        let (off, on) = (levels(0), levels(2));
        let duty =
            (mixer.mix(true, false) + mixer.mix(false, true) + mixer.mix(true, true)) as f32 / 8.0;
        [0, 1].map(|side| off[side] as f32 + duty * (on[side] - off[side]) as f32)
    }

    /// What a channel plays, or `None` if it is silent.
    pub fn sound(&self, channel: usize) -> Option<Sound> {
        let mixer = self.mixer(channel)?;
        let half_period = |channel| self.registers.tone_period(channel) / 2;
        let first = channel - channel % 3;
        let sweep = mixer.envelope.filter(EnvelopeGenerator::sweeps);
        let buzz = sweep.filter(|_| !mixer.tone && !mixer.noise);
        let period = match buzz {
            Some(envelope) => half_period(first + 1) * u32::from(envelope.clocks_per_cycle()),
            None if mixer.noise && !mixer.tone => {
                32 * self.generators[first].noise.period().unwrap_or(half_period(first))
            }
            None => 2 * half_period(channel),
        };
        let (source, swing) = match (mixer.envelope, mixer.tone, mixer.noise) {
            _ if sweep.is_some() => (Source::Envelope, mixer.shaped([15; 2], 0)),
            // A flat envelope with nothing to shape is a steady voltage.
            (Some(envelope), false, false) if envelope.follows_tone() => return None,
            (Some(_), ..) => (Source::Envelope, mixer.levels(0)),
            (None, true, true) => (Source::ToneAndNoise, mixer.levels(2)),
            (None, true, false) => (Source::Tone, mixer.levels(2)),
            (None, false, _) => (Source::Noise, mixer.levels(2)),
        };
        let level = swing.map(|side| side as f32 / FULL_LEVEL as f32);
        (swing != [0; 2]).then_some(Sound { source, period, level, buzzes: buzz.is_some() })
    }
}
