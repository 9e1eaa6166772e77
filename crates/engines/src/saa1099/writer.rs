use std::sync::Arc;

use rowlock_chips::saa1099::{CHANNELS, Generator, Registers, Saa1099, Sound};
use rowlock_timeline::{Timeline, Voice};

use super::{MAX_CHIPS, SaaScore, Writes};

/// Collects a replay's writes, and tells it what they make each channel play.
pub struct ScoreWriter {
    hertz: u32,
    chips: Vec<Saa1099>,
    writes: Writes,
}

impl ScoreWriter {
    pub fn new(hertz: u32, dual: bool) -> Self {
        let chips = vec![Saa1099::default(); if dual { MAX_CHIPS } else { 1 }];
        Self { hertz, chips, writes: Writes::default() }
    }

    pub fn channels(&self) -> usize {
        self.chips.len() * CHANNELS
    }

    /// `delay` is in chip clocks from the start of the tick.
    pub fn write(&mut self, chip: usize, register: u8, value: u8, delay: u16) {
        self.chips[chip].write(register, value);
        self.writes.set(chip, register, value, delay);
    }

    /// Writes the registers that differ, as [`Writes::push_changes`] does.
    pub fn write_changes(&mut self, old: Option<&Registers>, new: &Registers) {
        let first = self.writes.all.len();
        self.writes.push_changes(old, new);
        for write in &self.writes.all[first..] {
            self.chips[0].write(write.register(), write.value);
        }
    }

    /// What a channel plays, both in the chip's terms and as a voice without instrument or onset.
    /// A silent channel has the pitch that its tone is set to.
    #[inline]
    pub fn voice_of(&self, channel: usize) -> (Option<Sound>, Voice) {
        let (chip, channel) = (&self.chips[channel / CHANNELS], channel % CHANNELS);
        let sound = chip.sound(channel);
        let (period, level) = match &sound {
            Some(sound) => (sound.period, sound.level),
            None => (chip.registers.tone_period(channel), [0.0; 2]),
        };
        let pitch = 69.0 + 12.0 * (self.hertz as f32 / period as f32 / 440.0).log2();
        (sound, Voice::new(pitch, level, 0, false))
    }

    /// The steps that writes have clocked the envelopes to. Each pass can leave them somewhere new.
    pub fn external_steps(&self) -> Vec<Option<u8>> {
        self.chips.iter().flat_map(|chip| &chip.generators).map(Generator::external_step).collect()
    }

    pub fn end_tick(&mut self, seconds: f64) {
        self.writes.end_tick();
        let clocks = (seconds * f64::from(self.hertz)).round() as u64;
        self.chips.iter_mut().for_each(|chip| chip.advance(clocks));
    }

    /// The timeline must have one tick for each call of [`Self::end_tick`].
    pub fn finish(self, timeline: &Timeline) -> Arc<SaaScore> {
        let owners: Vec<_> = (0..self.channels()).map(Some).collect();
        Arc::new(SaaScore::new(self.hertz, self.writes, timeline, &owners))
    }
}
