//! `rowlock render` and `rowlock demo`.

use std::fs;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf, is_separator};
use std::sync::Arc;

use anyhow::{Result, bail};
use clap::Parser;
use rayon::prelude::*;
use rowlock_formats::SongFile;
use rowlock_player::bounce::{
    BounceError, Container, Destination, Report, bounce, stems_of_other_songs,
};
use rowlock_player::{Track, replay};

use crate::args::{RenderArgs, bad_usage};
use crate::console::{naming, print, say, warn};
use crate::inputs::{self, Input, song_name};
use crate::progress::{Progress, SongProgress};
use crate::{interrupt, song};

/// Renders the songs in parallel. One that fails does not stop the others.
pub fn files(args: &RenderArgs) -> Vec<Result<()>> {
    let many = inputs::are_many(&args.files);
    if let Some(fault) = args.output.as_deref().and_then(|output| fault_in_output(output, many)) {
        bad_usage("render", fault);
    }
    args.unused_flags().for_each(|warning| say(&format!("warning: {warning}")));
    // Each song can have hundreds of stems open.
    let _ = rlimit::increase_nofile_limit(1 << 16);

    let inputs = inputs::find(&args.files);
    let progress = Progress::new(inputs.len());
    let render = |input: Result<Input>| {
        let song_bar = progress.add_song();
        let Input { path, name } = input?;
        naming(&path, || {
            if interrupt::is_pending() {
                bail!(BounceError::Cancelled);
            }
            let track = load(&path, &SongFile::read(&path)?, args)?;
            let mix = mix_path(args, &name)?;
            if let Some(mix) = &mix {
                song::refuse_to_replace(&path, mix)?;
            }
            let stems =
                args.stems.as_ref().map(|dir| if many { dir.join(&name) } else { dir.clone() });
            write(&path, &track, args, mix.as_deref(), stems.as_deref(), song_bar)
        })
    };
    if many {
        inputs.into_par_iter().with_max_len(1).map(render).collect()
    } else {
        inputs.into_iter().map(render).collect()
    }
}

pub fn demos() -> Vec<Result<()>> {
    let folder = Path::new("rowlock-demo");
    let defaults = RenderArgs::parse_from(["render", "-", "--remove-stale"]);
    let demo = |file: SongFile| {
        let (path, name) = (Path::new(&file.name), song_name(&file.name));
        naming(path, || {
            let (mix, stems) = (folder.join(format!("{name}.wav")), folder.join(&name));
            let track = load(path, &file, &defaults)?;
            create_folder(folder)?;
            write(path, &track, &defaults, Some(&mix), Some(&stems), Progress::new(1).add_song())?;
            print(&format!("{}, with stems in {}\n", mix.display(), stems.display()))
        })
    };
    replay::demos().into_iter().map(demo).collect()
}

fn fault_in_output(output: &Path, many: bool) -> Option<&'static str> {
    if many && names_a_file(output) {
        Some("with several songs, -o must be a folder")
    } else if output == Path::new("-") && io::stdout().is_terminal() {
        Some("-o - writes a WAV, so send it to a pipe or a file")
    } else if !names_a_file(output) && !is_marked_as_folder(output) && output.extension().is_some()
    {
        Some("-o must end in .wav or .flac, or be a folder, which a closing / marks")
    } else {
        None
    }
}

fn is_marked_as_folder(output: &Path) -> bool {
    output.to_string_lossy().ends_with(is_separator) || output.is_dir()
}

fn names_a_file(output: &Path) -> bool {
    output == Path::new("-") || (Container::of(output).is_some() && !is_marked_as_folder(output))
}

fn create_folder(folder: &Path) -> Result<(), BounceError> {
    fs::create_dir_all(folder).map_err(|cause| BounceError::Write { path: folder.into(), cause })
}

fn mix_path(args: &RenderArgs, name: &str) -> Result<Option<PathBuf>> {
    let file = PathBuf::from(format!("{name}.{}", args.options().container.ending()));
    Ok(match &args.output {
        Some(out) if names_a_file(out) || (out.exists() && !out.is_dir()) => Some(out.clone()),
        Some(folder) => {
            create_folder(folder)?;
            Some(folder.join(file))
        }
        None if args.stems.is_some() => None,
        None if file.exists() => bail!("{} exists; name it with -o to replace it", file.display()),
        None => Some(file),
    })
}

fn load(path: &Path, file: &SongFile, args: &RenderArgs) -> Result<Arc<Track>> {
    song::load(path, file, &args.song.options(), &args.options().settings)
}

fn write(
    song: &Path,
    track: &Arc<Track>,
    args: &RenderArgs,
    mix: Option<&Path>,
    stems: Option<&Path>,
    mut song_bar: SongProgress,
) -> Result<()> {
    let name = song.file_name().unwrap_or_default().to_string_lossy();
    let mut stdout = io::stdout();
    let mix = mix.map(|path| match path.to_str() {
        Some("-") => Destination::Stream(&mut stdout),
        _ => Destination::File(path.into()),
    });
    let options = args.options();
    let mut replaced =
        stems.map_or(Vec::new(), |folder| stems_of_other_songs(track, &options, folder));
    let report = interrupt::deferring(|| {
        bounce(track, &options, mix, stems, |done, total| {
            song_bar.show(&name, done, total);
            if interrupt::is_pending() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    })?;
    replaced.retain(|path| report.stems.contains(path));
    warnings(&report, &replaced).for_each(|warning| warn(song, &warning));
    Ok(())
}

/// `replaced` are the files of other songs that the bounce has written over.
fn warnings(report: &Report, replaced: &[PathBuf]) -> impl Iterator<Item = String> {
    let clipping = (report.clipped > 0).then(|| {
        let (samples, over) = (report.clipped, 20.0 * report.peak.log10());
        format!("{samples} samples clipped, by up to {over:.1} dB; use --normalise or --bits 32")
    });
    let silence = report.is_silent().then(|| "the bounce is all silence".into());
    let replaced = listed(replaced).map(|files| {
        format!("replaced another song's {files}; give each song a folder of its own")
    });
    let stale = listed(&report.stale)
        .map(|files| format!("an earlier bounce left {files}; --remove-stale deletes such stems"));
    [clipping, silence, replaced, stale].into_iter().flatten()
}

fn listed(files: &[PathBuf]) -> Option<String> {
    let (first, rest) = files.split_first()?;
    let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
    Some(format!("{}{more}", first.display()))
}
