//! The proxy of nice-plug's view that the host is given.
//!
//! nice-plug's view lasts as long as the plugin, so it must be made to let go of each frame. It also
//! refuses a scale while the editor is closed, and drops a resize while it opens.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Arc;

use vst3::Steinberg::IPlugViewContentScaleSupport_::ScaleFactor;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::frame::FrameProxy;
use crate::state::Shared;
use crate::{contain, editor};

/// The host calls a view only on its main thread.
struct ViewProxy {
    inner: ComPtr<IPlugView>,
    shared: Arc<Shared>,
    /// The host's pointer to this object. It is not counted, or the object could never be freed.
    itself: Cell<*mut IPlugView>,
    /// The last frame that the host set. It is not counted, and may have died with its window.
    host_frame: Cell<*mut IPlugFrame>,
    /// The frame that nice-plug holds.
    frame: RefCell<Option<ComWrapper<FrameProxy>>>,
    host_scale: Cell<Option<ScaleFactor>>,
    /// The size that the host has last read or set.
    host_size: Cell<Option<[int32; 2]>>,
    is_attached: Cell<bool>,
}

impl Class for ViewProxy {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

pub fn wrap(inner: ComPtr<IPlugView>, shared: Arc<Shared>) -> Option<ComPtr<IPlugView>> {
    let (itself, host_frame, frame, host_scale, host_size, is_attached) = Default::default();
    let view =
        ViewProxy { inner, shared, itself, host_frame, frame, host_scale, host_size, is_attached };
    let view = ComWrapper::new(view);
    view.to_com_ptr::<IPlugView>().inspect(|pointer| view.itself.set(pointer.as_ptr()))
}

fn size_of(rect: &ViewRect) -> [int32; 2] {
    [rect.right.saturating_sub(rect.left), rect.bottom.saturating_sub(rect.top)]
}

fn rect_of([right, bottom]: [int32; 2]) -> ViewRect {
    ViewRect { left: 0, top: 0, right, bottom }
}

impl ViewProxy {
    fn hold_frame(&self, host: Option<ComRef<IPlugFrame>>) {
        let frame = host.and_then(|host| FrameProxy::new(host, self.itself.get()));
        let frame = frame.map(ComWrapper::new);
        // Any frame that nice-plug holds then belongs to another of the host's views.
        if frame.is_none() && self.frame.borrow().is_none() {
            return;
        }
        let proxy = frame.as_ref().and_then(ComWrapper::as_com_ref::<IPlugFrame>);
        // SAFETY: the pointer is null or a live frame.
        contain(|| unsafe { self.inner.setFrame(proxy.map_or(null_mut(), |p| p.as_ptr())) });
        if let Some(old) = self.frame.replace(frame) {
            old.release_handler();
        }
    }

    /// Gives the open window the host's scale, and the host the window's size.
    fn agree_on_size(&self) {
        let scaling = self.inner.cast::<IPlugViewContentScaleSupport>();
        let (frame, known) = (self.frame.borrow().clone(), self.host_size.get());
        let mut rect = rect_of([0, 0]);
        // SAFETY: the editor is open, and the rectangles outlive the calls.
        contain(|| unsafe {
            if let Some((scaling, scale)) = scaling.zip(self.host_scale.get()) {
                scaling.setContentScaleFactor(scale);
            }
            self.getSize(&mut rect);
            if known != Some(size_of(&rect))
                && frame.is_none_or(|frame| frame.resizeView(null_mut(), &mut rect) != kResultOk)
                && let Some(known) = known
            {
                // A small editor is better than one whose controls lie outside the frame.
                self.onSize(&mut rect_of(known));
            }
        });
    }
}

impl Drop for ViewProxy {
    /// A host may release the view without removing it or clearing its frame.
    fn drop(&mut self) {
        // SAFETY: there are no arguments.
        unsafe { self.removed() };
    }
}

impl IPlugViewTrait for ViewProxy {
    forward! { inner:
        isPlatformTypeSupported(kind: FIDString);
        onWheel(distance: f32);
        onKeyDown(key: char16, code: int16, modifiers: int16);
        onKeyUp(key: char16, code: int16, modifiers: int16);
        onFocus(state: TBool);
        canResize();
        checkSizeConstraint(size: *mut ViewRect);
    }

    unsafe fn setFrame(&self, host: *mut IPlugFrame) -> tresult {
        self.host_frame.set(host);
        // SAFETY: the host passes null or a frame.
        self.hold_frame(unsafe { ComRef::from_raw(host) });
        kResultOk
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        if self.frame.borrow().is_none() {
            // SAFETY: a host that attaches the view again without a new frame has kept the old one.
            self.hold_frame(unsafe { ComRef::from_raw(self.host_frame.get()) });
        }
        // With no run loop, nice-plug would use its worker thread instead, and panic.
        if cfg!(target_os = "linux") && self.frame.borrow().is_none() {
            return kResultFalse;
        }
        // SAFETY: the host's arguments are passed on as they came.
        let result = contain(|| unsafe { self.inner.attached(parent, kind) });
        if result == Some(kResultOk) {
            self.is_attached.set(true);
            self.agree_on_size();
        } else if !self.is_attached.get() {
            self.hold_frame(None);
        }
        result.unwrap_or(kInternalError)
    }

    /// Also lets go of the frame, which the host may destroy with its window.
    unsafe fn removed(&self) -> tresult {
        // SAFETY: there are no arguments.
        let remove = || contain(|| unsafe { self.inner.removed() }).unwrap_or(kInternalError);
        let result = if self.is_attached.take() { remove() } else { kResultFalse };
        self.hold_frame(None);
        result
    }

    unsafe fn getSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes room for the answer, or null.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        if let Some(scale) = self.host_scale.get().filter(|_| !self.is_attached.get()) {
            let size = editor::size_at(&self.shared, scale.into());
            *rect = rect_of([size.width, size.height].map(u32::cast_signed));
        // SAFETY: it is the host's rectangle.
        } else if contain(|| unsafe { self.inner.getSize(rect) }) != Some(kResultOk) {
            return kResultFalse;
        }
        self.host_size.set(Some(size_of(rect)));
        kResultOk
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes a rectangle, or null.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        self.host_size.set(Some(size_of(rect)));
        // SAFETY: it is the host's rectangle.
        contain(|| unsafe { self.inner.onSize(rect) }).unwrap_or(kInternalError)
    }
}

impl IPlugViewContentScaleSupportTrait for ViewProxy {
    unsafe fn setContentScaleFactor(&self, scale: ScaleFactor) -> tresult {
        // macOS measures views in points, and scales them itself.
        if cfg!(target_os = "macos") || !(scale.is_finite() && scale > 0.0) {
            return kResultFalse;
        }
        self.host_scale.set(Some(scale));
        if self.is_attached.get() {
            self.agree_on_size();
        }
        kResultOk
    }
}
