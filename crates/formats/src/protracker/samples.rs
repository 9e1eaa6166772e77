use std::ops::Range;

use super::layout::Layout;

/// The offset of the first sample header.
pub const HEADERS: usize = 20;
pub const HEADER_BYTES: usize = 30;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    pub data: Vec<i8>,
    /// The tuning, from -8 to 7 eighths of a semitone.
    pub finetune: i8,
    /// The default volume, from 0 to 64.
    pub volume: u8,
    /// The bytes that loop, as the header has them: they can reach past the data. `0..2` or less
    /// is no loop.
    pub repeat: Range<usize>,
}

/// A header as it is stored, with lengths in bytes.
pub struct SampleHeader {
    pub name: [u8; 22],
    pub length: usize,
    pub finetune: u8,
    pub volume: u8,
    repeat_start: usize,
    repeat_length: usize,
}

pub struct SampleData {
    pub samples: Vec<Sample>,
    /// The number of sample bytes that are missing from the file.
    pub missing: usize,
    pub has_adpcm: bool,
}

/// Amiga trackers write a loop length of one word for "no loop", and PC trackers write zero. Empty
/// slots do not count, as ProTracker's songs have the zero there too.
pub fn have_pc_mark(samples: &[Sample]) -> bool {
    samples.iter().any(|sample| !sample.data.is_empty() && sample.repeat.is_empty())
}

pub fn read_headers(bytes: &[u8], layout: &Layout) -> Vec<SampleHeader> {
    let header = |bytes: &[u8; HEADER_BYTES]| {
        let words = |at: usize| 2 * usize::from(u16::from_be_bytes([bytes[at], bytes[at + 1]]));
        SampleHeader {
            name: std::array::from_fn(|index| bytes[index]),
            length: words(22),
            finetune: bytes[24],
            volume: bytes[25],
            repeat_start: words(26),
            repeat_length: words(28),
        }
    };
    bytes[HEADERS..].as_chunks().0.iter().take(layout.samples).map(header).collect()
}

pub fn read_data(mut bytes: &[u8], headers: &[SampleHeader], layout: &Layout) -> SampleData {
    let mut stored = SampleData { samples: Vec::new(), missing: 0, has_adpcm: false };
    for header in headers {
        let packed = header.length > 0 && bytes.starts_with(ADPCM);
        let size = if packed { ADPCM.len() + 16 + header.length / 2 } else { header.length };
        let (present, rest) = bytes.split_at(size.min(bytes.len()));
        bytes = rest;
        stored.missing += size - present.len();
        stored.has_adpcm |= packed;
        let mut data = match packed {
            true => unpack_adpcm(present),
            false => present.iter().map(|byte| byte.cast_signed()).collect(),
        };
        data.resize(header.length, 0);
        stored.samples.push(sample(header, data, layout));
    }
    stored
}

fn sample(header: &SampleHeader, mut data: Vec<i8>, layout: &Layout) -> Sample {
    let soundtracker = layout.samples == 15;
    let (mut start, length) = (header.repeat_start, header.repeat_length);
    // Soundtracker counts the loop's start in bytes, and careless conversions kept that.
    let fits = |start| start + length <= data.len();
    if soundtracker || (length > 2 && !fits(start) && fits(start / 2)) {
        start = (start / 2) & !1;
    }
    // Soundtracker plays only the loop of a looped sample.
    if soundtracker && length > 2 && start < data.len() {
        data.truncate(start + length);
        data.drain(..std::mem::take(&mut start));
    }
    Sample {
        data,
        finetune: if soundtracker { 0 } else { (header.finetune << 4).cast_signed() >> 4 },
        volume: header.volume.min(64),
        repeat: start..start + length,
    }
}

const ADPCM: &[u8] = b"ADPCM";

/// Decodes ModPlug's ADPCM: a table of sixteen deltas, then a nibble per sample that picks one.
fn unpack_adpcm(packed: &[u8]) -> Vec<i8> {
    let rest = packed.get(ADPCM.len()..).unwrap_or_default();
    let Some((differences, nibbles)) = rest.split_first_chunk::<16>() else { return Vec::new() };
    let mut level = 0_i8;
    let next = |nibble: u8| {
        level = level.wrapping_add_unsigned(differences[usize::from(nibble)]);
        level
    };
    nibbles.iter().flat_map(|pair| [pair & 0x0f, pair >> 4]).map(next).collect()
}
