use rowlock_formats::ReadOptions;
use rowlock_timeline::BeatOptions;
use rowlock_translate::{Overrides, read_overrides};
use serde::{Deserialize, Serialize};

/// The user's choices on how a song is read. Unlike settings, they belong to one song, are saved
/// with it, and take a reload to change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Which song of an archive, and a MOD's rules, timing and sub-song.
    pub reading: ReadOptions,
    /// The tempo of a log, in place of the one that is detected.
    pub bpm: Option<f64>,
    /// Corrections to the beat map.
    pub beat: BeatOptions,
    /// The overrides by instrument number, from 1.
    #[serde(skip_serializing_if = "Overrides::is_empty", deserialize_with = "read_overrides")]
    pub instruments: Overrides,
    /// Whether a translation is cut down to what one real X16 or SAA1099 machine can play, as it is
    /// in an exported ZSM or VGM.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub one_chip: bool,
}
