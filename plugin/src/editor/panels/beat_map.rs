//! The user's corrections to the beat map. Each one reloads the song.

use egui::Ui;
use rowlock_player::timeline::{BeatMap, BeatOptions, TempoFactor};

use crate::editor::frame_context::FrameContext;
use crate::editor::layout::{heading, line, options};
use crate::editor::widgets::{self, param};

pub const MAP: &str = "Follows the song's pickups, breaks and changes of speed, so that every \
                       pattern starts on a beat.";
const FIXED: &str = "Gives every beat the same number of rows.";
const SNAP: &str = "Pads each pattern that ends inside a bar up to the bar line.";
const TEMPO: &str = "Counts the song at half or double the tempo that Rowlock finds.";
const DOWNBEAT: &str = "Click a row's number in the pattern to put that row on a bar line.";
const BEATS: &str = "The beats that this order lasts. Drag, or click to type.";

/// Adds lines to the settings grid. `seconds` is the cursor's time in the song.
pub fn show(ui: &mut Ui, frame: &FrameContext, seconds: f64) {
    let (map, chosen) = (frame.beat_map(), &frame.song.options.beat);
    heading(ui, "Beats");
    line(ui, "Follow", |ui| {
        if widgets::option(ui, "Beat map", map.is_some(), MAP).clicked() && map.is_none() {
            switch_to_map(frame);
        }
        if widgets::option(ui, "Fixed grid", map.is_none(), FIXED).clicked() && map.is_some() {
            frame.reload(|options| options.beat.fixed_grid = true);
        }
    });
    let Some(map) = map else { return };
    line(ui, "Odd bars", |ui| {
        if widgets::option(ui, "Snap to bars", chosen.snap_to_bars, SNAP).clicked() {
            frame.reload(|options| options.beat.snap_to_bars ^= true);
        }
    });
    let all: Vec<_> = ["Half", "As found", "Double"].into_iter().zip(TempoFactor::ALL).collect();
    if let Some(factor) = options(ui, ("Count at", TEMPO), chosen.tempo_factor, &all) {
        frame.reload(|options| options.beat.tempo_factor = factor);
    }
    line(ui, "Downbeat", |ui| {
        let place = frame.timeline.rows()[map.downbeat()].place;
        let label = ui.label(format!("order {:02} row {:02} ", place.order, place.row));
        widgets::explain(label, DOWNBEAT);
        if chosen.downbeat.is_some() && widgets::button(ui, "Find the downbeat", "").clicked() {
            frame.reload(|options| options.beat.downbeat = None);
        }
    });
    order_beats(ui, frame, map, seconds);
}

pub fn switch_to_map(frame: &FrameContext) {
    if frame.settings.sync.rows_per_beat.is_some() {
        param::set(frame.host, &frame.controls.rows_per_beat, 0);
    }
    if frame.song.options.beat.fixed_grid {
        frame.reload(|options| options.beat.fixed_grid = false);
    }
}

/// Adds a line for the order at the cursor, and for each other order that the user has set.
fn order_beats(ui: &mut Ui, frame: &FrameContext, map: &BeatMap, seconds: f64) {
    let chosen = &frame.song.options.beat.order_beats;
    let shown = frame.mapped_order(seconds).map(|order| order.order);
    let others = chosen.keys().copied().filter(|&order| Some(order) != shown);
    for order in others.chain(shown) {
        let name = format!("Order {order:02}");
        let mapped = map.orders().iter().find(|mapped| mapped.order == order);
        let beats = chosen.get(&order).copied().or(mapped.map(|mapped| mapped.beats));
        line(ui, &name, |ui| {
            let names = (&*format!("Beats of order {order:02}"), BEATS);
            let (known, range) = (beats.unwrap_or(0.0), BeatOptions::ORDER_BEATS);
            if let Some(beats) = widgets::deferred_number(ui, known, range, " beats", names) {
                let beats = (4.0 * beats).round().max(1.0) / 4.0;
                frame.reload(|options| _ = options.beat.order_beats.insert(order, beats));
            }
            let reset = format!("Reset {order:02}");
            if chosen.contains_key(&order) && widgets::button(ui, &reset, "").clicked() {
                frame.reload(|options| _ = options.beat.order_beats.remove(&order));
            }
        });
    }
}
