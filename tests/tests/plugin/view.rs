//! The VST3 view, as far as it can be reached without a display. `cargo xtask wine` opens it.

#![allow(non_snake_case)]

use std::cell::Cell;
use std::ptr::null_mut;
use std::rc::Rc;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::{IEditControllerTrait, ViewType};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use crate::vst3_host::Vst3Host;
use crate::vst3_objects::pointer;

struct Frame {
    /// The number of registered event handlers. Its owners show whether the frame is alive.
    handlers: Rc<Cell<i32>>,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, _: *mut IPlugView, _: *mut ViewRect) -> tresult {
        kResultFalse
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        self.handlers.update(|count| count + 1);
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        self.handlers.update(|count| count - 1);
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

struct FrameWithNoRunLoop {
    _alive: Rc<()>,
}

impl Class for FrameWithNoRunLoop {
    type Interfaces = (IPlugFrame,);
}

impl IPlugFrameTrait for FrameWithNoRunLoop {
    unsafe fn resizeView(&self, _: *mut IPlugView, _: *mut ViewRect) -> tresult {
        kResultFalse
    }
}

fn view_of(host: &Vst3Host) -> ComPtr<IPlugView> {
    // SAFETY: the plugin gives up its reference.
    unsafe { ComPtr::from_raw(host.controller.createView(ViewType::kEditor)) }.unwrap()
}

/// Leaves the plugin with the only references to the frame.
fn give<Object: Class>(view: &ComPtr<IPlugView>, frame: ComWrapper<Object>) {
    // SAFETY: the frame outlives the call.
    assert_eq!(unsafe { view.setFrame(pointer(&frame)) }, kResultOk);
}

#[test]
#[cfg(not(target_os = "macos"))]
fn a_scale_that_is_set_before_the_editor_opens_scales_its_size() {
    let host = Vst3Host::inactive();
    let view = view_of(&host);
    let scaling = view.cast::<IPlugViewContentScaleSupport>().unwrap();
    let size_at = |scale| {
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: there is room for the answer.
        let results = unsafe { [scaling.setContentScaleFactor(scale), view.getSize(&mut rect)] };
        (results == [kResultOk; 2], rect.right, rect.bottom)
    };
    assert_eq!(size_at(1.0), (true, 1180, 740));
    assert_eq!(size_at(1.5), (true, 1770, 1110));
    assert_eq!([0.0, -1.0, f32::NAN].map(size_at), [(false, 1770, 1110); 3]);
}

#[test]
fn the_frame_and_its_handler_are_released_however_the_host_closes_the_view() {
    let host = Vst3Host::inactive();
    for way in ["setFrame", "removed", "release"] {
        let (view, handlers) = (view_of(&host), Rc::default());
        give(&view, ComWrapper::new(Frame { handlers: Rc::clone(&handlers) }));
        let registered = cfg!(target_os = "linux").into();
        assert_eq!((Rc::strong_count(&handlers), handlers.get()), (2, registered), "{way}");
        match way {
            // SAFETY: null clears the frame.
            "setFrame" => _ = unsafe { view.setFrame(null_mut()) },
            // SAFETY: there are no arguments.
            "removed" => _ = unsafe { view.removed() },
            _ => drop(view),
        }
        assert_eq!((Rc::strong_count(&handlers), handlers.get()), (1, 0), "{way}");
    }
}

#[test]
fn a_frame_with_no_run_loop_is_not_kept_after_its_view() {
    let (host, alive) = (Vst3Host::inactive(), Rc::new(()));
    give(&view_of(&host), ComWrapper::new(FrameWithNoRunLoop { _alive: alive.clone() }));
    assert_eq!(Rc::strong_count(&alive), 1);
}
