//! Lets any thread, the audio thread included, ask the editor for a frame.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Clone, Default)]
pub struct RepaintNotifier(Arc<AtomicBool>);

impl RepaintNotifier {
    pub fn request_repaint(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn request_repaint_with(&self, is_needed: bool) {
        if is_needed {
            self.request_repaint();
        }
    }

    pub fn take_request(&self) -> bool {
        self.0.swap(false, Relaxed)
    }
}
