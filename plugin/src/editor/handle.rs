//! The handle through which nice-plug controls an open window on the host's main thread.

use std::sync::{Arc, OnceLock};

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle, SpawnedEditor};
use nice_plug_egui::{EguiEditorHandle, baseview};

use super::gestures::Relay;
use super::scaling::Scaling;
use crate::contain;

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

pub struct WindowHandle(EguiEditorHandle);

pub struct Window {
    /// This is `None` only while the window closes.
    native: Option<baseview::Window>,
    relay: Arc<Relay>,
    parent: Parent,
    scaling: Scaling,
}

pub(super) fn wrap(
    spawned: SpawnedEditor<EguiEditorHandle>,
    relay: Arc<Relay>,
    parent: Parent,
    scaling: Scaling,
) -> SpawnedEditor<WindowHandle> {
    let window = Window { native: Some(spawned.window), relay, parent, scaling };
    SpawnedEditor { handle: WindowHandle(spawned.handle), window }
}

impl Window {
    fn with(&self, act: impl FnOnce(&baseview::Window) -> WindowResult) -> WindowResult {
        self.native.as_ref().map_or(Ok(()), act)
    }
}

impl Drop for Window {
    /// Catches panics: the window's thread panics if OpenGL fails, and closing rethrows that here.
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
            window.native.iter().for_each(|native| self.0.host_main_thread_callback(native));
            window.relay.deliver();
        });
    }

    fn run_until_closed(mut window: Window) -> WindowResult {
        window.native.take().map_or(Ok(()), EguiEditorHandle::run_until_closed)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> WindowResult {
        window.parent.record(&parent);
        window.with(|native| {
            self.0.set_parent(parent, native)?;
            window.scaling.parent_set(&parent, native);
            Ok(())
        })
    }

    fn show(&self, window: &Window) -> WindowResult {
        window.with(|native| self.0.show(native))
    }

    fn hide(&self, window: &Window) -> WindowResult {
        window.with(|native| self.0.hide(native))
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> WindowResult {
        window.with(|native| self.0.set_size(size, native))
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> WindowResult {
        window.with(|native| window.scaling.suggest(scale, native))
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, window.native.as_ref()?)
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, normalized: f32) {
        self.0.param_value_changed(id, normalized);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}
