//! Detects the tracker that a module was made for.

use super::layout::Layout;
use super::samples::SampleData;
use super::{Cell, Patterns, Rules, periods};

/// Demos use lower values of `8xx` and `E8x` to sync their graphics. The threshold is OpenMPT's.
const LOWEST_REAL_PAN: u8 = 0x30;

pub(super) fn rules(layout: &Layout, patterns: &Patterns, stored: &SampleData) -> Rules {
    match layout.rules {
        Rules::ProTracker if stored.has_adpcm || patterns.has_wide_notes() => Rules::Pc,
        Rules::ProTracker if pans(patterns, stored) => Rules::ProTrackerPanning,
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
        && (stored.is_from_pc || pans().any(|(channel, _)| Some(channel) != first_channel))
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
    /// Whether the song plays notes outside ProTracker's three octaves.
    pub fn has_wide_notes(&self) -> bool {
        let is_wide = |period| !periods::AMIGA.contains(&period) && periods::is_note(period);
        self.cells().any(|cell| cell.period != 0 && is_wide(cell.period))
    }
}
