//! The VST3 module's entry points and its factory.

use std::ffi::c_void;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::Vst3Shim;
use crate::Rowlock;

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Writes `value` to `out` if `index` is 0, the factory's only class.
///
/// # Safety
///
/// `out` must be null or writable.
unsafe fn answer<T>(index: int32, out: *mut T, value: T) -> tresult {
    if index != 0 || out.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: it is not null, so it is writable.
    unsafe { out.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { answer(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { answer(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        cid: FIDString,
        iid: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: an ID is sixteen bytes.
        let is_ours = unsafe { cid.cast::<[u8; 16]>().as_ref() } == Some(self.0.cid);
        if !is_ours || iid.is_null() || out.is_null() {
            return kInvalidArgument;
        }
        let object =
            Vst3Shim::new().and_then(|shim| ComWrapper::new(shim).to_com_ptr::<FUnknown>());
        let Some(object) = object else { return kInternalError };
        // SAFETY: `object` is alive, and the query gives the host a reference of its own.
        unsafe { ((*(*object.as_ptr()).vtbl).queryInterface)(object.as_ptr(), iid.cast(), out) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { answer(index, info, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { answer(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

// SAFETY: hosts look for this name, and nothing else in the library has it.
#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Rowlock>()));
    factory.to_com_ptr().map_or(null_mut(), ComPtr::into_raw)
}

/// Each system has its own names for loading and unloading a module.
macro_rules! module_hooks {
    ($system:meta, $enter:ident($($handle:ty)?), $exit:ident) => {
        #[cfg($system)]
        // SAFETY: hosts look for this name, and nothing else in the library has it.
        #[unsafe(no_mangle)]
        extern "system" fn $enter($(_: $handle)?) -> bool {
            nice_plug::wrapper::setup_logger::<Rowlock>();
            true
        }

        #[cfg($system)]
        // SAFETY: as above.
        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            true
        }
    };
}

module_hooks!(all(unix, not(target_os = "macos")), ModuleEntry(*mut c_void), ModuleExit);
module_hooks!(target_os = "macos", bundleEntry(*mut c_void), bundleExit);
module_hooks!(windows, InitDll(), ExitDll);
