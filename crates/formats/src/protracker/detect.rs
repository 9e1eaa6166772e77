//! Detects the tracker that a module was made for.

use super::layout::Layout;
use super::samples::{self, SampleData};
use super::{Cell, DEFAULT_TEMPO, Patterns, Rules, periods};

/// Demos use lower values of `8xx` and `E8x` to sync their graphics. The threshold is OpenMPT's.
const LOWEST_REAL_PAN: u8 = 0x30;

pub(super) fn rules(
    layout: &Layout,
    after_length: u8,
    patterns: &Patterns,
    stored: &SampleData,
) -> Rules {
    match layout.rules {
        Rules::ProTracker if stored.has_adpcm || patterns.has_wide_notes() => Rules::Pc,
        Rules::ProTracker if pans(patterns, stored) => Rules::ProTrackerPanning,
        Rules::ProTracker if layout.variant == "M.K." && plays_past_f00(after_length, patterns) => {
            Rules::NoiseTracker
        }
        Rules::Soundtracker => soundtracker(patterns, stored),
        rules => rules,
    }
}

/// Whether `8xx` and `E8x` are used to pan. A demo's sync values are low, or stay on one channel.
fn pans(patterns: &Patterns, stored: &SampleData) -> bool {
    let pan = |cell: &Cell| match (cell.command, cell.parameter >> 4) {
        (0x8, _) => Some(cell.parameter),
        (0xe, 0x8) => Some(cell.parameter << 4),
        _ => None,
    };
    let channels = patterns.channels();
    let pans = || patterns.cells().enumerate().filter_map(|(n, c)| Some((n % channels, pan(c)?)));
    let first_channel = pans().next().map(|(channel, _)| channel);
    pans().any(|(_, pan)| pan >= LOWEST_REAL_PAN)
        && (samples::have_pc_mark(&stored.samples)
            || pans().any(|(channel, _)| Some(channel) != first_channel))
}

/// Whether the song has an `F00` and comes from NoiseTracker, where that does not stop it. A zero
/// after the length is no evidence, because rippers write it into ProTracker's songs.
fn plays_past_f00(after_length: u8, patterns: &Patterns) -> bool {
    let speeds = || patterns.cells().filter(|cell| cell.command == 0xf).map(|cell| cell.parameter);
    let restarts = (1..patterns.orders().min(127)).contains(&usize::from(after_length));
    (after_length == DEFAULT_TEMPO || restarts)
        && speeds().any(|speed| speed == 0)
        && speeds().all(|speed| speed < 0x20)
        && !patterns.has_protracker_effects()
}

fn soundtracker(patterns: &Patterns, stored: &SampleData) -> Rules {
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
    /// Whether the song uses an effect that ProTracker added to NoiseTracker's. Tempos do not
    /// count, because they can be long rows.
    pub fn has_protracker_effects(&self) -> bool {
        self.cells().any(|cell| {
            matches!((cell.command, cell.parameter), (0x7..=0x9, _) | (0xd, 1..) | (0xe, 2..))
        })
    }

    /// Whether the song plays notes outside ProTracker's three octaves.
    pub fn has_wide_notes(&self) -> bool {
        let is_wide = |period| !periods::AMIGA.contains(&period) && periods::is_note(period);
        self.cells().any(|cell| cell.period != 0 && is_wide(cell.period))
    }
}
