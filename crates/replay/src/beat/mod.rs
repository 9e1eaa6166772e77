//! Gives a log what a pattern song has of its own: rows on its beat, and a sheet.

mod echoes;
mod grid;
mod hits;
mod rows;
mod sections;
mod sheet;
mod tempo;

use std::ops::RangeInclusive;

use crate::Replay;
use sheet::LogSheet;

/// The tempos that the user can set.
const TEMPOS: RangeInclusive<f64> = 20.0..=999.0;
/// This bounds the rows' memory, and keeps order numbers within 16 bits.
const MAX_HOURS: f64 = 4.0;

/// `bpm` stands in for the detected tempo, unless it is not a number above zero.
pub(super) fn add_rows(log: &mut Replay, bpm: Option<f64>) {
    let Replay { about, timeline, .. } = log;
    if timeline.stored_seconds() > MAX_HOURS * 3600.0 {
        let warning = format!("the log is over {MAX_HOURS} hours long, so it keeps its own time");
        return about.warnings.push(warning);
    }
    let onsets = echoes::onsets(timeline);
    let mut hits = hits::of(&onsets, timeline.channels());
    let loop_start = rows::loop_start(timeline);
    let sections = match bpm.filter(|bpm| bpm.is_finite() && *bpm > 0.0) {
        Some(bpm) => {
            let beat = 60.0 / bpm.clamp(*TEMPOS.start(), *TEMPOS.end());
            vec![sections::at_tempo(&hits, beat, loop_start)]
        }
        None => {
            let find = |hits: &[_]| sections::find(hits, loop_start, timeline.duration());
            let (mut sections, dry) =
                (find(&hits), echoes::without_echoes(&onsets, timeline.channels()));
            if dry.len() < onsets.len() {
                let dry = hits::of(&dry, timeline.channels());
                let dry_sections = find(&dry);
                // Echoes that fall on the rows are evidence too, so they count if both agree.
                if !dry_sections.is_empty()
                    && !sections::agree(&sections, &dry_sections, timeline.duration())
                {
                    (hits, sections) = (dry, dry_sections);
                }
            }
            sections
        }
    };
    if sections.is_empty() {
        let warning =
            "no steady beat was found, so the log keeps its own time until its BPM is set";
        return about.warnings.push(warning.into());
    }
    let (rows, metre) = rows::lay_out(timeline, &sections, &hits);
    timeline.set_rows(rows, metre);
    log.sheet = Some(Box::new(LogSheet::new(timeline, &about.instruments, log.score.chip())));
}
