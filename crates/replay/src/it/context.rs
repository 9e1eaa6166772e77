use rowlock_formats::it::{
    Effect, Instrument, Mapping, MixLevels, Module, Quirk, Sample, TempoMode,
};
use rowlock_timeline::Place;

use super::tuning::Tuning;

/// The pan of the far right. It is four times as fine as Impulse Tracker's, as ModPlug's is.
pub const RIGHT: i32 = 256;
pub const CENTRE: i32 = RIGHT / 2;

/// What ModPlug divides the mix volume by, for each pair of channels that a song has.
const MODPLUG_DIVISORS: [u8; 16] =
    [96, 96, 96, 112, 128, 136, 144, 152, 160, 164, 168, 172, 176, 180, 184, 188];

/// All that stays the same while a module plays.
pub struct Context<'a> {
    pub module: &'a Module,
    pub tuning: Tuning,
    /// The gain of a note at full volume that is panned hard.
    pub full_gain: f32,
}

impl<'a> Context<'a> {
    pub fn new(module: &'a Module) -> Self {
        let settings = &module.settings;
        let divisor = match settings.mix_levels {
            MixLevels::ModPlug { channels } => {
                2.0 * f32::from(MODPLUG_DIVISORS[channels.min(31) / 2])
            }
            _ => 128.0,
        };
        let tuning = Tuning {
            is_linear: settings.has_linear_slides,
            has_whole_periods: module.quirks.has(Quirk::WholePeriods),
        };
        Self { module, tuning, full_gain: f32::from(settings.mix_volume) / divisor }
    }

    #[inline]
    pub fn has(&self, quirk: Quirk) -> bool {
        self.module.quirks.has(quirk)
    }

    /// An instrument by its number. Sample mode has none.
    #[inline]
    pub fn instrument(&self, number: u8) -> Option<&'a Instrument> {
        self.module.instruments.as_ref()?.get(usize::from(number).checked_sub(1)?)
    }

    /// A sample by its number.
    #[inline]
    pub fn sample(&self, number: u16) -> Option<&'a Sample> {
        self.module.samples.get(usize::from(number).checked_sub(1)?)
    }

    /// What a key plays with a number from the instrument column.
    pub fn mapping(&self, number: u8, key: u8) -> Mapping {
        match (&self.module.instruments, self.instrument(number)) {
            (None, _) => Mapping { note: key, sample: number.into() },
            (_, Some(instrument)) => instrument.keys[usize::from(key)],
            (_, None) => Mapping { note: key, sample: 0 },
        }
    }

    /// A parameter with the bytes of up to `most` extensions below it, if there is any.
    pub fn extended(&self, parameter: u8, at: Place, channel: usize, most: usize) -> Option<u32> {
        let below = (usize::from(at.row) + 1..).take(most).map_while(|row| {
            match self.module.patterns.row(at.order.into(), row)[channel].effect() {
                Effect::Extension(byte) if self.has(Quirk::ExtraCommands) => Some(u32::from(byte)),
                _ => None,
            }
        });
        below.fold(None, |value, byte| Some(value.unwrap_or(parameter.into()) << 8 | byte))
    }

    /// The gains on the left and right of a note at full volume.
    #[inline]
    pub fn gains(&self, pan: i32, is_surround: bool) -> [f32; 2] {
        let settings = &self.module.settings;
        let offset = (pan - CENTRE) * i32::from(settings.separation);
        let right = 0.5 + offset as f32 / (RIGHT * 128) as f32;
        let [left, right] = match settings.mix_levels {
            MixLevels::OpenMpt => [1.0 - right, right].map(|side| (2.0 * side).min(1.0)),
            _ => [1.0 - right, right],
        };
        let is_inverted = is_surround && settings.separation > 0;
        [left, if is_inverted { -right } else { right }].map(|side| side * self.full_gain)
    }

    pub fn tick_seconds(&self, tempo: f64, speed: u8) -> f64 {
        let settings = &self.module.settings;
        let rows_per_beat = if settings.rows_per_beat == 0 { 4 } else { settings.rows_per_beat };
        match settings.tempo_mode {
            TempoMode::Classic => 2.5 / tempo,
            TempoMode::Alternative => 1.0 / tempo,
            TempoMode::Modern => 60.0 / (tempo * f64::from(speed) * f64::from(rows_per_beat)),
        }
    }
}
