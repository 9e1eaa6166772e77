//! Marks the downbeat's row, and lets a click move it.

use egui::{Painter, Rect, Response, Shape, Stroke, pos2};
use rowlock_player::timeline::Place;

use crate::editor::frame_context::FrameContext;
use crate::editor::theme;

/// Draws the mark if row `count` is the downbeat. `cell` is the area of the row's number.
pub fn mark(painter: &Painter, cell: Rect, count: u64, frame: &FrameContext) {
    if frame.beat_map().is_none_or(|map| map.downbeat() as u64 != count) {
        return;
    }
    let is_chosen = frame.song.options.beat.downbeat.is_some();
    let colour = if is_chosen { theme::WARNING } else { theme::DIM };
    let corners = [(0.0, -4.0), (5.0, 0.0), (0.0, 4.0)];
    let corners = corners.map(|(x, y)| pos2(cell.left() + 1.0 + x, cell.center().y + y));
    painter.add(Shape::convex_polygon(corners.into(), colour, Stroke::NONE));
}

/// Handles a hover or click on a row's number.
pub fn offer(painter: &Painter, hover: Response, cell: Rect, place: Place, frame: &FrameContext) {
    let is_chosen = frame.song.options.beat.downbeat == Some(place);
    painter.rect_stroke(cell, 2.0, (1.0, theme::FAINT), egui::StrokeKind::Inside);
    if hover.clicked() {
        frame.reload(|options| options.beat.downbeat = (!is_chosen).then_some(place));
    }
    hover.on_hover_text_at_pointer(match is_chosen {
        true => "Click to let Rowlock find the downbeat",
        false => "Click to make this row the downbeat",
    });
}
