//! The objects that a VST3 host hands to a plugin.

#![allow(non_snake_case)]

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::c_void;
use std::ptr::null_mut;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper, Interface};

pub fn pointer<Object: Class, Face: Interface>(object: &ComWrapper<Object>) -> *mut Face {
    object.as_com_ref().unwrap().as_ptr()
}

/// The least that a stream can be: it cannot seek, and moves a little at a time.
pub struct Pipe {
    pub bytes: RefCell<VecDeque<u8>>,
    room: usize,
}

impl Pipe {
    const AT_A_TIME: usize = 1000;

    pub fn new(bytes: &[u8], room: usize) -> ComWrapper<Self> {
        ComWrapper::new(Self { bytes: RefCell::new(bytes.to_vec().into()), room })
    }
}

impl Class for Pipe {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Pipe {
    unsafe fn read(&self, buffer: *mut c_void, size: int32, read: *mut int32) -> tresult {
        let mut bytes = self.bytes.borrow_mut();
        let count = bytes.len().min(size as usize).min(Self::AT_A_TIME);
        let piece: Vec<u8> = bytes.drain(..count).collect();
        // SAFETY: the plugin passes room for `size` bytes, and for the count.
        unsafe {
            buffer.cast::<u8>().copy_from(piece.as_ptr(), count);
            read.write(count as int32);
        }
        kResultOk
    }

    unsafe fn write(&self, buffer: *mut c_void, size: int32, written: *mut int32) -> tresult {
        let mut bytes = self.bytes.borrow_mut();
        let count = (self.room - bytes.len()).min(size as usize).min(Self::AT_A_TIME);
        // SAFETY: the plugin passes `size` bytes, and room for the count.
        unsafe {
            bytes.extend(std::slice::from_raw_parts(buffer.cast::<u8>(), count));
            written.write(count as int32);
        }
        kResultOk
    }

    unsafe fn seek(&self, _: int64, _: int32, _: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut int64) -> tresult {
        kNotImplemented
    }
}

/// One parameter's frames and values through a block.
pub struct Curve(pub ParamID, pub Vec<(int32, ParamValue)>);

impl Class for Curve {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Curve {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, value: *mut f64) -> tresult {
        // SAFETY: the plugin passes room for both.
        unsafe { (*frame, *value) = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

/// What a block brings besides its transport.
#[derive(Default)]
pub struct Inputs {
    pub curves: Vec<ComWrapper<Curve>>,
    pub events: Vec<Event>,
}

impl Class for Inputs {
    type Interfaces = (IParameterChanges, IEventList);
}

impl IParameterChangesTrait for Inputs {
    unsafe fn getParameterCount(&self) -> int32 {
        self.curves.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        pointer(&self.curves[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}

impl IEventListTrait for Inputs {
    unsafe fn getEventCount(&self) -> int32 {
        self.events.len() as int32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        // SAFETY: the plugin passes room for an event.
        unsafe { event.write(self.events[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

/// The flags of each restart that the plugin has asked for.
#[derive(Default)]
pub struct Restarts(pub RefCell<Vec<int32>>);

impl Class for Restarts {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for Restarts {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.0.borrow_mut().push(flags);
        kResultOk
    }
}
