//! The host's CLAP side.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null, null_mut};

use anyhow::{Context, Result, ensure};
use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::gui::*;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::version::CLAP_VERSION;
use libloading::os::windows::Library;

use crate::plugin::{Plugin, Scale};
use crate::window::{SCALE, Window};

/// Calls a function in one of CLAP's tables.
macro_rules! call {
    ($table:expr, $function:ident($($argument:expr),*)) => {
        (*$table).$function.expect(stringify!($function))($($argument),*)
    };
}

thread_local! {
    static WINDOW: Cell<Option<Window>> = const { Cell::new(None) };
}

static HOST: clap_host = clap_host {
    clap_version: CLAP_VERSION,
    host_data: null_mut(),
    name: c"Rowlock's test host".as_ptr(),
    vendor: c"Rowlock".as_ptr(),
    url: c"".as_ptr(),
    version: c"1".as_ptr(),
    get_extension: Some(extension),
    request_restart: Some(ignore),
    request_process: Some(ignore),
    request_callback: Some(ignore),
};

static HOST_GUI: clap_host_gui = clap_host_gui {
    resize_hints_changed: Some(ignore),
    request_resize: Some(resize),
    request_show: None,
    request_hide: None,
    closed: Some(closed),
};

unsafe extern "C" fn extension(_: *const clap_host, id: *const c_char) -> *const c_void {
    // SAFETY: the plugin passes a string.
    if unsafe { CStr::from_ptr(id) } == CLAP_EXT_GUI { from_ref(&HOST_GUI).cast() } else { null() }
}

extern "C" fn resize(_: *const clap_host, width: u32, height: u32) -> bool {
    WINDOW.get().map(|window| window.resize([width as i32, height as i32])).is_some()
}

extern "C" fn ignore(_: *const clap_host) {}

extern "C" fn closed(_: *const clap_host, _: bool) {}

pub struct Clap {
    plugin: *const clap_plugin,
    gui: *const clap_plugin_gui,
    _library: Library,
}

impl Clap {
    pub fn new(library: Library) -> Result<Self> {
        // SAFETY: these are the calls that create a plugin, in order, with live arguments.
        unsafe {
            let entry = *library.get::<*const clap_plugin_entry>(b"clap_entry")?;
            ensure!(call!(entry, init(c"".as_ptr())), "the library did not start");
            let factory = call!(entry, get_factory(CLAP_PLUGIN_FACTORY_ID.as_ptr()));
            let factory = factory.cast::<clap_plugin_factory>().as_ref().context("no factory")?;
            let id = (*call!(factory, get_plugin_descriptor(factory, 0))).id;
            let plugin = call!(factory, create_plugin(factory, &HOST, id));
            ensure!(!plugin.is_null() && call!(plugin, init(plugin)), "no plugin");
            let gui = call!(plugin, get_extension(plugin, CLAP_EXT_GUI.as_ptr()));
            ensure!(!gui.is_null(), "no editor");
            Ok(Self { plugin, gui: gui.cast(), _library: library })
        }
    }
}

impl Plugin for Clap {
    fn open(&mut self, window: Window, scale: Scale) -> Result<()> {
        let (plugin, gui, api) = (self.plugin, self.gui, CLAP_WINDOW_API_WIN32.as_ptr());
        let parent = clap_window { api, specific: clap_window_handle { win32: window.0 } };
        WINDOW.set(Some(window));
        // SAFETY: these are the calls that open an editor, in order, with live arguments.
        unsafe {
            ensure!(call!(gui, create(plugin, api, false)), "it was not created");
            if scale == Scale::Before {
                call!(gui, set_scale(plugin, SCALE));
            }
            let (mut width, mut height) = (0, 0);
            call!(gui, get_size(plugin, &mut width, &mut height));
            resize(&HOST, width, height);
            ensure!(call!(gui, set_parent(plugin, &parent)), "it did not open");
            call!(gui, show(plugin));
            if scale == Scale::After {
                call!(gui, set_scale(plugin, SCALE));
            }
        }
        Ok(())
    }

    fn close(&mut self) {
        // SAFETY: the plugin is alive.
        unsafe { call!(self.gui, destroy(self.plugin)) }
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        // SAFETY: the plugin is not used again.
        unsafe { call!(self.plugin, destroy(self.plugin)) }
    }
}
