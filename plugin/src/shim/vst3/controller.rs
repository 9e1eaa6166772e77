//! The shim's side of the edit controller's interfaces.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::Param;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef, ComWrapper};

use super::handler::HandlerProxy;
use super::{Vst3Shim, midi_controllers, to_result};
use crate::lock;

impl IEditControllerTrait for Vst3Shim {
    forward! { wrapper:
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128);
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue);
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
    }

    /// The controller has no state of its own: the component holds it all.
    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    /// Tells the host to read the restored parameters, or it may put its cached values back.
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        let handler = lock(&self.handler).clone();
        if let Some(handler) = handler {
            // SAFETY: the argument is a plain number.
            unsafe { handler.restartComponent(RestartFlags_::kParamValuesChanged) };
        }
        kResultOk
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        self.inputs.shown_value(id).unwrap_or(0.0)
    }

    /// While audio runs, the value is only shown, because a block brings the same change on time.
    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        let is_processing = self.is_processing.load(Relaxed);
        to_result((!is_processing && self.inputs.set(id, value)) || self.inputs.show(id, value))
    }

    unsafe fn setComponentHandler(&self, host: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes a handler, or null.
        let host = unsafe { ComRef::from_raw(host) }.map(|host| host.to_com_ptr());
        let song_changed = self.inputs.id_of(self.shared.controls.song_changed.as_ptr());
        let handler = host.and_then(|host| {
            ComWrapper::new(HandlerProxy { host, inputs: self.inputs.clone(), song_changed })
                .to_com_ptr::<IComponentHandler>()
        });
        let pointer = handler.as_ref().map_or(null_mut(), ComPtr::as_ptr);
        *lock(&self.handler) = handler;
        // SAFETY: it is null or alive, and nice-plug takes a reference of its own.
        unsafe { self.wrapper.setComponentHandler(pointer) }
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host passes room for the answer, or null.
        unsafe {
            // nice-plug accepts an index equal to the count.
            if index >= self.getParameterCount()
                || self.wrapper.getParameterInfo(index, info) != kResultOk
            {
                return kInvalidArgument;
            }
            midi_controllers::correct(&mut *info);
        }
        kResultOk
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the name is passed on as it came, and nice-plug gives up its reference.
        let create = || unsafe { ComPtr::from_raw(self.wrapper.createView(name)) };
        let view = self.view.get_or_init(create).clone();
        let view = view.and_then(|view| super::view::wrap(view, self.shared.clone()));
        view.map_or(null_mut(), ComPtr::into_raw)
    }
}

impl IMidiMappingTrait for Vst3Shim {
    forward! { wrapper:
        getMidiControllerAssignment(bus: int32, channel: int16, number: CtrlNumber, id: *mut ParamID);
    }
}

impl IUnitInfoTrait for Vst3Shim {
    forward! { wrapper:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo);
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo);
        getProgramName(list: ProgramListID, index: int32, name: *mut String128);
        getProgramInfo(list: ProgramListID, index: int32, key: Vst::CString, value: *mut String128);
        hasProgramPitchNames(list: ProgramListID, index: int32);
        getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128);
        getSelectedUnit() -> UnitID;
        selectUnit(id: UnitID);
        getUnitByBus(media: MediaType, direction: BusDirection, bus: int32, channel: int32, id: *mut UnitID);
        setUnitProgramData(owner: int32, index: int32, data: *mut IBStream);
    }
}
