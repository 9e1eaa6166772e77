//! The sample compression of Impulse Tracker 2.14 and 2.15.
//!
//! A side is a series of blocks, each its length in bytes and then bit fields, lowest bit first. A
//! field is either a signed step or, for a few reserved values, a change of the fields' width.
//! Version 2.14 sums the steps once, and 2.15 twice.

use crate::LoadError;
use crate::pc::{Bytes, Coding, Depth, Layout, Pcm, SampleBudget};

/// The size of a full block once it is decoded.
const BLOCK_BYTES: usize = 0x8000;

/// Decodes the sample at the start of `data`, and counts the bytes that it took if it is whole.
/// Delta coding means version 2.15. A damaged block ends in silence, and the sample ends where the
/// data does.
pub(super) fn decode(
    data: &[u8],
    layout: Layout,
    budget: &mut SampleBudget,
) -> Result<(Pcm, Option<usize>), LoadError> {
    let mut rest = data;
    let left = decode_side(&mut rest, layout, budget)?;
    let (mut right, mut frames) = (None, left.len());
    if layout.is_stereo {
        let mut side = decode_side(&mut rest, Layout { frames: left.len(), ..layout }, budget)?;
        budget.spend(left.len() - side.len())?;
        frames = side.len();
        side.resize(left.len(), 0);
        right = Some(side);
    }
    let stored = (frames == layout.frames).then_some(data.len() - rest.len());
    Ok((Pcm { depth: layout.depth, left, right, ..Pcm::default() }, stored))
}

fn decode_side(
    data: &mut &[u8],
    layout: Layout,
    budget: &mut SampleBudget,
) -> Result<Vec<i16>, LoadError> {
    let bits = if layout.depth == Depth::Eight { 8 } else { 16 };
    // A frame takes at least one bit.
    let frames = layout.frames.min(data.len().saturating_mul(8));
    let mut side = Vec::new();
    while side.len() < frames
        && let Some((length, rest)) = data.split_first_chunk()
    {
        let block;
        (block, *data) = rest.split_at(usize::from(u16::from_le_bytes(*length)).min(rest.len()));
        let start = side.len();
        let count = (frames - start).min(BLOCK_BYTES * 8 / bits as usize);
        budget.spend(count)?;
        side.resize(start + count, 0);
        let decoded = decode_block(block, bits, layout.coding == Coding::Delta, &mut side[start..]);
        if data.is_empty() {
            side.truncate(start + decoded);
        }
    }
    Ok(side)
}

/// Fills `frames` from values of `bits` bits, and returns how many the block held.
fn decode_block(block: &[u8], bits: u32, sums_twice: bool, frames: &mut [i16]) -> usize {
    let mut reader = BitReader { block, position: 0 };
    let (mut width, mut count) = (bits + 1, 0);
    let (mut once, mut twice) = (0_i16, 0_i16);
    while count < frames.len()
        && width <= bits + 1
        && let Some(field) = reader.take(width)
    {
        let top = 1 << (width - 1);
        // A new width is stored less one, and the present width has no code.
        let other_width = |code: u32| code + 1 + u32::from(code + 1 >= width);
        if width <= 6 && field == top {
            let Some(code) = reader.take(bits.ilog2()) else { break };
            width = other_width(code);
        } else if width > bits && field >= top {
            width = (field & 0xff) + 1;
        } else if (7..=bits).contains(&width) && (top - bits / 2..top + bits / 2).contains(&field) {
            width = other_width(field - (top - bits / 2));
        } else {
            let unused = 32 - width.min(bits);
            let step = (field << unused).cast_signed() >> unused;
            once = once.wrapping_add((step << (16 - bits)) as i16);
            twice = twice.wrapping_add(once);
            frames[count] = if sums_twice { twice } else { once };
            count += 1;
        }
    }
    count
}

struct BitReader<'a> {
    block: &'a [u8],
    /// In bits.
    position: usize,
}

impl BitReader<'_> {
    /// The next field, of up to 17 bits.
    #[inline]
    fn take(&mut self, width: u32) -> Option<u32> {
        let (byte, shift) = (self.position / 8, self.position % 8);
        self.position += width as usize;
        let word = match self.block.get(byte..)?.first_chunk() {
            Some(word) => u32::from_le_bytes(*word),
            None if self.position > 8 * self.block.len() => return None,
            None => Bytes(self.block).u32(byte),
        };
        Some(word >> shift & ((1 << width) - 1))
    }
}
