//! Packs a release into one archive.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::install::{BUNDLES, copy, remove};
use crate::shell::{build_release, bundled, cargo, output, run, target};
use crate::{bundle, licences};

const MANUAL: [&str; 5] = ["README.md", "docs", "LICENSE-MIT", "LICENSE-APACHE", "CREDITS.md"];
const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "rowlock.bash"),
    ("zsh", "_rowlock"),
    ("fish", "rowlock.fish"),
    ("powershell", "rowlock.ps1"),
];

/// `universal` builds for both of macOS's processors.
pub fn dist(universal: bool) -> Result<()> {
    let cli = if universal { build_universal()? } else { build_release()? };
    let processor = if universal { "universal" } else { ARCH };
    let name = format!("rowlock-{}-{OS}-{processor}", env!("CARGO_PKG_VERSION"));
    let (dist, staging) = (target().join("dist"), target().join("dist-staging"));
    remove(&dist)?;
    remove(&staging)?;

    let folder = staging.join(&name);
    for bundle in BUNDLES {
        copy(&bundled().join(bundle), &folder.join(bundle))?;
    }
    copy(&cli, &folder.join(cli.file_name().context("the command line has no name")?))?;
    for page in MANUAL {
        copy(Path::new(page), &folder.join(page))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences::of_shipped_crates()?)?;
    fs::create_dir(folder.join("completions"))?;
    for (shell, file) in COMPLETIONS {
        let script = output(Command::new(&cli).args(["completions", shell]))?;
        fs::write(folder.join("completions").join(file), script)?;
    }

    // All three systems come with a tar that picks the format by the name.
    fs::create_dir_all(&dist)?;
    let archive = dist.join(format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" }));
    let system = std::env::var_os("SystemRoot").map(|root| Path::new(&root).join("System32/tar"));
    let mut tar = Command::new(system.unwrap_or("tar".into()));
    run(tar.arg("-caf").arg(&archive).arg("-C").arg(&staging).arg(name))?;
    println!("Wrote {}", archive.display());
    Ok(())
}

fn build_universal() -> Result<std::path::PathBuf> {
    let arguments = ["rowlock-plugin", "--release", "--locked"];
    bundle::make("bundle-universal", arguments.map(String::from))?;
    let cli = target().join("universal").join("rowlock");
    fs::create_dir_all(target().join("universal"))?;
    let mut join = Command::new("lipo");
    for triple in ["x86_64-apple-darwin", "aarch64-apple-darwin"] {
        run(cargo().args([
            "build",
            "--release",
            "--locked",
            "-p",
            "rowlock-cli",
            "--target",
            triple,
        ]))?;
        join.arg(target().join(triple).join("release/rowlock"));
    }
    run(join.args(["-create", "-output"]).arg(&cli))?;
    Ok(cli)
}
