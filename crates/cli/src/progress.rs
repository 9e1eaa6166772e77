//! One progress bar for all songs. It shows only on a terminal.

use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use rowlock_formats::text;

/// Each song takes this many steps of the bar.
const STEPS: u64 = 1000;

static TERMINAL: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Takes the bar off the terminal while `print` runs.
pub fn suspend(print: impl FnOnce()) {
    TERMINAL.suspend(print);
}

pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(songs: usize) -> Self {
        let style = ProgressStyle::with_template("{msg:24!} {wide_bar} {percent:>3}%")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(songs as u64 * STEPS).with_style(style);
        Self(TERMINAL.add(bar.with_finish(ProgressFinish::AndClear)))
    }

    pub fn add_song(&self) -> SongProgress {
        SongProgress { bar: self.0.clone(), steps: 0 }
    }
}

/// One song's part of the bar. Dropping it fills that part, however the song ended.
pub struct SongProgress {
    bar: ProgressBar,
    steps: u64,
}

impl SongProgress {
    pub fn show(&mut self, name: &str, done: u64, total: u64) {
        if done == 0 {
            self.bar.set_message(text::printable(name));
        }
        let steps = done * STEPS / total;
        self.bar.inc(steps - std::mem::replace(&mut self.steps, steps));
    }
}

impl Drop for SongProgress {
    fn drop(&mut self) {
        self.bar.inc(STEPS - self.steps);
    }
}
