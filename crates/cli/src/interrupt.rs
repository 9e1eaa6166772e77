//! Lets a bounce clear up after Ctrl-C.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

/// The pending signal, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on a signal only asks the program to stop. A second Ctrl-C ends it at once.
pub fn defer() {
    let pressed = Arc::new(AtomicBool::new(false));
    // Without a handler, the worst that can happen is a temporary file left behind.
    let _ = flag::register_conditional_default(SIGINT, pressed.clone());
    let _ = flag::register(SIGINT, pressed);
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_usize(signal, SIGNAL.clone(), signal as usize);
    }
    // With this handler, exceeding the file size limit fails the write instead of killing us.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::new(AtomicBool::new(false)));
}

pub fn is_pending() -> bool {
    SIGNAL.load(Ordering::Relaxed) != 0
}

/// Ends the process with the deferred signal, so that a shell's loop stops too.
pub fn reraise() {
    let _ = low_level::emulate_default_handler(SIGNAL.load(Ordering::Relaxed) as i32);
}
