use std::path::Path;

use crate::settings::{Repeat, Settings, Sync, SyncMode};
use crate::track::Track;

/// What to bounce or export, and how.
#[derive(Clone, Debug)]
pub struct Options {
    /// `repeat` and `outputs` are set by the bounce itself.
    pub settings: Settings,
    /// The sample rate, in hertz.
    pub rate: u32,
    pub depth: Depth,
    /// The tempo, or `None` for the song's own.
    pub bpm: Option<f64>,
    /// The seconds of output to skip, with the same seek as the plugin's.
    pub start: f64,
    /// The most seconds to render.
    pub seconds: Option<f64>,
    /// The passes through the song.
    pub loops: u32,
    /// The seconds at the end that fade out. A song that loops plays on for them.
    pub fade: f64,
    pub split: Split,
    /// Lets the last notes ring out after the song's end. A fade rules it out.
    pub tail: bool,
    /// Brings the highest peak of the mix and the stems to this many dBFS, with one gain for all.
    pub normalise: Option<f32>,
    /// The kind of file that stems are. The mix's name gives its own.
    pub container: Container,
    /// Whether a silent channel gets no stem. A silent instrument never gets one.
    pub skip_silent: bool,
    /// Whether to delete the stems that earlier bounces left in the folder.
    pub remove_stale: bool,
}

impl Default for Options {
    /// One pass in the song's own time, as 24-bit WAV at 48 kHz.
    fn default() -> Self {
        let sync = Sync { mode: SyncMode::Original, ..Sync::default() };
        Self {
            settings: Settings { sync, ..Settings::default() },
            rate: 48_000,
            depth: Depth::Int24,
            bpm: None,
            start: 0.0,
            seconds: None,
            loops: 1,
            fade: 0.0,
            split: Split::Channel,
            tail: false,
            normalise: None,
            container: Container::Wav,
            skip_silent: false,
            remove_stale: false,
        }
    }
}

impl Options {
    /// The sync settings that play the song from time zero, `loops` times.
    pub(crate) fn counted_sync(&self) -> Sync {
        Sync { repeat: Repeat::Passes(self.loops), bars_before: 0, ..self.settings.sync }
    }
}

/// What each stem holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    Channel,
    Instrument,
}

impl Split {
    /// What the song calls a channel or an instrument, numbered from 1. It can be empty.
    pub(crate) fn name_in_song(self, track: &Track, number: usize) -> &str {
        let names = match self {
            Self::Channel => &track.about().channels,
            Self::Instrument => &track.about().instruments,
        };
        number.checked_sub(1).and_then(|index| names.get(index)).map_or("", |name| name.trim())
    }

    /// The highest bus that a song can sound on.
    pub(crate) fn last_bus(self, track: &Track) -> usize {
        match self {
            Self::Channel => track.timeline().channels(),
            Self::Instrument => track.instrument_buses.last(),
        }
    }

    pub(crate) fn plain_name(self, number: usize) -> String {
        if number == 0 { "No instrument".into() } else { format!("{self:?} {number}") }
    }
}

/// The kind of sample in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// 16-bit integers, with triangular dither.
    Int16,
    Int24,
    Float32,
}

impl Depth {
    pub(crate) fn bits(self) -> u16 {
        match self {
            Self::Int16 => 16,
            Self::Int24 => 24,
            Self::Float32 => 32,
        }
    }
}

/// The kind of file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Container {
    #[default]
    Wav,
    Flac,
}

impl Container {
    /// The kind that a file's name asks for.
    pub fn of(path: &Path) -> Option<Self> {
        let ending = path.extension()?;
        [Self::Wav, Self::Flac].into_iter().find(|kind| ending.eq_ignore_ascii_case(kind.ending()))
    }

    /// The file name's extension, without the dot.
    pub fn ending(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
        }
    }
}
