//! Workarounds for the window library, baseview 0.4.2, on Windows.

use baseview::WindowContext;
use nice_plug::editor::ParentWindowHandle;
use windows_sys::Win32::UI::HiDpi::GetDpiForWindow;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus};
use windows_sys::Win32::UI::WindowsAndMessaging::{GetParent, USER_DEFAULT_SCREEN_DPI};

/// baseview takes every key for its window out of the host's message queue. So the editor holds
/// the keyboard focus only while the user types in a field.
#[derive(Default)]
pub struct Focus {
    was_typing: bool,
}

impl Focus {
    pub fn after_frame(&mut self, window: &WindowContext, is_typing: bool) {
        if is_typing && !self.was_typing {
            // After a failure, the next click takes the focus.
            let _ = window.focus();
        } else if !is_typing && window.has_focus() {
            // SAFETY: the focused window is ours, and its parent outlives it.
            unsafe {
                let parent = GetParent(GetFocus());
                // The desktop player's window has no parent.
                if !parent.is_null() {
                    SetFocus(parent);
                }
            }
        }
        self.was_typing = is_typing;
    }
}

/// Returns the scale of the display that the host's window is on. Under version 1 of per-monitor
/// scaling, baseview sizes its window by that scale but draws at the host's, which may never come.
pub fn scale_of(parent: &ParentWindowHandle) -> Option<f64> {
    let ParentWindowHandle::Win32Hwnd(window) = parent else { return None };
    // SAFETY: Windows checks the handle, and returns zero for a bad one.
    let dpi = unsafe { GetDpiForWindow(window.get() as _) };
    (dpi != 0).then(|| f64::from(dpi) / f64::from(USER_DEFAULT_SCREEN_DPI))
}
