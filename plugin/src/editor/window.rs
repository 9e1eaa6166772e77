//! The editor's window. A new one is built each time the editor opens, so that it takes the
//! project's saved size and leaves nothing behind when it closes.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;
use baseview::gl::GlConfig;
use baseview::host::Host;
use baseview::{HandlerError, WindowContext, WindowSettings, WindowSize};
use crossbeam::atomic::AtomicCell;
use egui::Vec2;
use nice_plug::context::gui::{GuiContext, ParamSetter};
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};

use super::gestures::Relay;
use super::handle::{Parent, Window, WindowHandle};
use super::native::{Contents, Handler};
use super::scaling::{Scaling, resize_hint, size_and_zoom, size_at};
use super::{Session, View};
use crate::contain;
use crate::preferences::MIN_SIZE;

const OPENING_SECONDS: f64 = 1.0;

pub struct Editor {
    session: Arc<Session>,
    /// The screen's pixels per point, as the last window found them.
    scale: Arc<AtomicF64>,
}

impl Editor {
    pub(super) fn new(session: Arc<Session>) -> Self {
        Self { session, scale: Arc::new(AtomicF64::new(1.0)) }
    }
}

impl nice_plug::editor::Editor for Editor {
    type Handle = WindowHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        #[cfg(target_os = "macos")]
        super::macos::check_version()?;
        let (size, zoom) = size_and_zoom(self.session.shared());
        let requested = RequestedSize::default();
        let (callbacks, caller) =
            host.map(|host| (host.callbacks, host.main_thread_caller)).unzip();
        let relay = Relay::new(context.clone(), caller);
        let host = callbacks.map(|host| {
            Host::new()
                .with_callbacks(Resizer { host, requested: requested.clone() })
                .with_main_thread(MainThread(relay.caller()))
        });
        let parent_id = Parent::default();
        parent.iter().for_each(|parent| parent_id.record(parent));
        let app = App {
            #[cfg(target_os = "linux")]
            x11: super::x11::Workarounds::new(parent_id.clone()),
            #[cfg(windows)]
            focus: Default::default(),
            requested,
            view: View::new(self.session.clone()),
            session: self.session.clone(),
            relay: relay.clone(),
            scale: self.scale.clone(),
            opening_size: Vec2::new(size.width, size.height),
            opening_scale: self.scale.load(Relaxed),
            force_size_until: None,
            zoom,
            failed: false,
        };
        let settings = WindowSettings::new()
            .with_title("Rowlock")
            .with_size(LogicalSize::new(size.width * zoom, size.height * zoom))
            .with_resizable(true)
            .with_min_size(LogicalSize::new(MIN_SIZE[0], MIN_SIZE[1]))
            .with_parent(parent.as_ref())
            .with_wait_for_parent(wait_for_parent)
            .with_fallback_scale_factor(fallback_scale)
            .with_gl_config(GlConfig::default());
        let handle = WindowHandle(self.session.shared().monitor.repaint.clone());
        let repaint = handle.0.clone();
        let handler = move |window| Handler::new(window, app, repaint);
        let native = contain(|| baseview::Window::create_with_host(settings, handler, host))
            .ok_or("the editor could not be built")??;
        let scaling = Scaling::new(self.session.clone(), self.scale.clone(), fallback_scale);
        parent.iter().for_each(|parent| scaling.parent_set(parent, &native));
        Ok(SpawnedEditor { handle, window: Window::new(native, relay, parent_id, scaling) })
    }

    fn size(&self) -> NativeSize<u32> {
        size_at(self.session.shared(), self.scale.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        resize_hint()
    }
}

struct MainThread(Box<dyn HostMainThreadCaller>);

impl baseview::host::HostMainThreadCaller for MainThread {
    fn call_main_thread(&mut self) {
        self.0.call_main_thread();
    }
}

/// The zoomed size that the editor has requested and the host has not yet been told of.
type RequestedSize = Arc<AtomicCell<Option<Vec2>>>;

/// On X11 the window resizes itself and then tells the host. Some hosts restore the old size in
/// between, and reporting that would loop. So only sizes that the editor requested are reported.
struct Resizer {
    host: Box<dyn HostCallbacks>,
    requested: RequestedSize,
}

impl baseview::host::HostCallbacks for Resizer {
    fn request_resize(&mut self, real: WindowSize) -> Result<(), HandlerError> {
        let size = match self.requested.take() {
            _ if !cfg!(target_os = "linux") => real.physical.into(),
            Some(size) => LogicalSize::new(size.x, size.y).into(),
            None => return Ok(()),
        };
        self.host.request_resize(size, real.scale_factor).map_err(HandlerError::from_boxed)
    }

    fn destroyed(&mut self) {
        self.host.destroyed();
    }
}

struct App {
    #[cfg(target_os = "linux")]
    x11: super::x11::Workarounds,
    #[cfg(windows)]
    focus: super::windows::Focus,
    view: View,
    session: Arc<Session>,
    relay: Arc<Relay>,
    scale: Arc<AtomicF64>,
    requested: RequestedSize,
    opening_size: Vec2,
    /// The scale that the host was given a size for.
    opening_scale: f64,
    /// Until this time on egui's clock, `opening_size` is requested again.
    force_size_until: Option<f64>,
    zoom: f32,
    failed: bool,
}

impl App {
    fn keep_size(&mut self, ui: &egui::Ui) {
        let resize = |size: Vec2| {
            if (size - ui.ctx().content_rect().size()).length() >= 1.0
                || self.zoom != ui.ctx().zoom_factor()
            {
                self.requested.store(Some(size * ui.ctx().zoom_factor()));
                ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(size));
            }
        };
        if let Some(size) = self.view.dragged_size.take() {
            resize(size);
        }
        // A host asks for the size before there is a window to learn the screen's scale from,
        // and may put that size back more than once while the window opens.
        let scale = f64::from(ui.ctx().native_pixels_per_point().unwrap_or(1.0));
        self.scale.store(scale, Relaxed);
        if scale != self.opening_scale && ui.ctx().cumulative_pass_nr() == 0 {
            self.force_size_until = Some(ui.input(|input| input.time) + OPENING_SECONDS);
        }
        self.force_size_until.take_if(|until| *until < ui.input(|input| input.time));
        if self.force_size_until.is_some() {
            resize(self.opening_size);
            ui.ctx().request_repaint_after_secs(0.1);
        }

        // A window that grew with the zoom would push the menu off the screen.
        let zoom = ui.ctx().zoom_factor();
        if zoom != self.zoom {
            let mut prefs = self.session.shared().editor.lock();
            let size = (Vec2::from(prefs.size) * self.zoom / zoom).max(MIN_SIZE.into());
            resize(size);
            (prefs.size, prefs.zoom, self.zoom) = (size.into(), zoom, zoom);
        }
    }
}

impl Contents for App {
    fn prepare(&mut self, ctx: &egui::Context, _window: &WindowContext) {
        View::prepare(ctx);
        ctx.options_mut(|options| options.zoom_factor = self.zoom);
        #[cfg(target_os = "linux")]
        self.x11.window_built(_window);
    }

    fn show(&mut self, ui: &mut egui::Ui, _window: &WindowContext) {
        #[cfg(target_os = "linux")]
        self.x11.before_frame(ui.ctx());
        if self.failed {
            ui.label(
                "A fault stopped the editor. The song plays on. Close and reopen this window.",
            );
        } else {
            self.failed = contain(|| self.view.show(ui, &ParamSetter::new(&*self.relay))).is_none();
        }
        self.keep_size(ui);
        #[cfg(windows)]
        self.focus.after_frame(_window, ui.ctx().text_edit_focused());
    }

    fn resized(&mut self, size: [f32; 2]) {
        self.session.shared().editor.lock().size = size.map(f32::round);
    }
}
