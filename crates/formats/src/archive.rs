//! Finds the songs among an archive's files, and opens one of them.

use std::collections::{BTreeSet, HashMap};
use std::io;

use crate::unpack::{Entry, inner_name};
use crate::{AnySong, Archive, LoadError, SongFile, x16};

/// A message lists at most this many songs by name.
const NAMED_SONGS: usize = 8;

/// Reads a file that is not packed.
pub(crate) type Read = fn(&SongFile) -> Result<AnySong, LoadError>;

pub(crate) fn open(
    entries: Vec<Entry>,
    choice: Option<&str>,
    read: Read,
) -> Result<AnySong, LoadError> {
    let (mut files, mut faults) = (Vec::new(), Vec::new());
    for Entry { path, bytes } in entries {
        match bytes {
            Ok(bytes) => {
                let name = inner_name(file_name(&path)).to_owned();
                files.push((path, SongFile::new(name, bytes)));
            }
            Err(error) => faults.push((path, error)),
        }
    }
    let contents = Contents::of(&files);
    let mut songs = Vec::new();
    for index in contents.candidates() {
        let (path, file) = &files[index];
        // A song file is parsed only if it is chosen, as each could copy all the other files.
        if x16::is_song_file(file) {
            songs.push(index);
            continue;
        }
        match read(file) {
            Ok(_) => songs.push(index),
            Err(error) if error.is_no_song() => {}
            Err(error) => faults.push((path.clone(), error)),
        }
    }
    let paths: Vec<_> = songs.iter().map(|&index| files[index].0.clone()).collect();

    let chosen = match choice {
        Some(choice) => find(paths.iter(), choice),
        None => (!paths.is_empty()).then_some(0),
    };
    let Some(chosen) = chosen else { return Err(no_song(choice, &paths, faults)) };
    let mut song =
        contents.song(songs[chosen], read).map_err(|error| within(&paths[chosen], error))?;
    let (archive, warnings) = song.archive_and_warnings();
    if choice.is_none() && paths.len() > 1 {
        let (count, first, others) = (paths.len(), &paths[0], list(&paths[1..]));
        warnings.push(format!(
            "the archive holds {count} songs: this is {first}, and it also has {others}"
        ));
    }
    if let Some((path, error)) = faults.first().filter(|_| choice.is_none()) {
        let more = match faults.len() {
            1 => String::new(),
            count => format!(" (one of {count} files that did not load)"),
        };
        warnings.push(format!("{path} in the archive is left out{more}: {error}"));
    }
    *archive = Some(Archive { songs: paths, chosen });
    Ok(song)
}

struct Contents<'a> {
    files: &'a [(String, SongFile)],
    /// The files' indices by lower-case path, as many archives come from systems that ignore case.
    index: HashMap<String, Vec<usize>>,
}

impl<'a> Contents<'a> {
    fn of(files: &'a [(String, SongFile)]) -> Self {
        let mut index = HashMap::<_, Vec<_>>::new();
        for (number, (path, _)) in files.iter().enumerate() {
            index.entry(path.to_lowercase()).or_default().push(number);
        }
        Self { files, index }
    }

    /// Returns the index of the file at `parts`, relative to the file with index `from`.
    fn resolve(&self, from: usize, parts: &[&str]) -> io::Result<usize> {
        let own = &self.files[from].0;
        let path = format!("{}{}", &own[..own.len() - file_name(own).len()], parts.join("/"));
        let missing = || io::Error::other("it is not in the archive");
        let alike = self.index.get(&path.to_lowercase()).ok_or_else(missing)?;
        Ok(*alike.iter().find(|&&number| self.files[number].0 == path).unwrap_or(&alike[0]))
    }

    /// Returns the files that could be songs, which excludes the attachments of song files.
    fn candidates(&self) -> impl Iterator<Item = usize> + use<> {
        let mut parts = BTreeSet::new();
        for (from, (_, file)) in self.files.iter().enumerate() {
            // Errors are ignored here, and reported if the song file is chosen.
            let _ = x16::read_attachments(file, |path, _| {
                parts.extend(self.resolve(from, path).ok().filter(|&part| part != from));
                Ok(Vec::new())
            });
        }
        (0..self.files.len()).filter(move |index| !parts.contains(index))
    }

    fn song(&self, index: usize, read: Read) -> Result<AnySong, LoadError> {
        let file = &self.files[index].1;
        let attachments = x16::read_attachments(file, |path, _| {
            Ok(self.files[self.resolve(index, path)?].1.bytes.clone())
        })?;
        match attachments.is_empty() {
            true => read(file),
            false => read(&SongFile { attachments, ..file.clone() }),
        }
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn find<'a>(mut paths: impl Iterator<Item = &'a String> + Clone, choice: &str) -> Option<usize> {
    let lower = choice.to_lowercase();
    let is_alike = |path: &String| {
        let path = path.to_lowercase();
        path == lower || file_name(&path) == lower
    };
    paths.clone().position(|path| path == choice).or_else(|| paths.position(is_alike))
}

fn no_song(
    choice: Option<&str>,
    songs: &[String],
    mut faults: Vec<(String, LoadError)>,
) -> LoadError {
    let asked_for = choice.and_then(|choice| find(faults.iter().map(|(path, _)| path), choice));
    if let Some(index) = asked_for.or((songs.is_empty() && !faults.is_empty()).then_some(0)) {
        let (path, error) = faults.swap_remove(index);
        return within(&path, error);
    }
    match choice.map(crate::text::printable) {
        Some(choice) if !songs.is_empty() => LoadError::Unsupported(format!(
            "the archive has no song \"{choice}\"; it has {}",
            list(songs)
        )),
        _ => LoadError::Unrecognised("no file in the archive is one".into()),
    }
}

fn within(path: &str, error: LoadError) -> LoadError {
    LoadError::InArchive { path: path.into(), error: Box::new(error) }
}

fn list(paths: &[String]) -> String {
    match paths.split_at_checked(NAMED_SONGS) {
        Some((named, rest @ [_, ..])) => format!("{} and {} more", named.join(", "), rest.len()),
        _ => paths.join(", "),
    }
}
