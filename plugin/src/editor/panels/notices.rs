//! Errors and warnings, each on a line across the window.

use egui::{Color32, Label, Rect, RichText, Sense, Ui, vec2};
use rowlock_formats::text;
use rowlock_player::settings::SyncMode;

use super::beat_map;
use crate::editor::frame_context::FrameContext;
use crate::editor::layout::{cut_top, row, row_from_right};
use crate::editor::theme;
use crate::editor::widgets::{self, Icon};

const HEIGHT: f32 = 28.0;
const FAULT: &str = "A fault in Rowlock has silenced this song. Open a song to go on.";
const BYPASSED: &str = "The host has bypassed Rowlock, so it is silent.";
const FIXED_GRID: &str =
    "This song is on a fixed grid. The beat map also follows pickups and breaks.";

#[derive(Default)]
pub struct Notices {
    warnings_read: bool,
    map_declined: bool,
}

impl Notices {
    /// Takes the room that it needs from the top of `rest`.
    pub fn show(&mut self, ui: &mut Ui, rest: &mut Rect, frame: &FrameContext) {
        if frame.monitor.is_faulted() {
            notice(ui, rest, FAULT, theme::ERROR, None);
        }
        if frame.session.shared().added_controls.bypass.value() {
            notice(ui, rest, BYPASSED, theme::WARNING, None);
        }
        let slot = &frame.session.shared().song;
        if let Some(problem) = slot.problem()
            && notice(ui, rest, &text::printable(&problem), theme::ERROR, Some("Dismiss error"))
        {
            slot.set_problem(None);
        }
        let warnings = &frame.track.about().warnings;
        if !warnings.is_empty() && !self.warnings_read {
            let text = format!("Warning: {}", warnings.join("; "));
            self.warnings_read = notice(ui, rest, &text, theme::WARNING, Some("Dismiss warning"));
        }
        let is_on_grid =
            frame.track.pulse().is_some() && frame.settings.sync.mode == SyncMode::Grid;
        if is_on_grid && frame.song.options.beat.fixed_grid && !self.map_declined {
            self.offer_map(ui, rest, frame);
        }
    }

    fn offer_map(&mut self, ui: &mut Ui, rest: &mut Rect, frame: &FrameContext) {
        const BUTTON: &str = "Use the beat map";
        let line = rest.with_max_y(rest.top() + HEIGHT - 2.0).with_max_x(rest.right() - 30.0);
        let room = widgets::width(FIXED_GRID, &theme::BODY) + widgets::width(BUTTON, &theme::BODY);
        let text = if line.width() >= room + 50.0 { FIXED_GRID } else { "Fixed grid" };
        self.map_declined = notice(ui, rest, text, theme::ACCENT, Some("Keep the fixed grid"));
        if widgets::button(&mut row_from_right(ui, "offer", line), BUTTON, beat_map::MAP).clicked()
        {
            beat_map::switch_to_map(frame);
        }
    }
}

/// Draws a notice, and returns whether it was dismissed. Truncated text gets a tooltip.
fn notice(ui: &mut Ui, rest: &mut Rect, text: &str, colour: Color32, close: Option<&str>) -> bool {
    let rect = cut_top(rest, HEIGHT).with_max_y(rest.top() - 2.0);
    ui.painter().rect_filled(rect, 0.0, colour.gamma_multiply(0.12));
    ui.painter().rect_filled(rect.with_max_x(rect.left() + 3.0), 0.0, colour);
    let line = &mut row(ui, close.unwrap_or(text), rect.with_max_x(rect.right() - 26.0));
    line.add(Label::new(RichText::new(text).color(colour)).truncate());
    close.is_some_and(|name| {
        let corner =
            Rect::from_center_size(rect.right_center() - vec2(22.0, 0.0), vec2(24.0, 24.0));
        let response = ui.interact(corner, ui.make_persistent_id(name), Sense::click());
        let ink = if response.hovered() { theme::BRIGHT } else { colour };
        Icon::Close.paint(ui.painter(), corner.center(), ink);
        widgets::describe(response, name, name).clicked()
    })
}
