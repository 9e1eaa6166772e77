//! Reads from the file system, where a path can name a folder, device, pipe or link.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::LoadError;

/// The largest file that is read, before or after unpacking.
pub const MAX_FILE_BYTES: usize = 64 << 20;

pub fn check_size(size: u64) -> Result<(), LoadError> {
    if size > MAX_FILE_BYTES as u64 {
        return Err(LoadError::too_large("the file's size", MAX_FILE_BYTES));
    }
    Ok(())
}

/// Reads a file, a device or a pipe.
pub fn read(path: &Path) -> Result<Vec<u8>, LoadError> {
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder").into());
    }
    check_size(metadata.len())?;
    // A device or a pipe states no size, and may never end.
    let most = MAX_FILE_BYTES + 1;
    let bytes = match metadata.file_type() {
        #[cfg(unix)]
        kind if std::os::unix::fs::FileTypeExt::is_fifo(&kind) => read_pipe(path, most)?,
        _ => read_at_most(path, most)?,
    };
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

/// Reads the file at `parts` below a folder, and follows no link out of it.
pub fn read_inside(folder: &Path, parts: &[&str], most: usize) -> io::Result<Vec<u8>> {
    let folder = Path::new(".").join(folder).canonicalize()?;
    let mut path = folder.clone();
    for part in parts {
        path = in_any_case(&path, part).canonicalize()?;
        if !path.starts_with(&folder) {
            return Err(outside_the_folder());
        }
    }
    if !path.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    read_at_most(&path, most)
}

/// Attachments end up in saved projects, so a song must not read outside its own folder.
pub fn outside_the_folder() -> io::Error {
    io::Error::other("the path must be relative and stay in the song's folder")
}

/// Finds a file in any case, because songs from Windows or macOS may spell its name differently.
fn in_any_case(folder: &Path, name: &str) -> PathBuf {
    let exact = folder.join(name);
    if exact.exists() {
        return exact;
    }
    let lower = name.to_lowercase();
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let alike = entries.filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == lower);
    alike.map(|entry| entry.path()).min().unwrap_or(exact)
}

fn read_at_most(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Reads a pipe without blocking, because a plain open would wait for ever if it has no writer.
#[cfg(unix)]
fn read_pipe(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    use std::os::unix::fs::OpenOptionsExt;
    use std::time::{Duration, Instant};

    /// A shell can start the reader before the writer, so the reader waits this long for one.
    const WRITER_TIMEOUT: Duration = Duration::from_millis(500);

    let pipe = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)?;
    let (mut pipe, mut bytes, opened) = (pipe.take(most as u64), Vec::new(), Instant::now());
    loop {
        match pipe.read_to_end(&mut bytes) {
            // The pipe has a writer that has not finished.
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
            Ok(_) if !bytes.is_empty() => return Ok(bytes),
            Ok(_) if opened.elapsed() < WRITER_TIMEOUT => {}
            Ok(_) => return Err(io::Error::other("it is a pipe that nothing writes to")),
        }
        std::thread::sleep(Duration::from_micros(250));
    }
}
