//! Files that take their name only once they are complete.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::BounceError;

/// A file under a temporary name. Dropping it removes the file.
pub struct Staged {
    /// The temporary file. A device or a pipe has none, and is written directly.
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl Staged {
    pub fn create(path: &Path) -> Result<(Self, File), BounceError> {
        // A link is written through, not replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        if target.metadata().is_ok_and(|existing| !existing.is_file()) {
            let file = File::create(&target).map_err(failure(path))?;
            return Ok((Self { temporary: None, path: target }, file));
        }
        let (file, temporary) = create_beside(&target).map_err(failure(path))?;
        Ok((Self { temporary: Some(temporary), path: target }, file))
    }

    pub fn commit(self) -> Result<(), BounceError> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        temporary.persist(&self.path).map_err(|failed| failure(&self.path)(failed.error))
    }
}

/// Gives every file its name, or else leaves all the old files as they were. Windows refuses to
/// replace a file that a DAW has open, and that must not leave a mix of old and new stems.
pub fn commit_all(files: Vec<Staged>) -> Result<(), BounceError> {
    let renamed = files.iter().filter(|file| file.temporary.is_some());
    let paths: Vec<_> = renamed.map(|file| file.path.clone()).collect();
    let (mut old, mut placed) = (Vec::new(), Vec::new());
    // A single rename is atomic by itself.
    let existing = paths.iter().filter(|path| paths.len() > 1 && path.exists());
    let outcome = (|| {
        for path in existing {
            old.push((move_aside(path).map_err(failure(path))?, path));
        }
        files.into_iter().try_for_each(|file| {
            let path = file.temporary.is_some().then(|| file.path.clone());
            file.commit().map(|()| placed.extend(path))
        })
    })();
    if outcome.is_err() {
        placed.iter().for_each(|path| _ = fs::remove_file(path));
        for (aside, path) in old {
            // A file that cannot go back is kept under its temporary name.
            let _ = aside.persist(path).map_err(|failed| failed.path.keep());
        }
    }
    outcome
}

fn move_aside(path: &Path) -> io::Result<TempPath> {
    let (_, aside) = create_beside(path)?;
    fs::rename(path, &aside).map(|()| aside)
}

/// Makes a hidden file in the same folder, from which a rename cannot cross file systems.
fn create_beside(path: &Path) -> io::Result<(File, TempPath)> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let create = |name: &Path| File::create_new(name);
    let made = tempfile::Builder::new()
        .prefix(".rowlock-")
        .make_in(folder.unwrap_or(Path::new(".")), create);
    Ok(made?.into_parts())
}

/// Writes a whole file, and replaces an old one only when that has worked.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), BounceError> {
    let (staged, mut file) = Staged::create(path)?;
    file.write_all(bytes).map_err(failure(path))?;
    drop(file);
    staged.commit()
}

pub fn failure(path: &Path) -> impl Fn(io::Error) -> BounceError {
    move |cause| BounceError::Write { path: path.into(), cause }
}
