//! The host's VST3 side.

#![allow(non_snake_case)]

use std::ptr::null_mut;

use anyhow::{Context, Result, ensure};
use libloading::os::windows::Library;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

use crate::plugin::{Plugin, Scale};
use crate::window::{SCALE, Window};

pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    controller: ComPtr<IEditController>,
    frame: Option<ComPtr<IPlugFrame>>,
    _library: Library,
}

impl Vst3 {
    pub fn new(library: Library) -> Result<Self> {
        // SAFETY: the symbol has this type in every VST3 module, and the IDs are sixteen bytes.
        let component = unsafe {
            let entry =
                library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?;
            let factory = ComPtr::from_raw(entry()).context("no factory")?;
            let (mut class, mut object): (PClassInfo, _) = (std::mem::zeroed(), null_mut());
            factory.getClassInfo(0, &mut class);
            let interface = IComponent::IID.as_ptr().cast();
            factory.createInstance(class.cid.as_ptr(), interface, &mut object);
            ComPtr::<IComponent>::from_raw(object.cast()).context("no component")?
        };
        let controller = component.cast().context("no controller")?;
        Ok(Self { view: None, controller, frame: None, _library: library })
    }

    /// Takes the editor out of its window, but neither clears the frame nor releases the view.
    pub fn remove(&self) {
        // SAFETY: the view is attached.
        self.view.iter().for_each(|view| _ = unsafe { view.removed() });
    }

    pub fn release_view(&mut self) {
        self.view = None;
    }

    /// Counts the plugin's references to the last frame.
    pub fn frame_references(&self) -> Result<u32> {
        let frame = self.frame.clone().context("no frame")?.into_raw().cast::<FUnknown>();
        // SAFETY: this releases the clone, and returns the count that is left.
        Ok(unsafe { ((*(*frame).vtbl).release)(frame) } - 1)
    }
}

impl Plugin for Vst3 {
    fn open(&mut self, window: Window, scale: Scale) -> Result<()> {
        let frame = ComWrapper::new(Frame(window)).to_com_ptr().context("no frame")?;
        // SAFETY: these are the calls that open a view, in order, with live arguments.
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(ViewType::kEditor));
            let view = self.view.insert(view.context("no view")?);
            let scaling = view.cast::<IPlugViewContentScaleSupport>().context("no scaling")?;
            view.setFrame(self.frame.insert(frame).as_ptr());
            if scale == Scale::Before {
                scaling.setContentScaleFactor(SCALE as f32);
            }
            let mut rect = std::mem::zeroed();
            view.getSize(&mut rect);
            window.resize([rect.right, rect.bottom]);
            ensure!(view.attached(window.0, kPlatformTypeHWND) == kResultOk, "it did not open");
            if scale == Scale::After {
                scaling.setContentScaleFactor(SCALE as f32);
            }
        }
        Ok(())
    }

    fn close(&mut self) {
        self.remove();
        if let Some(view) = self.view.take() {
            // SAFETY: null clears the frame.
            unsafe { view.setFrame(null_mut()) };
        }
    }
}

struct Frame(Window);

impl Class for Frame {
    type Interfaces = (IPlugFrame,);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes its view and a size.
        unsafe {
            self.0.resize([(*rect).right, (*rect).bottom]);
            ComRef::from_raw(view).map_or(kInvalidArgument, |view| view.onSize(rect))
        }
    }
}
