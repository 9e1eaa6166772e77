//! Prints messages and output.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};
use rowlock_formats::text;

use crate::progress;

/// Prints a line to standard error without control characters, which file names can contain.
pub fn say(message: &str) {
    let line = format!("rowlock: {}\n", text::printable(message));
    progress::suspend(|| drop(io::stderr().write_all(line.as_bytes())));
}

pub fn warn(song: &Path, warning: &str) {
    say(&format!("{}: warning: {warning}", song.display()));
}

/// Prints to standard output. Unlike `print!`, it does not panic on a closed pipe.
pub fn print(text: &str) -> Result<()> {
    Ok(io::stdout().write_all(text.as_bytes())?)
}

/// Runs a job, and names the song in its error.
pub fn naming(song: &Path, job: impl FnOnce() -> Result<()>) -> Result<()> {
    job().with_context(|| song.display().to_string())
}
