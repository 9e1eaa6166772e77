//! Puts the bundles where hosts look for them, and takes them out again.

use std::env::consts::OS;
use std::env::var_os;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::shell::{build_release, bundled};

pub const BUNDLES: [&str; 2] = ["Rowlock.vst3", "Rowlock.clap"];

const NEEDS_ADMINISTRATOR: &str = "close your DAW, and run this again as administrator";

/// Where a bundle goes.
struct Destination {
    /// The place that every host scans.
    standard: PathBuf,
    /// A place that needs no administrator, but that some hosts do not scan.
    fallback: Option<PathBuf>,
}

/// Where each of [`BUNDLES`] goes on a system, given its environment variables.
fn destinations(
    system: &str,
    variable: impl Fn(&'static str) -> Option<OsString>,
) -> Result<[Destination; 2]> {
    let folder = |name| variable(name).map(PathBuf::from).context(format!("{name} is not set"));
    let destination = |format: &str, bundle: &str| -> Result<_> {
        let (standard, fallback) = match system {
            "windows" => (
                folder("COMMONPROGRAMFILES")?.join(format),
                Some(folder("LOCALAPPDATA")?.join("Programs").join("Common").join(format)),
            ),
            "macos" => (folder("HOME")?.join("Library/Audio/Plug-Ins").join(format), None),
            _ => (folder("HOME")?.join(format!(".{}", format.to_lowercase())), None),
        };
        let fallback = fallback.map(|folder| folder.join(bundle));
        Ok(Destination { standard: standard.join(bundle), fallback })
    };
    Ok([destination("VST3", BUNDLES[0])?, destination("CLAP", BUNDLES[1])?])
}

pub fn install() -> Result<()> {
    build_release()?;
    for (bundle, destination) in BUNDLES.into_iter().zip(destinations(OS, var_os)?) {
        println!("{}", destination.install(&bundled().join(bundle))?);
    }
    Ok(())
}

pub fn uninstall() -> Result<()> {
    for destination in destinations(OS, var_os)? {
        destination.clear()?.iter().for_each(|path| println!("Removed {}", path.display()));
    }
    Ok(())
}

impl Destination {
    /// Returns what to tell the user.
    fn install(&self, bundle: &Path) -> Result<String> {
        // Writing over a library that a DAW has open would crash it, and a copy left in the other
        // place could be loaded instead of the new one.
        self.clear()?;
        match (copy(bundle, &self.standard), &self.fallback) {
            (Ok(()), _) => Ok(format!("Installed {}", self.standard.display())),
            (Err(cause), None) => Err(cause),
            (Err(cause), Some(fallback)) => {
                remove(&self.standard)?;
                copy(bundle, fallback)?;
                Ok(format!(
                    "Installed {}, for this user only ({cause:#}).\n\
                     Some DAWs do not look there. If Rowlock is missing, {NEEDS_ADMINISTRATOR}.",
                    fallback.display()
                ))
            }
        }
    }

    /// Removes the installed copies, and returns where they were.
    fn clear(&self) -> Result<Vec<&Path>> {
        let mut removed = Vec::new();
        for path in std::iter::once(&self.standard).chain(&self.fallback) {
            match remove(path) {
                Ok(existed) => removed.extend(existed.then_some(path.as_path())),
                Err(cause) if self.fallback.is_some() => bail!("{cause:#}; {NEEDS_ADMINISTRATOR}"),
                Err(cause) => return Err(cause),
            }
        }
        Ok(removed)
    }
}

/// Removes a file or a folder, and says whether there was one.
pub fn remove(path: &Path) -> Result<bool> {
    let Ok(found) = path.symlink_metadata() else { return Ok(false) };
    let removed = if found.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    removed.map(|()| true).with_context(|| format!("cannot remove {}", path.display()))
}

/// Copies a file or a folder.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        return from.read_dir()?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(name))
        });
    }
    fs::create_dir_all(to.parent().context("a file needs a folder")?)
        .and_then(|()| fs::copy(from, to))
        .with_context(|| format!("cannot write {}", to.display()))?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_uses_the_folders_that_its_hosts_scan() {
        let standard = |system| {
            destinations(system, |name| Some(name.into())).unwrap().map(|place| place.standard)
        };
        for (system, vst3, clap) in [
            ("windows", "COMMONPROGRAMFILES/VST3", "COMMONPROGRAMFILES/CLAP"),
            ("macos", "HOME/Library/Audio/Plug-Ins/VST3", "HOME/Library/Audio/Plug-Ins/CLAP"),
            ("linux", "HOME/.vst3", "HOME/.clap"),
        ] {
            let wanted =
                [Path::new(vst3).join("Rowlock.vst3"), Path::new(clap).join("Rowlock.clap")];
            assert_eq!(standard(system), wanted);
        }
    }

    #[test]
    fn the_users_folder_is_used_only_while_the_systems_cannot_be_written() {
        let root = tempfile::tempdir().unwrap();
        let path = |name: &str| root.path().join(name);
        let [_, clap] = destinations("windows", |name| Some(path(name).into())).unwrap();
        let (bundle, own) =
            (path("bundle"), path("LOCALAPPDATA/Programs/Common/CLAP/Rowlock.clap"));
        fs::write(&bundle, "plugin").unwrap();

        // A file in the folder's place stops even an administrator, as whom tests may run.
        fs::write(path("COMMONPROGRAMFILES"), "").unwrap();
        assert!(clap.install(&bundle).unwrap().contains("as administrator"));
        assert_eq!([clap.standard.exists(), own.exists()], [false, true]);

        fs::remove_file(path("COMMONPROGRAMFILES")).unwrap();
        assert!(!clap.install(&bundle).unwrap().contains("as administrator"));
        assert_eq!([clap.standard.exists(), own.exists()], [true, false]);
        assert_eq!(clap.clear().unwrap(), [&clap.standard]);
    }
}
