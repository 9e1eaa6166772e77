//! Names what a song uses and Rowlock does not play.

use super::writer::Writer;
use super::{Cell, Effect, Instrument, Sample};
use crate::pc::Patterns;

/// A list in a warning is cut off after this many entries.
const MOST_LISTED: usize = 12;

pub(super) fn warnings(
    patterns: &Patterns<Cell>,
    instruments: Option<&[Instrument]>,
    samples: &[Sample],
    writer: &Writer,
) -> Vec<String> {
    let has_sound = |instrument: &Instrument| {
        let mut mapped = instrument.keys.iter().filter_map(|key| key.sample.checked_sub(1));
        mapped.any(|index| samples.get(usize::from(index)).is_some_and(|it| it.pcm.frames() > 0))
    };
    let silent = |is_of_kind: fn(&Instrument) -> bool| {
        let numbered = (1..).zip(instruments.unwrap_or_default());
        list(numbered.filter(|(_, it)| is_of_kind(it) && !has_sound(it)).map(|(number, _)| number))
    };
    let unread = |is_of_kind: fn(&Sample) -> bool| {
        list((1..).zip(samples).filter(|(_, it)| is_of_kind(it)).map(|(number, _)| number))
    };
    let lists = [
        ("instruments that need a plugin are silent", silent(|it| it.has_plugin)),
        ("MIDI instruments are silent", silent(|it| it.has_midi_channel && !it.has_plugin)),
        ("AdLib samples are silent", unread(|it| it.is_adlib)),
        ("samples that are kept in other files are silent", unread(|it| it.is_external)),
    ];
    let mptm = "this MPTM plays as an IT, without its tunings, swing, release points and sequences";
    let listed = lists.into_iter().filter_map(|(what, list)| Some(format!("{what}: {}", list?)));
    let has_reverb = writer.modplug.is_some()
        && patterns.cells().any(|cell| cell.effect() == Effect::Special(0x99));
    let others = [(has_reverb, "ModPlug's reverb (S99) is not played"), (writer.is_mptm, mptm)];
    listed
        .chain(others.into_iter().filter(|(is_used, _)| *is_used).map(|(_, text)| text.into()))
        .collect()
}

/// The items with commas between them, or `None` if there are none.
pub(super) fn list(items: impl IntoIterator<Item = impl ToString>) -> Option<String> {
    let mut items = items.into_iter();
    let first: Vec<_> = items.by_ref().take(MOST_LISTED).map(|item| item.to_string()).collect();
    match items.count() {
        0 => (!first.is_empty()).then(|| first.join(", ")),
        more => Some(format!("{} and {more} more", first.join(", "))),
    }
}
