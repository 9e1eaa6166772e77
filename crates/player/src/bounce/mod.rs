//! Renders a song into files, through the same player that the plugin runs.

mod encoder;
mod flac;
mod names;
mod plan;
mod signals;
mod staged;
mod stems;
mod tail;
mod wav;

use std::fs;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rowlock_chips::dsp::Signal;

pub use names::safe_name;
pub use staged::write_file;
pub use stems::stems_of_other_songs;

pub use crate::output::{Container, Depth, Options, Split};
use crate::settings::FullSettings;
use crate::track::Track;
use encoder::{Encoder, Spec};
use plan::Plan;
use signals::{add_up, peak};
use staged::{commit_all, failure};
use stems::Stem;

/// The frames between two reports of progress.
const PROGRESS_FRAMES: u64 = 1 << 14;

/// Where the mix goes.
pub enum Destination<'a> {
    /// A file, which is FLAC if its name ends so and WAV otherwise.
    File(PathBuf),
    /// A stream, which gets a WAV.
    Stream(&'a mut dyn Write),
}

#[derive(Debug, thiserror::Error)]
pub enum BounceError {
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("the start, {start} s, is not before the end, {end:.3} s")]
    StartsTooLate { start: f64, end: f64 },
    #[error("cancelled")]
    Cancelled,
}

#[derive(Debug)]
pub struct Report {
    pub seconds: f64,
    pub stems: Vec<PathBuf>,
    /// The highest sample of any file before it was written. Over 1, integer files clip.
    pub peak: f32,
    /// The samples that were cut to full scale, over all files.
    pub clipped: u64,
    /// The linear gain that normalising gave every file, or 1.
    pub gain: f32,
    /// The stems of earlier bounces that are still in the folder.
    pub stale: Vec<PathBuf>,
}

impl Report {
    /// Whether no file holds anything above -100 dB.
    pub fn is_silent(&self) -> bool {
        self.peak < 1e-5
    }
}

/// Renders the mix, the stems or both in one run. No file is replaced until all are complete.
/// `progress` gets the frames done and the total, and can cancel. Normalising takes a second run,
/// which the total includes.
pub fn bounce(
    track: &Arc<Track>,
    options: &Options,
    mix: Option<Destination>,
    stem_folder: Option<&Path>,
    progress: impl FnMut(u64, u64) -> ControlFlow<()>,
) -> Result<Report, BounceError> {
    bounce_full(track, options, &options.settings.into(), mix, stem_folder, progress)
}

/// Renders as [`bounce`] does, with `settings` in place of those in `options`.
pub fn bounce_full(
    track: &Arc<Track>,
    options: &Options,
    settings: &FullSettings,
    mix: Option<Destination>,
    stem_folder: Option<&Path>,
    progress: impl FnMut(u64, u64) -> ControlFlow<()>,
) -> Result<Report, BounceError> {
    let options = &Options { settings: settings.base, ..options.clone() };
    let plan = Plan::new(track, options, *settings, stem_folder.map(|_| options.split))?;
    let spec = Spec {
        rate: options.rate,
        depth: options.depth,
        frames: plan.frames,
        title: track.about().title.clone(),
        author: track.about().author.clone(),
        bpm: plan.bpm(),
        beats_per_bar: plan.beats_per_bar(),
        markers: plan.markers(),
    };
    let mix = mix.map(|destination| Encoder::new(destination, &spec, "Rowlock", 0)).transpose()?;
    let Some(folder) = stem_folder else {
        return render(&plan, &spec, options, mix, Vec::new(), progress);
    };

    spec.check(options.container).map_err(failure(folder))?;
    let is_new = !folder.exists();
    fs::create_dir_all(folder).map_err(failure(folder))?;
    let stems = Stem::all(track, options, plan.buses, folder);
    let rendered = render(&plan, &spec, options, mix, stems, progress);
    if rendered.is_err() && is_new {
        let _ = fs::remove_dir(folder);
    }
    let mut report = rendered?;
    report.stale = stems::stale(folder, &report.stems);
    if options.remove_stale {
        report.stale.retain(|path| fs::remove_file(path).is_err());
    }
    Ok(report)
}

fn render(
    plan: &Plan,
    spec: &Spec,
    options: &Options,
    mut mix: Option<Encoder>,
    mut stems: Vec<Stem>,
    mut progress: impl FnMut(u64, u64) -> ControlFlow<()>,
) -> Result<Report, BounceError> {
    let total = plan.frames * if options.normalise.is_some() { 2 } else { 1 };
    let (mut done, mut due) = (0, 0);
    let mut advance = |frames: usize| {
        if done >= due {
            due = done + PROGRESS_FRAMES;
            progress(done, total).continue_value().ok_or(BounceError::Cancelled)?;
        }
        done += frames as u64;
        Ok(())
    };
    let mut sum = Signal::default();

    let mut gain = 1.0;
    if let Some(decibels) = options.normalise {
        // The mix counts even if it is not written, because the stems add up to it.
        let mut highest = 0.0_f32;
        plan.play(1.0, |buses, gains| {
            for signal in stems.iter().map(|stem| &buses[stem.bus]).chain([add_up(buses, &mut sum)])
            {
                highest = highest.max(peak(signal, gains.len()) * gains[0]);
            }
            advance(gains.len())
        })?;
        if highest > 1e-6 {
            // The gain is rounded down, so that a peak of 0 dB does not count as clipped.
            gain = (10_f32.powf(decibels / 20.0) / highest).next_down();
        }
    }
    plan.play(gain, |buses, gains| {
        advance(gains.len())?;
        if let Some(mix) = &mut mix {
            mix.write(add_up(buses, &mut sum), gains)?;
        }
        (stems.iter_mut()).try_for_each(|stem| stem.write(&buses[stem.bus], gains, spec))
    })?;

    let written = stems.into_iter().filter_map(|stem| Some((stem.encoder?, stem.path)));
    let (encoders, stems): (Vec<_>, _) = written.unzip();
    let encoders: Vec<Encoder> = encoders.into_iter().chain(mix).collect();
    let report = Report {
        seconds: plan.frames as f64 / f64::from(spec.rate),
        stems,
        peak: encoders.iter().map(|encoder| encoder.peak).fold(0.0, f32::max),
        clipped: encoders.iter().map(|encoder| encoder.clipped).sum(),
        gain,
        stale: Vec::new(),
    };
    let complete: Vec<_> = encoders.into_iter().map(Encoder::finish).collect::<Result<_, _>>()?;
    commit_all(complete.into_iter().flatten().collect())?;
    Ok(report)
}
