//! The VST3 shim: a COM object that wraps nice-plug's.

#![allow(non_snake_case)]

/// Defines methods that call the same method on a field. Those with no return type given return a
/// `tresult`, and turn a panic into an error.
macro_rules! forward {
    ($field:ident: $($method:ident $arguments:tt $(-> $result:ty)?;)+) => {
        $(forward! { @one $field $method $arguments $($result)? })+
    };
    (@one $field:ident $method:ident($($name:ident: $type:ty),*)) => {
        unsafe fn $method(&self, $($name: $type),*) -> tresult {
            // SAFETY: the arguments are passed on as they came.
            crate::contain(|| unsafe { self.$field.$method($($name),*) }).unwrap_or(kInternalError)
        }
    };
    (@one $field:ident $method:ident($($name:ident: $type:ty),*) $result:ty) => {
        unsafe fn $method(&self, $($name: $type),*) -> $result {
            // SAFETY: the arguments are passed on as they came.
            unsafe { self.$field.$method($($name),*) }
        }
    };
}

mod controller;
mod entry;
mod frame;
mod handler;
mod inputs;
mod midi_controllers;
mod stream;
mod view;

use std::mem::ManuallyDrop;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock};

use atomic_refcell::AtomicRefCell;
use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::buses::{HostBus, Pair, SpareBuffers};
use crate::state::{Framing, Shared};
use crate::{BUSES, Rowlock, contain};
use inputs::InputProxy;
use stream::Vst3Stream;

const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const OUTPUT: BusDirection = BusDirections_::kOutput as BusDirection;

struct Vst3Shim {
    wrapper: ManuallyDrop<Wrapper<Rowlock>>,
    shared: Arc<Shared>,
    inputs: ComWrapper<InputProxy>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// The view is created once, because nice-plug updates only the last view that it made.
    view: OnceLock<Option<ComPtr<IPlugView>>>,
    spare: AtomicRefCell<SpareBuffers>,
    max_frames: AtomicUsize,
    /// A bit for each output bus that the host has activated. All start inactive.
    active_buses: AtomicU32,
    is_processing: AtomicBool,
}

impl Class for Vst3Shim {
    // nice-plug also offers note expression, which Rowlock does not play.
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

impl Vst3Shim {
    fn new() -> Option<Self> {
        let (wrapper, shared) = super::build(Wrapper::new)?;
        let (handler, view, spare, max_frames, active_buses, is_processing) = Default::default();
        Some(Self {
            inputs: ComWrapper::new(InputProxy::new(&wrapper, shared.clone())),
            wrapper: ManuallyDrop::new(wrapper),
            shared,
            handler,
            view,
            spare,
            max_frames,
            active_buses,
            is_processing,
        })
    }
}

impl Drop for Vst3Shim {
    /// Catches the panic that dropping the last instance raises if nice-plug's worker has died.
    fn drop(&mut self) {
        // SAFETY: the wrapper is not used again.
        contain(|| unsafe { ManuallyDrop::drop(&mut self.wrapper) });
    }
}

fn to_result(is_good: bool) -> tresult {
    if is_good { kResultOk } else { kResultFalse }
}

impl IComponentTrait for Vst3Shim {
    forward! { wrapper:
        getControllerClassId(id: *mut TUID);
        setIoMode(mode: IoMode);
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo);
    }

    /// Calls every output a main one, because some hosts cannot use auxiliary outputs.
    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        bus: int32,
        info: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host passes room for the answer or null, which nice-plug refuses.
        unsafe {
            // nice-plug would take a negative index for the first auxiliary bus.
            if bus < 0 || self.wrapper.getBusInfo(media, direction, bus, info) != kResultOk {
                return kInvalidArgument;
            }
            (*info).busType = BusTypes_::kMain as BusType;
        }
        kResultOk
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host passes a stream, or null.
        let Some(stream) = (unsafe { Vst3Stream::new(stream) }) else { return kInvalidArgument };
        self.inputs.forget_pending();
        to_result(self.shared.restore(stream, Framing::Bare))
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host passes a stream, or null.
        let Some(stream) = (unsafe { Vst3Stream::new(stream) }) else { return kInvalidArgument };
        to_result(self.shared.save(stream, Framing::Bare))
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        bus: int32,
        on: TBool,
    ) -> tresult {
        if (media, direction) == (AUDIO, OUTPUT) {
            let bit = 1_u32.checked_shl(bus.cast_unsigned()).unwrap_or(0);
            match on {
                0 => self.active_buses.fetch_and(!bit, Relaxed),
                _ => self.active_buses.fetch_or(bit, Relaxed),
            };
        }
        // SAFETY: the arguments are plain numbers.
        unsafe { self.wrapper.activateBus(media, direction, bus, on) }
    }

    unsafe fn setActive(&self, active: TBool) -> tresult {
        if active != 0 {
            let Ok(mut spare) = self.spare.try_borrow_mut() else { return kResultFalse };
            // SAFETY: the arguments are plain numbers.
            let buses = unsafe { self.wrapper.getBusCount(AUDIO, OUTPUT) };
            *spare = SpareBuffers::new(buses as usize, self.max_frames.load(Relaxed));
        }
        // SAFETY: the argument is a plain number.
        unsafe { self.wrapper.setActive(active) }
    }
}

impl IAudioProcessorTrait for Vst3Shim {
    forward! { wrapper:
        getBusArrangement(direction: BusDirection, bus: int32, speakers: *mut SpeakerArrangement);
        canProcessSampleSize(size: int32);
        getLatencySamples() -> uint32;
    }

    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        self.is_processing.store(on != 0, Relaxed);
        // SAFETY: the argument is a plain number.
        unsafe { self.wrapper.setProcessing(on) }
    }

    /// Always reports an infinite tail: before the first block, nice-plug would report none.
    unsafe fn getTailSamples(&self) -> uint32 {
        kInfiniteTail
    }

    /// Accepts stereo for any number of the outputs, and changes nothing. nice-plug would drop the
    /// buses that the host leaves out.
    unsafe fn setBusArrangements(
        &self,
        _: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: an array that is not null has as many arrangements as the host counts.
        let is_stereo = |bus| unsafe { *outputs.offset(bus as isize) } == SpeakerArr::kStereo;
        let fits = input_count == 0 && (1..=BUSES as int32).contains(&output_count);
        to_result(fits && !outputs.is_null() && (0..output_count).all(is_stereo))
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes a valid setup, or null.
        let Some(setup) = (unsafe { setup.as_mut() }) else { return kInvalidArgument };
        // SAFETY: the argument is a plain number.
        if unsafe { self.canProcessSampleSize(setup.symbolicSampleSize) } != kResultOk {
            return kResultFalse;
        }
        self.max_frames.store(setup.maxSamplesPerBlock.try_into().unwrap_or(0), Relaxed);
        // SAFETY: it is the host's setup.
        unsafe { self.wrapper.setupProcessing(setup) }
    }

    unsafe fn process(&self, block: *mut ProcessData) -> tresult {
        // SAFETY: the host passes a valid block, or null.
        let Some(block) = (unsafe { block.as_ref() }) else { return kInvalidArgument };
        // SAFETY: the host's block is valid for this call.
        unsafe { InputProxy::with_block(&self.inputs, block, |block| self.render(block)) }
    }
}

impl Vst3Shim {
    /// Passes a block to nice-plug, with a buffer for every bus.
    ///
    /// # Safety
    ///
    /// The block must be valid.
    unsafe fn render(&self, block: ProcessData) -> tresult {
        let (Ok(frames), Ok(mut spare)) =
            (usize::try_from(block.numSamples), self.spare.try_borrow_mut())
        else {
            return kResultFalse;
        };
        if frames == 0 {
            // An empty block only delivers parameter changes.
            return kResultOk;
        }
        let given = if block.outputs.is_null() { 0 } else { block.numOutputs };
        let active_buses = self.active_buses.load(Relaxed);
        let mut host = [HostBus::MISSING; BUSES];
        for (index, bus) in host.iter_mut().enumerate().take(given.try_into().unwrap_or(0)) {
            // SAFETY: the host has `given` buses, each with the channels that it counts. They are
            // 32-bit, which is all that the plugin accepts.
            unsafe {
                let port = &mut *block.outputs.add(index);
                port.silenceFlags = 0;
                let count = port.numChannels.try_into().unwrap_or(0);
                let is_on = active_buses >> index & 1 == 1;
                *bus = HostBus::new(port.__field0.channelBuffers32, count, is_on);
            }
        }

        let complete = |pairs: &mut [Pair]| {
            let mut ports: [_; BUSES] = std::array::from_fn(|bus| {
                let channelBuffers32 = pairs.get_mut(bus).map_or(null_mut(), |p| p.as_mut_ptr());
                let __field0 = AudioBusBuffers__type0 { channelBuffers32 };
                AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0 }
            });
            let (outputs, numOutputs) = (ports.as_mut_ptr(), pairs.len() as int32);
            let block = &mut ProcessData { outputs, numOutputs, ..block };
            // SAFETY: this is the host's block, with a buffer behind every channel of the layout.
            contain(|| unsafe { self.wrapper.process(block) }).unwrap_or(kInternalError)
        };
        // SAFETY: the host's buffers are ours for this block.
        unsafe { spare.process(&host, frames, complete) }.unwrap_or(kResultFalse)
    }
}

impl IPluginBaseTrait for Vst3Shim {
    forward! { wrapper:
        initialize(context: *mut FUnknown);
        terminate();
    }
}

impl IProcessContextRequirementsTrait for Vst3Shim {
    forward! { wrapper: getProcessContextRequirements() -> uint32; }
}
