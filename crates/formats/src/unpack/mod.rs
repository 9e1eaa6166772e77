//! Unpacks compressed files and archives.

mod deflate;
mod gzip;
mod lha;
mod lha_blocks;
mod powerpacker;
mod zip;

use std::io::{self, Read};

use crate::{LoadError, MAX_FILE_BYTES, text};

/// The most layers of compression or archiving around one file.
const MAX_DEPTH: usize = 4;
/// The most files in an archive, with those of the archives inside it.
const MAX_FILES: usize = 4096;
const MAX_PATH_BYTES: usize = 1024;

pub(crate) enum Unpacked {
    /// The contents of a single compressed file.
    File(Vec<u8>),
    Archive(Vec<Entry>),
}

/// A file of an archive. One that is damaged leaves the others readable.
pub(crate) struct Entry {
    /// The printable path, with `/` between folders. An archive inside another counts as a folder.
    pub path: String,
    pub bytes: Result<Vec<u8>, LoadError>,
}

impl Entry {
    /// An exceeded limit fails the whole archive. Any other error fails only its own entry.
    fn new(path: String, bytes: Result<Vec<u8>, LoadError>) -> Result<Self, LoadError> {
        match bytes {
            Err(error @ LoadError::OverLimit { .. }) => Err(error),
            bytes => Ok(Self { path, bytes }),
        }
    }
}

/// Returns `None` for a file that is not packed.
pub(crate) fn unpack(bytes: &[u8]) -> Result<Option<Unpacked>, LoadError> {
    let (blocks, lha_blocks) = (deflate::MAX_BLOCKS, lha_blocks::MAX_BLOCKS);
    Budget { bytes: MAX_FILE_BYTES, files: MAX_FILES, blocks, lha_blocks }.layer(bytes, 0)
}

/// Whether the outermost layer is a single compressed file rather than an archive.
pub(crate) fn is_packed_alone(bytes: &[u8]) -> bool {
    matches!(Packing::of(bytes), Some(Packing::Gzip | Packing::PowerPacker))
}

/// Strips the extensions that packers add to a file's name.
pub(crate) fn inner_name(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, end)) if ["gz", "pp"].iter().any(|e| e.eq_ignore_ascii_case(end)) => {
            inner_name(stem)
        }
        _ => name,
    }
}

enum Packing {
    Gzip,
    PowerPacker,
    Zip,
    Lha,
}

impl Packing {
    fn of(bytes: &[u8]) -> Option<Self> {
        Some(match bytes {
            _ if bytes.starts_with(gzip::SIGNATURE) => Self::Gzip,
            // Four valid offset widths must follow, because a module's title could start "PP20".
            [b'P', b'P', b'2', b'0', 1..=16, 1..=16, 1..=16, 1..=16, ..] => Self::PowerPacker,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            [b'P', b'K', b'0', b'0', b'P', b'K', 3, 4, ..] => Self::Zip,
            [_, _, b'-', b'l', b'h' | b'z', _, b'-', ..] => Self::Lha,
            _ => return None,
        })
    }
}

/// The remaining limits. All layers share them, so that nesting cannot multiply the work.
struct Budget {
    bytes: usize,
    files: usize,
    blocks: usize,
    lha_blocks: usize,
}

impl Budget {
    fn layer(&mut self, bytes: &[u8], depth: usize) -> Result<Option<Unpacked>, LoadError> {
        let Some(packing) = Packing::of(bytes) else { return Ok(None) };
        if depth == MAX_DEPTH {
            let limit = format!("{MAX_DEPTH} layers");
            return Err(LoadError::OverLimit { what: "packing inside packing", limit });
        }
        let outer = match packing {
            Packing::Gzip => Unpacked::File(gzip::unpack(bytes, self)?),
            Packing::PowerPacker => Unpacked::File(powerpacker::unpack(bytes, self)?),
            Packing::Zip => Unpacked::Archive(zip::entries(bytes, self)?),
            Packing::Lha => Unpacked::Archive(lha::entries(bytes, self)?),
        };
        Ok(Some(match outer {
            Unpacked::File(ref inner) => self.layer(inner, depth + 1)?.unwrap_or(outer),
            Unpacked::Archive(entries) => Unpacked::Archive(self.flatten(entries, depth + 1)?),
        }))
    }

    fn flatten(&mut self, entries: Vec<Entry>, depth: usize) -> Result<Vec<Entry>, LoadError> {
        let mut flat = Vec::new();
        for Entry { path, bytes } in entries {
            match bytes.as_deref().map_or(Ok(None), |bytes| self.layer(bytes, depth)) {
                Ok(None) => flat.push(Entry { path, bytes }),
                Ok(Some(Unpacked::File(bytes))) => flat.push(Entry { path, bytes: Ok(bytes) }),
                Ok(Some(Unpacked::Archive(inner))) => flat.extend(
                    inner.into_iter().map(|e| Entry { path: format!("{path}/{}", e.path), ..e }),
                ),
                Err(error) => flat.push(Entry::new(path, Err(error))?),
            }
        }
        Ok(flat)
    }

    fn take_files(&mut self, count: usize) -> Result<(), LoadError> {
        self.files = self.files.checked_sub(count).ok_or_else(too_many_files)?;
        Ok(())
    }

    fn take_block(&mut self) -> Result<(), LoadError> {
        self.blocks = self.blocks.checked_sub(1).ok_or_else(|| LoadError::OverLimit {
            what: "the number of compressed blocks",
            limit: deflate::MAX_BLOCKS.to_string(),
        })?;
        Ok(())
    }

    /// Refuses a stated size before any work is spent on it.
    fn check_size(&self, size: u64) -> Result<(), LoadError> {
        if size > self.bytes as u64 {
            return Err(LoadError::too_large("the unpacked size", MAX_FILE_BYTES));
        }
        Ok(())
    }

    fn take_bytes(&mut self, size: usize) -> Result<(), LoadError> {
        self.check_size(size as u64)?;
        self.bytes -= size;
        Ok(())
    }

    /// Appends all of `source` to `out`. The inner error is the source's own.
    fn read(&mut self, source: impl Read, out: &mut Vec<u8>) -> Result<io::Result<()>, LoadError> {
        let before = out.len();
        let outcome = source.take(self.bytes as u64 + 1).read_to_end(out);
        self.take_bytes(out.len() - before)?;
        Ok(outcome.map(drop))
    }
}

fn too_many_files() -> LoadError {
    LoadError::OverLimit { what: "the number of packed files", limit: MAX_FILES.to_string() }
}

/// An entry's path, or `None` for a folder and for what macOS and the Amiga's desktop add.
fn entry_path(stored: &[u8]) -> Option<String> {
    let path = text::name(&stored[..stored.len().min(MAX_PATH_BYTES)]).replace('\\', "/");
    let parts: Vec<_> = path.split('/').filter(|part| !["", "."].contains(part)).collect();
    let name = parts.last()?;
    let is_metadata =
        parts.contains(&"__MACOSX") || name.starts_with("._") || name.ends_with(".info");
    (!is_metadata && !path.ends_with('/')).then(|| parts.join("/"))
}
