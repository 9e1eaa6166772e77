//! The Open dialog. It lists every file, because formats are detected by content.

use egui::{ScrollArea, Ui, UiBuilder};
use rowlock_formats::SongFile;

use super::folder::{self, Folder};
use crate::editor::loader::Request;
use crate::editor::session::Task;
use crate::editor::{Session, disk, widgets};

pub struct Browser {
    folder: Folder,
    filter: String,
    demos: Vec<SongFile>,
    /// The demos are built on a worker thread, because synthesising their samples takes a moment.
    task: Task<Vec<SongFile>>,
}

impl Browser {
    pub fn new(session: &Session) -> Self {
        let task = session.spawn(rowlock_player::replay::demos);
        Self { folder: Folder::new(session), filter: String::new(), demos: Vec::new(), task }
    }

    /// Returns whether a song was chosen.
    pub fn show(&mut self, ui: &mut Ui, session: &Session) -> bool {
        if let Some(Ok(demos)) = self.task.poll() {
            self.demos = demos;
        }
        let rect = ui.available_rect_before_wrap();
        let (side, main) =
            rect.split_left_right_at_x(rect.left() + (rect.width() * 0.3).min(200.0));
        let side = &mut ui.new_child(
            UiBuilder::new().id_salt("side").max_rect(side.with_max_x(side.right() - 10.0)),
        );
        folder::text_field(side, &mut self.filter, "Filter", f32::INFINITY);
        let shortcut = ScrollArea::vertical().show(side, |ui| self.shortcuts(ui, session)).inner;

        let main = &mut ui.new_child(UiBuilder::new().id_salt("main").max_rect(main));
        let before = self.folder.path.clone();
        let file = self.folder.show(main, session, &self.filter);
        if self.folder.path != before {
            self.filter.clear();
        }
        file.map(Request::File).or(shortcut).map(|request| session.open(request)).is_some()
    }

    fn shortcuts(&mut self, ui: &mut Ui, session: &Session) -> Option<Request> {
        let (mut request, current) = (None, session.loader.path());
        ui.spacing_mut().item_spacing.y = 0.0;
        let heading = |ui: &mut Ui, text| {
            ui.add_space(10.0);
            widgets::caption(ui, text);
            ui.add_space(3.0);
        };
        for (name, path) in [("Home", folder::home()), ("Computer", Default::default())] {
            if folder::item(ui, name, true, false).clicked() {
                self.folder = Folder::at(path, session);
            }
        }
        heading(ui, "Built in");
        let song = session.shared().song.song().filter(|_| current.is_none());
        for demo in &self.demos {
            let is_current = song.as_ref().is_some_and(|song| song.file.name == demo.name);
            if folder::item(ui, &demo.name, false, is_current).clicked() {
                request = Some(Request::BuiltIn(demo.clone()));
            }
        }
        let recent = session.shared().editor.lock().recent.clone();
        if !recent.is_empty() {
            heading(ui, "Recent");
        }
        for path in recent {
            let item = folder::item(ui, &disk::name(&path), false, current.as_ref() == Some(&path));
            if widgets::explain(item, &path.to_string_lossy()).clicked() {
                request = Some(Request::File(path));
            }
        }
        request
    }
}
