//! Checks for what the window library, baseview 0.4.2, needs of macOS.

use objc2::runtime::AnyClass;
use objc2::sel;

/// baseview sends this message unchecked, and before macOS 14 that raises an exception in the host.
pub fn check_version() -> Result<(), &'static str> {
    AnyClass::get(c"NSView")
        .filter(|view| view.responds_to(sel!(displayLinkWithTarget:selector:)))
        .map(drop)
        .ok_or("Rowlock's editor needs macOS 14 or later")
}
