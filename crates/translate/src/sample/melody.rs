//! Follows the leading note of a phrase, for a MIDI file to play.

use super::notes::{FoundNote, strongest_note};
use super::tonality::Windows;

/// Notes that are within this ratio, a little over half a semitone, are the same.
const SAME: f32 = 1.033;
/// The leading note stays while it has this share of the strongest one's heard power.
const STAYS: f32 = 0.5;
/// A window that has less of its heard power in notes says nothing of the melody.
const CLEAR: f32 = 0.4;

/// The frame that each note starts on, and its frequency. A note must lead two windows in a row.
pub fn melody(windows: &Windows) -> Vec<(usize, f32)> {
    let is_same = |a: f32, b: f32| (a / b).max(b / a) < SAME;
    let strongest = |index: usize| -> Option<&FoundNote> {
        let window = windows.all.get(index).filter(|window| window.tonal() >= CLEAR)?;
        strongest_note(&window.notes)
    };
    let mut melody: Vec<(usize, f32)> = Vec::new();
    for (index, window) in windows.all.iter().enumerate() {
        let (Some(note), Some(next)) = (strongest(index), strongest(index + 1)) else { continue };
        let stays = melody.last().is_some_and(|&(_, leading)| {
            let is_leading = |one: &FoundNote| is_same(one.frequency, leading);
            window.notes.iter().any(|one| is_leading(one) && one.heard >= STAYS * note.heard)
        });
        if !stays && is_same(note.frequency, next.frequency) {
            // The second window is past the slide into the note.
            melody.push((if melody.is_empty() { 0 } else { index * windows.hop }, next.frequency));
        }
    }
    melody
}
