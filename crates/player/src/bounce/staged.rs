//! Files that take their name only once they are complete.

use std::fs::File;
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
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".rowlock-")
            .make_in(folder.unwrap_or(Path::new(".")), |name| File::create_new(name))
            .map_err(failure(path))?
            .into_parts();
        Ok((Self { temporary: Some(temporary), path: target }, file))
    }

    pub fn commit(self) -> Result<(), BounceError> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        temporary.persist(&self.path).map_err(|failed| failure(&self.path)(failed.error))
    }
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
