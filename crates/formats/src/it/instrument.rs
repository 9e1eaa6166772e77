//! Instruments, in the layout of Impulse Tracker 2 and in the older one.

use super::header::Header;
use super::unplayed;
use crate::pc::{Bytes, Envelope, Point, Span};

/// The number of notes, from C-0 to B-9.
pub const KEYS: usize = 120;
const LENGTH: usize = 554;
const MAX_POINTS: usize = 25;

/// What ends a note, or lets it ring on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteAction {
    Cut,
    Continue,
    Off,
    Fade,
}

/// What an earlier note of the same instrument must share with a new one to be its duplicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DuplicateCheck {
    Note,
    Sample,
    Instrument,
}

/// What one key plays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mapping {
    pub note: u8,
    /// From 1, or 0 for none.
    pub sample: u16,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instrument {
    pub keys: [Mapping; KEYS],
    /// Those of volume, pan and pitch.
    pub envelopes: [Envelope; 3],
    /// Whether the pitch envelope moves the filter's cutoff instead.
    pub has_filter_envelope: bool,
    pub new_note_action: NoteAction,
    pub duplicate_check: Option<DuplicateCheck>,
    pub duplicate_action: NoteAction,
    /// What each tick takes from a fading note, which starts at 32,768.
    pub fade_out: u16,
    /// From 0 to 128.
    pub volume: u8,
    /// From 0 to 64.
    pub pan: Option<u8>,
    /// The pan moves by an eighth of this for each semitone above `pitch_pan_centre`.
    pub pitch_pan: i8,
    pub pitch_pan_centre: u8,
    /// In per cent.
    pub volume_variation: u8,
    /// From 0 to 64.
    pub pan_variation: u8,
    /// From 0 to 127.
    pub cutoff: Option<u8>,
    pub resonance: Option<u8>,
    /// OpenMPT's choice of filter.
    pub is_high_pass: Option<bool>,
    pub has_midi_channel: bool,
    pub has_plugin: bool,
}

pub(super) fn name(file: Bytes<'_>, at: usize) -> &[u8] {
    fields(file, at).slice(0x20, 26)
}

/// An instrument that is missing has no fields, and so no samples.
fn fields(file: Bytes, at: usize) -> Bytes {
    // ModPlug can append the high byte of each key's sample.
    if &file.array(at) == b"IMPI" { file.part(at, LENGTH + KEYS) } else { Bytes(&[]) }
}

pub(super) fn read_all(
    file: Bytes,
    header: &Header,
    warnings: &mut Vec<String>,
) -> Option<Vec<Instrument>> {
    if !header.uses_instruments() || header.instruments.is_empty() {
        return None;
    }
    let numbered = (1..).zip(&header.instruments);
    let lost = numbered.filter(|&(_, &at)| at != 0 && fields(file, at).0.is_empty());
    let lost = unplayed::list(lost.map(|(number, at)| format!("{number} at byte {at}")));
    warnings.extend(lost.map(|list| format!("missing instruments are silent: {list}")));
    let read =
        if header.compatible_with() < 0x200 { Instrument::read_old } else { Instrument::read };
    Some(header.instruments.iter().map(|&at| read(fields(file, at))).collect())
}

impl Instrument {
    pub(super) fn read(fields: Bytes) -> Self {
        let if_marked = |byte: u8| (byte & 0x80 != 0).then_some(byte & 0x7f);
        Self {
            keys: keys(fields),
            envelopes: [(0x130, 0, 64), (0x182, -32, 32), (0x1d4, -32, 32)]
                .map(|(at, least, most)| envelope(fields.part(at, 82), least, most)),
            has_filter_envelope: fields.u8(0x1d4) & 0x80 != 0,
            new_note_action: NoteAction::from_code(fields.u8(0x11)),
            duplicate_check: match fields.u8(0x12) {
                1 => Some(DuplicateCheck::Note),
                2 => Some(DuplicateCheck::Sample),
                3 => Some(DuplicateCheck::Instrument),
                _ => None,
            },
            duplicate_action: match fields.u8(0x13) {
                0 => NoteAction::Cut,
                1 => NoteAction::Off,
                _ => NoteAction::Fade,
            },
            fade_out: fields.u16(0x14).min(1024) << 5,
            volume: fields.u8(0x18).min(128),
            // Unlike the other marks, this one turns its value off.
            pan: if_marked(fields.u8(0x19) ^ 0x80).map(|pan| if pan > 64 { 32 } else { pan }),
            pitch_pan: fields.u8(0x16).cast_signed(),
            pitch_pan_centre: fields.u8(0x17),
            volume_variation: fields.u8(0x1a).min(100),
            pan_variation: fields.u8(0x1b).min(64),
            cutoff: if_marked(fields.u8(0x3a)),
            resonance: if_marked(fields.u8(0x3b)),
            is_high_pass: None,
            has_midi_channel: (1..=17).contains(&fields.u8(0x3c)),
            has_plugin: fields.u8(0x3c) > 128,
        }
    }

    /// Before version 2, an instrument has only a volume envelope and a check for the same note.
    fn read_old(fields: Bytes) -> Self {
        let stored = fields.slice(0x1f8, 2 * MAX_POINTS).as_chunks().0.iter();
        let points = stored
            .take_while(|[tick, _]| *tick != 0xff)
            .map(|&[tick, value]| Point { tick: tick.into(), value: value.min(64).cast_signed() });
        let volume = with_loops(points.collect(), fields.u8(0x11) & 7, fields.array(0x12));
        Self {
            keys: keys(fields),
            envelopes: [volume, Envelope::default(), Envelope::default()],
            new_note_action: NoteAction::from_code(fields.u8(0x1a)),
            duplicate_check: (fields.u8(0x1b) != 0).then_some(DuplicateCheck::Note),
            fade_out: fields.u16(0x18).min(512) << 6,
            volume: 128,
            pan: None,
            ..Self::read(Bytes(&[]))
        }
    }
}

impl NoteAction {
    pub(super) fn from_code(code: u8) -> Self {
        match code {
            0 => Self::Cut,
            1 => Self::Continue,
            2 => Self::Off,
            _ => Self::Fade,
        }
    }
}

fn keys(fields: Bytes) -> [Mapping; KEYS] {
    let has_high_bytes = matches!(&fields.array(LENGTH - 4), b"XTPM" | b"MPTX");
    std::array::from_fn(|key| {
        let [note, low] = fields.array(0x40 + 2 * key);
        let high = if has_high_bytes { fields.u8(LENGTH + key) } else { 0 };
        let note = if usize::from(note) < KEYS { note } else { key as u8 };
        Mapping { note, sample: u16::from_le_bytes([low, high]) }
    })
}

fn envelope(fields: Bytes, least: i8, most: i8) -> Envelope {
    let mut last = 0;
    let points = (0..usize::from(fields.u8(1)).min(MAX_POINTS)).map(|index| {
        let mut tick = fields.u16(7 + 3 * index);
        if tick < last && tick < 0x100 {
            // ModPlug 1.07 lost the high byte of the ticks in instruments that it exported.
            tick |= last & 0xff00;
            tick = tick.saturating_add(if tick < last { 0x100 } else { 0 });
        }
        last = if index == 0 { 0 } else { tick.max(last) };
        Point { tick: last, value: fields.u8(6 + 3 * index).cast_signed().clamp(least, most) }
    });
    with_loops(points.collect(), fields.u8(0), fields.array(2))
}

/// `ends` are the first and last points of the loop, and then of the sustain loop.
fn with_loops(points: Vec<Point>, flags: u8, ends: [u8; 4]) -> Envelope {
    let span = |mark: u8, first: u8, last: u8| {
        let last = last.max(first).min(points.len().saturating_sub(1) as u8);
        Span::within(first.min(last), last, points.len()).filter(|_| flags & mark != 0)
    };
    Envelope {
        is_on: flags & 1 != 0 && !points.is_empty(),
        repeat: span(2, ends[0], ends[1]),
        sustain: span(4, ends[2], ends[3]),
        carries: flags & 8 != 0,
        points,
    }
}
