//! The editor's extension, and the main-thread work that an open editor needs.
//!
//! Some hosts never answer `request_callback`. So while the editor exists, the host's timer does
//! the same work.

use std::ffi::c_char;
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui, clap_plugin_gui};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::timer_support::*;
use clap_sys::id::{CLAP_INVALID_ID, clap_id};
use clap_sys::plugin::clap_plugin;

use super::ClapShim;

/// CLAP asks hosts to allow timers of this period.
const TIMER_MILLISECONDS: u32 = 33;

pub static TIMER: clap_plugin_timer_support =
    clap_plugin_timer_support { on_timer: Some(on_timer) };

pub fn patch(table: clap_plugin_gui) -> clap_plugin_gui {
    clap_plugin_gui { create: Some(create), destroy: Some(destroy), ..table }
}

/// Refuses a host that lacks its side of the extension, in which nice-plug would abort. Such a
/// host is still offered the editor, because it can be only scanning.
unsafe extern "C" fn create(plugin: *const clap_plugin, api: *const c_char, floats: bool) -> bool {
    // SAFETY: CLAP passes our plugin on the main thread, and each ID goes with its own type.
    unsafe {
        let shim = ClapShim::of(plugin);
        let create =
            shim.inner_extension::<clap_plugin_gui>(CLAP_EXT_GUI).and_then(|gui| gui.create);
        let has_gui = shim.host_extension::<clap_host_gui>(CLAP_EXT_GUI).is_some();
        if !has_gui || !create.is_some_and(|create| create(plugin, api, floats)) {
            return false;
        }
        let timers = shim.host_extension::<clap_host_timer_support>(CLAP_EXT_TIMER_SUPPORT);
        let (register, mut id) = (timers.and_then(|timers| timers.register_timer), CLAP_INVALID_ID);
        if register.is_some_and(|register| register(shim.host, TIMER_MILLISECONDS, &mut id)) {
            shim.timer.store(id, Relaxed);
        }
        true
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: as for `create`.
    unsafe {
        let shim = ClapShim::of(plugin);
        stop_timer(shim);
        let gui = shim.inner_extension::<clap_plugin_gui>(CLAP_EXT_GUI);
        gui.and_then(|gui| gui.destroy).inspect(|destroy| destroy(plugin));
    }
}

/// # Safety
///
/// It must be called on the main thread.
pub unsafe fn stop_timer(shim: &ClapShim) {
    let id = shim.timer.swap(CLAP_INVALID_ID, Relaxed);
    if id != CLAP_INVALID_ID {
        // SAFETY: the ID goes with this type, and the timer is ours.
        unsafe {
            let timers = shim.host_extension::<clap_host_timer_support>(CLAP_EXT_TIMER_SUPPORT);
            timers.and_then(|timers| timers.unregister_timer).map(|stop| stop(shim.host, id));
        }
    }
}

unsafe extern "C" fn on_timer(plugin: *const clap_plugin, _: clap_id) {
    // SAFETY: CLAP passes our plugin on the main thread.
    unsafe { on_main_thread(plugin) }
}

/// Also marks the project as changed when the editor has loaded a song, because a host may ignore
/// the hidden parameter that says so.
pub unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: as for `create`.
    unsafe {
        let shim = ClapShim::of(plugin);
        shim.inner.on_main_thread.inspect(|run| run(plugin));
        if shim.take_song_change() {
            let state = shim.host_extension::<clap_host_state>(CLAP_EXT_STATE);
            state.and_then(|state| state.mark_dirty).inspect(|mark| mark(shim.host));
        }
    }
}
