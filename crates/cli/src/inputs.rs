//! Finds the songs that the command line names, and gives each a name for its outputs.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use rayon::prelude::*;
use rowlock_formats::{AnySong, LoadError, SongFile, text};
use rowlock_player::bounce::Container;
use walkdir::{DirEntry, WalkDir};

pub struct Input {
    pub path: PathBuf,
    /// The base name of the song's outputs, which is unique among the inputs.
    pub name: String,
}

/// Whether the paths can give more than one song.
pub fn are_many(paths: &[PathBuf]) -> bool {
    paths.len() > 1 || paths.iter().any(|path| path.is_dir())
}

/// Returns each file that is named, and the songs in each folder.
pub fn find(paths: &[PathBuf]) -> Vec<Result<Input>> {
    let mut taken = HashSet::new();
    let mut named = |path: PathBuf| {
        let name = song_name(&path.file_name().unwrap_or_default().to_string_lossy());
        Input { name: unique(name, &mut taken), path }
    };
    (paths.iter())
        .flat_map(|path| if path.is_dir() { songs_in(path) } else { vec![Ok(path.clone())] })
        .map(|path| path.map(&mut named))
        .collect()
}

/// Searches all subfolders, and skips hidden files and files that are not songs.
fn songs_in(folder: &Path) -> Vec<Result<PathBuf>> {
    let is_hidden = |entry: &DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries: Vec<_> = (WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter())
        .filter_entry(|entry| !is_hidden(entry))
        .map(|entry| Ok(entry?.into_path()))
        .collect();
    let mut songs: Vec<_> = (entries.into_par_iter())
        .filter(|path| path.as_ref().map_or(true, |path| path.is_file() && may_be_song(path)))
        .collect();
    if songs.is_empty() {
        songs.push(Err(anyhow!("the folder holds no songs")).context(folder.display().to_string()));
    }
    songs
}

/// A damaged song counts as a song, so that its error is reported.
fn may_be_song(path: &Path) -> bool {
    !crate::interrupt::is_pending()
        && Container::of(path).is_none()
        && match SongFile::read(path) {
            Ok(file) => !AnySong::parse(&file).is_err_and(|error| error.is_no_song()),
            Err(error) => !matches!(error, LoadError::OverLimit { .. }),
        }
}

/// Strips the archive extension and the format's, which Amiga names put first, as in `mod.title`.
pub fn song_name(file_name: &str) -> String {
    let unpacked = match file_name.rsplit_once('.') {
        Some((name, end)) if ["gz", "pp", "zip", "lha"].contains(&&*end.to_lowercase()) => name,
        _ => file_name,
    };
    let name = match (unpacked.split_once('.'), unpacked.rsplit_once('.')) {
        (Some((kind, name)), _) if kind.eq_ignore_ascii_case("mod") => name,
        (_, Some((name, _))) => name,
        _ => unpacked,
    };
    // A name of only dots would mean this folder or its parent.
    match text::printable(name).trim_matches(['.', ' ']) {
        "" => "song".into(),
        name => name.into(),
    }
}

/// Numbers a name that is taken. Case is ignored, because some file systems ignore it.
fn unique(name: String, taken: &mut HashSet<String>) -> String {
    let mut candidate = name.clone();
    for number in 2.. {
        if taken.insert(candidate.to_lowercase()) {
            break;
        }
        candidate = format!("{name} ({number})");
    }
    candidate
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_keeps_the_name_that_the_user_gave_the_song() {
        let cases = [
            ("Go! [remix].MOD", "Go! [remix]"),
            ("cafe\u{301} v1.2.mod.gz", "cafe\u{301} v1.2"),
            ("mod.title.pp", "title"),
            ("title.zip", "title"),
            ("...mod", "song"),
        ];
        for (file, name) in cases {
            assert_eq!(song_name(file), name);
        }
    }
}
