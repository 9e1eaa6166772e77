//! PowerPacker 2, the Amiga's usual packer: LZ77 that is read, and written, from the end.

use super::Budget;
use crate::LoadError;
use crate::text::without_padding;

const HEADER: usize = 8;

pub fn unpack(file: &[u8], budget: &mut Budget) -> Result<Vec<u8>, LoadError> {
    // The size is in the last long word, which can look like padding itself.
    let end = without_padding(file).len().next_multiple_of(4);
    let [shorter, longer] = [end, end + 4].map(|end| &file[..end.min(file.len())]);
    unpack_exact(shorter, budget).or_else(|error| match longer.len() > shorter.len() {
        true => unpack_exact(longer, budget).map_err(|_| error),
        false => Err(error),
    })
}

fn unpack_exact(file: &[u8], budget: &mut Budget) -> Result<Vec<u8>, LoadError> {
    let Some((stream, &[high, middle, low, spare_bits])) =
        file.get(HEADER..).and_then(<[u8]>::split_last_chunk)
    else {
        return Err(damaged(file.len(), "the file ends inside the header"));
    };
    let size = u32::from_be_bytes([0, high, middle, low]) as usize;
    budget.take_bytes(size)?;
    let mut bits = BitReader { stream, held: 0, count: 0 };
    let skipped = (0..spare_bits).try_for_each(|_| bits.take(1).map(drop));
    skipped
        .filter(|()| size > 0)
        .and_then(|()| expand(&mut bits, &file[4..HEADER], size))
        .ok_or_else(|| {
            let cause = "the packed data does not give the size that the file states";
            damaged(HEADER + bits.stream.len(), cause)
        })
}

fn expand(bits: &mut BitReader, distance_bits: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    while out.len() < size {
        if bits.take(1)? == 0 {
            for _ in 0..=bits.run_length(2, size - out.len())? {
                out.push(bits.take(8)? as u8);
            }
            if out.len() >= size {
                break;
            }
        }
        let class = bits.take(2)?;
        let near = class == 3 && bits.take(1)? == 0;
        let distance = 1 + bits.take(if near { 7 } else { distance_bits[class] })?;
        let length = class + 2 + if class == 3 { bits.run_length(3, size)? } else { 0 };
        let from = out.len().checked_sub(distance).filter(|_| out.len() + length <= size)?;
        for index in from..from + length {
            out.push(out[index]);
        }
    }
    out.reverse();
    (out.len() == size).then_some(out)
}

/// Reads the stream from its last byte to its first, and each byte from its lowest bit.
struct BitReader<'a> {
    stream: &'a [u8],
    /// The lowest `count` bits are yet to be taken, highest first.
    held: usize,
    count: u8,
}

impl BitReader<'_> {
    /// Takes `width` bits, which must be at most 16.
    fn take(&mut self, width: u8) -> Option<usize> {
        while self.count < width {
            let byte = self.stream.split_off_last()?.reverse_bits();
            (self.held, self.count) = (self.held << 8 | usize::from(byte), self.count + 8);
        }
        self.count -= width;
        Some(self.held >> self.count & ((1 << width) - 1))
    }

    /// Sums fields up to the first that is not all ones. Returns `None` if the sum passes `most`.
    fn run_length(&mut self, width: u8, most: usize) -> Option<usize> {
        let mut sum = 0;
        while sum <= most {
            let field = self.take(width)?;
            sum += field;
            if field + 1 < 1 << width {
                return Some(sum);
            }
        }
        None
    }
}

fn damaged(offset: usize, cause: impl ToString) -> LoadError {
    LoadError::damaged("PowerPacker file", offset, cause)
}
