//! Lays out one frame.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Context, Rect, Sense, Ui, Vec2, vec2};
use nice_plug::prelude::ParamSetter;

use super::channels::Channels;
use super::dialogs::{Dialog, Dialogs};
use super::frame_context::{Cursor, FrameContext};
use super::layout::{cut_top, row};
use super::panels::{
    instruments, notices::Notices, overview::OverviewPanel, settings, status, top_bar,
};
use super::session::Task;
use super::song_overview::SongOverview;
use super::widgets::{self, param};
use super::{Session, theme};
use crate::preferences::MIN_SIZE;
use crate::song_slot::LoadedSong;

/// The contents of one editor window.
pub struct View {
    session: Arc<Session>,
    overview: Option<SongOverview>,
    /// The newest song, and the task that is building its overview.
    latest: Option<(LoadedSong, Option<Task<SongOverview>>)>,
    cursor: Cursor,
    overview_panel: OverviewPanel,
    channels: Channels,
    notices: Notices,
    dialogs: Dialogs,
    /// The size in points that the corner has been dragged to.
    pub(super) dragged_size: Option<Vec2>,
}

impl View {
    pub fn new(session: Arc<Session>) -> Self {
        session.shared().monitor.editor_opened();
        let (cursor, overview_panel, channels, notices, dialogs) = Default::default();
        Self {
            session,
            overview: None,
            latest: None,
            cursor,
            overview_panel,
            channels,
            notices,
            dialogs,
            dragged_size: None,
        }
    }

    /// Call this once, before the first frame.
    pub fn prepare(ctx: &Context) {
        theme::install(ctx);
    }

    pub fn show(&mut self, ui: &mut Ui, host: &ParamSetter) {
        self.poll_workers(host);
        let prefs = self.session.shared().editor.lock().clone();
        if prefs.reload {
            self.session.watch();
        }
        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::PANEL);
        let Some(overview) = &self.overview else {
            let is_empty = self.latest.as_ref().is_none_or(|latest| latest.1.is_none());
            let middle = Rect::from_center_size(window.center(), vec2(110.0, 24.0));
            if is_empty
                && widgets::button(&mut row(ui, "empty", middle), "Open a song", "Choose a file")
                    .clicked()
            {
                self.dialogs.open(Dialog::Open, &self.session);
            }
            return self.dialogs.show_browser(ui, &self.session);
        };
        let frame = FrameContext::new(&self.session, host, overview, &prefs);
        self.cursor.follow(&frame);

        let mut rest = window;
        let (roomy, tiny) = (window.height() >= 520.0, window.height() < 320.0);
        let has_instruments = prefs.instruments.unwrap_or(window.width() >= 900.0)
            && !overview.instruments.is_empty();
        let bar = cut_top(&mut rest, if roomy { 50.0 } else { 38.0 });
        if let Some(dialog) = top_bar::show(ui, bar, &frame, &mut self.cursor) {
            self.dialogs.open(dialog, &self.session);
        }
        if roomy {
            let rect = cut_top(&mut rest, 32.0).translate(vec2(0.0, -3.0));
            settings::toolbar(&mut row(ui, "toolbar", rect), &frame);
        }
        self.notices.show(ui, &mut rest, &frame);
        let bar;
        (rest, bar) = rest.split_top_bottom_at_y(rest.bottom() - 26.0);
        status::show(ui, bar, &frame, &mut self.cursor, has_instruments);
        if !tiny {
            let height =
                if roomy { (window.height() * 0.1).clamp(56.0, 96.0).round() } else { 48.0 };
            self.overview_panel.show(ui, cut_top(&mut rest, height), &frame, &mut self.cursor);
        }
        if has_instruments {
            let (width, panel) = (instruments::width(&frame, window.width()), rest);
            rest.max.x -= width;
            instruments::show(ui, panel.with_min_x(rest.right()), &frame);
        }
        self.channels.show(ui, rest, &frame, &mut self.cursor);
        self.dragged_size = resize_corner(ui, window);
        self.dialogs.show(ui, &frame);
    }

    /// Collects the workers' results. The old song is shown until the new one's overview is ready.
    fn poll_workers(&mut self, host: &ParamSetter) {
        let shared = self.session.shared();
        shared.song.collect_garbage();
        if self.session.loader.changed.swap(false, Relaxed) {
            let flag = &shared.controls.song_changed;
            param::set(host, flag, !flag.value());
            if shared.monitor.ignores_host() {
                param::set(host, &shared.controls.audition, true);
            }
        }
        let is_known = |song: &LoadedSong| {
            self.latest.as_ref().is_some_and(|latest| Arc::ptr_eq(&latest.0.track, &song.track))
        };
        if let Some(song) = shared.song.song().filter(|song| !is_known(song)) {
            self.latest =
                Some((song.clone(), Some(self.session.spawn(|| SongOverview::new(song)))));
        }
        if let Some((_, task)) = &mut self.latest
            && let Some(answer) = task.as_ref().and_then(Task::poll)
        {
            let old = std::mem::replace(&mut self.overview, answer.ok());
            *task = None;
            self.overview_panel = OverviewPanel::default();
            // Keep the cursor and scroll position if the same rows were only reloaded.
            if old.zip(self.overview.as_ref()).is_none_or(|(old, new)| !old.has_rows_of(new)) {
                (self.cursor.seconds, self.cursor.browsing) = (0.0, false);
                (self.channels, self.notices) = Default::default();
            }
        }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.session.shared().monitor.editor_closed();
    }
}

/// Draws a corner to drag, because many hosts give a plugin's window no resizable border.
fn resize_corner(ui: &Ui, window: Rect) -> Option<Vec2> {
    let corner = Rect::from_min_max(window.max - vec2(14.0, 14.0), window.max);
    let response = ui.interact(corner, ui.make_persistent_id("corner"), Sense::DRAG);
    let response = widgets::describe(response, "Resize", "Drag to resize the window");
    for reach in [5.0, 9.0] {
        let ends = [vec2(reach + 2.0, 2.0), vec2(2.0, reach + 2.0)].map(|back| window.max - back);
        ui.painter()
            .line_segment(ends, (1.0, if response.hovered() { theme::TEXT } else { theme::DIM }));
    }
    let response = response.on_hover_cursor(egui::CursorIcon::ResizeNwSe);
    let pointer = response.interact_pointer_pos()?;
    // A host can drop a request, so it is repeated for as long as the corner is held.
    ui.ctx().request_repaint();
    Some((pointer - window.min + corner.size() / 2.0).round().max(MIN_SIZE.into()))
}
