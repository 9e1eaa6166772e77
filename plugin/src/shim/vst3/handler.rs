//! A proxy for the host's component handler.

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::inputs::InputProxy;

pub struct HandlerProxy {
    pub host: ComPtr<IComponentHandler>,
    pub inputs: ComWrapper<InputProxy>,
    pub song_changed: Option<ParamID>,
}

impl Class for HandlerProxy {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for HandlerProxy {
    forward! { host:
        beginEdit(id: ParamID);
        restartComponent(flags: int32);
    }

    /// Sets the value at once: nice-plug waits for the next block, which an idle host may not send.
    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.inputs.set(id, value);
        // SAFETY: the arguments are plain numbers.
        unsafe { self.host.performEdit(id, value) }
    }

    /// Marks the project dirty on a song change, since hosts may ignore a hidden parameter's edit.
    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        let project = self.host.cast::<IComponentHandler2>();
        // SAFETY: the arguments are plain numbers.
        unsafe {
            if let Some(project) = project.filter(|_| Some(id) == self.song_changed) {
                project.setDirty(1);
            }
            self.host.endEdit(id)
        }
    }
}
