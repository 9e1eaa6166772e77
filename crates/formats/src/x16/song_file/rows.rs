//! Patterns written as text: a heading that names channels, and a line for each row.

use super::super::pattern::{CUT, Cell, EMPTY, LAST_NOTE, Pattern, RELEASE, ROWS, Row};
use super::super::source::Source;
use super::super::{Bank, ChannelKind, Effect, Sides};
use super::node::{Node, Result};

pub(super) fn pattern(node: Node, bank: &Bank) -> Result<Pattern> {
    node.allow(&["rows", "length"])?;
    let length = node.read("length", |node| node.integer(1..=ROWS))?;
    let text = node.require("rows")?;
    let source = node.source;
    let lines = text.verbatim()?.lines().map(|line| line.split(';').next().unwrap_or(line).trim());
    let mut lines = lines.filter(|line| !line.is_empty());
    let heading = lines.next().ok_or_else(|| text.must_be("a heading and rows"))?;
    let (numbered, channels) = read_heading(source, heading)?;

    let mut rows = Vec::new();
    for line in lines {
        let mut parts = line.split('|').map(str::trim);
        if let Some(word) = numbered.then(|| parts.next()).flatten() {
            let number = hex(word).map(usize::from).filter(|&number| number >= rows.len());
            let number = number.ok_or_else(|| {
                let next = rows.len();
                source.error_at(line, format!("`{word}` must be a row number from {next:02X} on"))
            })?;
            rows.resize(number, Row::BLANK);
        }
        let most = length.unwrap_or(ROWS);
        if rows.len() >= most {
            let cause = format!("the pattern ends with row {:02X}", most - 1);
            return Err(source.error_at(line, cause));
        }
        let mut row = Row::BLANK;
        for (&channel, text) in channels.iter().zip(&mut parts) {
            row.set(channel, cell(source, text, ChannelKind::of(channel), bank)?);
        }
        if let Some(extra) = parts.find(|part| !part.is_empty()) {
            return Err(source.error_at(extra, "the heading names no channel for this cell"));
        }
        rows.push(row);
    }
    let default = if numbered || rows.is_empty() { ROWS } else { rows.len() };
    rows.resize(length.unwrap_or(default), Row::BLANK);
    Ok(rows)
}

/// Whether the lines start with row numbers, and the channel of each column.
fn read_heading(source: &Source, heading: &str) -> Result<(bool, Vec<usize>)> {
    let mut words = heading.trim_end_matches('|').split('|').map(str::trim).peekable();
    let numbered = words.next_if(|word| word.eq_ignore_ascii_case("row")).is_some();
    let mut channels = Vec::new();
    for word in words {
        let channel = channel(&word.to_ascii_lowercase()).ok_or_else(|| {
            let known = "a heading names psg1 to psg16, fm1 to fm8 or pcm";
            source.error_at(word, format!("`{word}` is no channel; {known}"))
        })?;
        if channels.contains(&channel) {
            return Err(source.error_at(word, format!("the heading names {word} twice")));
        }
        channels.push(channel);
    }
    Ok((numbered, channels))
}

fn channel(name: &str) -> Option<usize> {
    let (kind, number) = match (name.strip_prefix("psg"), name.strip_prefix("fm")) {
        (Some(number), _) => (ChannelKind::Psg, number),
        (_, Some(number)) => (ChannelKind::Fm, number),
        _ => return ChannelKind::Pcm.channels().next().filter(|_| name == "pcm"),
    };
    kind.channels().nth(number.trim().parse::<usize>().ok()?.checked_sub(1)?)
}

/// Reads one field into a cell, or says what is wrong with it.
type FieldReader = fn(&mut Cell, &str, ChannelKind, &Bank) -> Outcome;
type Outcome<T = ()> = std::result::Result<T, String>;

fn cell(source: &Source, text: &str, kind: ChannelKind, bank: &Bank) -> Result<Cell> {
    let readers: &[FieldReader] = match kind {
        ChannelKind::Pcm => &[note_field, volume_field, pcm_effect_field],
        _ => &[note_field, instrument_field, volume_field, effect_field],
    };
    let mut cell = Cell::BLANK;
    for (index, word) in text.split_whitespace().enumerate() {
        let read = readers.get(index).ok_or_else(|| {
            source.error_at(word, format!("this channel's cells have {} fields", readers.len()))
        })?;
        if word.bytes().any(|byte| byte != b'.') {
            read(&mut cell, word, kind, bank).map_err(|cause| source.error_at(word, cause))?;
        }
    }
    Ok(cell)
}

fn note_field(cell: &mut Cell, word: &str, _: ChannelKind, _: &Bank) -> Outcome {
    cell.note = match word {
        "===" => RELEASE,
        "^^^" => CUT,
        _ => note(word).ok_or_else(|| {
            format!("`{word}` is no note; write C-0 to G-B, === to release or ^^^ to cut")
        })?,
    };
    Ok(())
}

fn instrument_field(cell: &mut Cell, word: &str, kind: ChannelKind, bank: &Bank) -> Outcome {
    cell.instrument = hex(word).ok_or_else(|| format!("`{word}` is no instrument number"))?;
    match kind {
        ChannelKind::Psg if !bank.psg.contains_key(&cell.instrument) => {
            Err(format!("there is no PSG instrument {word}"))
        }
        ChannelKind::Fm if !bank.fm.contains_key(&cell.instrument) => {
            Err(format!("there is no FM patch {word}"))
        }
        _ => Ok(()),
    }
}

fn volume_field(cell: &mut Cell, word: &str, kind: ChannelKind, _: &Bank) -> Outcome {
    let (volume, allowed) = match kind {
        ChannelKind::Psg => (psg_volume(word), "00 to 3F, and then L or R for one side"),
        // FF would read as an empty field, so it becomes FE, which is equally loud.
        ChannelKind::Fm => (hex(word).map(|volume| volume.min(EMPTY - 1)), "00 to FF"),
        ChannelKind::Pcm => (hex(word).filter(|&volume| volume <= 0xf), "0 to F"),
    };
    cell.volume = volume.ok_or_else(|| format!("`{word}` is no volume; write {allowed}"))?;
    Ok(())
}

fn psg_volume(word: &str) -> Option<u8> {
    let (digits, sides) = match (word.strip_suffix(['L', 'l']), word.strip_suffix(['R', 'r'])) {
        (Some(digits), _) => (digits, Sides::Left.bits()),
        (_, Some(digits)) => (digits, Sides::Right.bits()),
        _ => (word, 0),
    };
    hex(digits).filter(|&volume| volume <= 0x3f).map(|volume| sides | volume)
}

fn effect_field(cell: &mut Cell, word: &str, kind: ChannelKind, bank: &Bank) -> Outcome {
    [cell.effect, cell.data] = effect(word, kind, bank)?;
    Ok(())
}

fn pcm_effect_field(cell: &mut Cell, word: &str, _: ChannelKind, _: &Bank) -> Outcome {
    cell.effect = hex(word).unwrap_or(EMPTY);
    cell.pcm_effect().map(drop).ok_or_else(|| format!("`{word}` is no PCM effect; write 1 to D"))
}

/// Parses an effect's number and data. An effect that does nothing is rejected as a likely typo.
pub(super) fn effect(word: &str, kind: ChannelKind, bank: &Bank) -> Outcome<[u8; 2]> {
    let parts = word.split_at_checked(1).filter(|_| word.len() == 3);
    let parts = parts.and_then(|(letter, data)| Some((letter.as_bytes()[0], hex(data)?)));
    let (letter, data) = parts.ok_or_else(|| {
        format!("`{word}` is no effect; write a letter and two hexadecimal digits")
    })?;
    let letter = letter.to_ascii_uppercase();
    match Effect::decode(letter, data, kind == ChannelKind::Fm) {
        None => Err(format!("there is no effect {word} on this channel")),
        Some(Effect::Macro(number)) if !bank.macros.contains_key(&number) => {
            Err(format!("there is no macro {number:02X}"))
        }
        Some(Effect::Envelope(_, number @ 1..)) if bank.envelope(number).is_none() => {
            Err(format!("there is no envelope {number:X}"))
        }
        Some(_) => Ok([letter, data]),
    }
}

/// Parses a note's name, as the pattern view writes it.
pub(super) fn note(word: &str) -> Option<u8> {
    let &[letter, accidental, octave] = word.as_bytes() else { return None };
    let natural = b"C.D.EF.G.A.B".iter().position(|&name| name == letter.to_ascii_uppercase());
    let natural = natural.filter(|_| letter != b'.')?;
    let sharp = b"-#".iter().position(|&sign| sign == accidental)?;
    let note = 12 * char::from(octave).to_digit(12)? as usize + natural + sharp;
    u8::try_from(note).ok().filter(|&note| note <= LAST_NOTE)
}

/// Parses one or two hexadecimal digits.
pub(super) fn hex(word: &str) -> Option<u8> {
    u8::from_str_radix(word, 16).ok().filter(|_| word.len() <= 2 && !word.starts_with('+'))
}
