//! Cuts a pass into phrases. A *phrase* starts on a pattern whose first row is plainly a beat, and
//! runs to the next such pattern. Whatever happens inside it, the next one starts on a beat.

use std::ops::Range;

use super::metre::Metre;
use super::pass::Pass;
use super::rhythm::Rhythm;
use super::sections::RowLength;
use super::{is_whole, sum};

/// A pattern needs this many rows, and this many with notes, for its accents to be trusted.
const CLEAR_ROWS: usize = 32;
const CLEAR_NOTES: usize = 6;
/// The first row of each group must carry this many times the accent of any other.
const CLEAR_ACCENT: f64 = 1.08;
/// The fewest rows in a phrase, even if fewer would fill a bar.
pub const PHRASE_ROWS: usize = 16;
/// Fewer rows than this ahead of a phrase, at the start of a pass, lead into it.
pub const PICKUP_ROWS: usize = 64;

/// The first row of each phrase. There is at least one. Rows ahead of the first are a pickup.
pub fn starts(pass: &Pass, lengths: &[RowLength], metre: Metre) -> Vec<usize> {
    let (mut starts, mut since_start) = (Vec::new(), 0.0);
    for visit in &pass.visits {
        let beats = sum(&lengths[visit.clone()]);
        let is_whole_pattern = pass.rows[visit.start].place.row == 0
            && visit.len() >= PHRASE_ROWS
            && is_whole(beats / metre.bar());
        let accent_from = |position| accent_on_beats(pass, lengths, visit.clone(), position);
        if has_clear_accents(pass, visit.clone(), metre)
            || is_whole_pattern && accent_from(0.0) >= accent_from(since_start)
        {
            starts.push(visit.start);
            since_start = 0.0;
        }
        since_start += beats;
    }
    if starts.first().is_none_or(|&first| first >= PICKUP_ROWS) {
        starts.insert(0, 0);
    }
    join_split_patterns(starts, lengths, metre)
}

fn has_clear_accents(pass: &Pass, visit: Range<usize>, metre: Metre) -> bool {
    let group = match metre.rows_per_beat as usize {
        _ if metre.is_compound => 6,
        // A file can state any number, such as five.
        rows if !rows.is_power_of_two() => rows,
        _ => 4,
    };
    let notes = visit.clone().filter(|&row| pass.has_note(row)).count();
    let rows = visit.len().min(2 * CLEAR_ROWS) / group * group;
    let accents = Rhythm::new(pass, Some(visit.start..visit.start + rows)).accents(group);
    visit.len() >= CLEAR_ROWS
        && notes >= CLEAR_NOTES
        && accents[1..].iter().all(|other| accents[0] > CLEAR_ACCENT * other)
}

/// The accents that fall on beats, if the first of `rows` is at `position`.
fn accent_on_beats(
    pass: &Pass,
    lengths: &[RowLength],
    rows: Range<usize>,
    mut position: f64,
) -> f64 {
    let mut accent = 0.0;
    for row in rows {
        accent += if is_whole(position) { pass.rows[row].accent } else { 0.0 };
        position += lengths[row].beats;
    }
    accent
}

/// Two phrases of whole beats that only together are whole bars are one pattern, cut in two.
fn join_split_patterns(starts: Vec<usize>, lengths: &[RowLength], metre: Metre) -> Vec<usize> {
    let mut kept = vec![starts[0]];
    for (index, &start) in starts.iter().enumerate().skip(1) {
        let end = starts.get(index + 1).copied().unwrap_or(lengths.len());
        let before = sum(&lengths[starts[index - 1]..start]);
        let is_split = kept.last() == Some(&starts[index - 1])
            && is_whole(before)
            && !is_whole(before / metre.bar())
            && is_whole((before + sum(&lengths[start..end])) / metre.bar());
        // At the start of the song, the first half is more often a pickup.
        if !is_split || start < PICKUP_ROWS {
            kept.push(start);
        }
    }
    kept
}
