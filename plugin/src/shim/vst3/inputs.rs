//! Applies the host's parameter changes, and passes only the rest of a block's input to nice-plug.
//!
//! For each change, nice-plug would take a lock on the audio thread, and write to a socket or wake
//! a worker thread that all instances share. That worker dies if an editor is just opening or an
//! instance has just gone, and the last instance then aborts the host.

use std::collections::HashMap;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::{ParamPtr, Params};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper, Interface};

use crate::state::Shared;

/// nice-plug skips events of this type, which VST3 does not define.
const NO_EVENT: uint16 = 0x7fff;

pub struct InputProxy {
    shared: Arc<Shared>,
    /// These point into `shared`, and do not include the MIDI controllers.
    parameters: HashMap<ParamID, ParamPtr>,
    /// The host's lists are valid only during a block.
    changes: AtomicPtr<IParameterChanges>,
    events: AtomicPtr<IEventList>,
}

impl Class for InputProxy {
    type Interfaces = (IParameterChanges, IEventList);
}

impl InputProxy {
    pub fn new(controller: &impl IEditControllerTrait, shared: Arc<Shared>) -> Self {
        // SAFETY: the answer is a plain C struct.
        let id = |index| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            controller.getParameterInfo(index, &mut info);
            info.id
        };
        let pointers = shared.param_map().into_iter().map(|(_, pointer, _)| pointer);
        let parameters = (0..).map(id).zip(pointers).collect();
        Self { shared, parameters, changes: AtomicPtr::default(), events: AtomicPtr::default() }
    }

    pub fn id_of(&self, parameter: ParamPtr) -> Option<ParamID> {
        self.parameters.iter().find(|(_, known)| **known == parameter).map(|(id, _)| *id)
    }

    /// Returns false if the ID is unknown or the value is not finite.
    pub fn set(&self, id: ParamID, normalized: ParamValue) -> bool {
        let parameter = self.parameters.get(&id).filter(|_| normalized.is_finite());
        let Some(parameter) = parameter else { return false };
        // SAFETY: `shared` keeps the parameter alive, and its values are atomic.
        let has_changed = unsafe { parameter._internal_set_normalized_value(normalized as f32) };
        self.shared.monitor.repaint.request_repaint_with(has_changed);
        true
    }

    /// Sets each parameter to its last value in the block, and returns the block for nice-plug.
    ///
    /// # Safety
    ///
    /// The block's lists must be null, or valid for as long as the result is used.
    pub unsafe fn apply_parameters(this: &ComWrapper<Self>, block: &ProcessData) -> ProcessData {
        this.changes.store(block.inputParameterChanges, Relaxed);
        this.events.store(block.inputEvents, Relaxed);
        // SAFETY: the caller guarantees this.
        unsafe {
            for queue in (0..this.getParameterCount()).filter_map(|index| this.queue(index)) {
                let (last, mut frame, mut value) = (queue.getPointCount() - 1, 0, 0.0);
                if last >= 0 && queue.getPoint(last, &mut frame, &mut value) == kResultOk {
                    this.set(queue.getParameterId(), value);
                }
            }
        }
        ProcessData { inputParameterChanges: list(this), inputEvents: list(this), ..*block }
    }

    /// # Safety
    ///
    /// It must be called within a block.
    unsafe fn queue(&self, index: int32) -> Option<ComRef<'_, IParamValueQueue>> {
        // SAFETY: within a block, the host's list is null or valid, and so are its queues.
        unsafe {
            ComRef::from_raw(ComRef::from_raw(self.changes.load(Relaxed))?.getParameterData(index))
        }
    }
}

fn list<List: Interface>(inputs: &ComWrapper<InputProxy>) -> *mut List {
    inputs.as_com_ref().map_or(null_mut(), |list| list.as_ptr())
}

impl IParameterChangesTrait for InputProxy {
    unsafe fn getParameterCount(&self) -> int32 {
        // SAFETY: nice-plug asks within a block, when the host's list is null or valid.
        unsafe { ComRef::from_raw(self.changes.load(Relaxed)).map_or(0, |l| l.getParameterCount()) }
    }

    /// Hides the changes that are already applied behind a null, which nice-plug skips.
    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        // SAFETY: as above.
        let queue = unsafe {
            self.queue(index).filter(|queue| !self.parameters.contains_key(&queue.getParameterId()))
        };
        queue.map_or(null_mut(), |queue| queue.as_ptr())
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}

impl IEventListTrait for InputProxy {
    unsafe fn getEventCount(&self) -> int32 {
        // SAFETY: nice-plug asks within a block, when the host's list is null or valid.
        unsafe { ComRef::from_raw(self.events.load(Relaxed)).map_or(0, |l| l.getEventCount()) }
    }

    /// Hides SysEx, because nice-plug panics on an empty one, and any event that the host fails to
    /// supply, which nice-plug would read anyway.
    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        // SAFETY: as above. nice-plug passes room for an event, which is a plain C struct.
        unsafe {
            let host = ComRef::from_raw(self.events.load(Relaxed));
            if host.is_none_or(|host| host.getEvent(index, event) != kResultOk)
                || (*event).r#type == Event_::EventTypes_::kDataEvent as uint16
            {
                event.write(Event { r#type: NO_EVENT, ..std::mem::zeroed() });
            }
        }
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}
