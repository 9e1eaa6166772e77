use serde::{Deserialize, Serialize};

/// The user's choices where a file leaves room for one. `None` lets Rowlock decide, and a choice
/// that does not concern the file is ignored. Projects store these names, so they never change.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// One of [`Archive::songs`](crate::Archive::songs), or its file name in either case.
    pub archive_song: Option<String>,
    /// The rules that a MOD plays by.
    pub rules: Option<Rules>,
    /// What times a MOD's ticks.
    pub timing: Option<Timing>,
    /// The order that a module starts at. A sub-song is chosen by its
    /// [`first_order`](crate::SubSong::first_order).
    pub first_order: Option<usize>,
}

/// Whose playback rules a module follows. Projects store the names in [`Rules::key`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rules {
    /// Every effect, with all of ProTracker 2's quirks.
    #[serde(rename = "protracker")]
    ProTracker,
    /// ProTracker's rules, except that `8xx` and `E8x` pan.
    #[serde(rename = "protracker-panning")]
    ProTrackerPanning,
    /// `Dxx` breaks to row 0, and `F00` does nothing.
    #[serde(rename = "noisetracker")]
    NoiseTracker,
    /// No `E` commands, and no speed above 31.
    #[serde(rename = "startrekker")]
    Startrekker,
    /// The first tracker: `1xy` is an arpeggio and `2xy` a slide.
    #[serde(rename = "ultimate-soundtracker")]
    UltimateSoundtracker,
    /// `Dxy` slides the volume.
    #[serde(rename = "soundtracker")]
    Soundtracker,
    /// `Dxx` breaks to row 0.
    #[serde(rename = "soundtracker-2")]
    Soundtracker2,
    /// Panning, five octaves and more, and none of ProTracker's quirks.
    #[serde(rename = "pc")]
    Pc,
}

/// What times the ticks. Projects store the names in [`Timing::key`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Timing {
    /// A timer, whose tempo the song sets.
    Cia,
    /// The video frame, at 50 Hz. Every `Fxx` is a speed.
    VBlank,
}

impl Timing {
    pub const ALL: [Self; 2] = [Self::Cia, Self::VBlank];

    /// The name to display.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cia => "CIA",
            Self::VBlank => "VBlank",
        }
    }

    /// The name in flags and saved projects.
    pub fn key(self) -> &'static str {
        match self {
            Self::Cia => "cia",
            Self::VBlank => "vblank",
        }
    }
}

impl Rules {
    pub const ALL: [Self; 8] = [
        Self::ProTracker,
        Self::ProTrackerPanning,
        Self::NoiseTracker,
        Self::Startrekker,
        Self::UltimateSoundtracker,
        Self::Soundtracker,
        Self::Soundtracker2,
        Self::Pc,
    ];

    /// The name to display.
    pub fn name(self) -> &'static str {
        self.name_and_key().0
    }

    /// The name in flags and saved projects.
    pub fn key(self) -> &'static str {
        self.name_and_key().1
    }

    fn name_and_key(self) -> (&'static str, &'static str) {
        match self {
            Self::ProTracker => ("ProTracker", "protracker"),
            Self::ProTrackerPanning => ("ProTracker with panning", "protracker-panning"),
            Self::NoiseTracker => ("NoiseTracker", "noisetracker"),
            Self::Startrekker => ("Startrekker", "startrekker"),
            Self::UltimateSoundtracker => ("Ultimate Soundtracker", "ultimate-soundtracker"),
            Self::Soundtracker => ("Soundtracker", "soundtracker"),
            Self::Soundtracker2 => ("Soundtracker 2", "soundtracker-2"),
            Self::Pc => ("PC tracker", "pc"),
        }
    }

    /// Whether these are ProTracker's, with or without panning.
    pub fn is_protracker(self) -> bool {
        matches!(self, Self::ProTracker | Self::ProTrackerPanning)
    }
}
