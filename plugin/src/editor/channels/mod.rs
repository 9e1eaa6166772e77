//! The channels, side by side: each one's mixer strip above its part of the pattern.

mod columns;
mod downbeat;
mod glyph_mesh;
mod header;
mod pattern;
mod roll;
mod scope;

use egui::{Rect, Sense, Ui, UiBuilder, vec2};
use rowlock_player::timeline::SongSeconds;

use super::frame_context::{Cursor, FrameContext};
use super::layout::cut_top;
use super::{theme, widgets};
use columns::Columns;
use header::Headers;

const SCROLL_BAR: f32 = 10.0;

#[derive(Default)]
pub struct Channels {
    headers: Headers,
    /// How far the channels are scrolled to the left, in points.
    scrolled: f32,
    /// Scrolling that has not yet added up to a row.
    spare_rows: f32,
}

impl Channels {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, frame: &FrameContext, cursor: &mut Cursor) {
        let mut columns = Columns::fit(rect, frame, ui.pixels_per_point());
        let view = rect.with_min_x(rect.left() + columns.gutter);
        let hidden = (columns.width() - view.width()).max(0.0);
        if hidden >= 1.0 {
            let bar;
            (rect, bar) = rect.split_top_bottom_at_y(rect.bottom() - SCROLL_BAR);
            self.scroll(ui, view, bar.with_min_x(view.left()), hidden);
            columns.scroll(self.scrolled);
        }

        let style = header::Style::fit(&columns, rect.height(), frame);
        let top = cut_top(&mut rect, style.height()).with_min_x(view.left());
        let mut strips = ui.new_child(UiBuilder::new().id_salt("strips").max_rect(top));
        strips.shrink_clip_rect(top);
        self.headers.show(&strips, top, style, &columns, frame);

        let response = ui.interact(rect, ui.make_persistent_id("pattern"), Sense::click_and_drag());
        let wheel = ui.input(|input| input.smooth_scroll_delta().y);
        let moved = response.drag_delta().y + if response.hovered() { wheel } else { 0.0 };
        self.browse(-moved / columns.row_height, frame, cursor);
        pattern::show(ui, response, &columns, frame, cursor);
    }

    fn browse(&mut self, rows: f32, frame: &FrameContext, cursor: &mut Cursor) {
        self.spare_rows += rows;
        let whole = self.spare_rows.trunc();
        if whole == 0.0 {
            return;
        }
        self.spare_rows -= whole;
        // The status line and the overview were already drawn for the old position.
        frame.monitor.repaint.request_repaint();
        cursor.browsing |= frame.playhead.is_some();
        let timeline = frame.timeline;
        let from = frame.overview.in_first_pass(cursor.seconds);
        let row =
            timeline.row_playing_at(SongSeconds(from)).saturating_add_signed(whole as i64) as usize;
        let rows = timeline.first_pass_rows();
        cursor.seconds = match rows.get(row).or(rows.last()) {
            Some(row) => row.start.max(0.0),
            None => (from + f64::from(whole) * pattern::LINE_SECONDS)
                .min(timeline.duration() - 1e-3)
                .max(0.0),
        };
    }

    fn scroll(&mut self, ui: &Ui, view: Rect, bar: Rect, hidden: f32) {
        let response = ui.interact(bar, ui.make_persistent_id("scroll"), Sense::click_and_drag());
        let share = view.width() / (view.width() + hidden);
        if let Some(pointer) = response.interact_pointer_pos() {
            self.scrolled = (pointer.x - bar.left()) / share - view.width() / 2.0;
        } else if ui.rect_contains_pointer(view) {
            self.scrolled -= ui.input(|input| input.smooth_scroll_delta().x);
        }
        self.scrolled = self.scrolled.clamp(0.0, hidden);
        let start = bar.min + vec2(self.scrolled * share, 0.0);
        let thumb = Rect::from_min_size(start, vec2(bar.width() * share, bar.height()));
        let colour = if response.hovered() { theme::DIM } else { theme::FAINT };
        ui.painter().rect_filled(thumb.shrink(2.0), theme::RADIUS, colour);
        widgets::describe(response, "Scroll channels", "Drag to see the other channels");
    }
}
