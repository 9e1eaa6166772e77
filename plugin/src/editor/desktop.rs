//! Runs the plugin and its editor as a program of their own.

use std::path::PathBuf;
use std::sync::OnceLock;

use super::Session;
use crate::Rowlock;

/// The file to start with. It is static because nice-plug builds the plugin with no arguments.
static LAUNCH: OnceLock<Option<PathBuf>> = OnceLock::new();

/// Takes a song as the first argument, and nice-plug's audio options after it.
pub fn run() -> bool {
    let mut args = std::env::args_os().skip(1).peekable();
    let file = args.next_if(|first| !first.as_encoded_bytes().starts_with(b"-"));
    LAUNCH.get_or_init(|| file.map(|file| std::path::absolute(&file).unwrap_or(file.into())));
    let options = args.map(|arg| arg.to_string_lossy().into_owned());
    let name = "rowlock-desktop [FILE]".to_owned();
    nice_plug::prelude::nice_export_standalone_with_args::<Rowlock, _>(
        [name].into_iter().chain(options),
    )
}

pub(super) fn start(session: &Session) {
    let Some(file) = LAUNCH.get() else { return };
    session.shared().monitor.ignore_host();
    if let Some(file) = file {
        session.open(super::loader::Request::File(file.clone()));
    }
}
