//! A Windows host with a window and a message loop, which checks the editor in the built plugin.
//! `cargo xtask wine` runs it.

#[cfg(windows)]
mod checks;
#[cfg(windows)]
mod clap;
#[cfg(windows)]
mod imports;
#[cfg(windows)]
mod plugin;
#[cfg(windows)]
mod vst3;
#[cfg(windows)]
mod window;

/// Runs each check in a process of its own, because a fault may abort the host.
#[cfg(windows)]
fn main() -> anyhow::Result<()> {
    use anyhow::{Context, ensure};

    let mut arguments = std::env::args().skip(1);
    let library = arguments.next().context("usage: windows_host DLL [WORDS]")?;
    let words = arguments.next().unwrap_or_default();
    let checks = checks::all();
    if let Some((_, check)) = checks.iter().find(|(name, _)| *name == words) {
        std::thread::spawn(|| {
            std::thread::sleep(std::time::Duration::from_secs(120));
            eprintln!("The check hangs.");
            std::process::abort();
        });
        return check(&library);
    }

    let (mut passed, mut failed) = (0, 0);
    for (name, _) in checks.iter().filter(|(name, _)| name.contains(&words)) {
        let mut host = std::process::Command::new(std::env::current_exe()?);
        let status = host.args([&library, name]).status()?;
        if status.success() {
            passed += 1;
            println!("ok      {name}");
        } else {
            failed += 1;
            println!("FAILED  {name} ({status})");
        }
    }
    println!("{passed} passed, {failed} failed");
    ensure!(passed + failed > 0, "no check has {words:?} in its name");
    ensure!(failed == 0, "the plugin has faults");
    Ok(())
}

#[cfg(not(windows))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("this host is for Windows; run `cargo xtask wine`")
}
