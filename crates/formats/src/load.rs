//! Loads a [`SongFile`] from disk. Only a format's reader can tell which attachments it needs.

use std::path::Path;

use crate::unpack::{self, Unpacked};
use crate::{LoadError, SongFile, disk, x16};

impl SongFile {
    /// Reads a song and the files that it refers to.
    pub fn read(path: &Path) -> Result<Self, LoadError> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut file = Self::new(name, disk::read(path)?);
        let folder = path.parent().unwrap_or(Path::new(""));
        let beside = |parts: &[&str], most| disk::read_inside(folder, parts, most);
        if !unpack::is_packed_alone(&file.bytes) {
            file.attachments = x16::read_attachments(&file, beside)?;
        } else if let Some(Unpacked::File(bytes)) = unpack::unpack(&file.bytes)? {
            file.attachments = x16::read_attachments(&file.unpacked(bytes), beside)?;
        }
        Ok(file)
    }
}
