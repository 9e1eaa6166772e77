//! The Export dialog, which starts an [`ExportJob`] and shows its progress.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Grid, ProgressBar, ScrollArea, Ui};
use rowlock_player::bounce;

use super::export_choices::Choices;
use super::save::SaveTarget;
use crate::editor::export_job::ExportJob;
use crate::editor::frame_context::FrameContext;
use crate::editor::{Session, theme, widgets};
use crate::lock;

pub struct Form {
    choices: Choices,
    target: SaveTarget,
    outcome: Option<Result<String, String>>,
    /// The folder whose stems the user has just been told are another song's.
    asked_about: Option<PathBuf>,
}

impl Form {
    pub fn new(session: &Session) -> Self {
        let name = session.shared().song.song().and_then(|song| {
            let file = Path::new(&song.file.name).file_stem().unwrap_or_default().to_string_lossy();
            bounce::safe_name(&song.track.about().title).or_else(|| bounce::safe_name(&file))
        });
        Self {
            choices: Choices::default(),
            target: SaveTarget::new(session, name.unwrap_or("song".into())),
            outcome: None,
            asked_about: None,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, frame: &FrameContext) {
        let export = lock(&frame.session.export).clone();
        if let Some(export) = export {
            if let Some(share) = export.progress() {
                return running(ui, &export, share);
            }
            (self.outcome, *lock(&frame.session.export)) = (export.outcome.get().cloned(), None);
            self.asked_about = export.asks_about.get().cloned();
            self.target.refresh(frame.session);
        }
        if ui.input(|input| input.pointer.any_pressed()) {
            self.outcome = None;
        }
        let size = ui.available_size();
        ui.horizontal_top(|ui| {
            ui.set_height(size.y);
            ScrollArea::both().max_width(size.x * 0.52).show(ui, |ui| {
                Grid::new("export")
                    .spacing([10.0, 8.0])
                    .show(ui, |ui| self.choices.show(ui, frame));
            });
            ui.add_space(8.0);
            ui.vertical(|ui| {
                let made = |name: &str| self.choices.names(name).into_iter().flatten().collect();
                if let Some(folder) =
                    self.target.show(ui, frame.session, "Render", made, self.outcome.as_ref())
                {
                    self.start(&folder, frame);
                }
            });
        });
    }

    fn start(&self, folder: &Path, frame: &FrameContext) {
        let paths =
            self.choices.names(self.target.name.trim()).map(|name| Some(folder.join(name?)));
        let (song, options) = (frame.song.clone(), self.choices.options(frame));
        let (format, repaint) = (self.choices.format, frame.monitor.repaint.clone());
        let may_replace = self.asked_about == paths[1];
        let job = lock(&frame.session.export).insert(Arc::default()).clone();
        let settings = frame.settings;
        let run =
            move || job.run(&song, format, (&options, &settings), paths, may_replace, &repaint);
        frame.session.spawn(run);
    }
}

fn running(ui: &mut Ui, export: &ExportJob, share: f32) {
    ui.add_space((ui.available_height() / 2.0 - 50.0).max(0.0));
    ui.vertical_centered(|ui| {
        ui.label(format!("Rendering: {:.0} %", 100.0 * share));
        let bar = ProgressBar::new(share).fill(theme::ACCENT).desired_height(8.0);
        ui.add(bar.desired_width(ui.available_width() * 0.7)).accessible_name("Progress");
        ui.weak("The export goes on if you close this.");
        if widgets::button(ui, "Cancel", "Stop, and write nothing").clicked() {
            export.cancel();
        }
    });
}
