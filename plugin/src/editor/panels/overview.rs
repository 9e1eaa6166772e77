//! The whole song from left to right: the host's bars, the orders and each channel's activity.

use egui::emath::GuiRounding;
use egui::{
    Align2, Mesh, Painter, Rangef, Rect, Sense, Shape, Stroke, TextureHandle, TextureOptions, Ui,
    pos2, vec2,
};
use rowlock_player::settings::Repeat;
use rowlock_player::timeline::{Beats, SongSeconds};

use crate::editor::frame_context::{Cursor, FrameContext};
use crate::editor::layout::cut_top;
use crate::editor::{theme, widgets};

const RULER: f32 = 14.0;
/// The least room between two bar numbers.
const LABEL_ROOM: f64 = 44.0;

#[derive(Default)]
pub struct OverviewPanel {
    activity: Option<TextureHandle>,
}

/// Draws on a horizontal axis that spans the song's first pass.
struct Chart<'a> {
    painter: &'a Painter,
    frame: &'a FrameContext<'a>,
    across: Rangef,
}

impl OverviewPanel {
    pub fn show(&mut self, ui: &Ui, rect: Rect, frame: &FrameContext, cursor: &mut Cursor) {
        let painter = &ui.painter_at(rect);
        painter.rect_filled(rect, 0.0, theme::WELL);
        let whole = rect.shrink2(vec2(10.0, 2.0));
        let chart = Chart { painter, frame, across: whole.x_range() };
        let mut body = whole;
        let ruler = cut_top(&mut body, RULER);
        if frame.track.sheet().is_some() && !frame.overview.orders.is_empty() {
            chart.orders(cut_top(&mut body, RULER), cursor.seconds);
        }
        let picture = || frame.overview.activity.clone();
        let load = || ui.ctx().load_texture("activity", picture(), TextureOptions::LINEAR);
        chart.activity(body.shrink2(vec2(0.0, 1.0)), self.activity.get_or_insert_with(load));
        chart.bars(ruler);
        chart.range(whole.with_min_y(ruler.bottom()), ruler);
        if let Some(playhead) = frame.playhead.filter(|_| cursor.browsing) {
            chart.marker(playhead, whole, theme::ACCENT);
        }
        chart.marker(cursor.seconds, whole, theme::BRIGHT);

        let response =
            ui.interact(rect, ui.make_persistent_id("overview"), Sense::click_and_drag());
        if let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) {
            let seconds = chart.seconds(pointer.x);
            painter.vline(chart.x(seconds), whole.y_range(), (1.0, theme::DIM));
            if response.clicked()
                || (response.dragged()
                    && seconds != cursor.seconds
                    && response.drag_delta().x != 0.0)
            {
                cursor.go_to(frame, seconds);
            }
            response.clone().on_hover_ui_at_pointer(|ui| {
                let verb = if frame.monitor.is_host_playing() { "look at" } else { "play from" };
                ui.label(format!("Click to {verb} {}", widgets::time_text(seconds)));
                explain_order(ui, frame, seconds);
            });
        }
        widgets::describe(response, "Song overview", "");
    }
}

/// Explains where the beat map puts the order that plays at `seconds`, and why.
fn explain_order(ui: &mut Ui, frame: &FrameContext, seconds: f64) {
    let Some((map, order)) = frame.beat_map().zip(frame.mapped_order(seconds)) else { return };
    ui.weak(format!("Order {:02}: {}", order.order, map.describe(order)));
    for fit in &order.fits {
        ui.colored_label(theme::WARNING, format!("Fitted: {fit}"));
    }
}

impl Chart<'_> {
    fn x(&self, seconds: f64) -> f32 {
        let share = (seconds / self.frame.timeline.duration()).clamp(0.0, 1.0) as f32;
        egui::lerp(self.across, share).round_to_pixels(self.painter.pixels_per_point())
    }

    /// Returns the time at `x`, snapped to the start of a nearby order or else of the beat.
    fn seconds(&self, x: f32) -> f64 {
        let timeline = self.frame.timeline;
        let share = ((x - self.across.min) / self.across.span()).clamp(0.0, 0.9999);
        let seconds = f64::from(share) * timeline.duration();
        let mut starts = self.frame.overview.orders.iter().map(|(_, time)| time.start);
        let beat = (0..=timeline.row_playing_at(SongSeconds(seconds)))
            .rev()
            .take(32)
            .find(|&row| self.frame.accents(row).0);
        let beat = beat.and_then(|row| timeline.row(row)).map_or(seconds, |row| row.start.max(0.0));
        starts.find(|&start| (self.x(start) - x).abs() < 4.0).unwrap_or(beat)
    }

    fn orders(&self, rect: Rect, now: f64) {
        let (now, orders) = (self.frame.overview.in_first_pass(now), &self.frame.overview.orders);
        let mut cells = Mesh::default();
        for (index, (_, time)) in orders.iter().enumerate() {
            let fill = match time.contains(&now) {
                true => theme::ACCENT.gamma_multiply(0.3),
                false if index % 2 == 0 => theme::CONTROL,
                false => theme::BEAT,
            };
            let x = self.x(time.start)..=self.x(time.end);
            cells.add_colored_rect(Rect::from_x_y_ranges(x, rect.y_range().shrink(1.0)), fill);
        }
        let fitted = self.frame.beat_map().into_iter().flat_map(|map| map.orders());
        for order in fitted.filter(|order| !order.fits.is_empty()) {
            let start = self.frame.timeline.rows()[order.row].start;
            let time = orders.iter().map(|(_, time)| time).find(|time| time.end > start + 1e-9);
            let (left, right) = (self.x(start), self.x(time.map_or(start, |time| time.end)));
            let (x, y) =
                (left..=(right - 1.0).max(left + 2.0), rect.bottom() - 2.0..=rect.bottom());
            cells.add_colored_rect(Rect::from_x_y_ranges(x, y), theme::WARNING);
        }
        self.painter.add(cells);
        // If the orders are too narrow for labels, label only every second, fourth or eighth.
        let step = ((22.0 * orders.len() as f32 / rect.width().max(1.0)).ceil() as usize)
            .next_power_of_two();
        let mut free_from = rect.left();
        for (order, time) in orders.iter().step_by(step) {
            let at = pos2(self.x(time.start) + 3.0, rect.center().y);
            if at.x >= free_from && at.x + 12.0 <= rect.right() {
                let ink = if time.contains(&now) { theme::BRIGHT } else { theme::DIM };
                let label = format!("{order:02}");
                free_from =
                    self.painter.text(at, Align2::LEFT_CENTER, label, theme::SMALL, ink).right()
                        + 4.0;
            }
        }
    }

    fn activity(&self, rect: Rect, picture: &TextureHandle) {
        let (frame, mut mesh) = (self.frame, Mesh::with_texture(picture.id()));
        let height = rect.height() / frame.shown.len() as f32;
        let gap = if height >= 4.0 { 1.0 } else { 0.0 };
        for (index, &channel) in frame.shown.iter().enumerate() {
            let top = rect.top() + height * index as f32;
            let line = (channel as f32 + 0.5) / picture.size()[1] as f32;
            let strength = if frame.is_heard(channel) { 0.85 } else { 0.2 };
            mesh.add_rect_with_uv(
                Rect::from_x_y_ranges(self.across, top..=top + height - gap),
                Rect::from_x_y_ranges(0.0..=1.0, line..=line),
                frame.overview.channels[channel].colour.gamma_multiply(strength),
            );
        }
        self.painter.add(mesh);
    }

    fn bars(&self, rect: Rect) {
        let (frame, duration) = (self.frame, self.frame.timeline.duration());
        let start =
            |bar: u32| frame.layout.seconds_at(Beats(f64::from(bar) * frame.beats_per_bar)).0;
        let labels = (f64::from(rect.width()) / LABEL_ROOM).max(1.0) as u32;
        let step = (0..20).map(|power| 1 << power).find(|step| start(step * labels) >= duration);
        let Some(step) = step else { return };
        let first = u32::from(self.frame.settings.sync.bars_before) + 1;
        for bar in
            (0..labels).map(|label| label * step).take_while(|&bar| start(bar) < duration - 1e-6)
        {
            let x = self.x(start(bar));
            self.painter.vline(x + 0.5, rect.y_range().shrink(2.0), (1.0, theme::FAINT));
            let at = pos2(x + 4.0, rect.center().y);
            let label = (first + bar).to_string();
            if at.x + widgets::width(&label, &theme::SMALL) <= self.painter.clip_rect().right() {
                self.painter.text(at, Align2::LEFT_CENTER, label, theme::SMALL, theme::DIM);
            }
        }
    }

    /// Dims the orders that are left out, and marks the song's loop and the host loop.
    fn range(&self, body: Rect, ruler: Rect) {
        let (frame, sync, end) =
            (self.frame, &self.frame.settings.sync, self.frame.timeline.duration());
        let (first_row, last_order_end) = sync.chosen_rows(frame.timeline);
        let from = if first_row > 0 { frame.timeline.rows()[first_row].start } else { 0.0 };
        let to = last_order_end.unwrap_or(end);
        let span = |from, to, y: Rangef| Rect::from_x_y_ranges(self.x(from)..=self.x(to), y);
        for (from, to) in [(0.0, from), (to, end)].into_iter().filter(|(from, to)| from < to) {
            self.painter.rect_filled(span(from, to, body.y_range()), 0.0, theme::BACKDROP);
        }

        let own = frame.overview.loop_start;
        let loop_start = match sync.repeat {
            Repeat::Passes(_) => None,
            Repeat::AsWritten if own.is_none() && to == end => None,
            _ => own.filter(|_| from == 0.0 && to == end).or(Some(from)),
        };
        if let Some(start) = loop_start {
            let line = span(start, to, Rangef::new(ruler.bottom() - 1.0, ruler.bottom()));
            self.painter.rect_filled(line, 0.0, theme::ACCENT.gamma_multiply(0.7));
            for x in [line.left() + 0.5, line.right() - 0.5] {
                self.painter.vline(x, line.top()..=line.top() + RULER, (1.0, theme::ACCENT));
            }
        }
        if let Some(beats) = frame.monitor.host_loop() {
            let before = f64::from(sync.bars_before) * frame.beats_per_bar;
            let [from, to] = [beats.start, beats.end]
                .map(|beat| frame.layout.seconds_at(Beats(beat - before)).0);
            let colour = theme::WARNING.gamma_multiply(0.22);
            self.painter.rect_filled(span(from, to, ruler.y_range()), 2.0, colour);
        }
    }

    fn marker(&self, seconds: f64, rect: Rect, colour: egui::Color32) {
        let x = self.x(self.frame.overview.in_first_pass(seconds)) + 0.5;
        self.painter.vline(x, rect.y_range(), (3.0, theme::BACKDROP));
        self.painter.vline(x, rect.y_range(), (1.0, colour));
        let head =
            [(-4.0, 0.0), (4.0, 0.0), (0.0, 5.0)].map(|(dx, dy)| pos2(x + dx, rect.top() + dy));
        self.painter.add(Shape::convex_polygon(head.into(), colour, Stroke::NONE));
    }
}
