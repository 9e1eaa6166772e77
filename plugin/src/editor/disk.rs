//! Lists folders and writes copies of songs. Disks can be slow, so call these on a worker thread.

use std::fs::{DirEntry, Metadata};
use std::io;
use std::path::{Component, Path, PathBuf};

use rowlock_formats::{SongFile, text};
use rowlock_player::bounce::write_file;

pub struct Entry {
    pub path: PathBuf,
    pub name: String,
    /// The file's size, or `None` for a folder.
    pub bytes: Option<u64>,
}

/// Lists subfolders and then files, each sorted by name, and leaves out hidden ones.
pub fn list(folder: &Path) -> Result<Vec<Entry>, String> {
    let entry = |entry: io::Result<DirEntry>| {
        let path = entry.ok().filter(|entry| !is_hidden(entry))?.path();
        let (name, metadata) = (name(&path), path.metadata().ok()?);
        let is_listed = metadata.is_file() || metadata.is_dir();
        is_listed.then(|| Entry { path, name, bytes: metadata.is_file().then_some(metadata.len()) })
    };
    let entries = folder.read_dir().map_err(|cause| format!("{}: {cause}", folder.display()))?;
    let mut entries: Vec<Entry> = entries.filter_map(entry).collect();
    entries.sort_by_cached_key(|entry| (entry.bytes.is_some(), entry.name.to_lowercase()));
    Ok(entries)
}

fn is_hidden(entry: &DirEntry) -> bool {
    // These are the entry's own attributes: a link such as "My Documents" is hidden, but its target
    // is not.
    entry.file_name().as_encoded_bytes().starts_with(b".")
        || entry.metadata().is_ok_and(|metadata| has_hidden_attribute(&metadata))
}

/// Explorer shows what has the system attribute alone, as customised and synchronised folders do.
#[cfg(windows)]
fn has_hidden_attribute(metadata: &Metadata) -> bool {
    const FILE_ATTRIBUTE_HIDDEN: u32 = 0x2;
    std::os::windows::fs::MetadataExt::file_attributes(metadata) & FILE_ATTRIBUTE_HIDDEN != 0
}

#[cfg(not(windows))]
fn has_hidden_attribute(_: &Metadata) -> bool {
    false
}

/// Returns the last part of a path as printable text.
pub fn name(path: &Path) -> String {
    text::printable(&path.file_name().unwrap_or(path.as_os_str()).to_string_lossy())
}

/// Writes a song and its attachments. An attachment never replaces another file or leaves the
/// song's folder, because its name comes from the song and not from the user.
pub fn save_copy(file: &SongFile, path: &Path) -> Result<(), String> {
    let mut files = Vec::new();
    for (name, bytes) in &file.attachments {
        let stays = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        if !Path::new(name).components().all(stays) {
            return Err(format!("the song refers to {name}, which is outside its folder"));
        }
        let target = path.parent().unwrap_or(path).join(name);
        if target.symlink_metadata().is_err() {
            files.push((target, bytes));
        } else if !target.is_file() || std::fs::read(&target).ok().as_ref() != Some(bytes) {
            return Err(format!("the song needs its own {name}, and this folder has another"));
        }
    }
    files.into_iter().chain([(path.into(), &file.bytes)]).try_for_each(|(path, bytes)| {
        let folder = path.parent().unwrap_or(&path);
        std::fs::create_dir_all(folder)
            .map_err(|cause| format!("{}: {cause}", folder.display()))?;
        write_file(&path, bytes).map_err(|error| error.to_string())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listing_leaves_out_what_the_system_hides() {
        let folder = tempfile::tempdir().unwrap();
        let create = |name| {
            std::fs::write(folder.path().join(name), "").unwrap();
            folder.path().join(name)
        };
        create("song");
        create(".settings");
        if cfg!(windows) {
            std::process::Command::new("attrib").arg("+h").arg(create("marked")).status().unwrap();
        }
        let names: Vec<_> = list(folder.path()).unwrap().into_iter().map(|e| e.name).collect();
        assert_eq!(names, ["song"]);
    }

    #[test]
    fn a_copy_brings_its_attachments_but_replaces_nothing_for_them() {
        let folder = tempfile::tempdir().unwrap();
        let save = |attachment: &str, bytes: &[u8]| {
            let mut file = SongFile::new("song", *b"song");
            file.attachments.insert(attachment.into(), bytes.into());
            save_copy(&file, &folder.path().join("in/song"))
        };
        assert_eq!([save("kit/drum", b"one"), save("kit/drum", b"one")], [Ok(()), Ok(())]);
        assert!(save("kit/drum", b"two").unwrap_err().contains("has another"));
        assert_eq!(std::fs::read(folder.path().join("in/kit/drum")).unwrap(), b"one");
        assert!(save("../drum", b"one").unwrap_err().contains("outside its folder"));
        assert!(!folder.path().join("drum").exists());
    }
}
