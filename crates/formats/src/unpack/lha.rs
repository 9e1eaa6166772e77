//! LHA, the Amiga's usual archive.

use delharc::header::ext::{EXT_HEADER_FILENAME, EXT_HEADER_PATH};
use delharc::{LhaDecodeReader, LhaHeader};

use super::{Budget, Entry, entry_path, lha_blocks};
use crate::LoadError;
use crate::text::is_padding;

/// The compression method, which serves as a header's signature, ends at this offset.
const SIGNATURE_BYTES: usize = 7;

pub fn entries(packed: &[u8], budget: &mut Budget) -> Result<Vec<Entry>, LoadError> {
    let (mut listed, mut size, mut rest) = (Vec::new(), 0_u64, packed);
    let mut damage = None;
    while !is_padding(&rest[..rest.len().min(SIGNATURE_BYTES)]) {
        let offset = packed.len() - rest.len();
        let header = match LhaHeader::read(&mut rest) {
            Ok(Some(header)) => header,
            Ok(None) => break,
            Err(cause) if offset == 0 => return Err(damaged(offset, cause)),
            Err(cause) => {
                let bytes = Err(damaged(offset, cause));
                damage = Some(Entry { path: "the last file".into(), bytes });
                break;
            }
        };
        budget.take_files(1)?;
        let data;
        (data, rest) = rest.split_at(header.compressed_size.min(rest.len() as u64) as usize);
        if let Some(path) = entry_path(&stored_path(&header)).filter(|_| !header.is_directory()) {
            size = size.saturating_add(header.original_size);
            budget.check_size(size)?;
            let (method, allowed) = (header.compression, &mut budget.lha_blocks);
            let is_valid = lha_blocks::count(data, method, header.original_size, allowed)?;
            listed.push((path, offset, is_valid));
        }
    }
    let entry = |(path, offset, is_valid)| match is_valid {
        true => Entry::new(path, read(packed, offset, budget)),
        false => Entry::new(path, Err(damaged(offset, "its packed data is cut short or damaged"))),
    };
    listed.into_iter().map(entry).chain(damage.map(Ok)).collect()
}

/// Reads the raw path, because delharc's own paths escape everything that is not ASCII.
fn stored_path(header: &LhaHeader) -> Vec<u8> {
    let extra = |kind| header.iter_extra().find_map(|field| field.strip_prefix(&[kind]));
    let name = extra(EXT_HEADER_FILENAME).unwrap_or(&header.filename);
    let path = extra(EXT_HEADER_PATH).unwrap_or_default().iter().chain(b"/").chain(name);
    path.map(|&byte| if byte == 0xff { b'/' } else { byte }).collect()
}

fn read(packed: &[u8], offset: usize, budget: &mut Budget) -> Result<Vec<u8>, LoadError> {
    let mut file =
        LhaDecodeReader::new(&packed[offset..]).map_err(|cause| damaged(offset, cause))?;
    if !file.is_decoder_supported() {
        let method = file.header().compression.escape_ascii();
        let cause = format!("the LHA archive needs compression method {method}; unpack it first");
        return Err(LoadError::Unsupported(cause));
    }
    let mut bytes = Vec::new();
    budget.read(&mut file, &mut bytes)?.map_err(|cause| damaged(offset, cause))?;
    file.crc_check().map_err(|cause| damaged(offset, cause))?;
    Ok(bytes)
}

fn damaged(offset: usize, cause: impl ToString) -> LoadError {
    LoadError::damaged("LHA archive", offset, cause)
}
