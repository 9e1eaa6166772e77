//! The editor's view on Linux, where it depends on the host's run loop.
//!
//! Each time the editor opens, nice-plug 0.4.2 registers an event handler that holds a reference to
//! itself. It is never unregistered or freed, and leaks two file descriptors and a queue. So the
//! host gets a proxy of nice-plug's view, and nice-plug gets a proxy of the host's frame, which
//! records the handler so that it can be released.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Mutex;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use vst3::Steinberg::IPlugViewContentScaleSupport_::ScaleFactor;
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use crate::{contain, lock};

struct ViewProxy {
    inner: ComPtr<IPlugView>,
    /// The host's pointer to this object. It is not counted, or the object could never be freed.
    itself: AtomicPtr<IPlugView>,
    frame: Mutex<Option<ComWrapper<FrameProxy>>>,
}

struct FrameProxy {
    host: ComPtr<IPlugFrame>,
    run_loop: ComPtr<IRunLoop>,
    view: *mut IPlugView,
    /// This is null unless nice-plug's handler is registered with the host.
    handler: AtomicPtr<IEventHandler>,
}

impl Class for ViewProxy {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl Class for FrameProxy {
    type Interfaces = (IPlugFrame, IRunLoop);
}

pub fn wrap(inner: ComPtr<IPlugView>) -> Option<ComPtr<IPlugView>> {
    let view =
        ComWrapper::new(ViewProxy { inner, itself: Default::default(), frame: Mutex::default() });
    view.to_com_ptr::<IPlugView>().inspect(|pointer| view.itself.store(pointer.as_ptr(), Relaxed))
}

impl Drop for ViewProxy {
    /// Clears the frame, because a host may release the view without doing so.
    fn drop(&mut self) {
        if lock(&self.frame).is_some() {
            // SAFETY: `setFrame` accepts null, which clears the frame.
            unsafe { self.setFrame(null_mut()) };
        }
    }
}

impl IPlugViewTrait for ViewProxy {
    forward! { inner:
        isPlatformTypeSupported(kind: FIDString);
        removed();
        onWheel(distance: f32);
        onKeyDown(key: char16, code: int16, modifiers: int16);
        onKeyUp(key: char16, code: int16, modifiers: int16);
        getSize(size: *mut ViewRect);
        onSize(size: *mut ViewRect);
        onFocus(state: TBool);
        canResize();
        checkSizeConstraint(size: *mut ViewRect);
    }

    /// Refuses a host with no run loop: nice-plug would use its worker thread instead, and panic.
    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        if lock(&self.frame).is_none() {
            return kResultFalse;
        }
        // SAFETY: the host's arguments are passed on as they came.
        contain(|| unsafe { self.inner.attached(parent, kind) }).unwrap_or(kInternalError)
    }

    unsafe fn setFrame(&self, host: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes null or a frame.
        let frame = unsafe { ComRef::from_raw(host) }.and_then(|host| {
            let (run_loop, view) = (host.cast()?, self.itself.load(Relaxed));
            let handler = AtomicPtr::default();
            Some(ComWrapper::new(FrameProxy { host: host.to_com_ptr(), run_loop, view, handler }))
        });
        let proxy = frame.as_ref().and_then(|frame| frame.as_com_ref::<IPlugFrame>());
        let pointer = proxy.map_or(host, |frame| frame.as_ptr());
        // SAFETY: either pointer is null or a live frame.
        let Some(result) = contain(|| unsafe { self.inner.setFrame(pointer) }) else {
            return kInternalError;
        };
        let old = std::mem::replace(&mut *lock(&self.frame), frame);
        if let Some(old) = old {
            let handler = old.handler.load(Relaxed);
            // SAFETY: nice-plug has leaked one reference to the handler, which is taken here. The
            // manifest pins the version that does so.
            unsafe {
                old.unregisterEventHandler(handler);
                drop(ComPtr::from_raw(handler));
            }
        }
        result
    }
}

impl IPlugViewContentScaleSupportTrait for ViewProxy {
    unsafe fn setContentScaleFactor(&self, factor: ScaleFactor) -> tresult {
        let inner = self.inner.cast::<IPlugViewContentScaleSupport>();
        // SAFETY: the argument is a plain number.
        inner.map_or(kResultFalse, |inner| unsafe { inner.setContentScaleFactor(factor) })
    }
}

impl IPlugFrameTrait for FrameProxy {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: nice-plug asks only while its editor is open, when the host holds the view.
        unsafe { self.host.resizeView(self.view, size) }
    }
}

impl IRunLoopTrait for FrameProxy {
    forward! { run_loop:
        registerTimer(handler: *mut ITimerHandler, milliseconds: TimerInterval);
        unregisterTimer(handler: *mut ITimerHandler);
    }

    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        fd: FileDescriptor,
    ) -> tresult {
        self.handler.store(handler, Relaxed);
        // SAFETY: nice-plug's arguments are passed on as they came.
        unsafe { self.run_loop.registerEventHandler(handler, fd) }
    }

    /// Unregisters only once, although the handler calls this again while it is being freed.
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        match self.handler.swap(null_mut(), Relaxed) {
            handler if handler.is_null() => kResultOk,
            // SAFETY: it is the handler that was registered, and is still alive.
            handler => unsafe { self.run_loop.unregisterEventHandler(handler) },
        }
    }
}
