//! Controls for parameters. Every change is a whole gesture, and a double click resets.

use egui::{
    Align2, Color32, Popup, Rect, Response, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2,
};
use nice_plug::prelude::{BoolParam, FloatParam, IntParam, Param, ParamSetter};

use super::{HEIGHT, Icon, background, explain, width};
use crate::editor::theme;

/// A drag of this many points covers a fader's range, however narrow it is drawn.
const FADER_TRAVEL: f32 = 240.0;
const POINTS_PER_STEP: f32 = 6.0;

pub fn set<P: Param>(host: &ParamSetter, param: &P, value: P::Plain) {
    set_normalized(host, param, param.preview_normalized(value));
}

fn set_normalized(host: &ParamSetter, param: &impl Param, value: f32) {
    if value != param.unmodulated_normalized_value() {
        host.begin_set_parameter(param);
        host.set_parameter_normalized(param, value);
        host.end_set_parameter(param);
    }
}

pub fn shown(param: &impl Param) -> String {
    param.normalized_value_to_string(param.unmodulated_normalized_value(), true)
}

/// Names a control after its parameter, and resets that on a double click.
fn finish(
    response: Response,
    host: &ParamSetter,
    param: &impl Param,
    role: Role,
    tip: &str,
) -> Response {
    if response.double_clicked() || response.triple_clicked() {
        set_normalized(host, param, param.default_normalized_value());
    }
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(shown(param)),
        ..WidgetInfo::labeled(role, true, param.name())
    });
    response.on_hover_ui(|ui| {
        ui.colored_label(theme::BRIGHT, format!("{}: {}", param.name(), shown(param)));
        ui.label(tip);
        ui.weak("Double-click to reset.");
    })
}

/// Draws a captioned box for a value of `characters`, and also returns the value's area.
pub fn captioned(ui: &mut Ui, caption: &str, characters: usize, sense: Sense) -> (Response, Rect) {
    let lead = if caption.is_empty() { 0.0 } else { width(caption, &theme::SMALL) + 8.0 };
    let size = vec2(lead + width(&" ".repeat(characters), &theme::BODY) + 28.0, HEIGHT);
    let (rect, response) = ui.allocate_exact_size(size, sense);
    background(ui, &response, None);
    let at = rect.left_center() + vec2(8.0, 0.0);
    ui.painter().text(at, Align2::LEFT_CENTER, caption, theme::SMALL, theme::DIM);
    (response, rect.with_min_x(at.x + lead))
}

/// A button that shows a stepped parameter, with a menu of the values that are `offered`.
pub fn choice<P: Param>(
    ui: &mut Ui,
    host: &ParamSetter,
    param: &P,
    (caption, tip): (&str, &str),
    offered: impl Fn(P::Plain) -> bool,
) {
    let value = shown(param);
    let (response, place) = captioned(ui, caption, value.len(), Sense::click());
    ui.painter().text(place.left_center(), Align2::LEFT_CENTER, value, theme::BODY, theme::BRIGHT);
    Icon::Down.paint(ui.painter(), place.right_center() - vec2(10.0, 0.0), theme::DIM);
    menu(response, host, param, tip, offered);
}

/// Gives any button the menu of a stepped parameter.
pub fn menu<P: Param>(
    button: Response,
    host: &ParamSetter,
    param: &P,
    tip: &str,
    offered: impl Fn(P::Plain) -> bool,
) {
    let button = finish(button, host, param, Role::ComboBox, tip);
    Popup::menu(&button).show(|ui| {
        let steps = param.step_count().unwrap_or(1);
        let values = (0..=steps).map(|step| step as f32 / steps as f32);
        let height = (ui.ctx().content_rect().height() * 0.6).min(400.0);
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.set_min_width(90.0);
        ScrollArea::vertical().max_height(height).show(ui, |ui| {
            for value in values.filter(|&value| offered(param.preview_plain(value))) {
                let name = param.normalized_value_to_string(value, true);
                if ui.selectable_label(name == shown(param), name).clicked() {
                    set_normalized(host, param, value);
                }
            }
        });
    });
}

/// Turns a drag into a gesture. Moving `travel` points right or up covers the whole range.
fn drag(response: &Response, host: &ParamSetter, param: &impl Param, travel: f32) {
    let ctx = &response.ctx;
    if response.drag_started() {
        host.begin_set_parameter(param);
        ctx.data_mut(|data| data.insert_temp(response.id, param.unmodulated_normalized_value()));
    }
    let delta = response.drag_delta();
    if delta != egui::Vec2::ZERO {
        let pace = if ctx.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 };
        // Track the value here, because the host may not apply a change until its next block.
        let value = ctx.data_mut(|data| {
            let value = data.get_temp_mut_or_default::<f32>(response.id);
            *value = (*value + pace * (delta.x - delta.y) / travel).clamp(0.0, 1.0);
            *value
        });
        host.set_parameter(param, param.preview_plain(value));
    }
    if response.drag_stopped() {
        host.end_set_parameter(param);
    }
}

pub fn fader(ui: &mut Ui, host: &ParamSetter, param: &FloatParam, (caption, tip): (&str, &str)) {
    let (response, place) = captioned(ui, caption, 7, Sense::click_and_drag());
    let track = place.with_max_x(place.right() - 8.0).with_min_y(place.bottom() - 5.0);
    bar(ui, track.with_max_y(track.top() + 2.0), param, theme::ACCENT);
    let at = place.left_center() - vec2(0.0, 1.0);
    ui.painter().text(at, Align2::LEFT_CENTER, shown(param), theme::BODY, theme::BRIGHT);
    slide(response, host, param, tip);
}

/// Makes any area a fader.
pub fn slide(response: Response, host: &ParamSetter, param: &FloatParam, tip: &str) {
    drag(&response, host, param, FADER_TRAVEL);
    finish(response, host, param, Role::Slider, tip)
        .on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
}

/// Paints a fader's track, and returns the end of its filled part.
pub fn bar(ui: &Ui, track: Rect, param: &FloatParam, colour: Color32) -> egui::Pos2 {
    let end = track.left() + track.width() * param.unmodulated_normalized_value();
    ui.painter().rect_filled(track, 0.0, theme::FAINT);
    ui.painter().rect_filled(track.with_max_x(end), 0.0, colour);
    pos2(end, track.center().y)
}

/// Shows a whole number on any area, and lets it be dragged.
pub fn spin(ui: &Ui, response: Response, host: &ParamSetter, param: &IntParam, tip: &str) {
    let at = response.rect.center();
    ui.painter().text(at, Align2::CENTER_CENTER, shown(param), theme::BODY, theme::BRIGHT);
    drag(&response, host, param, POINTS_PER_STEP * param.step_count().unwrap_or(1) as f32);
    finish(response, host, param, Role::SpinButton, tip);
}

/// Makes any area a switch. Two clicks leave it as it was, so it needs no reset.
pub fn switch(response: Response, host: &ParamSetter, param: &BoolParam, tip: &str) -> Response {
    if response.clicked() {
        set(host, param, !param.value());
    }
    response
        .widget_info(|| WidgetInfo::selected(Role::CheckBox, true, param.value(), param.name()));
    explain(response, tip)
}
