//! Drives the editor by mouse, with no display.

mod beat_map;
mod cells;
mod controls;
mod faults;
mod files;
mod manners;
mod relay;
mod rig;
mod songs;
mod wide;

use egui::{Event, PointerButton, Pos2, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use rowlock_formats::SongFile;
use rowlock_player::settings::Settings;
use rowlock_plugin::editor::View;

use rig::Rig;

struct Editor(Harness<'static, Rig>);

impl Editor {
    fn new(song: SongFile) -> Self {
        Self::sized(song, vec2(1000.0, 640.0))
    }

    fn sized(song: SongFile, size: Vec2) -> Self {
        let builder = Harness::builder().with_size(size).with_step_dt(0.05).with_max_steps(40);
        let show = |ui: &mut egui::Ui, rig: &mut Rig| rig.show(ui);
        let harness =
            builder.with_context_setup(View::prepare).build_ui_state(show, Rig::new(Some(song)));
        let mut editor = Self(harness);
        editor.settle();
        editor
    }

    fn rig(&mut self) -> &mut Rig {
        self.0.state_mut()
    }

    /// Runs frames until all threads have answered. It fails if the editor never comes to rest.
    fn settle(&mut self) {
        self.0.run();
        while self.rig().session.finish_work() {
            self.0.run();
        }
    }

    fn click(&mut self, label: &str) {
        self.0.ctx.options_mut(|options| options.input_options.max_double_click_delay = 0.0);
        self.0.get_by_label(label).click();
        self.settle();
    }

    fn double_click(&mut self, label: &str) {
        self.0.run_steps(12);
        self.0.ctx.options_mut(|options| options.input_options.max_double_click_delay = 0.3);
        let at = self.0.get_by_label(label).rect().center();
        self.0.hover_at(at);
        [true, false, true, false].into_iter().for_each(|down| self.button(at, down));
        self.settle();
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        let (button, modifiers) = (PointerButton::Primary, Default::default());
        self.0.event(Event::PointerButton { pos, button, pressed, modifiers });
    }

    fn shows(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    fn settings(&self) -> Settings {
        self.0.state().shared.controls.settings()
    }

    fn take_gestures(&mut self) -> Vec<String> {
        std::mem::take(&mut self.rig().gestures.0.lock().unwrap())
    }

    /// The fields of the row at the centre.
    fn row(&self) -> String {
        self.0.get_by_label("Pattern").value().unwrap_or_default()
    }
}
