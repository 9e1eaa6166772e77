//! The tracker's compiled binary, either alone or after the machine code that plays it.

use super::{
    HIGHEST_NOTE, Line, MAX_ENTRIES, MAX_LINES, ORNAMENTS, Ornament, Part, Pattern, Position,
    SAMPLES, Sample, SampleEntry, Speed, Table, Tune, about, sides,
};
use crate::{LoadError, text};

const SIGNATURE: &[u8] = b"STMF";
const VERSIONS: std::ops::RangeInclusive<u8> = 0x10..=0x13;
/// A song shares 64 KiB with its player. This leaves room for a disk or tape image around both.
const MAX_BASE: usize = 1 << 20;
const HEADER_BYTES: usize = 13;
const POSITION_BYTES: usize = 14;
/// The most items in the lists of samples, ornaments and patterns.
const LIST_LIMITS: [usize; 3] = [SAMPLES, ORNAMENTS, 256];
const LIST_NAMES: [&str; 4] = ["sample list", "ornament list", "pattern list", "position list"];
/// This byte ends a sample or an ornament. A higher one is a negative offset to its loop start.
const END: u8 = 0x80;

pub(super) fn read(bytes: &[u8]) -> Option<Result<Tune, LoadError>> {
    // A player opens with `ld hl, song` and a jump, on the Z80 and the i8080 alike.
    let has_player = matches!(bytes, [0x21, _, _, 0xc3, ..]);
    let signatures =
        memchr::memmem::find_iter(&bytes[..bytes.len().min(MAX_BASE + SIGNATURE.len())], SIGNATURE);
    // The signature alone proves nothing: a title or a comment in another format can contain it.
    signatures.map(|base| Cursor { bytes, base, at: base + SIGNATURE.len() }).find_map(|song| {
        let version = bytes.get(song.at);
        let known = version.is_none_or(|version| VERSIONS.contains(version));
        let expected = song.base == 0 || has_player;
        let is_valid = || song.lists().is_ok();
        match version {
            Some(version) if !known => (expected && is_valid()).then(|| {
                Err(LoadError::Unsupported(format!(
                    "the compiled STMF has version {:x}.{:x}, and Rowlock reads 1.0 to 1.3",
                    version >> 4,
                    version & 0x0f
                )))
            }),
            _ => (expected || is_valid()).then(|| tune(song)),
        }
    })
}

/// Names the limit, for a file that has a song only beyond it.
pub(super) fn explain_late_song(bytes: &[u8]) -> Option<LoadError> {
    // Each signature takes time to check, and a file can hold millions.
    const MOST_CHECKED: usize = 64;
    let from = MAX_BASE + 1;
    let bases = memchr::memmem::find_iter(bytes.get(from..)?, SIGNATURE).map(|at| from + at);
    let mut songs =
        bases.take(MOST_CHECKED).map(|base| Cursor { bytes, base, at: base + SIGNATURE.len() });
    songs
        .any(|song| song.lists().is_ok())
        .then(|| LoadError::too_large("what comes before the compiled STMF", MAX_BASE))
}

/// A place in a file whose song starts at `base`. Errors give offsets in the file.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    bytes: &'a [u8],
    base: usize,
    at: usize,
}

fn damaged(offset: usize, cause: impl ToString) -> LoadError {
    LoadError::damaged("STMF", offset, cause)
}

impl Cursor<'_> {
    fn seek(self, offset: usize) -> Self {
        Self { at: self.base + offset, ..self }
    }

    fn byte(&mut self, what: &str) -> Result<u8, LoadError> {
        let ended = || damaged(self.bytes.len(), format!("the file ends inside {what}"));
        let byte = *self.bytes.get(self.at).ok_or_else(ended)?;
        self.at += 1;
        Ok(byte)
    }

    fn word(&mut self, what: &str) -> Result<u16, LoadError> {
        Ok(u16::from_le_bytes([self.byte(what)?, self.byte(what)?]))
    }

    /// Returns the offsets of the four lists. Each list's length is the distance to the next.
    fn lists(self) -> Result<[usize; 4], LoadError> {
        let mut header = self.seek(SIGNATURE.len() + 1);
        let mut lists = [0; 4];
        for (index, name) in LIST_NAMES.into_iter().enumerate() {
            let (at, start) = (header.at, usize::from(header.word("the header")?));
            let fits = match index.checked_sub(1) {
                None => start >= HEADER_BYTES,
                Some(before) => start.checked_sub(lists[before]).is_some_and(|length| {
                    length % 2 == 0 && (1..=LIST_LIMITS[before]).contains(&(length / 2))
                }),
            };
            if !fits {
                return Err(damaged(at, format!("the {name} cannot start at offset {start}")));
            }
            lists[index] = start;
        }
        Ok(lists)
    }

    /// Reads what a list points to. Item 0 is a placeholder.
    fn items<Item: Default>(
        self,
        list: std::ops::Range<usize>,
        kind: &str,
        read: fn(Self, &str) -> Result<Item, LoadError>,
    ) -> Result<Vec<Item>, LoadError> {
        let mut items = vec![Item::default()];
        for offset in list.step_by(2).skip(1) {
            let name = format!("{kind} {}", items.len());
            let start = self.seek(offset).word(&format!("the {kind} list"))?.into();
            if start < HEADER_BYTES || self.base + start >= self.bytes.len() {
                let cause = format!("{name} points to offset {start}, outside the song's data");
                return Err(damaged(self.base + offset, cause));
            }
            items.push(read(self.seek(start), &name)?);
        }
        Ok(items)
    }
}

fn tune(mut song: Cursor) -> Result<Tune, LoadError> {
    let version = song.byte("the header")?;
    let lists = song.lists()?;
    if let Some(index) = lists.iter().position(|start| song.base + start >= song.bytes.len()) {
        let cause = format!("the {} at offset {} is past the end", LIST_NAMES[index], lists[index]);
        return Err(damaged(song.base + SIGNATURE.len() + 1 + 2 * index, cause));
    }
    let samples = song.items(lists[0]..lists[1], "sample", sample)?;
    let ornaments = song.items(lists[1]..lists[2], "ornament", ornament)?;
    let patterns = song.items(lists[2]..lists[3], "pattern", pattern)?;
    let (positions, loop_position) = positions(song.seek(lists[3]), patterns.len())?;

    let mut about = about(format!("compiled 1.{}", version & 0x0f));
    let credit = text::name(&song.bytes[song.base + HEADER_BYTES..song.base + lists[0]]);
    let (title, author) = credit.rsplit_once(" by ").unwrap_or((&credit, ""));
    (about.title, about.author) = (title.trim().into(), author.trim().into());
    about.instruments = vec![String::new(); samples.len() - 1];
    Ok(Tune {
        about,
        ticks_per_second: 50,
        samples: padded(samples),
        ornaments: padded(ornaments),
        patterns,
        positions,
        loop_position,
    })
}

fn padded<Item: Default, const N: usize>(items: Vec<Item>) -> Box<[Item; N]> {
    let mut items = items.into_iter();
    Box::new(std::array::from_fn(|_| items.next().unwrap_or_default()))
}

/// Adds entries up to a control byte, and returns the index that this byte loops to.
fn entries<Entry>(
    data: &mut Cursor,
    name: &str,
    entries: &mut Vec<Entry>,
    entry: impl Fn(u8, &mut Cursor) -> Result<Entry, LoadError>,
) -> Result<usize, LoadError> {
    loop {
        let at = data.at;
        match data.byte(name)? {
            END => return Ok(entries.len()),
            back @ END.. => {
                let cause = || damaged(at, format!("{name} loops back past its start"));
                return entries.len().checked_sub(back.wrapping_neg().into()).ok_or_else(cause);
            }
            _ if entries.len() == MAX_ENTRIES => {
                return Err(damaged(at, format!("{name} runs on past {MAX_ENTRIES} entries")));
            }
            first => entries.push(entry(first, data)?),
        }
    }
}

fn sample(mut data: Cursor, name: &str) -> Result<Sample, LoadError> {
    let entry = |first: u8, data: &mut Cursor| {
        let (second, fine) = (data.byte(name)?, data.byte(name)?);
        Ok(SampleEntry {
            level: [first & 0x0f, second & 0x0f],
            tone: second & 0x80 != 0,
            noise: (first & 0x40 != 0).then_some(first >> 4 & 3),
            // The shift is a signed 11-bit number.
            shift: i16::from_be_bytes([second >> 4, fine]) << 5 >> 5,
        })
    };
    let releasable = data.bytes[data.at] == 0xff;
    data.at += usize::from(releasable);
    let mut table = Table::default();
    table.loop_start = entries(&mut data, name, &mut table.entries, entry)?;
    table.end = table.entries.len();
    if releasable {
        entries(&mut data, name, &mut table.entries, entry)?;
    } else if table.loop_start == table.end {
        // The tracker cuts the tone on a sample's last tick, and the machine-code players do not.
        table.end += 1;
        table.loop_start += 1;
    }
    Ok(Sample { table, releasable })
}

fn ornament(mut data: Cursor, name: &str) -> Result<Ornament, LoadError> {
    let mut steps = Vec::new();
    let seven_bits = |byte: u8, _: &mut Cursor| Ok(byte.cast_signed() << 1 >> 1);
    let loop_start = entries(&mut data, name, &mut steps, seven_bits)?;
    Ok(Table { loop_start, end: steps.len(), entries: steps })
}

fn pattern(mut data: Cursor, name: &str) -> Result<Pattern, LoadError> {
    let mut lines = Vec::new();
    // This holds each line's offset in the file. A run of empty lines shares one byte.
    let mut starts = Vec::new();
    loop {
        let at = data.at;
        let (line, count) = match data.byte(name)? {
            0xff => return Ok(Pattern::new(lines)),
            skip @ 0x80.. => (Line::default(), usize::from(skip - 0x7f)),
            note @ (..=HIGHEST_NOTE | 0x7f) => (line(note, &mut data, name)?, 1),
            note => return Err(damaged(at, format!("{name} has note {note}, and 96 is the last"))),
        };
        if lines.len() + count > MAX_LINES {
            return Err(damaged(at, format!("{name} runs on past {MAX_LINES} lines")));
        }
        starts.resize(lines.len() + count, at);
        if line.command != 0xb {
            lines.resize(lines.len() + count, line);
            continue;
        }
        // Bxx holds a distance in bytes, and ends the pattern.
        let (at, distance) = (data.at, data.word(name)?.cast_signed());
        let target = data.at.checked_add_signed(distance.into());
        let Some(first) = starts.iter().position(|&start| Some(start) == target) else {
            let cause =
                format!("{name} loops by {distance} bytes, which is not to one of its lines");
            return Err(damaged(at, cause));
        };
        lines.push(Line { value: first as u8, ..line });
        return Ok(Pattern::new(lines));
    }
}

/// Reads all of a line after its note, except the value of Bxx.
fn line(note: u8, data: &mut Cursor, name: &str) -> Result<Line, LoadError> {
    const HAS_VOLUME: u8 = 0x80;
    const ORNAMENT_OFF: u8 = 0x40;
    const ONLY_NOTE: u8 = 0x20;
    let release = note == 0x7f;
    let mut line = Line { note: if release { 0 } else { note }, release, ..Line::default() };
    let flags = data.byte(name)?;
    if flags & ONLY_NOTE != 0 {
        return Ok(line);
    }
    let both = data.byte(name)?;
    (line.sample, line.command) = (flags & 0x1f, both >> 4);
    line.ornament = (both & 0x0f != 0 || flags & ORNAMENT_OFF != 0).then_some(both & 0x0f);
    if flags & HAS_VOLUME != 0 {
        line.volume = sides(data.byte(name)?);
    }
    if !matches!(line.command, 0 | 0xb) {
        line.value = data.byte(name)?;
    }
    Ok(line)
}

/// Returns the positions, and the one that the song loops to.
fn positions(
    mut data: Cursor,
    patterns: usize,
) -> Result<(Vec<Position>, Option<usize>), LoadError> {
    const NAME: &str = "the position list";
    let first = data.at - data.base;
    let mut positions = Vec::new();
    while let lines @ 1.. = data.byte(NAME)? {
        let (at, number) = (data.at, positions.len() + 1);
        if at - data.base > usize::from(u16::MAX) {
            return Err(damaged(at, format!("{NAME} runs on past 64 KiB")));
        }
        let speed = Speed::new(data.byte(NAME)?)
            .map_err(|cause| damaged(at, format!("in position {number}, {cause}")))?;
        let mut parts = [Part::default(); _];
        for part in &mut parts {
            let (at, pattern) = (data.at, data.byte(NAME)?.into());
            if pattern >= patterns {
                let cause =
                    format!("position {number} asks for pattern {pattern}, which is missing");
                return Err(damaged(at, cause));
            }
            *part = Part { pattern, transpose: data.byte(NAME)?.cast_signed() };
        }
        positions.push(Position { lines, speed, parts });
    }
    if positions.is_empty() {
        return Err(damaged(data.at - 1, format!("{NAME} is empty")));
    }
    let (at, target) = (data.at, usize::from(data.word(NAME)?));
    let loop_position = (0..positions.len()).find(|index| first + index * POSITION_BYTES == target);
    if target != 0 && loop_position.is_none() {
        return Err(damaged(
            at,
            format!("the song loops to offset {target}, where no position is"),
        ));
    }
    Ok((positions, loop_position))
}
