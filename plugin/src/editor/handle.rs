//! The handle through which nice-plug controls an open window on the host's main thread.

use std::sync::{Arc, OnceLock};

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle};

use super::gestures::Relay;
use super::scaling::{Scaling, resize_hint};
use crate::contain;
use crate::monitor::RepaintNotifier;

type WindowResult = Result<(), baseview::Error>;

/// The X11 ID of the host's window. A CLAP host supplies it only after our window has opened.
#[derive(Clone, Default)]
pub struct Parent(pub Arc<OnceLock<u32>>);

impl Parent {
    pub fn record(&self, handle: &ParentWindowHandle) {
        if let ParentWindowHandle::XlibWindow(window) = *handle {
            self.0.get_or_init(|| window as _);
        }
    }
}

pub struct WindowHandle(pub(super) RepaintNotifier);

pub struct Window {
    /// This is `None` only while the window closes.
    native: Option<baseview::Window>,
    relay: Arc<Relay>,
    parent: Parent,
    scaling: Scaling,
}

impl Window {
    pub(super) fn new(
        native: baseview::Window,
        relay: Arc<Relay>,
        parent: Parent,
        scaling: Scaling,
    ) -> Self {
        Self { native: Some(native), relay, parent, scaling }
    }

    fn with(&self, act: impl FnOnce(&baseview::Window) -> WindowResult) -> WindowResult {
        self.native.as_ref().map_or(Ok(()), act)
    }
}

impl Drop for Window {
    /// Catches panics: on X11, closing rethrows one from the window's thread.
    fn drop(&mut self) {
        contain(|| drop(self.native.take()));
        contain(|| self.relay.close());
    }
}

impl EditorHandle for WindowHandle {
    type Window = Window;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, window: &Window) {
        contain(|| {
            window.native.iter().for_each(baseview::Window::host_main_thread_callback);
            window.relay.deliver();
        });
    }

    fn run_until_closed(mut window: Window) -> WindowResult {
        window.native.take().map_or(Ok(()), baseview::Window::run_until_closed)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> WindowResult {
        window.parent.record(&parent);
        window.with(|native| {
            native.set_parent(&parent)?;
            window.scaling.parent_set(&parent, native);
            Ok(())
        })
    }

    fn show(&self, window: &Window) -> WindowResult {
        window.with(baseview::Window::show).inspect(|()| self.0.request_repaint())
    }

    fn hide(&self, window: &Window) -> WindowResult {
        window.with(baseview::Window::hide)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> WindowResult {
        window.with(|native| native.resize(size))
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> WindowResult {
        window.with(|native| window.scaling.suggest(scale, native))
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        let now = window.native.as_ref()?.size();
        let native = NativeSize::from_logical_or_physical(now.logical, now.physical);
        Some(resize_hint().adjust_size(size, native, now.scale_factor))
    }

    fn state_changed(&self) {
        self.0.request_repaint();
    }

    fn param_value_changed(&self, _: &str, _: f32) {
        self.0.request_repaint();
    }

    fn param_modulation_changed(&self, _: &str, _: f32) {
        self.0.request_repaint();
    }
}
