//! The extensions that the shim implements itself.

use std::ffi::{CStr, c_char, c_void};
use std::io::{self, Read, Write};
use std::ptr::{from_ref, null};
use std::sync::OnceLock;

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};
use clap_sys::ext::params::*;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::timer_support::CLAP_EXT_TIMER_SUPPORT;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::{ClapShim, gui};
use crate::state::Framing;

/// nice-plug's tables, with some functions replaced.
#[derive(Default)]
pub struct Tables {
    params: OnceLock<clap_plugin_params>,
    gui: OnceLock<clap_plugin_gui>,
}

static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

pub unsafe extern "C" fn get(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    if id.is_null() {
        return null();
    }
    // SAFETY: CLAP passes our plugin and a C string, and each ID goes with its own type.
    unsafe {
        let (shim, id) = (ClapShim::of(plugin), CStr::from_ptr(id));
        if id == CLAP_EXT_STATE {
            from_ref(&STATE).cast()
        } else if id == CLAP_EXT_TAIL {
            from_ref(&TAIL).cast()
        } else if id == CLAP_EXT_PARAMS
            && let Some(&table) = shim.inner_extension(id)
        {
            let patched = || clap_plugin_params { get_info: Some(parameter_info), ..table };
            from_ref(shim.tables.params.get_or_init(patched)).cast()
        } else if id == CLAP_EXT_GUI
            && let Some(&table) = shim.inner_extension(id)
        {
            from_ref(shim.tables.gui.get_or_init(|| gui::patch(table))).cast()
        } else if id == CLAP_EXT_TIMER_SUPPORT {
            from_ref(&gui::TIMER).cast()
        } else {
            shim.inner.get_extension.map_or(null(), |get| get(&shim.inner, id.as_ptr()))
        }
    }
}

/// Always reports an infinite tail: nice-plug changes its value after the first block without
/// telling the host.
extern "C" fn tail(_: *const clap_plugin) -> u32 {
    u32::MAX
}

/// Checks the index, because nice-plug aborts if it equals the parameter count.
unsafe extern "C" fn parameter_info(
    plugin: *const clap_plugin,
    index: u32,
    info: *mut clap_param_info,
) -> bool {
    // SAFETY: CLAP passes our plugin, and its other arguments are passed on as they came.
    unsafe {
        let table = ClapShim::of(plugin).inner_extension::<clap_plugin_params>(CLAP_EXT_PARAMS);
        let functions = table.and_then(|table| table.count.zip(table.get_info));
        functions.is_some_and(|(count, get)| index < count(plugin) && get(plugin, index, info))
    }
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: CLAP passes our plugin, and a stream or null.
    let (shim, stream) = unsafe { (ClapShim::of(plugin), stream.as_ref()) };
    stream.is_some_and(|stream| shim.shared.save(ClapStream(stream), Framing::LengthFirst))
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: CLAP passes our plugin, and a stream or null, on the main thread, where the host may
    // be asked to read the parameters again.
    unsafe {
        let (shim, Some(stream)) = (ClapShim::of(plugin), stream.as_ref()) else { return false };
        let is_restored = shim.shared.restore(ClapStream(stream), Framing::LengthFirst);
        // The song that the host itself restores is no change to its project.
        shim.take_song_change();
        let params = shim.host_extension::<clap_host_params>(CLAP_EXT_PARAMS);
        if let Some(rescan) = params.and_then(|params| params.rescan).filter(|_| is_restored) {
            rescan(shim.host, CLAP_PARAM_RESCAN_VALUES);
        }
        is_restored
    }
}

/// One of the host's streams.
struct ClapStream<'a, T>(&'a T);

fn byte_count(bytes: Option<i64>, most: usize) -> io::Result<usize> {
    let bytes = bytes.and_then(|bytes| usize::try_from(bytes).ok()).filter(|&bytes| bytes <= most);
    bytes.ok_or(io::ErrorKind::Other.into())
}

impl Read for ClapStream<'_, clap_istream> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (pointer, size) = (buffer.as_mut_ptr().cast(), buffer.len() as u64);
        // SAFETY: there is room for `size` bytes.
        byte_count(self.0.read.map(|read| unsafe { read(self.0, pointer, size) }), buffer.len())
    }
}

impl Write for ClapStream<'_, clap_ostream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (pointer, size) = (bytes.as_ptr().cast(), bytes.len() as u64);
        // SAFETY: there are `size` bytes.
        byte_count(self.0.write.map(|write| unsafe { write(self.0, pointer, size) }), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
