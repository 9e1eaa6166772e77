//! The rows in the order in which they are played, with the cursor's row fixed at the centre.

use std::ops::Range;

use egui::emath::GuiRounding;
use egui::{
    Color32, Mesh, Painter, Rangef, Rect, Response, Role, StrokeKind, Ui, WidgetInfo, pos2,
};
use rowlock_formats::sheet::{Field, Sheet, Spot};
use rowlock_player::timeline::{Place, SongSeconds};

use super::columns::{self, ChannelArea, Columns};
use super::glyph_mesh::GlyphMesh;
use super::{downbeat, roll};
use crate::editor::frame_context::{Cursor, FrameContext};
use crate::editor::{theme, widgets};

/// The time that a line stands for in a song without rows.
pub const LINE_SECONDS: f64 = 0.125;
/// The opacity of the text in other orders, and in channels that are not heard.
const NEIGHBOUR: f32 = 0.42;
pub const UNHEARD: f32 = 0.3;

/// A row on the screen.
pub struct Line {
    pub count: u64,
    pub y: Rangef,
    /// The line's span in song seconds.
    pub time: Range<f64>,
    /// This is `None` in a song without rows.
    place: Option<Place>,
}

/// The part of the pattern that is on the screen.
pub struct Page<'a> {
    pub lines: &'a [Line],
    /// The line that the cursor is on.
    current: Option<&'a Line>,
    /// The vertical span of the line that is playing.
    pub playing: Option<Rangef>,
    pub columns: &'a Columns,
    pub frame: &'a FrameContext<'a>,
}

pub fn show(
    ui: &Ui,
    response: Response,
    columns: &Columns,
    frame: &FrameContext,
    cursor: &mut Cursor,
) {
    let rect = response.rect;
    let painter = ui.painter_at(rect);
    let view = rect.with_min_x(rect.left() + columns.gutter);
    let top = (rect.center().y - columns.row_height / 2.0).round_to_pixels(ui.pixels_per_point());
    let centre = Rangef::new(top, top + columns.row_height);
    let lines = lines(rect, centre, frame, cursor.seconds);
    let current = lines.iter().find(|line| line.time.end > cursor.seconds + 1e-9).or(lines.last());
    let playing = match frame.playhead {
        Some(at) if cursor.browsing => {
            let at = [at, frame.overview.in_first_pass(at)];
            lines.iter().find(|line| at.iter().any(|at| line.time.contains(at))).map(|line| line.y)
        }
        _ => Some(centre),
    };

    let page = &Page { lines: &lines, current, playing, columns, frame };
    bands(&painter, page);
    roll::paint(&painter.with_clip_rect(view), page);
    numbers(&painter, page);
    let number = |line: &Line| Rect::from_x_y_ranges(rect.left()..=view.left(), line.y);
    lines.iter().for_each(|line| downbeat::mark(&painter, number(line), line.count, frame));
    let sheet = columns::sheet(frame);
    if let Some(sheet) = sheet {
        cells(&painter.with_clip_rect(view), sheet, page);
    }
    if cursor.browsing {
        let row = Rect::from_x_y_ranges(rect.x_range(), centre);
        painter.rect_stroke(row, 0.0, (1.0, theme::FAINT), StrokeKind::Outside);
    }
    shade_edges(&painter, rect);

    response.widget_info(|| WidgetInfo {
        current_text_value: sheet.zip(current).map(|(sheet, line)| spoken(sheet, line, columns)),
        ..WidgetInfo::labeled(Role::Table, true, "Pattern")
    });
    let Some(pointer) = response.hover_pos() else { return };
    let Some(line) = lines.iter().find(|line| line.y.contains(pointer.y)) else { return };
    if let Some(place) =
        line.place.filter(|_| pointer.x < view.left() && frame.beat_map().is_some())
    {
        return downbeat::offer(&painter, response, number(line), place, frame);
    }
    if response.double_clicked() {
        cursor.go_to(frame, line.time.start.max(0.0));
    }
    let area = columns.channels.iter().find(|area| area.span.contains(pointer.x));
    if let Some((sheet, area)) = sheet.zip(area).filter(|_| view.contains(pointer)) {
        let cell = Rect::from_x_y_ranges(area.span, line.y).intersect(view);
        painter.rect_stroke(cell, 2.0, (1.0, theme::FAINT), StrokeKind::Inside);
        explain(response, sheet, line, area);
    }
}

fn lines(rect: Rect, centre: Rangef, frame: &FrameContext, seconds: f64) -> Vec<Line> {
    let (timeline, height) = (frame.timeline, centre.span());
    let has_rows = !timeline.rows().is_empty();
    // A song without rows scrolls smoothly instead of line by line.
    let (middle, shift) = match seconds.max(0.0) / LINE_SECONDS {
        _ if has_rows => (timeline.row_playing_at(SongSeconds(seconds)), 0.0),
        lines => (lines as u64, 0.5 - lines.fract() as f32),
    };
    let reach = (rect.height() / height / 2.0) as i64 + 2;
    let line = |offset: i64| {
        let count = middle.checked_add_signed(offset)?;
        let (time, place) = if has_rows {
            let row = timeline.row(count)?;
            let end = timeline.row(count + 1).map_or(timeline.stored_seconds(), |next| next.start);
            (row.start..end, Some(row.place))
        } else {
            (count as f64 * LINE_SECONDS..(count + 1) as f64 * LINE_SECONDS, None)
        };
        let top = centre.min + (offset as f32 + shift) * height;
        let exists = timeline.cycle().is_some() || time.start < timeline.stored_seconds();
        exists.then_some(Line { count, y: Rangef::new(top, top + height), time, place })
    };
    (-reach..=reach).filter_map(line).collect()
}

impl Line {
    /// Returns whether the line starts a beat, and a bar. Without rows, seconds count as beats.
    fn accents(&self, frame: &FrameContext) -> (bool, bool) {
        match self.place {
            Some(_) => frame.accents(self.count),
            None => (self.time.start.fract() == 0.0, false),
        }
    }

    fn spot(&self, channel: usize, column: usize) -> Spot {
        let Place { order, row } = self.place.unwrap_or_default();
        Spot { order: order.into(), row: row.into(), channel, column }
    }

    fn strength(&self, current: Option<&Line>) -> f32 {
        let order = |line: &Line| line.place.map(|place| place.order);
        if current.and_then(order) == order(self) { 1.0 } else { NEIGHBOUR }
    }
}

fn bands(painter: &Painter, &Page { lines, playing, columns, frame, .. }: &Page) {
    let rect = painter.clip_rect();
    let view = rect.with_min_x(rect.left() + columns.gutter);
    let mut mesh = Mesh::default();
    let mut fill =
        |x: Rangef, y: Rangef, colour| mesh.add_colored_rect(Rect::from_x_y_ranges(x, y), colour);
    fill(rect.x_range(), rect.y_range(), theme::GROUND);
    for line in lines {
        match line.accents(frame) {
            (_, true) => fill(rect.x_range(), line.y, theme::BAR),
            (true, _) => fill(rect.x_range(), line.y, theme::BEAT),
            _ => {}
        }
    }
    let pixel = 1.0 / painter.pixels_per_point();
    for area in columns.within(view).filter(|area| area.span.min >= view.left() - pixel) {
        fill(Rangef::new(area.span.min, area.span.min + pixel), rect.y_range(), theme::LINE);
    }
    if let Some(y) = playing {
        fill(rect.x_range(), y, theme::PLAYING);
        let edges =
            |width: f32| [Rangef::new(y.min - width, y.min), Rangef::new(y.max, y.max + width)];
        for edge in edges(pixel) {
            fill(rect.x_range(), edge, theme::ACCENT.gamma_multiply(0.3));
        }
        // Each sounding channel lights the playing row's edges, as brightly as it is loud.
        let voices = frame.voices();
        for area in columns.within(view).filter(|area| frame.is_heard(area.channel)) {
            let channel = &frame.overview.channels[area.channel];
            let glow = voices.get(area.channel).map_or(0.0, |&voice| channel.share(voice).sqrt());
            for (width, strength) in [(4.0, 0.07), (2.0, 0.15), (1.0, 0.9)] {
                for edge in edges(f32::round_to_pixels(width, painter.pixels_per_point())) {
                    let colour = channel.colour.gamma_multiply(strength * glow);
                    fill(area.span.intersection(view.x_range()), edge, colour);
                }
            }
        }
    }
    painter.add(mesh);
}

fn numbers(painter: &Painter, &Page { lines, current, columns, frame, .. }: &Page) {
    let mut glyphs = GlyphMesh::new(painter, columns.size, columns.advance);
    let right = painter.clip_rect().left() + columns.gutter - columns.advance;
    for line in lines {
        let (beat, bar) = line.accents(frame);
        let number = match line.place {
            Some(place) if frame.track.sheet().is_some() => format!("{:02}", place.row),
            _ if bar || (beat && line.place.is_none()) => {
                widgets::time_text(frame.overview.in_first_pass(line.time.start))
            }
            _ => continue,
        };
        let is_current = line.place.is_some() && current.is_some_and(|c| c.count == line.count);
        let colour = match (is_current, beat) {
            (true, _) => theme::ACCENT,
            (_, true) => theme::TEXT,
            _ => theme::DIM,
        };
        let at = pos2(right - number.len() as f32 * columns.advance, line.y.center());
        let at = at.round_to_pixels(painter.pixels_per_point());
        glyphs.text(at, &number, colour.gamma_multiply(line.strength(current)));
    }
    glyphs.paint(painter);
}

fn cells(painter: &Painter, sheet: &dyn Sheet, page: &Page) {
    let &Page { lines, current, columns, frame, .. } = page;
    let mut glyphs = GlyphMesh::new(painter, columns.size, columns.advance);
    let middle = |line: &Line| line.y.center().round_to_pixels(painter.pixels_per_point());
    let lines: Vec<_> =
        lines.iter().map(|line| (line, middle(line), line.strength(current))).collect();
    for area in columns.within(painter.clip_rect()) {
        let heard = if frame.is_heard(area.channel) { 1.0 } else { UNHEARD };
        for &(line, y, strength) in &lines {
            let dots = theme::FAINT.gamma_multiply(strength.min(heard).sqrt());
            for &(column, x, characters) in &area.fields {
                let at = pos2(area.span.min + x, y);
                match sheet.field(line.spot(area.channel, column)) {
                    Some(field) => {
                        let colour = theme::field(&field).gamma_multiply(strength.min(heard));
                        glyphs.text(at, field.text(), colour);
                    }
                    None => glyphs.dots(at, characters, dots),
                }
            }
        }
    }
    glyphs.paint(painter);
}

/// Fades out the rows at the top and bottom edges.
fn shade_edges(painter: &Painter, rect: Rect) {
    let mut mesh = Mesh::default();
    for (edge, inward) in [(rect.top(), 22.0), (rect.bottom(), -22.0)] {
        let stops = [(edge, theme::GROUND), (edge + inward, Color32::TRANSPARENT)];
        widgets::add_gradient(&mut mesh, rect.x_range(), stops);
    }
    painter.add(mesh);
}

/// A row's fields as text, for screen readers.
fn spoken(sheet: &dyn Sheet, line: &Line, columns: &Columns) -> String {
    let cell = |area: &ChannelArea| {
        let fields = area.fields.iter().map(|&(column, _, characters)| {
            let field = sheet.field(line.spot(area.channel, column));
            field.map_or(".".repeat(characters.into()), |field| field.text().into())
        });
        fields.collect::<Vec<_>>().join(" ")
    };
    columns.channels.iter().map(cell).collect::<Vec<_>>().join(" | ")
}

/// Explains the whole cell, so that its hidden fields can be read too.
fn explain(response: Response, sheet: &dyn Sheet, line: &Line, area: &ChannelArea) {
    let spots =
        (0..sheet.columns(area.channel).len()).map(|column| line.spot(area.channel, column));
    let fields: Vec<(Spot, Field)> = spots.filter_map(|at| Some((at, sheet.field(at)?))).collect();
    let Some(width) = fields.iter().map(|(_, field)| field.text().len()).max() else { return };
    response.on_hover_ui_at_pointer(|ui| {
        ui.spacing_mut().interact_size.y = 0.0;
        for (at, field) in fields {
            ui.horizontal(|ui| {
                ui.colored_label(theme::field(&field), format!("{:width$}", field.text()));
                ui.add(egui::Label::new(sheet.explain(at).unwrap_or_default()).extend());
            });
        }
    });
}
