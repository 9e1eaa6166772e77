//! Warns of instruments that are silent because their tracker synthesised them.
//!
//! The module has no data for such an instrument. Nor has it for the empty sample that many songs
//! play to cut a note, so the two are told apart by how they are used.

use std::collections::{BTreeMap, BTreeSet};

use super::layout::Layout;
use super::samples::SampleHeader;
use super::{Patterns, Rules};

/// An instrument that is played at this many pitches carries a tune.
const TUNE_PITCHES: usize = 3;

/// How a song uses an instrument that has no data.
#[derive(Default)]
struct Usage {
    notes: usize,
    /// The notes that follow a sampled note on their channel.
    cuts: usize,
    periods: BTreeSet<u16>,
}

impl Usage {
    /// Any one of the three signs also turns up in a sample that only cuts notes.
    fn is_meant_to_sound(&self, header: &SampleHeader) -> bool {
        let signs =
            [header.volume > 0, self.periods.len() >= TUNE_PITCHES, self.cuts * 4 < self.notes];
        signs.into_iter().filter(|&sign| sign).count() >= 2
    }
}

pub fn warning(layout: &Layout, headers: &[SampleHeader], patterns: &Patterns) -> Option<String> {
    let (empty, has_sound) = empty_instruments(headers, patterns);
    let those = |is_named: &dyn Fn(&Usage, &SampleHeader) -> bool| -> Vec<String> {
        let named = empty.iter().filter(|&(&index, usage)| is_named(usage, &headers[index]));
        named.map(|(index, _)| (index + 1).to_string()).collect()
    };
    let has_synths = !has_sound || !those(&Usage::is_meant_to_sound).is_empty();
    let chip_sounds = those(&|_, header| header.name.starts_with(b"Mupp"));
    let (numbers, cause) = match layout.rules {
        Rules::Startrekker if has_synths => (
            those(&|usage, header| {
                !has_sound || header.volume > 0 || usage.is_meant_to_sound(header)
            }),
            "Startrekker synthesises such instruments from a .nt file, which Rowlock does not play",
        ),
        Rules::NoiseTracker if !chip_sounds.is_empty() => {
            (chip_sounds, "His Master's Noise synthesises such instruments, which Rowlock does not")
        }
        _ if !has_sound => (those(&|_, _| true), "the song plays no others"),
        _ => return None,
    };
    let subject = match numbers.split_last()? {
        (only, []) => format!("instrument {only} has no sample data and is"),
        (last, rest) => {
            format!("instruments {} and {last} have no sample data and are", rest.join(", "))
        }
    };
    Some(format!("{subject} silent: {cause}"))
}

/// The empty instruments that notes play, by index, and whether any note plays a real sample.
fn empty_instruments(
    headers: &[SampleHeader],
    patterns: &Patterns,
) -> (BTreeMap<usize, Usage>, bool) {
    let (mut empty, mut has_sound) = (BTreeMap::<usize, Usage>::new(), false);
    // Each channel has its instrument, and whether its last note was sampled.
    let mut channels = vec![(0_usize, false); patterns.channels()];
    for (place, cell) in patterns.cells().enumerate() {
        let (number, sounds) = &mut channels[place % patterns.channels()];
        if cell.sample != 0 {
            *number = cell.sample.into();
        }
        let index = number.wrapping_sub(1);
        let Some(header) = headers.get(index).filter(|_| cell.period != 0) else { continue };
        // Some trackers give an empty slot one silent word.
        let is_sampled = header.length > 2;
        if !is_sampled {
            let usage = empty.entry(index).or_default();
            usage.notes += 1;
            usage.cuts += usize::from(*sounds);
            usage.periods.insert(cell.period);
        }
        *sounds = is_sampled;
        has_sound |= is_sampled;
    }
    (empty, has_sound)
}
