//! `rowlock info`.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use rowlock_formats::{SongFile, SubSong, text};
use rowlock_player::Track;
use rowlock_player::timeline::{BeatMap, MappedOrder};
use serde_json::json;

use crate::args::InfoArgs;
use crate::console::{naming, print};
use crate::inputs::{self, Input};
use crate::song;

/// One song that fails does not stop the others.
pub fn files(args: &InfoArgs) -> Vec<Result<()>> {
    let (options, many) = (args.song.options(), inputs::are_many(&args.files));
    let describe = |path: &Path| {
        let track = Track::load_with(&SongFile::read(path)?, &options, &[])?;
        song::check_beats(&track, &options)?;
        let path = text::printable(&path.to_string_lossy());
        print(&match (args.json, many) {
            (true, _) => format!("{:#}\n", to_json(&path, &track)),
            (false, true) => format!("File    {path}\n{}\n", to_text(&track)?),
            (false, false) => to_text(&track)?,
        })
    };
    let show = |Input { path, .. }| naming(&path, || describe(&path));
    inputs::find(&args.files).into_iter().map(|input| input.and_then(show)).collect()
}

fn to_json(path: &str, track: &Track) -> serde_json::Value {
    let (about, timeline) = (track.about(), track.timeline());
    let instruments: Vec<_> = (about.instruments.iter().zip(1..))
        .map(|(name, number)| json!({ "number": number, "name": name }))
        .collect();
    let sub_songs: Vec<_> = (about.sub_songs.iter())
        .map(|song| json!({ "first_order": song.first_order, "duration_seconds": song.seconds }))
        .collect();
    json!({
        "file": path,
        "format": about.format,
        "variant": about.variant,
        "rules": about.rules.map(|rules| rules.key()),
        "timing": about.timing.map(|timing| timing.key()),
        "archive_songs": about.archive.as_ref().map(|archive| &archive.songs),
        "sub_songs": sub_songs,
        "chip": track.own_chip().name(),
        "title": about.title,
        "author": about.author,
        "channels": timeline.channels(),
        "channel_names": about.channels,
        "orders": track.sheet().map(|sheet| sheet.orders()),
        "duration_seconds": rounded(timeline.duration()),
        "loops": timeline.cycle().is_some(),
        "bpm": track.pulse().map(|pulse| pulse.bpm(None)),
        "rows_per_beat": track.pulse().map(|pulse| pulse.rows_per_beat),
        "beat_map": timeline.beat_map().map(|map| map_to_json(track, map)),
        "instruments": instruments,
        "warnings": about.warnings,
    })
}

fn map_to_json(track: &Track, map: &BeatMap) -> serde_json::Value {
    let rows = track.timeline().rows();
    let order = |order: &MappedOrder| {
        json!({
            "order": order.order,
            "first_row": rows[order.row].place.row,
            "seconds": rounded(rows[order.row].start),
            "beat": rounded(order.beat.0),
            "beats": rounded(order.beats),
            "fitted": order.fits.iter().map(|fit| fit.name()).collect::<Vec<_>>(),
        })
    };
    let downbeat = rows[map.downbeat()].place;
    json!({
        "beats_per_bar": map.beats_per_bar(),
        "downbeat": { "order": downbeat.order, "row": downbeat.row },
        "orders": map.orders().iter().map(order).collect::<Vec<_>>(),
    })
}

/// Hides the rounding error in sums of ticks and rows. Adding zero turns -0 into 0.
fn rounded(number: f64) -> f64 {
    (number * 1e6).round() / 1e6 + 0.0
}

fn to_text(track: &Track) -> Result<String> {
    let (about, timeline) = (track.about(), track.timeline());
    let ending = if timeline.cycle().is_some() { "loops" } else { "stops" };
    let tempo = track.pulse().map_or("no steady beat".into(), |pulse| {
        format!("{:.2} BPM at {} rows per beat", pulse.bpm(None), pulse.rows_per_beat)
    });
    let rules = about.rules.zip(about.timing);
    let rules = rules.map(|(rules, timing)| format!("{}, {} timing", rules.name(), timing.name()));
    let sub_song = |song: &SubSong| format!("order {} ({})", song.first_order, clock(song.seconds));
    let lines = [
        ("Title", about.title.clone()),
        ("Author", about.author.clone()),
        ("Format", format!("{} ({})", about.format, about.variant)),
        ("Rules", rules.unwrap_or_default()),
        ("Archive", about.archive.as_ref().map(|all| all.songs.join(", ")).unwrap_or_default()),
        ("Songs", about.sub_songs.iter().map(sub_song).collect::<Vec<_>>().join(", ")),
        ("Chip", format!("{}, {} channels", track.own_chip().name(), timeline.channels())),
        ("Length", format!("{}, then {ending}", clock(timeline.duration()))),
        ("Tempo", tempo),
        ("Bars", timeline.beat_map().map(map_to_text).unwrap_or_default()),
    ];
    let warnings = about.warnings.iter().map(|warning| ("Warning", warning.clone()));
    let mut text = String::new();
    for (label, value) in lines.into_iter().chain(warnings).filter(|line| !line.1.is_empty()) {
        writeln!(text, "{label:8}{value}")?;
    }
    for (name, number) in about.instruments.iter().zip(1..).filter(|entry| !entry.0.is_empty()) {
        writeln!(text, "{number:6}  {name}")?;
    }
    Ok(text)
}

/// The metre, and a line for each order that was fitted.
fn map_to_text(map: &BeatMap) -> String {
    let mut text = format!("{}/4", map.beats_per_bar());
    for order in map.orders().iter().filter(|order| !order.fits.is_empty()) {
        let fits: Vec<_> = order.fits.iter().map(ToString::to_string).collect();
        let place = map.describe(order);
        text += &format!("\n{:8}order {}, {place}: {}", "", order.order, fits.join("; "));
    }
    text
}

fn clock(seconds: f64) -> String {
    let tenths = (seconds * 10.0).round() as u64;
    format!("{}:{:04.1}", tenths / 600, (tenths % 600) as f64 / 10.0)
}
