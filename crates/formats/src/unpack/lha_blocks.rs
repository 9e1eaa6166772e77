//! Counts the blocks of an LHA member before it is unpacked. Each block has code tables that take
//! time to build, even if it holds nothing, and the decoder has no way to limit their number.

use crate::LoadError;

/// The most blocks in a file, over all its layers. Real packers fill each with many kilobytes.
pub const MAX_BLOCKS: usize = 1 << 15;
/// Literal bytes come first, and then the lengths of copies from 3 up.
const COMMANDS: usize = 510;
const LONGEST_CODE: usize = 32;

/// Takes the blocks that unpack to `size` bytes off `allowed`. Returns false if the data is invalid.
pub fn count(
    data: &[u8],
    method: [u8; 5],
    size: u64,
    allowed: &mut usize,
) -> Result<bool, LoadError> {
    let offset_bits = match &method {
        b"-lh4-" | b"-lh5-" => 4,
        b"-lh6-" | b"-lh7-" | b"-lhx-" => 5,
        _ => return Ok(true),
    };
    let (mut bits, mut left) = (Bits { data, position: 0 }, size);
    while left > 0 {
        *allowed = allowed.checked_sub(1).ok_or_else(|| LoadError::OverLimit {
            what: "the number of LHA blocks",
            limit: MAX_BLOCKS.to_string(),
        })?;
        if skip_block(&mut bits, offset_bits, &mut left).is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Takes what the block unpacks to off `left`.
fn skip_block(bits: &mut Bits, offset_bits: usize, left: &mut u64) -> Option<()> {
    let count = bits.take(16)?;
    let lengths_code = short_code(bits, 5, true)?;
    let commands = command_code(bits, &lengths_code)?;
    let offsets = short_code(bits, offset_bits, false)?;
    for _ in 0..count {
        let mut bytes = 1;
        if let Some(copy) = commands.decode(bits)?.checked_sub(256) {
            bytes = copy as u64 + 3;
            bits.position += offsets.decode(bits)?.saturating_sub(1);
        }
        *left = left.saturating_sub(bytes);
        if *left == 0 {
            break;
        }
    }
    Some(())
}

/// A code whose lengths are written out. With `has_gap`, some after the third can be left out.
fn short_code(bits: &mut Bits, count_bits: usize, has_gap: bool) -> Option<Code> {
    let count = bits.take(count_bits)?;
    if count == 0 {
        return Some(Code::Single(bits.take(count_bits)?));
    }
    let mut lengths = Vec::with_capacity(count + 3);
    while lengths.len() < count {
        let mut length = bits.take(3)?;
        while length >= 7 && bits.take(1)? == 1 {
            length += 1;
        }
        lengths.push(length);
        if has_gap && lengths.len() == 3 {
            lengths.resize(3 + bits.take(2)?, 0);
        }
    }
    Code::of(&lengths)
}

/// The code of a block's commands, whose lengths are themselves in `lengths_code`.
fn command_code(bits: &mut Bits, lengths_code: &Code) -> Option<Code> {
    let count = Some(bits.take(9)?).filter(|&count| count <= COMMANDS)?;
    if count == 0 {
        return Some(Code::Single(bits.take(9)?));
    }
    let mut lengths = Vec::with_capacity(count);
    while lengths.len() < count {
        match lengths_code.decode(bits)? {
            0 => lengths.push(0),
            1 => lengths.resize(lengths.len() + bits.take(4)? + 3, 0),
            2 => lengths.resize(lengths.len() + bits.take(9)? + 20, 0),
            length => lengths.push(length - 2),
        }
    }
    Code::of(&lengths)
}

enum Code {
    /// The only symbol, which takes no bits.
    Single(usize),
    /// A canonical Huffman code: how many codes have each length, and the symbols in code order.
    Huffman { counts: [u16; LONGEST_CODE + 1], symbols: Vec<u16> },
}

impl Code {
    fn of(lengths: &[usize]) -> Option<Self> {
        let mut symbols: Vec<u16> = (0..)
            .zip(lengths)
            .filter(|(_, length)| **length > 0)
            .map(|(symbol, _)| symbol)
            .collect();
        symbols.sort_by_key(|&symbol| lengths[usize::from(symbol)]);
        let mut counts = [0; _];
        for &length in lengths {
            *counts.get_mut(length)? += 1;
        }
        Some(Self::Huffman { counts, symbols })
    }

    fn decode(&self, bits: &mut Bits) -> Option<usize> {
        let (counts, symbols) = match self {
            Self::Single(symbol) => return Some(*symbol),
            Self::Huffman { counts, symbols } => (counts, symbols),
        };
        // `rank` counts from the first code of the present length.
        let (mut rank, mut shorter) = (0_u64, 0);
        for &count in &counts[1..] {
            rank = 2 * rank + bits.take(1)? as u64;
            match rank.checked_sub(count.into()) {
                None => return Some(symbols[shorter + rank as usize].into()),
                Some(rest) => (rank, shorter) = (rest, shorter + usize::from(count)),
            }
        }
        None
    }
}

/// The highest bit of each byte comes first.
struct Bits<'a> {
    data: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    #[inline]
    fn take(&mut self, count: usize) -> Option<usize> {
        (0..count).try_fold(0, |value, _| {
            let bit = self.data.get(self.position / 8)? >> (7 - self.position % 8) & 1;
            self.position += 1;
            Some(value << 1 | usize::from(bit))
        })
    }
}
