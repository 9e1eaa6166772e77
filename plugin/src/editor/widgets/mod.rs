//! The editor's own controls. Each has a name for screen readers, and a tooltip.

pub mod param;

use std::ops::RangeInclusive;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, DragValue, FontId, Mesh, Painter, Pos2, Rangef, Rect, Response, Role, Sense,
    Shape, Stroke, Ui, WidgetInfo, pos2, vec2,
};

use super::theme;

pub const HEIGHT: f32 = 24.0;

pub fn describe(response: Response, name: &str, tip: &str) -> Response {
    response.widget_info(|| WidgetInfo::labeled(Role::Button, response.enabled(), name));
    explain(response, tip)
}

pub fn explain(response: Response, tip: &str) -> Response {
    if tip.is_empty() { response } else { response.on_hover_ui(|ui| _ = ui.label(tip)) }
}

/// The width of text in the editor's font, whose characters are all as wide.
pub fn width(text: &str, font: &FontId) -> f32 {
    (text.chars().count() as f32 * font.size * theme::ADVANCE).ceil()
}

/// Paints one line, cut short with an ellipsis if it is wider than `room`.
pub fn text(painter: &Painter, at: Pos2, text: &str, font: FontId, colour: Color32, room: f32) {
    let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(room.max(0.0));
    let galley = painter.layout_job(job);
    let rect = Align2::LEFT_CENTER.anchor_size(at, galley.size());
    painter.galley(rect.min, galley, colour);
}

/// Adds a rectangle whose colour blends from one height to another.
pub fn add_gradient(mesh: &mut Mesh, x: Rangef, stops: [(f32, Color32); 2]) {
    let first = mesh.vertices.len() as u32;
    for (y, colour) in stops {
        mesh.colored_vertex(pos2(x.min, y), colour);
        mesh.colored_vertex(pos2(x.max, y), colour);
    }
    mesh.indices.extend([0, 1, 2, 2, 1, 3].map(|corner| first + corner));
}

/// Paints a control's background, in `lit` if it is on, and returns the colour for its label.
pub fn background(ui: &Ui, response: &Response, lit: Option<Color32>) -> Color32 {
    let (fill, ink) = match (lit, response.hovered()) {
        (Some(colour), true) => (colour.lerp_to_gamma(theme::BRIGHT, 0.3), theme::WELL),
        (Some(colour), false) => (colour, theme::WELL),
        (None, true) => (theme::HOVER, theme::BRIGHT),
        (None, false) => (theme::CONTROL, theme::TEXT),
    };
    ui.painter().rect_filled(response.rect, theme::RADIUS.min(response.rect.height() / 5.0), fill);
    ink
}

pub fn button(ui: &mut Ui, label: &str, tip: &str) -> Response {
    lit_button(ui, label, tip, None)
}

pub fn lit_button(ui: &mut Ui, label: &str, tip: &str, lit: Option<Color32>) -> Response {
    let size = vec2(width(label, &theme::BODY) + 20.0, HEIGHT);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    let ink = background(ui, &response, lit);
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, label, theme::BODY, ink);
    describe(response, label, tip)
}

/// Adds a button that is lit while it is on, for a switch or one of a few choices.
pub fn option(ui: &mut Ui, label: &str, on: bool, tip: &str) -> Response {
    let size = vec2(width(label, &theme::BODY) + 16.0, HEIGHT.min(ui.spacing().interact_size.y));
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    let mut ink = background(ui, &response, None);
    if on {
        ink = theme::ACCENT;
        ui.painter().rect_filled(rect, theme::RADIUS, ink.gamma_multiply(0.13));
    }
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, label, theme::BODY, ink);
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), on, label));
    explain(response, tip)
}

#[derive(Clone, Copy)]
pub enum Icon {
    Play,
    Stop,
    Left,
    Right,
    Up,
    Down,
    Close,
    Menu,
    Folder,
}

impl Icon {
    pub fn paint(self, painter: &Painter, centre: Pos2, ink: Color32) {
        let points =
            |points: &[(f32, f32)]| points.iter().map(|&(x, y)| centre + vec2(x, y)).collect();
        let line = |through: &[_]| _ = painter.line(points(through), Stroke::new(1.5, ink));
        let solid =
            |round: &[_]| _ = painter.add(Shape::convex_polygon(points(round), ink, Stroke::NONE));
        let block = |x, y, size| {
            _ = painter.rect_filled(Rect::from_min_size(centre + vec2(x, y), size), 1.0, ink)
        };
        match self {
            Self::Play => solid(&[(-4.0, -6.0), (6.0, 0.0), (-4.0, 6.0)]),
            Self::Stop => block(-5.0, -5.0, vec2(10.0, 10.0)),
            Self::Left => line(&[(2.0, -4.5), (-2.5, 0.0), (2.0, 4.5)]),
            Self::Right => line(&[(-2.0, -4.5), (2.5, 0.0), (-2.0, 4.5)]),
            Self::Up => line(&[(-4.5, 2.0), (0.0, -2.5), (4.5, 2.0)]),
            Self::Down => solid(&[(-3.0, -1.5), (3.0, -1.5), (0.0, 2.0)]),
            Self::Close => [-4.0, 4.0].into_iter().for_each(|y| line(&[(-4.0, y), (4.0, -y)])),
            Self::Menu => {
                [-5.0, -1.0, 3.0].into_iter().for_each(|y| block(-6.0, y, vec2(12.0, 2.0)))
            }
            Self::Folder => {
                block(-6.0, -5.0, vec2(6.0, 3.0));
                block(-6.0, -3.0, vec2(12.0, 8.0));
            }
        }
    }

    pub fn button(self, ui: &mut Ui, name: &str, tip: &str) -> Response {
        let (rect, response) = ui.allocate_exact_size(vec2(HEIGHT, HEIGHT), Sense::click());
        self.paint(ui.painter(), rect.center(), background(ui, &response, None));
        describe(response, name, tip)
    }
}

/// A small heading.
pub fn caption(ui: &mut Ui, text: &str) {
    ui.label(egui::RichText::new(text.to_uppercase()).font(theme::SMALL).color(theme::DIM));
}

/// Adds a number field that returns its value only when editing ends, as a change reloads the song.
pub fn deferred_number(
    ui: &mut Ui,
    known: f64,
    range: RangeInclusive<f64>,
    unit: &str,
    (name, tip): (&str, &str),
) -> Option<f64> {
    let id = ui.make_persistent_id(name);
    let mut value = ui.data(|data| data.get_temp(id)).unwrap_or(known);
    let field = DragValue::new(&mut value).range(range).clamp_existing_to_range(false);
    let response = ui.add(field.speed(0.1).max_decimals(2).suffix(unit)).accessible_name(name);
    let response = explain(response, tip);
    if response.dragged() || response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, value));
        return None;
    }
    ui.data_mut(|data| data.remove::<f64>(id));
    (value != known).then_some(value)
}

/// Formats a time as minutes and seconds.
pub fn time_text(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60)
}
