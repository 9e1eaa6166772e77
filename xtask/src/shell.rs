//! Runs commands, and knows where cargo puts things.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

pub fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// The folder of the bundles.
pub fn bundled() -> PathBuf {
    target().join("bundled")
}

pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed: {status}");
    Ok(())
}

/// Runs a command, and gives what it prints.
pub fn output(command: &mut Command) -> Result<String> {
    let done = command.stderr(Stdio::inherit()).output();
    let done = done.with_context(|| format!("cannot start {command:?}"))?;
    ensure!(done.status.success(), "{command:?} failed: {}", done.status);
    Ok(String::from_utf8(done.stdout)?)
}

/// Builds the bundles and the command line for release, and gives the path of the latter.
pub fn build_release() -> Result<PathBuf> {
    let arguments = ["--release".into(), "--locked".into()];
    nice_plug_xtask::build(&["rowlock-plugin".into(), "rowlock-cli".into()], &arguments)?;
    nice_plug_xtask::bundle(&target(), "rowlock-plugin", &arguments, false)?;
    crate::bundle::finish()?;
    Ok(target().join("release").join(format!("rowlock{EXE_SUFFIX}")))
}

/// Runs one of the player's examples, built for release.
pub fn example(name: &str) -> Command {
    let mut command = cargo();
    command.args(["run", "--quiet", "--release", "--locked", "-p", "rowlock-player"]);
    command.args(["--example", name, "--"]);
    command
}
