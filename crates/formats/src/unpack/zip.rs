use std::io::Cursor;

use memchr::memmem;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::deflate::{Wrapper, inflate};
use super::{Budget, Entry, entry_path, too_many_files};
use crate::{LoadError, text};

const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const END_RECORD: &[u8] = b"PK\x05\x06";
/// The size of the end record with the longest possible comment.
const END_RECORD_BYTES: usize = 22 + u16::MAX as usize;

type ZipReader<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub fn entries(packed: &[u8], budget: &mut Budget) -> Result<Vec<Entry>, LoadError> {
    // Opening an archive loads its whole directory, at several times its size.
    if memmem::find_iter(packed, DIRECTORY_ENTRY).nth(budget.files).is_some() {
        return Err(too_many_files());
    }
    let cut_short = || damaged(packed.len(), "the file ends before its list of contents");
    let end = memmem::rfind(packed, END_RECORD).ok_or_else(cut_short)?;
    let unpadded = &packed[..packed.len().min(end + END_RECORD_BYTES)];
    let mut archive = ZipArchive::new(Cursor::new(unpadded)).map_err(|e| load_error(e, end))?;
    budget.take_files(archive.len())?;

    let (mut listed, mut size, mut packed_size) = (Vec::new(), 0_u64, 0_u64);
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(|error| load_error(error, end))?;
        if let Some(path) = entry_path(entry.name_raw()).filter(|_| !entry.is_symlink()) {
            size = size.saturating_add(entry.size());
            packed_size = packed_size.saturating_add(entry.compressed_size());
            listed.push((index, path, entry.header_start() as usize));
        }
    }
    budget.check_size(size)?;
    // Reject overlapping entries, because each could take as long to inflate as the whole file.
    if packed_size > packed.len() as u64 {
        return Err(damaged(end, "its files add up to more than the archive holds"));
    }
    let entry =
        |(index, path, offset)| Entry::new(path, read(&mut archive, packed, index, offset, budget));
    listed.into_iter().map(entry).collect()
}

fn read(
    archive: &mut ZipReader,
    packed: &[u8],
    index: usize,
    offset: usize,
    budget: &mut Budget,
) -> Result<Vec<u8>, LoadError> {
    // The zip crate only locates the data, because it would inflate without counting the blocks.
    let file = archive.by_index_raw(index).map_err(|cause| damaged(offset, cause))?;
    let data = file.data_start().and_then(|start| packed.get(start as usize..)).unwrap_or_default();
    let (mut data, mut bytes) =
        (&data[..data.len().min(file.compressed_size() as usize)], Vec::new());
    match file.compression() {
        _ if file.encrypted() => return Err(needs("a password")),
        CompressionMethod::STORE => {
            budget.take_bytes(data.len())?;
            bytes.extend(data);
        }
        CompressionMethod::DEFLATE => inflate(&mut data, Wrapper::None, budget, &mut bytes)?
            .map_err(|cause| damaged(offset, cause))?,
        _ => return Err(needs("another method than deflate")),
    }
    if zlib_rs::crc32::crc32(0, &bytes) != file.crc32() {
        return Err(damaged(offset, "the checksum is wrong"));
    }
    Ok(bytes)
}

fn load_error(error: ZipError, offset: usize) -> LoadError {
    match error {
        ZipError::UnsupportedArchive(what) => needs(&format!("more ({})", text::printable(what))),
        other => damaged(offset, other),
    }
}

fn needs(what: &str) -> LoadError {
    LoadError::Unsupported(format!("the zip archive needs {what}; unpack it first"))
}

fn damaged(offset: usize, cause: impl ToString) -> LoadError {
    LoadError::damaged("zip archive", offset, cause)
}
