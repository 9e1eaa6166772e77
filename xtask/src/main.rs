//! `cargo xtask`: builds, tests and measures Rowlock.

mod bench;
mod bundle;
mod checks;
mod cross;
mod demo;
mod dist;
mod install;
mod licences;
mod pc_check;
mod shell;
mod tools;
mod wine;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use shell::{cargo, run};

#[derive(Parser)]
#[command(name = "cargo xtask", about = "Builds, tests and measures Rowlock")]
enum Task {
    /// Build the bundles, and bounce the demo song through the plugin in a host
    Demo,
    /// Run all tests that need only Rust
    Test,
    /// Write Rowlock.vst3 and Rowlock.clap: `bundle rowlock-plugin --release`
    Bundle {
        #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Build the bundles, and put them in the VST3 and CLAP folders
    Install,
    /// Remove the installed bundles
    Uninstall,
    /// Pack the bundles, the command line and the manual into target/dist
    Dist {
        /// Build for both of macOS's processors
        #[arg(long)]
        universal: bool,
    },
    /// Redraw docs/editor.png
    Screenshot,
    /// Type-check the workspace for Windows and macOS
    Cross,
    /// Install MinGW, Wine and Xvfb, and check the editor of a Windows build
    Wine {
        /// Check this DLL instead of a new build
        plugin: Option<PathBuf>,
        /// Run only the checks whose names hold these words
        #[arg(long, value_name = "WORDS")]
        only: Option<String>,
    },
    /// Install DawDreamer, pedalboard and Ardour, and test the VST3 in them
    Hosts,
    /// Check playback against a reference corpus
    Conform {
        /// The folder that holds mod/, saa/ and x16/
        #[arg(default_value = "../shared/reference")]
        reference: PathBuf,
    },
    /// Time Rowlock beside libopenmpt, libxmp and ymfm
    Bench {
        /// The folder that holds mod/, saa/ and x16/
        #[arg(default_value = "../shared/reference")]
        reference: PathBuf,
        /// Measure only the rows whose names hold these words
        #[arg(long, value_name = "WORDS")]
        only: Option<String>,
    },
    /// Run rustfmt, clippy, ruff and mypy, and check the licences
    Lint,
}

fn main() -> Result<()> {
    let task = Task::parse();
    std::env::set_current_dir(shell::root())?;
    match task {
        Task::Demo => demo::run(),
        Task::Test => run(cargo().args(["test", "--workspace", "--locked"])),
        Task::Bundle { arguments } => bundle::make("bundle", arguments),
        Task::Install => install::install(),
        Task::Uninstall => install::uninstall(),
        Task::Dist { universal } => dist::dist(universal),
        Task::Screenshot => {
            // Built with the whole workspace, so that it shares the tests' build.
            run(cargo().args(["build", "--workspace", "--locked", "--example", "screenshot"]))?;
            run(&mut std::process::Command::new(shell::target().join("debug/examples/screenshot")))
        }
        Task::Cross => cross::check(),
        Task::Wine { plugin, only } => wine::check(plugin.as_deref(), only.as_deref()),
        Task::Hosts => checks::hosts(),
        Task::Conform { reference } => checks::conform(&reference),
        Task::Bench { reference, only } => bench::measure(&reference, only.as_deref()),
        Task::Lint => checks::lint(),
    }
}
