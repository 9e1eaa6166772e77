//! Lets a bounce clear up after Ctrl-C.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::console::say;

/// The pending signal, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Whether a signal can end the program at once, because no file is half written.
static IS_IDLE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static BOUNCES: Mutex<usize> = Mutex::new(0);

/// From now on a signal waits for any [`deferring`] work to stop. A second Ctrl-C does not wait.
pub fn install() {
    let pressed = Arc::new(AtomicBool::new(false));
    // Without a handler, the worst that can happen is a temporary file left behind.
    let _ = flag::register_conditional_default(SIGINT, pressed.clone());
    let _ = flag::register(SIGINT, pressed);
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_conditional_default(signal, IS_IDLE.clone());
        let _ = flag::register_usize(signal, SIGNAL.clone(), signal as usize);
    }
    // With this handler, exceeding the file size limit fails the write instead of killing us.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::new(AtomicBool::new(false)));
}

pub fn is_pending() -> bool {
    SIGNAL.load(Ordering::SeqCst) != 0
}

/// Runs work that watches [`is_pending`] and clears up after itself. The last such work to stop
/// ends the process, so that nothing waits for a song that is still loading.
pub fn deferring<T>(work: impl FnOnce() -> T) -> T {
    let count = |change: isize| {
        let mut bounces = BOUNCES.lock().unwrap_or_else(PoisonError::into_inner);
        *bounces = bounces.saturating_add_signed(change);
        IS_IDLE.store(*bounces == 0, Ordering::SeqCst);
        if *bounces == 0 && is_pending() {
            say("cancelled; unfinished files were removed");
            // Ending by the signal itself stops a shell's loop too.
            let _ = low_level::emulate_default_handler(SIGNAL.load(Ordering::SeqCst) as i32);
            std::process::exit(1);
        }
    };
    count(1);
    let result = work();
    count(-1);
    result
}
