//! Chooses where a file goes, and saves the project's copy of the song.

use std::path::PathBuf;

use egui::{Align, Label, Layout, RichText, Ui, UiBuilder};

use super::folder::{self, Folder};
use crate::editor::frame_context::FrameContext;
use crate::editor::session::Task;
use crate::editor::{Session, disk, theme, widgets};

/// The folder and file name that the user is choosing.
pub struct SaveTarget {
    folder: Folder,
    pub name: String,
}

impl SaveTarget {
    pub fn new(session: &Session, name: String) -> Self {
        Self { folder: Folder::new(session), name }
    }

    /// Fills the remaining space, and returns the folder when the user confirms. `made` lists the
    /// files that a name would produce, and `outcome` is the result of the last attempt.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        verb: &str,
        made: impl Fn(&str) -> Vec<String>,
        outcome: Option<&Result<String, String>>,
    ) -> Option<PathBuf> {
        let rect = ui.available_rect_before_wrap();
        let (list, foot) = rect.split_top_bottom_at_y(rect.bottom() - 52.0);
        let list = UiBuilder::new().id_salt("list").max_rect(list.with_max_y(list.bottom() - 6.0));
        self.folder.show(&mut ui.new_child(list), session, "");

        let name = self.name.trim();
        let is_plain =
            !name.is_empty() && !name.starts_with('.') && !name.contains(['/', '\\', ':']);
        let made = made(name);
        let taken: Option<Vec<bool>> = made.iter().map(|name| self.folder.has(name)).collect();
        let replaces = taken.as_ref().is_some_and(|taken| taken.contains(&true));
        let is_ready =
            is_plain && taken.is_some() && !made.is_empty() && self.folder.path.is_absolute();
        let (note, colour) = match outcome {
            _ if !is_plain => {
                ("Give a name with no folder in it and no dot at its start.".into(), theme::WARNING)
            }
            Some(Ok(done)) => (done.clone(), theme::ACCENT),
            Some(Err(cause)) => (cause.clone(), theme::ERROR),
            None if made.is_empty() => ("Choose something to write.".into(), theme::WARNING),
            None if replaces => {
                (format!("Replaces what is there: {}", made.join(", ")), theme::WARNING)
            }
            None => (format!("Writes {}", made.join(" and ")), theme::DIM),
        };

        let ui = &mut ui.new_child(UiBuilder::new().id_salt("foot").max_rect(foot));
        let line = ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let (label, lit) =
                    if replaces { ("Replace", theme::WARNING) } else { (verb, theme::ACCENT) };
                let button = ui.add_enabled_ui(is_ready, |ui| {
                    widgets::lit_button(ui, label, &note, Some(lit))
                });
                folder::text_field(ui, &mut self.name, "Name", f32::INFINITY);
                button.inner.clicked()
            })
        });
        ui.add(Label::new(RichText::new(note).color(colour)).truncate());
        line.inner.inner.then(|| self.folder.path.clone())
    }

    /// Reads the folder again, after something was written to it.
    pub fn refresh(&mut self, session: &Session) {
        self.folder = Folder::at(self.folder.path.clone(), session);
    }
}

pub struct SaveCopy {
    target: SaveTarget,
    saving: Option<Task<Result<(), String>>>,
    outcome: Option<Result<String, String>>,
}

impl SaveCopy {
    pub fn new(session: &Session) -> Self {
        let name = session.shared().song.song().map(|song| disk::name(song.file.name.as_ref()));
        let target = SaveTarget::new(session, name.unwrap_or_default());
        Self { target, saving: None, outcome: None }
    }

    /// Returns whether the copy has been saved.
    pub fn show(&mut self, ui: &mut Ui, frame: &FrameContext) -> bool {
        match self.saving.as_ref().and_then(Task::poll).map(Result::flatten) {
            Some(Ok(())) => return true,
            Some(Err(cause)) => (self.outcome, self.saving) = (Some(Err(cause)), None),
            None => {}
        }
        let made = |name: &str| vec![name.to_owned()];
        if let Some(folder) =
            self.target.show(ui, frame.session, "Save", made, self.outcome.as_ref())
        {
            let (file, path) = (frame.song.file.clone(), folder.join(self.target.name.trim()));
            self.saving = Some(frame.session.spawn(move || disk::save_copy(&file, &path)));
        }
        false
    }
}
