//! Type-checks and builds for Windows and macOS, from Linux.

use std::env::consts::ARCH;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{cargo, output, run, target};

const TARGETS: [&str; 2] = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"];
/// Debian's compiler, which comes with the standard library's source.
const PACKAGES: [&str; 5] =
    ["libllvm22", "libstd-rust-web-1.96", "libstd-rust-web-dev", "rust-web-src", "rustc-web"];

pub fn check() -> Result<()> {
    TARGETS.into_iter().try_for_each(|triple| {
        run(cargo_for("check", triple)?.args(["--workspace", "--all-targets"]))
    })
}

/// The target folder of builds for other systems.
pub fn folder() -> PathBuf {
    target().join("cross")
}

/// Uses rustup's target where it is installed, and otherwise builds its standard library.
pub fn cargo_for(subcommand: &str, triple: &str) -> Result<Command> {
    let mut cargo = cargo();
    cargo.args([subcommand, "--locked", "--target", triple]).env("CARGO_TARGET_DIR", folder());
    let libraries = ["--print", "target-libdir", "--target", triple];
    if !Path::new(output(Command::new("rustc").args(libraries))?.trim()).exists() {
        let usr = debian_compiler()?;
        cargo.arg("-Zbuild-std=std,panic_abort");
        cargo.env("RUSTC", usr.join("bin/rustc")).env("RUSTC_BOOTSTRAP", "1");
        cargo.env("LD_LIBRARY_PATH", usr.join(format!("lib/{ARCH}-linux-gnu")));
    }
    Ok(cargo)
}

/// Unpacks the compiler under `target`, so that it does not shadow the one that is installed.
fn debian_compiler() -> Result<PathBuf> {
    let folder = target().join("debian-rust");
    if !folder.join("usr/bin/rustc").exists() {
        std::fs::create_dir_all(&folder)?;
        run(Command::new("apt-get").arg("download").args(PACKAGES).current_dir(&folder))
            .context("this needs Debian 12 with fresh package lists, or rustup's targets")?;
        for entry in folder.read_dir()? {
            let package = entry?.path();
            if package.extension().is_some_and(|end| end == "deb") {
                run(Command::new("dpkg").arg("-x").arg(package).arg(&folder))?;
            }
        }
    }
    Ok(folder.join("usr"))
}
