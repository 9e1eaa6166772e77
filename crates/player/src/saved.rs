//! A song as it is stored inside a DAW project or a preset.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use rowlock_formats::{SongFile, text};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::options::LoadOptions;

/// The version that is written. Every earlier one stays readable.
const VERSION: u64 = 2;
/// The first version with a beat map. Earlier projects were arranged against the fixed grid.
const FIRST_WITH_BEAT_MAP: u64 = 2;

#[derive(Debug, thiserror::Error)]
pub enum RestoreError {
    #[error(
        "the project was saved by a newer Rowlock (state version {0}; this one reads {VERSION})"
    )]
    Newer(u64),
    #[error("the saved song is damaged: {0}")]
    Damaged(String),
}

/// The saved form of a song, with its bytes in base64.
#[derive(Serialize, Deserialize)]
struct Saved {
    version: u64,
    name: String,
    bytes: String,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    attachments: BTreeMap<String, String>,
    #[serde(default)]
    options: LoadOptions,
}

/// A song and its options as JSON.
pub fn save(file: &SongFile, options: &LoadOptions) -> String {
    let encode = |bytes: &Vec<u8>| BASE64_STANDARD.encode(bytes);
    serde_json::json!(Saved {
        version: VERSION,
        name: file.name.clone(),
        bytes: encode(&file.bytes),
        attachments: file.attachments.iter().map(|(k, v)| (k.clone(), encode(v))).collect(),
        options: options.clone(),
    })
    .to_string()
}

pub fn restore(text: &str) -> Result<(SongFile, LoadOptions), RestoreError> {
    let damaged = |cause: &dyn std::error::Error| {
        RestoreError::Damaged(format!("{:.200}", text::printable(&cause.to_string())))
    };
    let saved: Value = serde_json::from_str(text).map_err(|error| damaged(&error))?;
    if let Some(version) = saved["version"].as_u64().filter(|&version| version > VERSION) {
        return Err(RestoreError::Newer(version));
    }
    let mut saved = Saved::deserialize(saved).map_err(|error| damaged(&error))?;
    saved.options.beat.fixed_grid |= saved.version < FIRST_WITH_BEAT_MAP;
    let decode = |text: String| BASE64_STANDARD.decode(text).map_err(|error| damaged(&error));
    let attachments = saved.attachments.into_iter().map(|(name, text)| Ok((name, decode(text)?)));
    let file = SongFile {
        name: saved.name,
        bytes: decode(saved.bytes)?,
        attachments: attachments.collect::<Result<_, _>>()?,
    };
    Ok((file, saved.options))
}

#[cfg(test)]
mod tests {
    use rowlock_formats::protracker::Rules;

    use super::*;

    fn song() -> (SongFile, LoadOptions) {
        let mut file = SongFile::new("sång.toml", *b"\0\xff bytes");
        file.attachments.insert("a.wav".into(), vec![1, 2, 3]);
        let mut options = LoadOptions { bpm: Some(93.75), ..LoadOptions::default() };
        options.reading.rules = Some(Rules::Pc);
        options.instruments.entry(3).or_default().octave = -2;
        (file, options)
    }

    #[test]
    fn a_song_comes_back_with_its_files_and_options() {
        let (file, options) = song();
        assert_eq!(restore(&save(&file, &options)).unwrap(), (file, options));
    }

    #[test]
    fn a_damaged_song_is_restored_or_refused_in_one_line() {
        let (file, options) = song();
        let (saved, mut random) = (save(&file, &options), fastrand::Rng::with_seed(1));
        let mut refused = 0;
        for _ in 0..2000 {
            let mut bytes = saved.clone().into_bytes();
            let at = random.usize(..bytes.len());
            let junk = ["", "\\u001b", "\\n", "9", "-", "\"", "null", "{}"][random.usize(..8)];
            bytes.splice(at..bytes.len().min(at + random.usize(..3)), junk.bytes());
            if let Err(error) = restore(&String::from_utf8_lossy(&bytes)) {
                assert!(!error.to_string().contains(char::is_control), "{error:?}");
                refused += 1;
            }
        }
        assert!((1..2000).contains(&refused), "{refused}");
    }
}
