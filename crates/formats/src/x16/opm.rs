//! VOPM's `.opm` banks of FM texts.

use std::collections::BTreeMap;

use super::source::Source;
use super::{FmPatch, Lfo, Operator};
use crate::{LoadError, text};

const LINES: [&str; 6] = ["M1", "C1", "M2", "C2", "CH", "LFO"];
/// Banks from converters often have no `LFO` line.
const REQUIRED_LINES: usize = 5;
const LFO_FIELDS: [(&str, u8); 5] =
    [("LFRQ", 255), ("AMD", 127), ("PMD", 127), ("WF", 3), ("NFRQ", 31)];
const CHANNEL_FIELDS: [(&str, u8); 7] =
    [("PAN", 255), ("FL", 7), ("CON", 7), ("AMS", 3), ("PMS", 7), ("SLOT", 127), ("NE", 255)];

/// The text of one patch: its `@:` line, and what follows the colon of each of [`LINES`].
struct PatchText<'a> {
    heading: &'a str,
    name: &'a str,
    lines: [Option<&'a str>; 6],
}

/// The bank's texts by their numbers.
pub(super) fn read(bytes: &[u8]) -> Result<BTreeMap<u8, FmPatch>, LoadError> {
    let source = Source::new("OPM bank", bytes)?;
    let mut texts = BTreeMap::new();
    let mut current = None;
    for line in source.text.lines() {
        let line = line.split_once("//").map_or(line, |(before, _)| before).trim();
        if line.is_empty() || line.starts_with([';', '#']) {
            continue;
        }
        let (label, rest) = line.split_once(':').unwrap_or((line, &line[line.len()..]));
        if label.trim() == "@" {
            let rest = rest.trim();
            let (digits, name) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            let number = number(&source, digits, "a patch's number", 254)?;
            if texts.insert(number, PatchText { heading: line, name, lines: [None; 6] }).is_some() {
                return Err(source.error_at(digits, format!("patch {number} is defined twice")));
            }
            current = Some(number);
            continue;
        }
        let index = LINES.iter().position(|known| known.eq_ignore_ascii_case(label.trim()));
        let index = index.ok_or_else(|| {
            source.error_at(line, "a line must start with @:, LFO:, CH:, M1:, C1:, M2: or C2:")
        })?;
        let entry = current.and_then(|number| texts.get_mut(&number));
        let entry = entry.ok_or_else(|| source.error_at(line, "a patch must start with @:"))?;
        if entry.lines[index].replace(rest).is_some() {
            return Err(source.error_at(line, format!("the patch has a second {label} line")));
        }
    }
    if texts.is_empty() {
        return Err(source.error(0, "the bank holds no patch"));
    }
    texts.into_iter().map(|(number, entry)| Ok((number, patch(&source, &entry)?))).collect()
}

fn patch(source: &Source, entry: &PatchText) -> Result<FmPatch, LoadError> {
    if let Some(missing) = entry.lines[..REQUIRED_LINES].iter().position(Option::is_none) {
        let cause = format!("the patch has no {} line", LINES[missing]);
        return Err(source.error_at(entry.heading, cause));
    }
    let [operator_lines @ .., channel, lfo] = entry.lines;
    let [rate, am_depth, pm_depth, wave, noise_rate] = numbers(source, lfo, LFO_FIELDS)?;
    // VOPM takes its pan from MIDI, and banks disagree on what the stored number means.
    let [_pan, feedback, algorithm, am_sensitivity, pm_sensitivity, slots, noise] =
        numbers(source, channel, CHANNEL_FIELDS)?;
    // The mask belongs in bits 3 to 6, but some tools write it from bit 0.
    let slots = if slots & 7 != 0 && slots < 16 { slots } else { slots >> 3 };
    let fields: [_; 11] = std::array::from_fn(|index| {
        Operator::FIELDS.get(index).map_or(("AMS-EN", 255), |&(name, most, _)| (name, most))
    });
    let mut operators = [Operator::default(); 4];
    for (index, line) in operator_lines.into_iter().enumerate() {
        let [fields @ .., am] = numbers(source, line, fields)?;
        operators[index] = Operator::new(fields, am != 0);
        operators[index].enabled = slots >> index & 1 != 0;
    }
    Ok(FmPatch {
        name: text::printable(entry.name.trim()),
        algorithm,
        feedback,
        operators,
        am_sensitivity,
        pm_sensitivity,
        lfo: (am_sensitivity | pm_sensitivity != 0).then_some(Lfo {
            rate,
            am_depth,
            pm_depth,
            wave,
        }),
        noise: (noise != 0).then_some(noise_rate),
        ..FmPatch::default()
    })
}

/// A line that is absent reads as zeros.
fn numbers<const N: usize>(
    source: &Source,
    line: Option<&str>,
    fields: [(&str, u8); N],
) -> Result<[u8; N], LoadError> {
    let mut values = [0; N];
    let Some(line) = line else { return Ok(values) };
    let mut words = line.split_whitespace();
    for (value, (name, most)) in values.iter_mut().zip(fields) {
        let word = words.next().unwrap_or(&line[line.len()..]);
        *value = number(source, word, &name.to_ascii_uppercase(), most)?;
    }
    match words.next() {
        Some(extra) => Err(source.error_at(extra, format!("the line has more than {N} numbers"))),
        None => Ok(values),
    }
}

fn number(source: &Source, word: &str, name: &str, most: u8) -> Result<u8, LoadError> {
    word.parse().ok().filter(|&value| value <= most).ok_or_else(|| match word {
        "" => source.error_at(word, format!("{name} is missing")),
        _ => source.error_at(word, format!("{name} must be from 0 to {most}, not `{word}`")),
    })
}
