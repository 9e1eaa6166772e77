//! Takes the host's parameter changes, and passes only the rest of a block's input to nice-plug.
//!
//! For each change, nice-plug would take a lock on the audio thread, and write to a socket or wake
//! a worker thread that all instances share. That worker dies if an editor is just opening or an
//! instance has just gone, and the last instance then aborts the host.

use std::collections::HashMap;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;
use nice_plug::prelude::{ParamPtr, Params};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper, Interface};

use super::midi_controllers::MidiControllers;
use crate::automation::{Change, Point};
use crate::state::Shared;

/// nice-plug skips events of this type, which VST3 does not define.
const NO_EVENT: uint16 = 0x7fff;

pub struct InputProxy {
    shared: Arc<Shared>,
    /// These point into `shared`, and do not include the MIDI controllers.
    parameters: HashMap<ParamID, Parameter>,
    midi_controllers: MidiControllers,
    /// The host's lists are valid only during a block.
    changes: AtomicPtr<IParameterChanges>,
    events: AtomicPtr<IEventList>,
}

struct Parameter {
    pointer: ParamPtr,
    /// The value that the host has set on the controller's side and no block has brought yet, or
    /// else NaN.
    pending: AtomicF64,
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
        let parameter = |(_, pointer, _)| Parameter { pointer, pending: AtomicF64::new(f64::NAN) };
        let parameters = (0..).map(id).zip(shared.param_map().into_iter().map(parameter)).collect();
        let (midi_controllers, changes, events) = Default::default();
        Self { shared, parameters, midi_controllers, changes, events }
    }

    pub fn id_of(&self, pointer: ParamPtr) -> Option<ParamID> {
        self.parameters.iter().find(|(_, known)| known.pointer == pointer).map(|(id, _)| *id)
    }

    /// Sets a parameter at once. Returns false if the ID is unknown or the value is not finite.
    pub fn set(&self, id: ParamID, normalized: ParamValue) -> bool {
        let point = self.point(id, 0, normalized).filter(|_| normalized.is_finite());
        point.map(|point| self.shared.monitor.repaint.request_repaint_with(point.apply())).is_some()
    }

    /// Changes only what [`InputProxy::shown_value`] gives. Returns false as `set` does.
    pub fn show(&self, id: ParamID, normalized: ParamValue) -> bool {
        let show =
            |parameter: &Parameter| parameter.pending.store(normalized.clamp(0.0, 1.0), Relaxed);
        normalized.is_finite()
            && (self.midi_controllers.set(id, normalized)
                || self.parameters.get(&id).map(show).is_some())
    }

    pub fn shown_value(&self, id: ParamID) -> Option<ParamValue> {
        let Some(parameter) = self.parameters.get(&id) else {
            return self.midi_controllers.get(id);
        };
        let pending = Some(parameter.pending.load(Relaxed)).filter(|value| !value.is_nan());
        // SAFETY: `shared` keeps the parameter alive.
        pending.or(Some(unsafe { parameter.pointer.modulated_normalized_value() }.into()))
    }

    /// Makes every parameter show its real value, as it must after a restore.
    pub fn forget_pending(&self) {
        self.parameters.values().for_each(|parameter| parameter.pending.store(f64::NAN, Relaxed));
    }

    /// Calls `process` with the block for nice-plug, while its parameter changes wait for their
    /// frames.
    ///
    /// # Safety
    ///
    /// The block's lists must be null or valid.
    pub unsafe fn with_block<Status>(
        this: &ComWrapper<Self>,
        block: &ProcessData,
        process: impl FnOnce(ProcessData) -> Status,
    ) -> Status {
        this.changes.store(block.inputParameterChanges, Relaxed);
        this.events.store(block.inputEvents, Relaxed);
        let block =
            ProcessData { inputParameterChanges: list(this), inputEvents: list(this), ..*block };
        // SAFETY: the caller guarantees this.
        this.shared.automate(|| unsafe { this.points() }, || process(block))
    }

    /// Lists the block's parameter changes, and records those of the MIDI controllers as it goes.
    ///
    /// # Safety
    ///
    /// The result must be used within a block.
    unsafe fn points(&self) -> impl Iterator<Item = Point> {
        // SAFETY: within a block, the host's list is null or valid, and so are its queues.
        unsafe {
            let queues = (0..self.getParameterCount()).filter_map(|index| self.queue(index));
            queues.flat_map(move |queue| {
                let id = queue.getParameterId();
                (0..queue.getPointCount()).filter_map(move |index| {
                    let (mut frame, mut value) = (0, 0.0);
                    let is_valid = queue.getPoint(index, &mut frame, &mut value) == kResultOk
                        && value.is_finite();
                    if !is_valid || self.midi_controllers.set(id, value) {
                        return None;
                    }
                    self.point(id, frame.try_into().unwrap_or(0), value)
                })
            })
        }
    }

    /// Makes a point, which takes the place of the parameter's pending value.
    fn point(&self, id: ParamID, frame: usize, normalized: ParamValue) -> Option<Point> {
        let Parameter { pointer, pending } = self.parameters.get(&id)?;
        pending.store(f64::NAN, Relaxed);
        Some(Point { frame, parameter: *pointer, change: Change::Set(normalized as f32) })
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

    /// Hides Rowlock's own parameters behind a null, which nice-plug skips.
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
