//! Checks the editor of a Windows build under Wine.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::shell::{run, target};
use crate::{cross, tools};

const TRIPLE: &str = "x86_64-pc-windows-gnu";
const PACKAGES: [&str; 7] =
    ["gcc-mingw-w64-x86-64", "libgl1", "libgl1-mesa-dri", "wine", "wine64", "xauth", "xvfb"];

/// Checks `plugin`, or else a new build. `only` picks the checks whose names hold it.
pub fn check(plugin: Option<&Path>, only: Option<&str>) -> Result<()> {
    tools::debian(&PACKAGES)?;
    let mut build = cross::cargo_for("build", TRIPLE)?;
    build.args(["-p", "rowlock-plugin", "--lib", "-p", "rowlock-hosts"]);
    run(build.args(["--example", "windows_host"]))?;
    let built = cross::folder().join(TRIPLE).join("debug");
    run(Command::new("x86_64-w64-mingw32-gcc")
        .args(["-shared", "tests/examples/windows_host/process_prng.c", "-o"])
        .arg(built.join("examples/bcryptprimitives.dll")))?;

    // The host expects a display at 150 %.
    let key = r"HKCU\Control Panel\Desktop";
    run(wine()?.args([
        "reg",
        "add",
        key,
        "/v",
        "LogPixels",
        "/t",
        "REG_DWORD",
        "/d",
        "144",
        "/f",
    ]))?;
    let plugin = plugin.map_or(built.join("rowlock_plugin.dll"), Path::to_path_buf);
    run(wine()?.arg(built.join("examples/windows_host.exe")).arg(plugin).args(only))
}

/// Runs a Windows program on a display of its own, and apart from the user's Wine settings.
fn wine() -> Result<Command> {
    let prefix = target().join("wine");
    fs::create_dir_all(&prefix)?;
    let mut wine = Command::new("xvfb-run");
    wine.args(["--auto-servernum", "--server-args=-screen 0 2880x1800x24"]);
    // Wine's server outlives the program, and must end before its display does.
    wine.args(["sh", "-c", r#"wine "$@"; status=$?; wineserver -w; exit $status"#, "wine"]);
    wine.env("WINEPREFIX", prefix).env("WINEDEBUG", "-all").env("RUST_BACKTRACE", "0");
    // These would offer downloads, add to the user's menus, and wait in a dialog after a crash.
    wine.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=");
    Ok(wine)
}
