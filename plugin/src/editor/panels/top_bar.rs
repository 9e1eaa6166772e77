//! The top bar: the song's title, and the buttons that play, open and export it.

use egui::{Popup, PopupCloseBehavior, Rect, ScrollArea, Sense, Ui, vec2};

use super::settings;
use crate::editor::dialogs::Dialog;
use crate::editor::frame_context::{Cursor, FrameContext};
use crate::editor::layout::{row, row_from_right};
use crate::editor::loader::Request;
use crate::editor::theme;
use crate::editor::widgets::{self, Icon, param};
use crate::preferences::ZOOMS;

/// Returns the dialog that the user asked for.
pub fn show(ui: &mut Ui, rect: Rect, frame: &FrameContext, cursor: &mut Cursor) -> Option<Dialog> {
    let mut asked = None;
    let right = &mut row_from_right(ui, "actions", rect);
    let more = Icon::Menu.button(right, "More", "Reloading, saving a copy, and the view");
    panel(&more, |ui| menu(ui, frame, &mut asked));
    let button = widgets::button(right, "Settings", "Sound, sync, arrangement and outputs");
    panel(&button, |ui| settings::all(ui, frame, cursor.seconds));
    if rect.width() >= 480.0 {
        if widgets::button(right, "Export", "Write the mix, stems, a MIDI file or a chip log")
            .clicked()
        {
            asked = Some(Dialog::Export);
        }
        right.add_space(8.0);
    }
    right.spacing_mut().item_spacing.x = 2.0;
    let step = |ui: &mut Ui, icon: Icon, name: &str, forwards| {
        if icon.button(ui, name, &format!("{name} in the folder")).clicked() {
            frame.session.open(Request::Neighbour { forwards });
        }
    };
    step(right, Icon::Right, "Next song", true);
    if widgets::button(right, "Open", "Choose a song").clicked() {
        asked = Some(Dialog::Open);
    }
    step(right, Icon::Left, "Previous song", false);
    if rect.width() >= 960.0 {
        right.add_space(14.0);
        wordmark(right);
    }

    let left = &mut row(ui, "title", rect.with_max_x(right.min_rect().left()));
    audition(left, rect.height() - 16.0, frame, cursor);
    title(left, frame);
    asked
}

/// Draws the logo, which is three pattern rows with the middle one lit, and then the name.
fn wordmark(ui: &mut Ui) {
    let (_, rect) = ui.allocate_space(vec2(104.0, widgets::HEIGHT));
    for (y, inset, colour) in
        [(-6.0, 3.0, theme::FAINT), (-1.0, 0.0, theme::ACCENT), (4.0, 3.0, theme::FAINT)]
    {
        let row =
            Rect::from_min_size(rect.left_center() + vec2(inset, y), vec2(16.0 - 2.0 * inset, 3.0));
        ui.painter().rect_filled(row, 1.0, colour);
    }
    let at = rect.left_center() + vec2(24.0, 0.0);
    widgets::text(ui.painter(), at, "R O W L O C K", theme::SMALL, theme::DIM, rect.width());
}

fn panel(button: &egui::Response, contents: impl FnOnce(&mut Ui)) {
    let popup = Popup::from_toggle_button_response(button).align(egui::RectAlign::BOTTOM_END);
    popup.gap(4.0).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        let room = ui.ctx().content_rect().bottom() - button.rect.bottom() - 28.0;
        ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, contents);
    });
}

fn audition(ui: &mut Ui, side: f32, frame: &FrameContext, cursor: &mut Cursor) {
    let (rect, response) = ui.allocate_exact_size(vec2(side, side), Sense::click());
    let (is_on, follows) = (frame.settings.audition, frame.monitor.is_host_playing());
    let is_playing = is_on && frame.playhead.is_some() && !follows;
    let ink = widgets::background(ui, &response, is_playing.then_some(theme::ACCENT));
    let icon = if is_playing { Icon::Stop } else { Icon::Play };
    icon.paint(ui.painter(), rect.center(), if follows { theme::ACCENT } else { ink });
    if response.clicked() && !follows {
        let has_ended =
            frame.timeline.cycle().is_none() && cursor.seconds > frame.timeline.duration() - 0.25;
        if is_playing {
            param::set(frame.host, &frame.controls.audition, false);
        } else {
            cursor.go_to(frame, if has_ended { 0.0 } else { cursor.seconds });
        }
    }
    let tip = if follows { "The host is playing" } else { "Play or stop without the host" };
    widgets::describe(response, "Audition", tip);
}

fn title(ui: &mut Ui, frame: &FrameContext) {
    let about = frame.track.about();
    let file = rowlock_formats::text::printable(&frame.song.file.name);
    let title = Some(about.title.trim()).filter(|title| !title.is_empty()).unwrap_or(&file);
    let format = format!("{} {}", about.format, about.variant);
    let channels = format!("{} channels", frame.timeline.channels());
    let rules = about.rules.map_or("", |rules| rules.name());
    let facts = [
        about.author.trim(),
        format.trim(),
        rules,
        &channels,
        if title == file { "" } else { &file },
    ];
    let facts = facts.into_iter().filter(|fact| !fact.is_empty()).collect::<Vec<_>>().join(" · ");

    let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let (at, room) = (rect.left_center() + vec2(4.0, 0.0), rect.width() - 4.0);
    let (font, up, down) =
        if rect.height() >= 44.0 { (theme::TITLE, 8.0, 10.0) } else { (theme::BODY, 7.0, 7.0) };
    widgets::text(ui.painter(), at - vec2(0.0, up), title, font, theme::BRIGHT, room);
    widgets::text(ui.painter(), at + vec2(0.0, down), &facts, theme::SMALL, theme::DIM, room);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Heading, true, title));
    response.on_hover_ui_at_pointer(|ui| _ = ui.label(format!("{title}\n{facts}")));
}

fn menu(ui: &mut Ui, frame: &FrameContext, asked: &mut Option<Dialog>) {
    let ticked = |ui: &mut Ui, label: &str, mut on: bool, tip: &str| {
        ui.visuals_mut().widgets.inactive.bg_fill = theme::FAINT;
        widgets::explain(ui.checkbox(&mut on, label), tip).clicked()
    };
    widgets::caption(ui, "File");
    let tip = "Load the song again whenever another program saves its file";
    if ticked(ui, "Reload when the file changes", frame.prefs.reload, tip) {
        frame.update_prefs(|prefs| prefs.reload ^= true);
    }
    ui.horizontal(|ui| {
        for (label, tip, dialog) in [
            ("Save a copy", "Write the song that the project holds to a file", Dialog::SaveCopy),
            ("Export the song", "Write audio, MIDI or a chip log", Dialog::Export),
        ] {
            if widgets::button(ui, label, tip).clicked() {
                *asked = Some(dialog);
                ui.close();
            }
        }
    });
    ui.add_space(4.0);
    widgets::caption(ui, "View");
    let tip = "Show the channels that this song never uses";
    if ticked(ui, "Show unused channels", frame.prefs.silent_channels, tip) {
        frame.update_prefs(|prefs| prefs.silent_channels ^= true);
    }
    let (memory, tip) = (&frame.session.shared().editor, "Scroll a wide song, and hide nothing");
    if ticked(ui, "Show every field", memory.shows_every_field(), tip) {
        memory.show_every_field(!memory.shows_every_field());
        frame.monitor.repaint.request_repaint();
    }
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for zoom in ZOOMS {
            let label = format!("{}%", zoom * 100.0);
            if widgets::option(ui, &label, ui.ctx().zoom_factor() == zoom, "Zoom").clicked() {
                ui.ctx().set_zoom_factor(zoom);
                ui.close();
            }
        }
    });
}
