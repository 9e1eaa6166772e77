//! The files that a song file refers to.

use std::collections::BTreeMap;
use std::io;

use super::node::{Node, Result};
use crate::disk::outside_the_folder;
use crate::{MAX_FILE_BYTES, SongFile};

/// This is enough for each patch and each sample to have a file of its own.
const MAX_REFERENCES: usize = 512;

#[derive(Clone, Copy)]
pub(super) struct Attachments<'a>(pub &'a BTreeMap<String, Vec<u8>>);

impl<'a> Attachments<'a> {
    pub fn get(self, path: Node) -> Result<&'a [u8]> {
        let name = path.string()?;
        let bytes = self.0.get(name).map(Vec::as_slice);
        bytes.ok_or_else(|| path.error(format!("{name} was not loaded with the song")))
    }
}

/// Reads the files that a song file refers to. Other formats refer to none.
///
/// `fetch` takes the parts of a path below the song's folder, and the most bytes that it needs to
/// return.
pub(crate) fn read_attachments(
    file: &SongFile,
    mut fetch: impl FnMut(&[&str], usize) -> io::Result<Vec<u8>>,
) -> Result<BTreeMap<String, Vec<u8>>> {
    let read = |top: Node| {
        let mut files = BTreeMap::new();
        let mut room = MAX_FILE_BYTES.saturating_sub(file.bytes.len());
        for (index, path) in references(top)?.into_iter().enumerate() {
            if index == MAX_REFERENCES {
                return Err(path.error(format!("a song refers to at most {MAX_REFERENCES} files")));
            }
            let name = path.string()?;
            if !files.contains_key(name) {
                let bytes = read_inside(name, room, &mut fetch)
                    .map_err(|error| path.error(format!("cannot read {name}: {error}")))?;
                room -= bytes.len();
                files.insert(name.to_string(), bytes);
            }
        }
        Ok(files)
    };
    super::open(file, read).unwrap_or_else(|| Ok(BTreeMap::new()))
}

fn references(top: Node) -> Result<Vec<Node>> {
    let mut paths: Vec<_> = ["pattern_file", "fm_bank"].map(|key| top.get(key)).into();
    for (section, key) in [("fm", "bank"), ("sample", "file")] {
        paths.extend(top.section(section)?.iter().map(|entry| entry.get(key)));
    }
    Ok(paths.into_iter().flatten().collect())
}

fn read_inside(
    name: &str,
    room: usize,
    fetch: impl FnOnce(&[&str], usize) -> io::Result<Vec<u8>>,
) -> io::Result<Vec<u8>> {
    // Both kinds of slash separate folders, so that a song loads alike on every system.
    let parts: Vec<_> = name.split(['/', '\\']).filter(|part| !["", "."].contains(part)).collect();
    if name.starts_with(['/', '\\']) || name.contains(':') || parts.contains(&"..") {
        return Err(outside_the_folder());
    }
    let bytes = fetch(&parts, room + 1)?;
    if bytes.len() > room {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(io::Error::other(format!("with it, the song's files pass {limit} MiB")));
    }
    Ok(bytes)
}
