//! Amiga module packers that are told by their structure. The layouts are those that Pro-Wizard
//! reads.

use super::layout::{ORDERS, TAG};
use super::patterns::{CellCount, ROWS};
use crate::LoadError;

/// The advice for a packed module.
pub const RESTORE: &str = "Pro-Wizard converts it to a MOD";

const SAMPLES: usize = 31;
const PATTERN_CELLS: usize = ROWS * 4;
/// The places of the song's length and the patterns in a MOD.
const LENGTH: usize = 950;
const PATTERNS: usize = 1084;
/// Packers number ProTracker's notes from 1.
const NOTES: u8 = 36;
/// A MOD can have a few odd periods, but a packer's cells give many.
const MANY_ODD_CELLS: usize = 16;

/// A test gives `None` where the file ends too soon to be of its format.
type Test = fn(&[u8]) -> Option<bool>;

const PACKERS: [(&str, Test); 6] = [
    ("a module packed by The Player 5.0, 6.0 or 6.1", is_the_player),
    ("a module packed by NoisePacker", is_noisepacker),
    ("a module packed by NoiseRunner", is_noiserunner),
    ("a module packed by ProRunner 1", is_prorunner),
    ("a UNIC Tracker module", is_unic),
    ("a UNIC Tracker 2 module", is_unic_2),
];

/// The error for a packed module. A song's title can hold a signature but cannot imitate a
/// structure, so this test is safe on a file that would load.
pub fn identify(bytes: &[u8]) -> Option<LoadError> {
    let &(format, _) = PACKERS.iter().find(|(_, test)| test(bytes) == Some(true))?;
    Some(LoadError::Foreign { format, advice: RESTORE })
}

fn word(bytes: &[u8], at: usize) -> usize {
    u16::from_be_bytes([bytes[at], bytes[at + 1]]).into()
}

fn words(bytes: &[u8]) -> impl Iterator<Item = usize> {
    bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair).into())
}

/// The header has the offset of the sample data and two counts. Six bytes for each sample follow,
/// then four track offsets for each pattern, and the orders up to an `FF`.
fn is_the_player(bytes: &[u8]) -> Option<bool> {
    let &[_, _, patterns, flags] = bytes.first_chunk()?;
    let (patterns, samples) = (usize::from(patterns), usize::from(flags & 0x3f));
    // Where samples are packed too, their whole size comes first.
    let song = bytes.get(if flags & 0x40 == 0 { 4 } else { 8 }..word(bytes, 0))?;
    let (headers, rest) = song.split_at_checked(6 * samples)?;
    let (tracks, rest) = rest.split_at_checked(8 * patterns)?;
    let orders = &rest[..rest.iter().take(ORDERS + 1).position(|&order| order == 0xff)?];
    let is_sample = |header: &[u8]| {
        // A negative length borrows the data of another sample.
        let (length, repeat) = (word(header, 0), word(header, 4));
        header[2] & 0x70 == 0
            && header[3] <= 64
            && length > 0
            && (repeat == 0xffff || repeat < length)
    };
    // Version 5.0 doubles the pattern numbers.
    let fit = |step| {
        orders
            .iter()
            .map(|&order| usize::from(order))
            .all(|order| order % step == 0 && order / step < patterns)
    };
    Some(
        (1..=SAMPLES).contains(&samples)
            && (1..=ORDERS).contains(&patterns)
            && !orders.is_empty()
            && (fit(1) || fit(2))
            && headers.chunks(6).all(is_sample)
            && words(tracks).all(|offset| offset < rest.len() - orders.len()),
    )
}

/// The header has the count of samples over a nibble of `C`, and the sizes of the orders, the track
/// table and the tracks. Sixteen bytes for each sample and two words come before the orders.
fn is_noisepacker(bytes: &[u8]) -> Option<bool> {
    let header = bytes.get(..8)?;
    let [first, order_bytes, table_bytes, track_bytes] = [0, 2, 4, 6].map(|at| word(header, at));
    let (headers, rest) = bytes[8..].split_at_checked(16 * (first >> 4))?;
    let (orders, rest) = rest.get(4..)?.split_at_checked(order_bytes)?;
    let table = rest.get(..table_bytes)?;
    // Version 3 moves the volume to the front.
    let has_volumes_at =
        |at: usize| headers.chunks(16).all(|header| header[at - 1] < 16 && header[at] <= 64);
    Some(
        first & 0x0f == 0x0c
            && (1..=SAMPLES).contains(&(first >> 4))
            && (2..=2 * ORDERS).contains(&order_bytes)
            && order_bytes % 2 == 0
            && table_bytes % 8 == 0
            && (has_volumes_at(7) || has_volumes_at(1))
            && words(orders).all(|offset| offset % 8 == 0 && offset < table_bytes)
            && words(table).all(|offset| offset < track_bytes),
    )
}

/// The cells up to the last pattern that is played, given the place of a MOD's song length.
fn played_cells(bytes: &[u8], length: usize, start: usize, cell_bytes: usize) -> Option<&[u8]> {
    let orders = bytes.get(length + 2..)?.get(..ORDERS)?.get(..bytes[length].into())?;
    let patterns = usize::from(*orders.iter().max()?) + 1;
    bytes.get(start..)?.get(..patterns * PATTERN_CELLS * cell_bytes)
}

/// Whether the bytes make too little sense as a MOD's cells.
fn are_recoded(cells: &[u8], fewest_odd: usize) -> bool {
    let CellCount { filled, odd, .. } = CellCount::of(cells);
    odd >= fewest_odd && odd * 4 > filled
}

/// NoiseRunner keeps the tag and the orders. It writes sixteen bytes for each sample over the names,
/// and a cell is the effect times 4, its value, the note times 2 and the sample times 8.
fn is_noiserunner(bytes: &[u8]) -> Option<bool> {
    let cells = played_cells(bytes, LENGTH, PATTERNS, 4)?;
    let is_cell = |cell: &[u8]| {
        cell[0] & 0xc3 == 0 && cell[2] & 1 == 0 && cell[2] <= 2 * NOTES && cell[3] & 7 == 0
    };
    let headers = || bytes.chunks(16).take(SAMPLES);
    Some(
        bytes[TAG..].starts_with(b"M.K.")
            && headers().all(|header| word(header, 0) <= 64)
            && headers().any(|header| word(header, 6) > 0)
            && cells.chunks(4).all(is_cell)
            && are_recoded(cells, 1),
    )
}

/// ProRunner 1 keeps the whole header, and a cell is the sample, the note, the effect and its value.
/// This finds a file whose tag was left as it was.
fn is_prorunner(bytes: &[u8]) -> Option<bool> {
    let cells = played_cells(bytes, LENGTH, PATTERNS, 4)?;
    let is_cell = |cell: &[u8]| usize::from(cell[0]) <= SAMPLES && cell[1] <= NOTES && cell[2] < 16;
    Some(
        bytes[TAG..].starts_with(b"M.K.")
            && sample_bytes(&bytes[20..])? > 0
            && cells.chunks(4).all(is_cell)
            && are_recoded(cells, MANY_ODD_CELLS),
    )
}

/// The size of the samples, if the headers are a MOD's and hold volumes and loops that fit.
fn sample_bytes(headers: &[u8]) -> Option<usize> {
    let size = |header: &[u8]| {
        let fits = header[24] < 16 && header[25] <= 64 && word(header, 28) <= word(header, 22) + 1;
        fits.then(|| 2 * word(header, 22))
    };
    headers.get(..30 * SAMPLES)?.chunks(30).map(size).sum()
}

/// UNIC Tracker keeps the header, with the tag, four zeros or nothing at its end.
fn is_unic(bytes: &[u8]) -> Option<bool> {
    let has_tag = matches!(bytes.get(TAG..PATTERNS)?, b"M.K." | b"UNIC" | b"\0\0\0\0");
    has_unic_song(bytes, 20, if has_tag { PATTERNS } else { TAG })
}

/// Version 2 drops the title and the tag.
fn is_unic_2(bytes: &[u8]) -> Option<bool> {
    has_unic_song(bytes, 0, TAG - 20)
}

/// A cell has three bytes: the sample's top bit over the note, and then a MOD's last two.
fn has_unic_song(bytes: &[u8], headers: usize, patterns: usize) -> Option<bool> {
    let samples = sample_bytes(bytes.get(headers..)?)?;
    let cells = played_cells(bytes, headers + 30 * SAMPLES, patterns, 3)?;
    let notes = || cells.iter().step_by(3).map(|first| first & !0x40);
    let has_exact_size = bytes.len() == patterns + cells.len() + samples;
    Some(
        samples > 0
            && notes().all(|note| note <= NOTES)
            && notes().any(|note| note > 0)
            && are_recoded(cells, if has_exact_size { 1 } else { MANY_ODD_CELLS }),
    )
}
