//! An export that runs on a worker thread. It carries on if its dialog or the window closes.

use std::error::Error;
use std::ops::ControlFlow::{Break, Continue};
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use rowlock_player::bounce::{self, BounceError, Depth, Destination, Options, Report};
use rowlock_player::export::{Format, export};
use rowlock_player::settings::FullSettings;

use super::widgets::time_text;
use crate::contain;
use crate::monitor::RepaintNotifier;
use crate::song_slot::LoadedSong;

const STEPS: u32 = 200;
const OTHER_SONG: &str = "Those stems are another song's. Replace them too? If so, press again.";

#[derive(Default)]
pub struct ExportJob {
    steps_done: AtomicU32,
    cancelled: AtomicBool,
    /// The stem folder, if the job stopped to ask before it replaces another song's stems there.
    pub asks_about: OnceLock<PathBuf>,
    /// The message for the user, which is set when the job ends.
    pub outcome: OnceLock<Result<String, String>>,
}

impl ExportJob {
    /// Returns the progress from 0 to 1, or `None` once the job has ended.
    pub fn progress(&self) -> Option<f32> {
        self.outcome.get().is_none().then(|| self.steps_done.load(Relaxed) as f32 / STEPS as f32)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Writes `file` in `format`. Without a format, it bounces the mix to `file`, and the stems.
    pub fn run(
        &self,
        song: &LoadedSong,
        format: Option<Format>,
        (options, settings): (&Options, &FullSettings),
        [file, stems]: [Option<PathBuf>; 2],
        may_replace: bool,
        repaint: &RepaintNotifier,
    ) {
        let progress = |done: u64, total: u64| {
            let steps = (done * u64::from(STEPS) / total) as u32;
            repaint.request_repaint_with(self.steps_done.swap(steps, Relaxed) != steps);
            if self.cancelled.load(Relaxed) { Break(()) } else { Continue(()) }
        };
        let write = || -> Result<String, Box<dyn Error>> {
            if let Some((format, path)) = format.zip(file.as_deref()) {
                let exported = export(&song.file, &song.options, format, options)?;
                bounce::write_file(path, &exported.bytes)?;
                let notes = exported.warnings.iter().map(|warning| format!(" Note: {warning}."));
                return Ok(format!("Exported.{}", notes.collect::<String>()));
            }
            if let Some(folder) = stems.as_ref().filter(|_| !may_replace)
                && !bounce::stems_of_other_songs(&song.track, options, folder).is_empty()
            {
                self.asks_about.get_or_init(|| folder.clone());
                return Err(OTHER_SONG.into());
            }
            let mix = file.map(Destination::File);
            match bounce::bounce_full(
                &song.track,
                options,
                settings,
                mix,
                stems.as_deref(),
                progress,
            ) {
                Err(BounceError::Cancelled) => Ok("Cancelled. No file was written.".into()),
                report => Ok(summary(&report?, options.depth)),
            }
        };
        let outcome =
            contain(write).unwrap_or(Err("A fault in Rowlock stopped the export.".into()));
        self.outcome.get_or_init(|| outcome.map_err(|error| error.to_string()));
    }
}

fn summary(report: &Report, depth: Depth) -> String {
    let peak = 20.0 * report.peak.log10();
    match time_text(report.seconds) {
        length if report.is_silent() => format!("Exported {length}, all of it silence."),
        length if peak > 0.0 && depth != Depth::Float32 => {
            format!("Exported {length}, clipped by {peak:.1} dB.")
        }
        length => format!("Exported {length}, peak {peak:.1} dB."),
    }
}
