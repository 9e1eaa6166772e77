//! The user's corrections to a beat map.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Value, json};

use crate::{Place, Row};

/// How a song's rows are laid on beats, where the automatic map is not what the user wants.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BeatOptions {
    /// Gives every beat the same number of rows, and makes no map. The other fields then do nothing.
    pub fixed_grid: bool,
    /// Pads a pattern that ends inside a bar up to the bar line.
    pub snap_to_bars: bool,
    /// A row that starts a bar, the first time that it plays.
    pub downbeat: Option<Place>,
    pub tempo_factor: TempoFactor,
    /// The beats that an order lasts, by its number. See [`BeatOptions::is_order_length`].
    pub order_beats: BTreeMap<u16, f64>,
}

/// The song's tempo, against the one that Rowlock finds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TempoFactor {
    Half,
    #[default]
    Same,
    Double,
}

impl TempoFactor {
    pub const ALL: [Self; 3] = [Self::Half, Self::Same, Self::Double];

    pub fn value(self) -> f64 {
        match self {
            Self::Half => 0.5,
            Self::Same => 1.0,
            Self::Double => 2.0,
        }
    }

    pub fn from_value(value: f64) -> Option<Self> {
        Self::ALL.into_iter().find(|factor| factor.value() == value)
    }
}

impl BeatOptions {
    pub const ORDER_BEATS: RangeInclusive<f64> = 0.25..=1024.0;

    /// Whether an order can last this many beats: whole sixteenth notes, within
    /// [`BeatOptions::ORDER_BEATS`]. Any other length is ignored.
    pub fn is_order_length(beats: f64) -> bool {
        Self::ORDER_BEATS.contains(&beats) && (4.0 * beats).fract() == 0.0
    }

    /// A sentence for each correction that names a place where the song never plays. `rows` are
    /// those of its first pass.
    pub fn faults(&self, rows: &[Row]) -> Vec<String> {
        let places = || rows.iter().map(|row| row.place);
        let downbeat = self.downbeat.filter(|&downbeat| !places().any(|place| place == downbeat));
        let downbeat = downbeat.map(|Place { order, row }| {
            format!("the song never plays row {row} of order {order}, so it cannot be the downbeat")
        });
        let orders = (self.order_beats.keys())
            .filter(|&&order| !places().any(|place| place.order == order))
            .map(|order| format!("the song never plays order {order}, so its beats cannot be set"));
        downbeat.into_iter().chain(orders).collect()
    }

    pub(crate) fn beats_of(&self, order: u16) -> Option<f64> {
        self.order_beats.get(&order).copied().filter(|&beats| Self::is_order_length(beats))
    }
}

impl Serialize for BeatOptions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let saved = json!({
            "fixed_grid": self.fixed_grid,
            "snap_to_bars": self.snap_to_bars,
            "downbeat": self.downbeat.map(|place| json!({ "order": place.order, "row": place.row })),
            "tempo_factor": self.tempo_factor.value(),
            "order_beats": self.order_beats,
        });
        saved.serialize(serializer)
    }
}

/// What cannot be understood is left out, because a correction must never cost a project its song.
impl<'de> Deserialize<'de> for BeatOptions {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let saved = Value::deserialize(from)?;
        let downbeat = |part: &str| u16::try_from(saved["downbeat"][part].as_u64()?).ok();
        let length = |(order, beats): (&String, &Value)| {
            Some((order.parse().ok()?, beats.as_f64().filter(|&n| Self::is_order_length(n))?))
        };
        let lengths = saved["order_beats"].as_object().into_iter().flatten();
        let factor = saved["tempo_factor"].as_f64().and_then(TempoFactor::from_value);
        Ok(Self {
            fixed_grid: saved["fixed_grid"] == true,
            snap_to_bars: saved["snap_to_bars"] == true,
            downbeat: downbeat("order")
                .zip(downbeat("row"))
                .map(|(order, row)| Place { order, row }),
            tempo_factor: factor.unwrap_or_default(),
            order_beats: lengths.filter_map(length).collect(),
        })
    }
}
