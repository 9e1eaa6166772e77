//! The file browser. It is our own because it must draw inside the plugin's window and read folders
//! on a worker thread, so that neither a dialog nor a slow disk blocks the host.

use std::path::{Path, PathBuf};

use egui::{Align2, Frame, Key, Response, ScrollArea, Sense, TextEdit, Ui, vec2};

use crate::editor::disk::{self, Entry};
use crate::editor::session::Task;
use crate::editor::widgets::{self, Icon};
use crate::editor::{Session, theme};

const ROW: f32 = 22.0;

pub struct Folder {
    pub path: PathBuf,
    /// The path as it is being typed.
    typed: String,
    reading: Option<Task<Found>>,
    entries: Result<Vec<Entry>, String>,
}

enum Found {
    Folder(Result<Vec<Entry>, String>),
    File,
}

pub fn home() -> PathBuf {
    std::env::home_dir().unwrap_or_else(|| "/".into())
}

impl Folder {
    /// Starts in the folder of the current song, or else of the most recently opened file.
    pub fn new(session: &Session) -> Self {
        let file = session.loader.path();
        let file = file.or_else(|| session.shared().editor.lock().recent.first().cloned());
        let folder = file.as_deref().and_then(Path::parent);
        Self::at(folder.map_or_else(home, Path::to_path_buf), session)
    }

    pub fn at(path: PathBuf, session: &Session) -> Self {
        let (typed, target) = (path.display().to_string(), path.clone());
        let read = move || match target.is_file() {
            true => Found::File,
            false if target.as_os_str().is_empty() => Found::Folder(Ok(roots())),
            false => Found::Folder(disk::list(&target)),
        };
        Self { path, typed, reading: Some(session.spawn(read)), entries: Ok(Vec::new()) }
    }

    /// Whether the folder has a file or folder of this name. `None` until it has been read.
    pub fn has(&self, name: &str) -> Option<bool> {
        let entries = self.entries.as_ref().ok().filter(|_| self.reading.is_none())?;
        Some(entries.iter().any(|entry| entry.name.to_lowercase() == name.to_lowercase()))
    }

    /// Fills the remaining space, and returns a file that was clicked or whose path was typed.
    pub fn show(&mut self, ui: &mut Ui, session: &Session, filter: &str) -> Option<PathBuf> {
        let (mut file, mut next) = (None, None);
        match self.reading.as_ref().and_then(Task::poll) {
            Some(Ok(Found::File)) => {
                (file, next) = (Some(self.path.clone()), self.path.parent().map(Path::to_path_buf));
            }
            Some(Ok(Found::Folder(entries))) => (self.entries, self.reading) = (entries, None),
            Some(Err(fault)) => (self.entries, self.reading) = (Err(fault), None),
            None => {}
        }
        ui.horizontal(|ui| {
            if Icon::Up.button(ui, "Parent folder", "Go to the folder above").clicked() {
                next = Some(self.path.parent().unwrap_or(Path::new("")).into());
            }
            let response = text_field(ui, &mut self.typed, "Path", f32::INFINITY);
            if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
                // File managers put quotes round a path that they copy.
                let typed = Path::new(self.typed.trim().trim_matches('"'));
                next = Some(
                    typed
                        .strip_prefix("~")
                        .map_or_else(|_| self.path.join(typed), |rest| home().join(rest)),
                );
            }
        });
        match self.list(ui, &filter.to_lowercase(), session.loader.path()) {
            Some(Entry { path, bytes: None, .. }) => next = Some(path.clone()),
            Some(Entry { path, .. }) => file = Some(path.clone()),
            None => {}
        }
        if let Some(next) = next {
            *self = Self::at(next, session);
        }
        file
    }

    fn list(&self, ui: &mut Ui, filter: &str, current: Option<PathBuf>) -> Option<&Entry> {
        let matches =
            |entry: &&Entry| filter.is_empty() || entry.name.to_lowercase().contains(filter);
        let entries: Vec<&Entry> = self.entries.iter().flatten().filter(matches).collect();
        let mut clicked = None;
        let border = Frame::new().fill(theme::WELL).corner_radius(theme::RADIUS).inner_margin(4);
        border.show(ui, |ui| {
            ui.set_min_size(ui.available_size());
            match &self.entries {
                Err(cause) => _ = ui.colored_label(theme::ERROR, cause),
                _ if self.reading.is_some() => _ = ui.weak(" Reading…"),
                _ if entries.is_empty() => _ = ui.weak(" Nothing here."),
                _ => {}
            }
            ui.spacing_mut().item_spacing.y = 0.0;
            let area = ScrollArea::vertical()
                .id_salt(&self.path)
                .auto_shrink(false)
                .min_scrolled_height(0.0);
            area.show_rows(ui, ROW, entries.len(), |ui, rows| {
                for &entry in &entries[rows] {
                    let is_current = current.as_ref() == Some(&entry.path);
                    let response = item(ui, &entry.name, entry.bytes.is_none(), is_current);
                    if let Some(bytes) = entry.bytes {
                        let at = response.rect.right_center() - vec2(8.0, 0.0);
                        let size = format!("{} KB", bytes.div_ceil(1024));
                        ui.painter().text(at, Align2::RIGHT_CENTER, size, theme::SMALL, theme::DIM);
                    }
                    // Ignore a double click's second half, which would hit the new folder's list.
                    if response.clicked() && !response.double_clicked() {
                        clicked = Some(entry);
                    }
                }
            });
        });
        clicked
    }
}

/// Lists the file system's roots: the drives on Windows, and `/` elsewhere.
fn roots() -> Vec<Entry> {
    let drives = ('A'..='Z').map(|letter| format!("{letter}:\\"));
    let names = if cfg!(windows) { drives.collect() } else { vec!["/".to_owned()] };
    let root = |name: String| Entry { path: PathBuf::from(&name), name, bytes: None };
    names.into_iter().map(root).filter(|root| root.path.is_dir()).collect()
}

pub fn text_field(ui: &mut Ui, text: &mut String, name: &str, width: f32) -> Response {
    let field =
        TextEdit::singleline(text).hint_text(name).desired_width(width).margin(vec2(6.0, 5.0));
    ui.add(field).accessible_name(name)
}

/// Draws one line of a list of files and folders.
pub fn item(ui: &mut Ui, name: &str, is_folder: bool, is_current: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::click());
    if response.hovered() {
        ui.painter().rect_filled(rect, theme::RADIUS, theme::HOVER);
    }
    let icon = rect.left_center() + vec2(12.0, 0.0);
    if is_folder {
        Icon::Folder.paint(ui.painter(), icon, theme::DIM);
    } else {
        let colour = if is_current { theme::ACCENT } else { theme::FAINT };
        ui.painter().circle_filled(icon, 2.5, colour);
    }
    let ink = if is_current { theme::ACCENT } else { theme::TEXT };
    let room = rect.width() - if rect.width() > 240.0 { 96.0 } else { 28.0 };
    widgets::text(ui.painter(), icon + vec2(14.0, 0.0), name, theme::BODY, ink, room);
    widgets::describe(response, name, "")
}
