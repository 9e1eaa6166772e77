//! The table of PCM instruments.

use super::{Parser, damaged, little_endian};
use crate::{LoadError, MAX_FILE_BYTES};

const ENTRY_BYTES: usize = 16;

/// A PCM instrument. Its samples are signed, little-endian, and left first if stereo.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    pub bytes: Vec<u8>,
    pub sixteen_bit: bool,
    pub stereo: bool,
    /// The byte at which the loop starts.
    pub loop_start: Option<usize>,
}

pub(super) fn read(
    parser: &Parser,
    at: usize,
    warnings: &mut Vec<String>,
) -> Result<Vec<Sample>, LoadError> {
    let &[b'P', b'C', b'M', last] = parser.take(at, 4, "the PCM table")? else {
        return Err(damaged(at, "the PCM table does not start with \"PCM\""));
    };
    let table = parser.take(at + 4, (usize::from(last) + 1) * ENTRY_BYTES, "the PCM table")?;
    let data = &parser.bytes[at + 4 + table.len()..];

    let (mut samples, mut total, mut cut) = (Vec::new(), 0, None);
    for (index, entry) in table.as_chunks::<ENTRY_BYTES>().0.iter().enumerate() {
        let (start, length) = (little_endian(&entry[2..5]), little_endian(&entry[5..8]));
        let bytes = &data[start.min(data.len())..(start + length).min(data.len())];
        if bytes.len() < length {
            cut = cut.or(Some((index, length - bytes.len())));
        }
        // Instruments can share their data, so they can add up to more than the file.
        total += bytes.len();
        if total > MAX_FILE_BYTES {
            return Err(LoadError::too_large("the size of the PCM instruments", MAX_FILE_BYTES));
        }
        let loop_start = little_endian(&entry[9..12]);
        samples.push(Sample {
            bytes: bytes.to_vec(),
            sixteen_bit: entry[1] & 0x20 != 0,
            stereo: entry[1] & 0x10 != 0,
            loop_start: (entry[8] & 0x80 != 0 && loop_start < bytes.len()).then_some(loop_start),
        });
    }
    if let Some((index, missing)) = cut {
        warnings.push(format!("the file ends {missing} bytes short of PCM instrument {index}"));
    }
    Ok(samples)
}
