//! The checks that need more than Rust.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::shell::{build_release, bundled, cargo, example, run, target};
use crate::tools;

pub fn lint() -> Result<()> {
    // ymfm and libFuzzer are compiled from C++.
    tools::debian(&["g++"])?;
    for manifest in ["Cargo.toml", "bench/Cargo.toml", "fuzz/Cargo.toml"] {
        run(cargo().args(["fmt", "--all", "--check", "--manifest-path", manifest]))?;
        run(cargo()
            .args(["clippy", "--workspace", "--all-targets", "--locked"])
            .args(["--manifest-path", manifest, "--target-dir"])
            .arg(target())
            .args(["--", "-D", "warnings"]))?;
    }
    let python = tools::python()?;
    for tool in [&["ruff", "check"][..], &["ruff", "format", "--check"], &["mypy"]] {
        run(Command::new(&python).arg("-m").args(tool))?;
    }
    run(Command::new(&python).arg("scripts/check_imports.py"))?;
    crate::licences::of_shipped_crates().map(drop)
}

pub fn hosts() -> Result<()> {
    tools::debian(&[
        "xvfb",
        "xauth",
        "xdotool",
        "x11-utils",
        "libgl1",
        "libgl1-mesa-dri",
        "libxkbcommon-x11-0",
    ])?;
    let mut on_display = Command::new("xvfb-run");
    on_display
        .args(["--auto-servernum", "--server-args=-screen 0 1600x1000x24"])
        .arg(cargo().get_program());
    run(on_display.args([
        "test",
        "--workspace",
        "--locked",
        "--test",
        "window",
        "--",
        "--ignored",
    ]))?;

    // DawDreamer and pedalboard link the rest.
    tools::debian(&["ardour", "libasound2", "libatomic1", "libfreetype6", "libgl1"])?;
    let (python, cli) = (tools::python()?, build_release()?);
    run(Command::new(python)
        .args(["-m", "pytest", "tests/hosts"])
        .env("ROWLOCK_CLI", cli)
        .env("ROWLOCK_VST3", bundled().join("Rowlock.vst3")))
}

pub fn conform(reference: &Path) -> Result<()> {
    ensure!(reference.join("mod/check").exists(), "{} holds no corpus", reference.display());
    tools::debian(&["openmpt123"])?;
    let (python, cli) = (tools::python()?, build_release()?);
    let checkers = [
        ("mod/check", &[][..]),
        ("mod/aliasing", &["--limit", "-100"]),
        ("saa/check", &[]),
        ("saa/aliasing", &["--limit", "-90"]),
        ("x16/check", &[]),
        ("etracker/check", &[]),
        ("faults/check", &[]),
    ];
    for (checker, arguments) in checkers {
        println!("{checker}");
        run(Command::new(&python).arg(reference.join(checker)).arg(&cli).args(arguments))?;
    }
    println!("pc/check");
    crate::pc_check::run(Command::new(&python).arg(reference.join("pc/check")).arg(&cli))?;
    translations(Command::new(&python).arg(reference.join("translate/check")).arg(&cli))?;
    for seed in 0..8 {
        let checker = reference.join("grid/check");
        run(Command::new(&python).arg(checker).arg(&cli).args(["--seed", &seed.to_string()]))?;
    }
    run(Command::new(&python).arg("scripts/check_grid_songs.py").arg(&cli).arg(reference))?;
    let (checker, plugin) =
        (reference.join("faults/check-exports"), bundled().join("Rowlock.vst3"));
    run(Command::new(&python).arg(checker).arg(&cli).arg(plugin))?;
    run(Command::new(&python).arg("scripts/check_exports.py").arg(&cli).arg(reference))?;
    run(example("x16_crc").arg(reference.join("x16")))?;
    for format in ["xm", "s3m", "it"] {
        let songs = reference.join("pc/songs").join(format).join("real");
        run(example("seek_accuracy").arg(&songs))?;
        run(example("split_accuracy").arg(&songs))?;
    }
    run(example("seek_accuracy").arg(reference.join("mod/songs/libxmp")))
}

/// The translation checker's songs are chosen to be hard. docs/engines.md explains these failures.
const FAILED_TRANSLATIONS: usize = 3;

fn translations(checker: &mut Command) -> Result<()> {
    let report = String::from_utf8(checker.stderr(Stdio::inherit()).output()?.stdout)?;
    print!("translate/check\n{report}");
    let figures = report.trim_end().lines().last().and_then(|line| {
        let (passed, failed) = line.strip_suffix(" failed")?.split_once(" passed, ")?;
        passed.parse::<usize>().ok().zip(failed.parse::<usize>().ok())
    });
    let (passed, failed) = figures.context("translate/check gave no figures")?;
    ensure!(passed > 0 && failed <= FAILED_TRANSLATIONS, "{failed} translations fail");
    Ok(())
}
