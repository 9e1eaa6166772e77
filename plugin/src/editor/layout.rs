//! Divides the window into rows, and lays out the lines of a form.

use egui::{Align, Layout, Rect, Ui, UiBuilder, vec2};

use super::{theme, widgets};

pub fn cut_top(rect: &mut Rect, height: f32) -> Rect {
    let top;
    (top, *rect) = rect.split_top_bottom_at_y(rect.top() + height);
    top
}

/// Starts a row of widgets at the left of `rect`.
pub fn row(ui: &mut Ui, name: &str, rect: Rect) -> Ui {
    child_row(ui, name, rect, Layout::left_to_right(Align::Center))
}

/// Starts a row of widgets at the right of `rect`.
pub fn row_from_right(ui: &mut Ui, name: &str, rect: Rect) -> Ui {
    child_row(ui, name, rect, Layout::right_to_left(Align::Center))
}

fn child_row(ui: &mut Ui, name: &str, rect: Rect, layout: Layout) -> Ui {
    let inside = rect.shrink2(vec2(10.0, 0.0));
    let mut child = ui.new_child(UiBuilder::new().id_salt(name).max_rect(inside).layout(layout));
    child.shrink_clip_rect(rect);
    child
}

/// Adds a heading to a grid.
pub fn heading(ui: &mut Ui, text: &str) {
    ui.label(egui::RichText::new(text.to_uppercase()).font(theme::SMALL).color(theme::ACCENT));
    ui.end_row();
}

/// Adds a labelled line to a grid.
pub fn line(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui)) {
    ui.weak(name);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        contents(ui);
    });
    ui.end_row();
}

/// Adds a grid line of options, and returns the one that was clicked unless it is `current`.
pub fn options<T: Copy + PartialEq>(
    ui: &mut Ui,
    (name, tip): (&str, &str),
    current: T,
    all: &[(impl AsRef<str>, T)],
) -> Option<T> {
    let mut clicked = None;
    line(ui, name, |ui| {
        for (label, value) in all {
            if widgets::option(ui, label.as_ref(), *value == current, tip).clicked() {
                clicked = Some(*value);
            }
        }
    });
    clicked.filter(|&value| value != current)
}
