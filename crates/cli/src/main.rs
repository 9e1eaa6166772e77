//! The `rowlock` command.

mod args;
mod console;
mod export;
mod info;
mod inputs;
mod interrupt;
mod progress;
mod render;
mod song;

use std::io;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use rowlock_formats::{AnySong, SongFile};
use rowlock_player::bounce::BounceError;
use rowlock_player::replay;

use args::{Cli, Command, ReadingArgs};
use console::{naming, print, say};

fn main() -> ExitCode {
    // Windows leaves it to each program to expand `*.mod`.
    let command = Cli::parse_from(wild::args_os()).command;
    if matches!(command, Command::Render(_) | Command::Demo) {
        interrupt::install();
    }
    let results = match command {
        Command::Info(args) => info::files(&args),
        Command::Trace { file, reading } => vec![naming(&file, || trace(&file, &reading))],
        Command::Render(args) => render::files(&args),
        Command::Export(args) => vec![naming(&args.file, || export::file(&args))],
        Command::Preset(args) => vec![naming(&args.file, || export::preset(&args))],
        Command::Demo => render::demos(),
        Command::Completions { shell } => vec![completions(shell)],
    };
    let mut status = ExitCode::SUCCESS;
    for error in results.into_iter().filter_map(Result::err) {
        // A pipe that its reader has closed, as `head` does, is not an error.
        if !is_closed_pipe(&error) && !is_cancel(&error) {
            say(&format!("{error:#}"));
            status = ExitCode::FAILURE;
        }
    }
    status
}

fn is_cancel(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(BounceError::Cancelled))
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = match error.downcast_ref() {
        Some(BounceError::Write { cause, .. }) => Some(cause),
        _ => error.downcast_ref::<io::Error>(),
    };
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

fn trace(path: &Path, reading: &ReadingArgs) -> Result<()> {
    let song = AnySong::parse_with(&SongFile::read(path)?, &reading.options().reading)?;
    print(&replay::trace_any(&song)?)
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "rowlock", &mut script);
    print(&String::from_utf8(script)?)
}
