use serde::{Deserialize, Serialize};

use super::layout::Layout;
use super::samples::Stored;
use super::{Cell, Patterns, periods};

/// Demos use lower values of `8xx` and `E8x` to sync their graphics. The threshold is OpenMPT's.
const LOWEST_REAL_PAN: u8 = 0x30;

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

    pub(super) fn detect(layout: &Layout, patterns: &Patterns, stored: &Stored) -> Self {
        match layout.rules {
            Self::ProTracker if stored.has_adpcm || patterns.has_wide_notes() => Self::Pc,
            Self::ProTracker if pans(patterns, stored) => Self::ProTrackerPanning,
            Self::Soundtracker => soundtracker(patterns, stored),
            rules => rules,
        }
    }
}

/// Whether `8xx` and `E8x` are used to pan. A demo's sync values are low, or stay on one channel.
fn pans(patterns: &Patterns, stored: &Stored) -> bool {
    let pan = |cell: &Cell| match (cell.command, cell.parameter >> 4) {
        (0x8, _) => Some(cell.parameter),
        (0xe, 0x8) => Some(cell.parameter << 4),
        _ => None,
    };
    let channels = patterns.channels();
    let pans = || patterns.cells().enumerate().filter_map(|(n, c)| Some((n % channels, pan(c)?)));
    let first_channel = pans().next().map(|(channel, _)| channel);
    pans().any(|(_, pan)| pan >= LOWEST_REAL_PAN)
        && (stored.is_from_pc || pans().any(|(channel, _)| Some(channel) != first_channel))
}

fn soundtracker(patterns: &Patterns, stored: &Stored) -> Rules {
    let uses = |commands: &[u8]| patterns.cells().any(|cell| commands.contains(&cell.command));
    let slides_in = |order| {
        patterns.cells_of(order).filter(|cell| cell.command == 0xd && cell.parameter > 0).count()
    };
    let slides = (0..patterns.orders()).map(slides_in).max().unwrap_or(0);
    // Repeated `Dxy` must be slides, as one break ends a pattern. Trackers with breaks have `Fxx`.
    if slides >= 3 || (slides > 0 && !uses(&[0xb, 0xf])) {
        return Rules::Soundtracker;
    }
    if uses(&[0xb, 0xd, 0xf]) {
        return Rules::Soundtracker2;
    }
    // Ultimate Soundtracker's samples were short, and `120` or more is an arpeggio, not a slide.
    let short = stored.samples.iter().all(|sample| sample.data.len() <= 9_999);
    let chords = patterns.cells().any(|cell| cell.command == 1 && cell.parameter >= 0x20);
    match !uses(&[0xc, 0xe]) && (short || chords) {
        true => Rules::UltimateSoundtracker,
        false => Rules::Soundtracker,
    }
}

impl Patterns {
    /// Whether the song plays notes outside ProTracker's three octaves.
    pub fn has_wide_notes(&self) -> bool {
        let is_wide = |period| !periods::AMIGA.contains(&period) && periods::is_note(period);
        self.cells().any(|cell| cell.period != 0 && is_wide(cell.period))
    }
}
