//! Keeps the window's size, and the size that the host is told, in step with the screen's scale.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;
use baseview::{Error, Window};
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{ParentWindowHandle, ResizeHint};

use super::Session;
use crate::preferences::MIN_SIZE;
use crate::state::Shared;

pub fn size_and_zoom(shared: &Shared) -> (LogicalSize<f32>, f32) {
    let prefs = shared.editor.lock();
    let [width, height] = [0, 1].map(|axis| prefs.size[axis].max(MIN_SIZE[axis]));
    (LogicalSize::new(width, height), prefs.zoom)
}

/// Returns the size that the window should have on a screen with so many pixels per point.
pub fn size_at(shared: &Shared, scale: f64) -> NativeSize<u32> {
    let (size, zoom) = size_and_zoom(shared);
    NativeSize::from_size(LogicalSize::new(size.width * zoom, size.height * zoom).into(), scale)
}

pub fn resize_hint() -> ResizeHint {
    ResizeHint::resizable().with_min_logical_size(LogicalSize::new(MIN_SIZE[0], MIN_SIZE[1]))
}

pub struct Scaling {
    session: Arc<Session>,
    /// The scale that the editor reports its size for.
    reported: Arc<AtomicF64>,
    /// The host's scale, which baseview uses where the system gives it none.
    suggested: Cell<Option<f64>>,
    has_parent: Cell<bool>,
}

impl Scaling {
    pub fn new(session: Arc<Session>, reported: Arc<AtomicF64>, suggested: Option<f64>) -> Self {
        Self { session, reported, suggested: suggested.into(), has_parent: false.into() }
    }

    #[cfg_attr(not(windows), expect(unused_variables))]
    pub fn parent_set(&self, parent: &ParentWindowHandle, window: &Window) {
        self.has_parent.set(true);
        let scale = self.suggested.get();
        #[cfg(windows)]
        let scale = scale.or_else(|| super::windows::scale_of(parent));
        // An editor of the wrong size is still better than none.
        let _ = self.apply(scale, window);
    }

    pub fn suggest(&self, scale: f64, window: &Window) -> Result<(), Error> {
        self.suggested.set(Some(scale));
        // On Windows, baseview forgets a scale that comes before the parent.
        if cfg!(windows) && !self.has_parent.get() {
            return Ok(());
        }
        self.apply(Some(scale), window)
    }

    fn apply(&self, suggested: Option<f64>, window: &Window) -> Result<(), Error> {
        let shared = self.session.shared();
        if let Some(scale) = suggested {
            // baseview may scale a size that it has scaled already, and that must not be saved.
            let saved = shared.editor.lock().size;
            let result = window.suggest_fallback_scale_factor(scale);
            shared.editor.lock().size = saved;
            result?;
            window.resize(size_at(shared, window.size().scale_factor))?;
        }
        self.reported.store(window.size().scale_factor, Relaxed);
        Ok(())
    }
}
