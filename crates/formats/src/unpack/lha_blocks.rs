//! Counts the blocks of an LHA member before it is unpacked. Each block has code tables that take
//! time to build, even if it holds nothing, and the decoder has no way to limit their number.

use crate::LoadError;

/// The most blocks in a file, over all its layers. Real packers fill each with many kilobytes.
pub const MAX_BLOCKS: usize = 1 << 15;
/// Literal bytes come first, and then the lengths of copies from 3 up.
const COMMANDS: usize = 510;
const LONGEST_CODE: usize = 32;
/// Codes of up to this many bits are looked up at once.
const QUICK_BITS: usize = 8;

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
            let offset_bits = offsets.decode(bits)?.saturating_sub(1);
            bits.skip(offset_bits)?;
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
        return Some(Code::single(bits.take(count_bits)?));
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
        return Some(Code::single(bits.take(9)?));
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

/// A canonical Huffman code.
struct Code {
    /// The symbol and its length for each value of the next [`QUICK_BITS`], unless it is longer.
    quick: [Option<(u16, u8)>; 1 << QUICK_BITS],
    /// How many codes have each length, and the symbols in the order of their codes.
    counts: [u16; LONGEST_CODE + 1],
    symbols: Vec<u16>,
}

impl Code {
    /// A code's only symbol takes no bits.
    fn single(symbol: usize) -> Self {
        Self { quick: [Some((symbol as u16, 0)); _], counts: [0; _], symbols: Vec::new() }
    }

    fn of(lengths: &[usize]) -> Option<Self> {
        let mut code = Self { quick: [None; _], counts: [0; _], symbols: Vec::new() };
        for (symbol, &length) in (0..).zip(lengths).filter(|(_, length)| **length > 0) {
            *code.counts.get_mut(length)? += 1;
            code.symbols.push(symbol);
        }
        code.symbols.sort_by_key(|&symbol| lengths[usize::from(symbol)]);
        let mut unfilled = &mut code.quick[..];
        for &symbol in &code.symbols {
            let length = lengths[usize::from(symbol)];
            let Some(spare_bits) = QUICK_BITS.checked_sub(length) else { break };
            unfilled.split_off_mut(..1 << spare_bits)?.fill(Some((symbol, length as u8)));
        }
        Some(code)
    }

    #[inline]
    fn decode(&self, bits: &mut Bits) -> Option<usize> {
        if let Some((symbol, length)) = self.quick[bits.peek(QUICK_BITS)] {
            return bits.skip(length.into()).map(|()| symbol.into());
        }
        // `first` is the first code of the present length, and `shorter` the count of those before.
        let (ahead, mut first, mut shorter) = (bits.peek(LONGEST_CODE) as u64, 0_u64, 0);
        for (length, &count) in self.counts.iter().enumerate().skip(1) {
            let rank = (ahead >> (LONGEST_CODE - length)).checked_sub(first)?;
            if rank < count.into() {
                return bits.skip(length).map(|()| self.symbols[shorter + rank as usize].into());
            }
            (first, shorter) = (2 * (first + u64::from(count)), shorter + usize::from(count));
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
    /// From 1 to 32 bits. Those past the end are zeros.
    #[inline]
    fn peek(&self, count: usize) -> usize {
        let rest = &self.data[self.position / 8..];
        let padded = || std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
        let word = u64::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded));
        (word << (self.position % 8) >> (64 - count)) as usize
    }

    #[inline]
    fn skip(&mut self, count: usize) -> Option<()> {
        (self.position + count <= 8 * self.data.len()).then(|| self.position += count)
    }

    fn take(&mut self, count: usize) -> Option<usize> {
        let value = self.peek(count);
        self.skip(count).map(|()| value)
    }
}
