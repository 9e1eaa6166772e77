//! The proxy of the host's frame that nice-plug is given.
//!
//! On Linux, each time the editor opens, nice-plug 0.4.2 registers an event handler that holds a
//! reference to itself. It is never unregistered or freed, and leaks two file descriptors and a
//! queue. So the proxy records the handler, in order to release it.

use std::ptr::null_mut;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

pub struct FrameProxy {
    host: ComPtr<IPlugFrame>,
    run_loop: Option<ComPtr<IRunLoop>>,
    /// The view as the host knows it.
    view: *mut IPlugView,
    /// This is null unless nice-plug's handler is registered with the host.
    handler: AtomicPtr<IEventHandler>,
}

impl Class for FrameProxy {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl FrameProxy {
    /// Returns `None` for a Linux host with no run loop.
    pub fn new(host: ComRef<IPlugFrame>, view: *mut IPlugView) -> Option<Self> {
        let run_loop = if cfg!(target_os = "linux") { Some(host.cast()?) } else { None };
        Some(Self { host: host.to_com_ptr(), run_loop, view, handler: AtomicPtr::default() })
    }

    /// Call this once nice-plug has let go of the frame.
    pub fn release_handler(&self) {
        let handler = self.handler.load(Relaxed);
        // SAFETY: nice-plug has leaked one reference to the handler, which is taken here. The
        // manifest pins the version that does so.
        unsafe {
            self.unregisterEventHandler(handler);
            drop(ComPtr::from_raw(handler));
        }
    }
}

impl IPlugFrameTrait for FrameProxy {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: this is called only while the editor is open, when the host holds the view.
        unsafe { self.host.resizeView(self.view, size) }
    }
}

impl IRunLoopTrait for FrameProxy {
    /// nice-plug uses no timers.
    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        fd: FileDescriptor,
    ) -> tresult {
        let Some(run_loop) = &self.run_loop else { return kNotImplemented };
        self.handler.store(handler, Relaxed);
        // SAFETY: nice-plug's arguments are passed on as they came.
        unsafe { run_loop.registerEventHandler(handler, fd) }
    }

    /// Unregisters only once, although the handler calls this again while it is being freed.
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        let handler = self.handler.swap(null_mut(), Relaxed);
        let run_loop = self.run_loop.as_ref().filter(|_| !handler.is_null());
        // SAFETY: it is the handler that was registered, and is still alive.
        run_loop.map_or(kResultOk, |run_loop| unsafe { run_loop.unregisterEventHandler(handler) })
    }
}
