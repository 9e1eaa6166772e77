//! Workarounds for the window library, baseview 0.4.2, on X11.

mod first_frame;
mod keys;

use baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::handle::Parent;
use first_frame::FirstFrameRetry;
use keys::HostKeys;

pub struct Workarounds {
    parent: Parent,
    keys: HostKeys,
    retry: Option<FirstFrameRetry>,
}

impl Workarounds {
    pub fn new(parent: Parent) -> Self {
        Self { parent, keys: HostKeys::default(), retry: None }
    }

    pub fn window_built(&mut self, window: &WindowContext) {
        let handle = window.window_handle().map(|handle| handle.as_raw());
        if let Ok(RawWindowHandle::Xlib(handle)) = handle {
            self.retry = FirstFrameRetry::start(handle.window as _);
        }
    }

    pub fn before_frame(&mut self, ctx: &egui::Context) {
        self.retry = None;
        if let Some(&window) = self.parent.0.get().filter(|_| !ctx.text_edit_focused()) {
            ctx.input(|input| self.keys.pass_on(input, window));
        }
    }
}
