//! The dialogs. They are drawn inside the window, so the host's own loop never waits for one.

mod export;
mod export_choices;
mod folder;
mod open;
mod save;

use egui::{Align, Frame, Id, Layout, Modal, Ui, UiBuilder, vec2};

use super::frame_context::FrameContext;
use super::widgets::Icon;
use super::{Session, theme};

#[derive(Clone, Copy)]
pub enum Dialog {
    Open,
    SaveCopy,
    Export,
}

#[derive(Default)]
pub enum Dialogs {
    #[default]
    Closed,
    Open(open::Browser),
    SaveCopy(save::SaveCopy),
    Export(Box<export::Form>),
}

impl Dialogs {
    pub fn open(&mut self, dialog: Dialog, session: &Session) {
        *self = match dialog {
            Dialog::Open => Self::Open(open::Browser::new(session)),
            Dialog::SaveCopy => Self::SaveCopy(save::SaveCopy::new(session)),
            Dialog::Export => Self::Export(Box::new(export::Form::new(session))),
        };
    }

    pub fn show(&mut self, ui: &Ui, frame: &FrameContext) {
        let is_over = match self {
            Self::SaveCopy(dialog) => {
                modal(ui, "Save a copy of the song", |ui| dialog.show(ui, frame))
            }
            // This dialog never closes itself, because it has to show the outcome.
            Self::Export(dialog) => modal(ui, "Export the song", |ui| {
                dialog.show(ui, frame);
                false
            }),
            _ => return self.show_browser(ui, frame.session),
        };
        if is_over {
            *self = Self::Closed;
        }
    }

    /// The browser is the one dialog that needs no song.
    pub fn show_browser(&mut self, ui: &Ui, session: &Session) {
        if let Self::Open(browser) = self
            && modal(ui, "Open a song", |ui| browser.show(ui, session))
        {
            *self = Self::Closed;
        }
    }
}

/// Returns whether to close the dialog, because `contents` returned true or the user closed it.
fn modal(ui: &Ui, title: &str, contents: impl FnOnce(&mut Ui) -> bool) -> bool {
    let size = (ui.ctx().content_rect().size() - vec2(44.0, 40.0)).min(vec2(760.0, 500.0));
    let border = Frame::popup(ui.style()).inner_margin(12).corner_radius(8);
    let modal = Modal::new(Id::unique("dialog")).frame(border).backdrop_color(theme::BACKDROP);
    let shown = modal.show(ui.ctx(), |ui| {
        let (_, rect) = ui.allocate_space(size.max(vec2(100.0, 100.0)));
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect));
        let heading = ui.horizontal(|ui| {
            ui.label(egui::RichText::new(title).heading().color(theme::BRIGHT));
            let from_right = Layout::right_to_left(Align::Center);
            ui.with_layout(from_right, |ui| Icon::Close.button(ui, "Close", "Close").clicked())
                .inner
        });
        contents(ui) || heading.inner
    });
    shown.should_close() || shown.inner
}
