//! The options for how the song is read. Each one reloads the song.

use egui::Ui;
use rowlock_formats::protracker::{Rules, Timing};
use rowlock_player::LoadOptions;

use crate::editor::frame_context::FrameContext;
use crate::editor::layout::{self, heading};
use crate::editor::widgets::time_text;

/// Adds a line to the settings grid for each option that applies to this song.
pub fn show(ui: &mut Ui, frame: &FrameContext) {
    let (about, chosen) = (frame.track.about(), &frame.song.options.reading);
    let archive = about.archive.as_ref().filter(|archive| archive.songs.len() > 1);
    if archive.is_some() || about.rules.is_some() || !about.sub_songs.is_empty() {
        heading(ui, "Song");
    }
    if let Some(archive) = archive {
        let songs = archive.songs.iter().enumerate().map(|(at, name)| (name.clone(), at));
        if let Some(at) = pick(ui, "Archive", "A song of this archive", 1, archive.chosen, songs) {
            // The other choices were made for the old song.
            frame.reload(|options| {
                *options = LoadOptions::default();
                options.reading.archive_song = Some(archive.songs[at].clone());
            });
        }
    }
    if !about.sub_songs.is_empty() {
        let songs = about.sub_songs.iter().map(|song| {
            (format!("Order {} ({})", song.first_order, time_text(song.seconds)), song.first_order)
        });
        let tip = "A song in orders that the others never reach";
        if let Some(order) = pick(ui, "Sub-song", tip, 2, about.first_order, songs) {
            frame.reload(|options| {
                options.reading.first_order = Some(order);
                // The beat corrections refer to orders of the old sub-song.
                (options.beat.downbeat, options.beat.order_beats) = Default::default();
            });
        }
    }
    if let Some(used) = about.rules {
        let all = choices(chosen.rules, used, &Rules::ALL, Rules::name);
        if let Some(rules) = pick(ui, "Rules", "The tracker to play like", 2, chosen.rules, all) {
            frame.reload(|options| options.reading.rules = rules);
        }
    }
    if let Some(used) = about.timing {
        let all = choices(chosen.timing, used, &Timing::ALL, Timing::name);
        let tip = "With CIA, F20 and up set the tempo. With VBlank, they set the speed.";
        if let Some(timing) = pick(ui, "Timing", tip, 3, chosen.timing, all) {
            frame.reload(|options| options.reading.timing = timing);
        }
    }
}

/// Lists "Detect", with the detected value while that is chosen, and then each override.
fn choices<T: Copy>(
    chosen: Option<T>,
    used: T,
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl Iterator<Item = (String, Option<T>)> {
    let detect = if chosen.is_none() { format!("Detect: {}", name(used)) } else { "Detect".into() };
    std::iter::once((detect, None)).chain(all.iter().map(move |&one| (name(one).into(), Some(one))))
}

/// Lays out options over several lines, and returns a newly clicked one.
fn pick<T: Copy + PartialEq>(
    ui: &mut Ui,
    name: &str,
    tip: &str,
    per_row: usize,
    current: T,
    all: impl Iterator<Item = (String, T)>,
) -> Option<T> {
    let (all, mut picked): (Vec<_>, _) = (all.collect(), None);
    for (index, row) in all.chunks(per_row).enumerate() {
        let name = if index == 0 { name } else { "" };
        picked = layout::options(ui, (name, tip), current, row).or(picked);
    }
    picked
}
