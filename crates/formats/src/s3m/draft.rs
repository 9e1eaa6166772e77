//! Writes a small S3M from rows of text, for tests.

use super::patterns::{CUT, HAS_EFFECT, HAS_NOTE, HAS_VOLUME};
use super::samples::{HEADER_BYTES, PCM};
use super::writer::SCREAM_TRACKER_3_20;
use super::{CHANNELS_AT, Cell, Note, ORDERS_AT, ROWS, SIGNATURE, SIGNATURE_AT, Sample, UNUSED};
use crate::pc::{Depth, text_rows};
use crate::xm;

/// A module that is not yet a file. Its methods panic on rows that they cannot read.
#[doc(hidden)]
#[derive(Clone)]
pub struct Draft {
    pub version: u16,
    pub flags: u16,
    pub speed: u8,
    pub bpm: u8,
    /// The top bit is for stereo.
    pub master_volume: u8,
    /// What each sample gives as its address on the Ultrasound.
    pub gus_address: u16,
    pub orders: Vec<u8>,
    /// Each channel's setting.
    pub channels: Vec<u8>,
    pub pans: Option<[u8; 32]>,
    /// Rows are added to make 64.
    pub patterns: Vec<Vec<Cell>>,
    pub samples: Vec<Sample>,
}

impl Draft {
    /// A mono song from Scream Tracker 3.20 on an Ultrasound that plays each pattern once, with
    /// the sample of [`xm::Draft::square`]. A row is written as `C-4 01 64 D01 | ^^^ .. p32 ...`.
    pub fn new(patterns: &[&[&str]]) -> Self {
        let (channels, patterns) = text_rows::read(patterns, cell);
        Self {
            version: SCREAM_TRACKER_3_20,
            flags: 0,
            speed: 6,
            bpm: 125,
            master_volume: 48,
            gus_address: 2,
            orders: (0..patterns.len()).map(|number| number as u8).collect(),
            channels: (0..channels).map(|index| index as u8 % 16).collect(),
            pans: None,
            patterns,
            samples: vec![Sample { pcm: xm::Draft::square().pcm, volume: 64, rate: 8363 }],
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0; ORDERS_AT];
        let [orders, samples, patterns] =
            [self.orders.len(), self.samples.len(), self.patterns.len()].map(|count| count as u16);
        let fields = [orders, samples, patterns, self.flags, self.version, 2];
        let pan_mark = if self.pans.is_some() { 252 } else { 0 };
        put(&mut bytes, 0, b"Draft");
        put(&mut bytes, 28, &[0x1a, 16]);
        put(&mut bytes, 32, fields.map(u16::to_le_bytes).as_flattened());
        put(&mut bytes, SIGNATURE_AT, SIGNATURE);
        put(&mut bytes, 48, &[64, self.speed, self.bpm, self.master_volume, 0, pan_mark]);
        put(&mut bytes, CHANNELS_AT, &[UNUSED; 32]);
        put(&mut bytes, CHANNELS_AT, &self.channels);
        bytes.extend(&self.orders);
        let list = bytes.len();
        bytes.resize(list + 2 * usize::from(samples + patterns), 0);
        bytes.extend(self.pans.iter().flatten());

        let headers = self.samples.iter().map(|sample| sample_header(sample, self.gus_address));
        let patterns = self.patterns.iter().map(|cells| pattern(cells, self.channels.len()));
        let mut starts = Vec::new();
        for (index, part) in headers.chain(patterns).enumerate() {
            starts.push(append(&mut bytes, &part, list + 2 * index));
        }
        for (sample, start) in self.samples.iter().zip(starts) {
            append(&mut bytes, &sample_data(sample), start + 14);
        }
        bytes
    }
}

fn put(bytes: &mut [u8], at: usize, field: &[u8]) {
    bytes[at..at + field.len()].copy_from_slice(field);
}

/// Adds a part on the next paragraph, stores its place at `pointer`, and gives its offset.
fn append(bytes: &mut Vec<u8>, part: &[u8], pointer: usize) -> usize {
    let start = bytes.len().next_multiple_of(16);
    bytes.resize(start, 0);
    bytes.extend(part);
    put(bytes, pointer, &((start / 16) as u16).to_le_bytes());
    start
}

fn cell([note, instrument, volume, effect]: [Option<&str>; 4]) -> Cell {
    let decimal = |text| text_rows::number(text, 10);
    let pan = volume.and_then(|text| text.strip_prefix('p'));
    Cell {
        note: match note {
            None => Note::None,
            Some("^^^") => Note::Cut,
            Some(name) => Note::Play(text_rows::semitones(name)),
        },
        instrument: instrument.map_or(0, decimal),
        volume: volume.filter(|_| pan.is_none()).map(decimal),
        pan: pan.map(decimal),
        command: effect.map_or(0, |text| text.as_bytes()[0] - b'@'),
        parameter: effect.map_or(0, |text| text_rows::number(&text[1..], 16)),
    }
}

fn pattern(cells: &[Cell], channels: usize) -> Vec<u8> {
    let mut data = vec![0; 2];
    for row in cells.chunks(channels).chain(std::iter::repeat(&[][..])).take(ROWS) {
        for (channel, cell) in (0..).zip(row) {
            let note = match cell.note {
                Note::None => 255,
                Note::Play(note) => note / 12 * 16 + note % 12,
                Note::Cut => CUT,
            };
            let volume = cell.volume.or(cell.pan.map(|pan| 128 + pan));
            data.push(channel | HAS_NOTE | volume.map_or(0, |_| HAS_VOLUME) | HAS_EFFECT);
            data.extend([note, cell.instrument].into_iter().chain(volume));
            data.extend([cell.command, cell.parameter]);
        }
        data.push(0);
    }
    let length = data.len() as u16;
    put(&mut data, 0, &length.to_le_bytes());
    data
}

fn sample_header(Sample { pcm, volume, rate }: &Sample, gus_address: u16) -> Vec<u8> {
    let mut bytes = vec![0; HEADER_BYTES];
    let (start, end) = pcm.repeat.map_or((0, 0), |repeat| (repeat.start, repeat.end));
    let flags = [pcm.repeat.is_some(), pcm.right.is_some(), pcm.depth == Depth::Sixteen];
    let [looped, stereo, wide] = flags.map(u8::from);
    put(&mut bytes, 0, &[if pcm.frames() == 0 { 0 } else { PCM }]);
    put(&mut bytes, 16, [pcm.frames() as u32, start, end].map(u32::to_le_bytes).as_flattened());
    put(&mut bytes, 28, &[*volume, 0, 0, looped | stereo << 1 | wide << 2]);
    put(&mut bytes, 32, &rate.to_le_bytes());
    put(&mut bytes, 40, &gus_address.to_le_bytes());
    put(&mut bytes, 76, b"SCRS");
    bytes
}

fn sample_data(Sample { pcm, .. }: &Sample) -> Vec<u8> {
    let low_bytes = usize::from(pcm.depth == Depth::Eight);
    let values = pcm.left.iter().chain(pcm.right.iter().flatten());
    values.flat_map(|value| (value ^ i16::MIN).to_le_bytes().into_iter().skip(low_bytes)).collect()
}
