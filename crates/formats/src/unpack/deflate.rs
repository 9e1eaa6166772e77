//! Deflate, the compression method of gzip and zip.

use zlib_rs::{Inflate, InflateFlush, Status};

use super::Budget;
use crate::LoadError;

/// The most blocks in a file, over all its layers. An empty block still costs time, and real
/// packers write at most one for every few kilobytes.
pub const MAX_BLOCKS: usize = 1 << 17;
const WINDOW_BITS: u8 = 15;
/// Adding this to the window bits makes zlib expect gzip's header and checksum.
const GZIP_BITS: u8 = 16;

#[derive(Clone, Copy)]
pub enum Wrapper {
    None,
    Gzip,
}

/// Takes one stream off the front of `packed` and appends it to `out`. The inner error says how
/// the stream is damaged.
pub fn inflate(
    packed: &mut &[u8],
    wrapper: Wrapper,
    budget: &mut Budget,
    out: &mut Vec<u8>,
) -> Result<Result<(), &'static str>, LoadError> {
    let mut state = match wrapper {
        Wrapper::None => Inflate::new(false, WINDOW_BITS),
        Wrapper::Gzip => Inflate::new(true, WINDOW_BITS + GZIP_BITS),
    };
    let mut buffer = vec![0; 1 << 16];
    let mut is_in_header = matches!(wrapper, Wrapper::Gzip);
    loop {
        let (read, written, is_drained) = (state.total_in(), state.total_out(), packed.is_empty());
        // Stop after each block, so that the blocks can be counted.
        let stop = if is_drained { InflateFlush::NoFlush } else { InflateFlush::Block };
        let status = state.decompress(packed, &mut buffer, stop);
        *packed = &packed[(state.total_in() - read) as usize..];
        let fresh = &buffer[..(state.total_out() - written) as usize];
        budget.take_bytes(fresh.len())?;
        out.extend_from_slice(fresh);
        match status {
            Ok(Status::StreamEnd) => return Ok(Ok(())),
            Ok(_) if is_drained && fresh.is_empty() => return Ok(Err("the data is cut short")),
            // zlib also stops after gzip's header and when the buffer is full, which end no block.
            Ok(_) if std::mem::take(&mut is_in_header) || fresh.len() == buffer.len() => {}
            Ok(_) => budget.take_block()?,
            Err(error) => return Ok(Err(state.error_message().unwrap_or(error.as_str()))),
        }
    }
}
