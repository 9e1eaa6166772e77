//! VST3 sends MIDI controllers as 2,080 hidden parameters. nice-plug keeps no value for them, and
//! reads each back as 0.5.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;
use vst3::Steinberg::Vst::{ParamID, ParamValue, ParameterInfo};

use crate::midi::controllers::default_value;

/// The 128 control changes, and then channel pressure and pitch bend.
const PER_CHANNEL: u32 = 130;
const PITCH_BEND: u32 = 129;
const COUNT: u32 = 16 * PER_CHANNEL;
/// nice-plug gives them the highest IDs that VST3 allows.
const FIRST_ID: ParamID = (1 << 31) - COUNT;

pub struct MidiControllers(Vec<AtomicF64>);

impl Default for MidiControllers {
    fn default() -> Self {
        Self((0..COUNT).map(|index| AtomicF64::new(default(index))).collect())
    }
}

impl MidiControllers {
    pub fn get(&self, id: ParamID) -> Option<ParamValue> {
        self.slot(id).map(|slot| slot.load(Relaxed))
    }

    /// Returns whether the ID is a controller's.
    pub fn set(&self, id: ParamID, value: ParamValue) -> bool {
        self.slot(id).map(|slot| slot.store(value.clamp(0.0, 1.0), Relaxed)).is_some()
    }

    fn slot(&self, id: ParamID) -> Option<&AtomicF64> {
        self.0.get(id.checked_sub(FIRST_ID)? as usize)
    }
}

fn default(index: u32) -> ParamValue {
    match index % PER_CHANNEL {
        PITCH_BEND => 0.5,
        number => f64::from(default_value(number as u8)) / 127.0,
    }
}

/// Gives a controller its default, and a name as in JUCE. Hosts such as pedalboard skip only those
/// that are named so, and otherwise spend a minute on them at every load.
pub fn correct(info: &mut ParameterInfo) {
    let Some(index) = info.id.checked_sub(FIRST_ID) else { return };
    info.defaultNormalizedValue = default(index);
    let title = String::from_utf16_lossy(&info.title).replacen("MIDI", "MIDI CC", 1);
    info.title.iter_mut().zip(title.encode_utf16()).for_each(|(slot, unit)| *slot = unit);
}
