//! The user's choices for single instruments.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rowlock_engines::Chip;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::instrument::Timbre;

/// The overrides by instrument number, from 1.
pub type Overrides = BTreeMap<u8, Override>;

/// How one instrument is played on the chips that the song was not written for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Override {
    #[serde(skip_serializing_if = "Option::is_none")]
    paula: Option<Timbre>,
    #[serde(skip_serializing_if = "Option::is_none")]
    x16: Option<Timbre>,
    #[serde(skip_serializing_if = "Option::is_none")]
    saa1099: Option<Timbre>,
    /// The transposition in octaves, clamped to [`Override::OCTAVES`].
    pub octave: i8,
    /// The change of level, clamped to [`Override::DECIBELS`].
    pub level_db: f32,
}

impl Override {
    pub const OCTAVES: RangeInclusive<i8> = -4..=4;
    pub const DECIBELS: RangeInclusive<f32> = -60.0..=12.0;

    /// The voice chosen for a chip. `None` leaves the choice to Rowlock, as does a voice that the
    /// chip does not offer.
    pub fn voice(&self, chip: Chip) -> Option<Timbre> {
        match chip {
            Chip::Paula => self.paula,
            Chip::X16 => self.x16,
            Chip::Saa1099 => self.saa1099,
        }
    }

    pub fn set_voice(&mut self, chip: Chip, voice: Option<Timbre>) {
        *match chip {
            Chip::Paula => &mut self.paula,
            Chip::X16 => &mut self.x16,
            Chip::Saa1099 => &mut self.saa1099,
        } = voice;
    }

    pub(crate) fn sanitised(self) -> Self {
        let level_db = if self.level_db.is_nan() { 0.0 } else { self.level_db };
        Self {
            octave: self.octave.clamp(*Self::OCTAVES.start(), *Self::OCTAVES.end()),
            level_db: level_db.clamp(*Self::DECIBELS.start(), *Self::DECIBELS.end()),
            ..self
        }
    }
}

impl Serialize for Timbre {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// What cannot be understood, such as a later version's voice, is left out: an override must never
/// cost a project its song.
pub fn read_overrides<'de, D: Deserializer<'de>>(from: D) -> Result<Overrides, D::Error> {
    let read = |(number, saved): (&String, &Value)| {
        let voice = |chip: &str| saved[chip].as_str()?.parse().ok();
        let chosen = Override {
            paula: voice("paula"),
            x16: voice("x16"),
            saa1099: voice("saa1099"),
            octave: saved["octave"].as_f64().unwrap_or(0.0) as i8,
            level_db: saved["level_db"].as_f64().unwrap_or(0.0) as f32,
        };
        Some((number.parse().ok()?, chosen.sanitised()))
    };
    Ok(Value::deserialize(from)?.as_object().into_iter().flatten().filter_map(read).collect())
}
