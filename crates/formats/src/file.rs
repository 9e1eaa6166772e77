use std::collections::BTreeMap;
use std::path::Path;

use crate::unpack::{self, Unpacked};
use crate::{LoadError, disk, x16};

/// The largest file that is read, before or after unpacking.
pub const MAX_FILE_BYTES: usize = 64 << 20;
/// The extensions of files that accompany a song and can share its name, as in `mod.name.txt`.
const COMPANIONS: [&str; 12] =
    ["as", "diz", "doc", "gif", "iff", "info", "jpg", "nfo", "nt", "png", "readme", "txt"];

/// All the bytes that a song needs, so that it can be stored and reopened without a disk.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SongFile {
    /// The file's name, without its folder.
    pub name: String,
    pub bytes: Vec<u8>,
    /// The files that the song refers to, by the path that it gives them.
    pub attachments: BTreeMap<String, Vec<u8>>,
}

impl SongFile {
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into(), attachments: BTreeMap::new() }
    }

    /// Reads a song and the files that it refers to.
    pub fn read(path: &Path) -> Result<Self, LoadError> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut file = Self::new(name, disk::read(path)?);
        let folder = path.parent().unwrap_or(Path::new(""));
        let beside = |parts: &[&str], most| disk::read_inside(folder, parts, most);
        file.attachments = match unpack::is_packed_alone(&file.bytes) {
            false => x16::read_attachments(&file, beside)?,
            true => match unpack::unpack(&file.bytes)? {
                Some(Unpacked::File(bytes)) => {
                    x16::read_attachments(&file.unpacked(bytes), beside)?
                }
                _ => BTreeMap::new(),
            },
        };
        Ok(file)
    }

    /// Returns the file that was packed into this one, given its unpacked `bytes`.
    pub(crate) fn unpacked(&self, bytes: Vec<u8>) -> Self {
        let name = unpack::inner_name(&self.name).into();
        Self { name, bytes, attachments: self.attachments.clone() }
    }

    /// Whether the name marks the file as `kind`: `song.kind` or, the Amiga way, `kind.song`.
    pub fn is_named(&self, kind: &str) -> bool {
        let name = self.name.to_ascii_lowercase();
        let (Some((first, _)), Some((_, last))) = (name.split_once('.'), name.rsplit_once('.'))
        else {
            return false;
        };
        last == kind || (first == kind && !COMPANIONS.contains(&last))
    }
}

pub(crate) fn check_size(size: u64) -> Result<(), LoadError> {
    if size > MAX_FILE_BYTES as u64 {
        return Err(LoadError::too_large("the file's size", MAX_FILE_BYTES));
    }
    Ok(())
}

/// Disks and transfers fill a file's last block with zeros, and CP/M and DOS with Ctrl-Z.
const PADDING: [u8; 2] = [0, 0x1a];

pub(crate) fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| PADDING.contains(byte))
}

/// Strips trailing padding. Real data can look the same, so a format may need some of it back.
pub(crate) fn without_padding(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|byte| !PADDING.contains(byte)).map_or(0, |last| last + 1)]
}
