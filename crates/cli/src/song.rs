//! Loads a song, and checks it against what the flags ask of it.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};
use rowlock_formats::SongFile;
use rowlock_player::settings::{Settings, Sync};
use rowlock_player::{LoadOptions, Track};

use crate::console::warn;

/// Loads a song that the settings can play, and passes on its warnings.
pub fn load(
    path: &Path,
    file: &SongFile,
    options: &LoadOptions,
    settings: &Settings,
) -> Result<Arc<Track>> {
    let track = Track::load_with(file, options, settings.chip.as_slice())?;
    check_beats(&track, options)?;
    track.about().warnings.iter().for_each(|warning| warn(path, warning));
    if let Some(chip) = settings.chip.filter(|&chip| !track.plays_on(chip)) {
        bail!(
            "this {} song cannot be played on the {} engine",
            track.own_chip().name(),
            chip.name()
        );
    }
    check_orders(&track, &settings.sync)?;
    Ok(Arc::new(track))
}

/// Rejects an order that is out of range. The player would use the nearest, and hide a typo.
pub fn check_orders(track: &Track, sync: &Sync) -> Result<()> {
    let first = sync.first_order;
    let orders = track.timeline().first_pass_rows().iter().map(|row| row.place.order);
    let played = orders.max().unwrap_or(0);
    if first > played {
        bail!("--first-order {first} is past the last order that the song plays, {played}");
    }
    if let Some(last) = sync.last_order.filter(|&last| last < first) {
        bail!("--last-order {last} is before --first-order {first}");
    }
    Ok(())
}

/// Rejects a correction that names no played row. The player would ignore it, and hide a typo.
pub fn check_beats(track: &Track, options: &LoadOptions) -> Result<()> {
    match options.beat.faults(track.timeline().first_pass_rows()).into_iter().next() {
        Some(fault) => bail!(fault),
        None => Ok(()),
    }
}

/// Fails if the output path is the song's own file.
pub fn refuse_to_replace(song: &Path, output: &Path) -> Result<()> {
    if output.canonicalize().is_ok_and(|output| song.canonicalize().is_ok_and(|s| s == output)) {
        bail!("the output would replace the song itself");
    }
    Ok(())
}
