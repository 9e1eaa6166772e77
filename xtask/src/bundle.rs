//! Makes the bundles with nice-plug's bundler, and corrects what it writes.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::install::{BUNDLES, remove};
use crate::shell::{bundled, run};

const IDENTIFIER: &str = "org.rowlock.rowlock";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Runs one of the bundler's commands: `bundle` or `bundle-universal`.
pub fn make(command: &str, arguments: impl IntoIterator<Item = String>) -> Result<()> {
    let arguments = std::iter::once(command.into()).chain(arguments);
    nice_plug_xtask::main_with_args("cargo xtask", arguments)?;
    finish()
}

/// Call this after each run of the bundler.
pub fn finish() -> Result<()> {
    for bundle in BUNDLES.map(|name| bundled().join(name)) {
        rename_arm_folder(&bundle)?;
        // The signature covers Info.plist, so the bundler's own is no longer valid.
        if rewrite_plist(&bundle)? && cfg!(target_os = "macos") {
            run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(&bundle))?;
        }
    }
    Ok(())
}

/// The bundler writes `arm_64-win`, but hosts look in `arm64-win`.
fn rename_arm_folder(bundle: &Path) -> Result<()> {
    let [wrong, right] = ["arm_64-win", "arm64-win"].map(|name| bundle.join("Contents").join(name));
    if wrong.exists() {
        remove(&right)?;
        fs::rename(wrong, right)?;
    }
    Ok(())
}

/// Replaces the bundler's own identifier and version, and says whether the bundle is for macOS.
fn rewrite_plist(bundle: &Path) -> Result<bool> {
    let path = bundle.join("Contents/Info.plist");
    if !path.exists() {
        return Ok(false);
    }
    let mut plist = fs::read_to_string(&path)?;
    for (key, value) in [
        ("CFBundleIdentifier", IDENTIFIER),
        ("CFBundleShortVersionString", VERSION),
        ("CFBundleVersion", VERSION),
    ] {
        plist = with_value(&plist, key, value)
            .with_context(|| format!("{} has no {key}", path.display()))?;
    }
    fs::write(path, plist)?;
    Ok(true)
}

fn with_value(plist: &str, key: &str, value: &str) -> Option<String> {
    let key = format!("<key>{key}</key>");
    let (before, rest) = plist.split_once(&key)?;
    let (space, rest) = rest.split_once("<string>")?;
    let (_, after) = rest.split_once("</string>")?;
    Some(format!("{before}{key}{space}<string>{value}</string>{after}"))
}

#[cfg(test)]
mod tests {
    use nice_plug_xtask::{BundleType, CompilationTarget, maybe_create_macos_bundle_metadata};

    use super::*;

    #[test]
    fn a_macos_bundle_gets_rowlocks_identifier_and_version() {
        let bundle = tempfile::tempdir().unwrap();
        let bundle = bundle.path();
        fs::create_dir(bundle.join("Contents")).unwrap();
        assert!(!rewrite_plist(bundle).unwrap());

        let (target, kind) = (CompilationTarget::MacOSUniversal, BundleType::Plugin);
        maybe_create_macos_bundle_metadata("plugin", "Rowlock", bundle, target, kind).unwrap();
        let read = || fs::read_to_string(bundle.join("Contents/Info.plist")).unwrap();
        let wanted = read()
            .replace("com.nice-plug.plugin", "org.rowlock.rowlock")
            .replace(">1.0.0<", &format!(">{VERSION}<"));
        assert_ne!(read(), wanted);
        assert!(rewrite_plist(bundle).unwrap());
        assert_eq!(read(), wanted);
    }

    #[test]
    fn each_build_for_windows_on_arm_ends_up_where_hosts_look() {
        let bundle = tempfile::tempdir().unwrap();
        let contents = bundle.path().join("Contents");
        for build in ["first", "second"] {
            fs::create_dir_all(contents.join("arm_64-win")).unwrap();
            fs::write(contents.join("arm_64-win/Rowlock.vst3"), build).unwrap();
            rename_arm_folder(bundle.path()).unwrap();
            assert_eq!(fs::read_to_string(contents.join("arm64-win/Rowlock.vst3")).unwrap(), build);
            assert!(!contents.join("arm_64-win").exists());
        }
    }
}
