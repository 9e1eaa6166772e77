//! Tells whether patterns are stored for the order entries past the song's length.
//!
//! Most trackers store them, but some leave junk in those entries. The samples follow the patterns,
//! so a wrong answer shifts every one of them.

use std::cmp::Ordering;
use std::ops::Range;

use super::patterns::{CellCount, look_like_cells};
use super::samples::SampleHeader;
use crate::text::without_padding;

/// A few cells of effects alone could be the start of a sound after a silence.
const FEWEST_EFFECTS: usize = 4;
/// The bytes after a sample's silent word within which its sound is expected.
const ATTACK_BYTES: usize = 30;

/// `place` is where the patterns lie if they are stored.
pub fn are_stored(bytes: &[u8], place: Range<usize>, headers: &[SampleHeader]) -> bool {
    let Some(unplayed) = bytes.get(place.clone()) else { return false };
    let sample_bytes: usize = headers.iter().map(|header| header.length).sum();
    let (size_without, size_with) = (place.start + sample_bytes, place.end + sample_bytes);
    if bytes.len() >= size_with && without_padding(bytes).len() > size_without {
        return true;
    }
    // From here the size is weak evidence: a file can lack just as many bytes as the patterns take.
    if !look_like_cells(unplayed) {
        return false;
    }
    let CellCount { filled, odd, notes } = CellCount::of(unplayed);
    if odd * 8 < filled && (notes > 0 || filled >= FEWEST_EFFECTS) {
        return true;
    }
    // An empty pattern looks like a sample that opens with silence, so the samples must tell.
    let starts = |offset| clean_starts(&bytes[offset..], headers);
    match starts(place.end).cmp(&starts(place.start)) {
        // A sample's silence is unlikely to end just where a pattern would.
        Ordering::Equal if filled == 0 && bytes[place.end..].iter().take(2).any(|&b| b != 0) => {
            true
        }
        Ordering::Equal => bytes.len() != size_without,
        order => order.is_gt(),
    }
}

/// Counts the samples that begin as Amiga trackers leave them: a silent word, and then sound.
fn clean_starts(mut data: &[u8], headers: &[SampleHeader]) -> usize {
    let is_clean = |header: &&SampleHeader| {
        let sample;
        (sample, data) = data.split_at(header.length.min(data.len()));
        matches!(sample, [0, 0, rest @ ..] if rest.iter().take(ATTACK_BYTES).any(|&byte| byte != 0))
    };
    headers.iter().filter(is_clean).count()
}
