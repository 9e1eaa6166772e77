//! The CLAP shim: a function table that wraps nice-plug's.

mod automation;
mod entry;
mod events;
mod extensions;
mod gui;

use std::ffi::CStr;
use std::ptr::{null, null_mut};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use atomic_refcell::AtomicRefCell;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::audio_ports::{CLAP_EXT_AUDIO_PORTS, clap_plugin_audio_ports};
use clap_sys::ext::params::CLAP_EXT_PARAMS;
use clap_sys::host::clap_host;
use clap_sys::id::CLAP_INVALID_ID;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{
    CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status,
};
use nice_plug::wrapper::clap::Wrapper;

use super::buses::{HostBus, Pair, SpareBuffers};
use crate::state::Shared;
use crate::{BUSES, Rowlock};
use automation::Parameters;

/// The host's plugin pointer points here. nice-plug finds its own data through `plugin_data`, so
/// its functions also accept a pointer to `outer`, the copy of its table.
#[repr(C)]
struct ClapShim {
    outer: clap_plugin,
    inner: clap_plugin,
    host: *const clap_host,
    shared: Arc<Shared>,
    spare: AtomicRefCell<SpareBuffers>,
    tables: extensions::Tables,
    parameters: Option<Parameters>,
    /// The ID of the host's timer, while the editor has one.
    timer: AtomicU32,
    /// The value of the `song_changed` parameter that the host last heard of.
    song_changed: AtomicBool,
}

impl ClapShim {
    /// # Safety
    ///
    /// `host` must outlive the plugin.
    unsafe fn create(host: *const clap_host) -> *const clap_plugin {
        // SAFETY: the caller guarantees this.
        let built = super::build(|| unsafe { Wrapper::<Rowlock>::new(host) });
        let Some((wrapper, shared)) = built else { return null() };
        let inner = *wrapper.clap_plugin.borrow();
        // nice-plug's `destroy` takes this reference back.
        let _ = Arc::into_raw(wrapper);
        let outer = clap_plugin {
            destroy: Some(destroy),
            activate: Some(activate),
            process: Some(process),
            get_extension: Some(extensions::get),
            on_main_thread: Some(gui::on_main_thread),
            ..inner
        };
        let ((spare, tables, song_changed), timer) = (Default::default(), CLAP_INVALID_ID.into());
        let mut shim = Self {
            outer,
            inner,
            host,
            shared,
            spare,
            tables,
            parameters: None,
            timer,
            song_changed,
        };
        // SAFETY: the ID goes with this table, and both belong to the plugin that holds `shared`.
        shim.parameters = unsafe {
            shim.inner_extension(CLAP_EXT_PARAMS)
                .map(|table| Parameters::new(&inner, table, &shim.shared))
        };
        Box::into_raw(Box::new(shim)).cast()
    }

    /// Returns whether the editor has changed the song since the last call.
    fn take_song_change(&self) -> bool {
        let now = self.shared.controls.song_changed.value();
        self.song_changed.swap(now, Relaxed) != now
    }

    /// # Safety
    ///
    /// `plugin` must come from [`ClapShim::create`], as all do that CLAP passes back.
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the caller guarantees this.
        unsafe { &*plugin.cast() }
    }

    /// # Safety
    ///
    /// `T` must be the plugin's side of the extension `id`.
    unsafe fn inner_extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the caller guarantees this. The tables live as long as the plugin.
        unsafe { self.inner.get_extension?(&self.inner, id.as_ptr()).cast::<T>().as_ref() }
    }

    /// # Safety
    ///
    /// `T` must be the host's side of the extension `id`.
    unsafe fn host_extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the caller guarantees this. The host and its tables outlive the plugin.
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: CLAP passes the pointer that `create` made, for the last time.
    unsafe {
        let shim = Box::from_raw(plugin.cast::<ClapShim>().cast_mut());
        gui::stop_timer(&shim);
        shim.inner.destroy.inspect(|destroy| destroy(&shim.inner));
    }
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, rate: f64, min: u32, max: u32) -> bool {
    // SAFETY: CLAP passes the pointer that `create` made, on the main thread, where nice-plug's
    // ports may be asked for.
    unsafe {
        let shim @ ClapShim { inner, spare, .. } = ClapShim::of(plugin);
        let Ok(mut spare) = spare.try_borrow_mut() else { return false };
        let ports = shim.inner_extension::<clap_plugin_audio_ports>(CLAP_EXT_AUDIO_PORTS);
        let count = ports.and_then(|ports| ports.count);
        *spare =
            SpareBuffers::new(count.map_or(1, |count| count(inner, false)) as usize, max as usize);
        inner.activate.is_some_and(|activate| activate(inner, rate, min, max))
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: CLAP passes the pointer that `create` made, and a block that is valid.
    let (ClapShim { inner, spare, shared, parameters, .. }, block) =
        unsafe { (ClapShim::of(plugin), block.as_ref()) };
    let (Some(block), Some(process), Some(parameters), Ok(mut spare)) =
        (block, inner.process, parameters, spare.try_borrow_mut())
    else {
        return CLAP_PROCESS_ERROR;
    };
    let given = if block.audio_outputs.is_null() { 0 } else { block.audio_outputs_count as usize };
    let mut host = [HostBus::MISSING; BUSES];
    for (index, bus) in host.iter_mut().enumerate().take(given) {
        // SAFETY: the host has `given` ports, each with the channels that it counts.
        unsafe {
            let port = &mut *block.audio_outputs.add(index);
            port.constant_mask = 0;
            *bus = HostBus::new(port.data32, port.channel_count as usize, true);
        }
    }

    let complete = |pairs: &mut [Pair]| {
        let (data32, data64) = (null_mut(), null_mut());
        let port =
            clap_audio_buffer { data32, data64, channel_count: 2, latency: 0, constant_mask: 0 };
        let mut ports = [port; BUSES];
        ports.iter_mut().zip(&mut *pairs).for_each(|(port, pair)| port.data32 = pair.as_mut_ptr());
        let (audio_outputs, audio_outputs_count) = (ports.as_mut_ptr(), pairs.len() as u32);
        let block = clap_process { audio_outputs, audio_outputs_count, ..*block };
        // SAFETY: this is the host's block, with a buffer behind every channel of the layout.
        unsafe { events::with_proxies(block, |block| process(inner, block)) }
    };
    // SAFETY: the host's events and buffers are ours for this block.
    let status = unsafe {
        let render = || spare.process(&host, block.frames_count as usize, complete);
        shared.automate(|| parameters.points(block.in_events), render)
    };
    match status {
        None | Some(CLAP_PROCESS_ERROR) => CLAP_PROCESS_ERROR,
        // After an empty block, nice-plug would let the host put the plugin to sleep.
        Some(_) => CLAP_PROCESS_CONTINUE,
    }
}
