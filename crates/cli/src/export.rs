//! `rowlock export` and `rowlock preset`, which each turn a song into one other file.

use anyhow::Result;
use rowlock_formats::SongFile;
use rowlock_player::bounce::write_file;
use rowlock_player::export::{Format, export};
use rowlock_player::settings::SyncMode;
use rowlock_player::timeline::BeatOptions;
use rowlock_player::{Track, preset};

use crate::args::{ExportArgs, PresetArgs, bad_usage};
use crate::console::warn;
use crate::song;

pub fn file(args: &ExportArgs) -> Result<()> {
    let (format, options, loading) = (format(args), args.options(), args.song.options());
    let file = SongFile::read(&args.file)?;
    song::refuse_to_replace(&args.file, &args.output)?;
    if options.settings.sync.first_order > 0 || loading.beat != BeatOptions::default() {
        let track = Track::load_with(&file, &loading, &[])?;
        song::check_orders(&track, &options.settings.sync)?;
        song::check_beats(&track, &loading)?;
    }
    let exported = export(&file, &loading, format, &options)?;
    exported.warnings.iter().for_each(|warning| warn(&args.file, warning));
    Ok(write_file(&args.output, &exported.bytes)?)
}

/// Returns the format that `-o` names, and exits if the other flags do not suit it.
fn format(args: &ExportArgs) -> Format {
    let Some(format) = Format::of(&args.output) else {
        bad_usage("export", "-o must end in .mid, .vgm, .vgz, .zsm or .x16p");
    };
    if format != Format::Midi && args.has_midi_flags() {
        bad_usage("export", "only a .mid can be split, looped, cut or given another tempo or beat");
    }
    if let Some((chosen, held)) = args.options().settings.chip.zip(format.chip())
        && chosen != held
    {
        let (ending, held, chosen) = (format.ending(), held.name(), chosen.name());
        bad_usage("export", &format!("a .{ending} is for the {held}, not the {chosen}"));
    }
    format
}

pub fn preset(args: &PresetArgs) -> Result<()> {
    let (file, loading) = (SongFile::read(&args.file)?, args.song.options());
    let mut settings = args.sound.settings(SyncMode::Grid);
    settings.mix.outputs = args.outputs.into();
    song::load(&args.file, &file, &loading, &settings)?;
    song::refuse_to_replace(&args.file, &args.output)?;
    let state = preset::state(&file, &loading, &settings);
    Ok(write_file(&args.output, &preset::vstpreset(&state))?)
}
