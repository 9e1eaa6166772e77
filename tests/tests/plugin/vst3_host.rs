//! A bare VST3 host that passes what real ones rarely admit to.

#![allow(non_snake_case)]

use std::ptr::null_mut;
use std::sync::LazyLock;

use libloading::Library;
use rowlock_hosts::{Port, Position, Stereo, extend};
use rowlock_player::preset::VST3_CLASS_ID;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use crate::rig::{RATE, plugin_path};
use crate::vst3_objects::{Curve, Inputs, Pipe, pointer};

// SAFETY: the library is the plugin that this workspace has built.
static LIBRARY: LazyLock<Library> =
    LazyLock::new(|| unsafe { Library::new(plugin_path()) }.unwrap());

pub struct Vst3Host {
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    /// For the next block.
    pub inputs: Inputs,
    pub ports: Vec<Port>,
    pub recording: Vec<Stereo>,
}

impl Vst3Host {
    /// Activates the outputs that are not `left_inactive`.
    pub fn new(state: &str, left_inactive: &[i32]) -> Self {
        let host = Self::inactive();
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: 512,
            sampleRate: RATE,
        };
        // SAFETY: these are the calls of the VST3 life cycle, in order, with live arguments.
        unsafe {
            for bus in (0..32).filter(|bus| !left_inactive.contains(bus)) {
                assert_eq!(host.component.activateBus(0, 1, bus, 1), kResultOk);
            }
            assert_eq!(host.processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(host.component.setActive(1), kResultOk);
            assert!(host.restore(state.as_bytes()));
            host.processor.setProcessing(1);
        }
        host
    }

    pub fn inactive() -> Self {
        // SAFETY: the symbol has this type in every VST3 module, and the IDs are sixteen bytes.
        let component = unsafe {
            let entry =
                LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(entry.unwrap()()).unwrap();
            let mut class: PClassInfo = std::mem::zeroed();
            factory.getClassInfo(0, &mut class);
            assert!(cfg!(windows) || class.cid.map(|byte| byte as u8) == VST3_CLASS_ID);
            let mut object = null_mut();
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            ComPtr::<IComponent>::from_raw(object.cast()).unwrap()
        };
        Self {
            processor: component.cast().unwrap(),
            controller: component.cast().unwrap(),
            component,
            inputs: Inputs::default(),
            ports: vec![Port::Stereo; 32],
            recording: Vec::new(),
        }
    }

    pub fn restore(&self, state: &[u8]) -> bool {
        // SAFETY: the stream outlives the call.
        unsafe { self.component.setState(pointer(&Pipe::new(state, 0))) == kResultOk }
    }

    /// Saves into a stream that has room for so many bytes.
    pub fn save(&self, room: usize) -> Option<Vec<u8>> {
        let stream = Pipe::new(&[], room);
        // SAFETY: the stream outlives the call.
        let result = unsafe { self.component.getState(pointer(&stream)) };
        (result == kResultOk).then(|| stream.bytes.take().into())
    }

    pub fn parameter(&self, index: i32) -> Option<ParameterInfo> {
        // SAFETY: the answer is a plain C struct.
        unsafe {
            let mut info = std::mem::zeroed();
            (self.controller.getParameterInfo(index, &mut info) == kResultOk).then_some(info)
        }
    }

    pub fn parameter_id(&self, name: &str) -> ParamID {
        let is_named = |info: &ParameterInfo| {
            String::from_utf16_lossy(&info.title).trim_end_matches('\0') == name
        };
        (0..).map_while(|index| self.parameter(index)).find(is_named).expect(name).id
    }

    pub fn controller_id(&self, channel: u8, number: u8) -> ParamID {
        let (mapping, mut id) = (self.component.cast::<IMidiMapping>().unwrap(), 0);
        // SAFETY: there is room for the ID.
        unsafe { mapping.getMidiControllerAssignment(0, channel.into(), number.into(), &mut id) };
        id
    }

    /// Adds a point to a parameter's curve for the next block.
    pub fn add_point(&mut self, id: ParamID, frame: usize, value: ParamValue) {
        let curves = &mut self.inputs.curves;
        let place = curves.iter().position(|curve| curve.0 == id).unwrap_or(curves.len());
        let mut points =
            if place < curves.len() { curves.remove(place).1.clone() } else { Vec::new() };
        points.push((frame as int32, value));
        curves.insert(place, ComWrapper::new(Curve(id, points)));
    }

    pub fn process(&mut self, position: &Position, frames: usize) {
        self.recording.resize(self.ports.len(), Stereo::default());
        let buses = self.recording.iter_mut().zip(&self.ports);
        let mut sides: Vec<_> = buses.map(|(bus, &port)| extend(bus, port, frames)).collect();
        let bus = |(sides, port): (_, &Port)| {
            let (channelBuffers32, count) = port.offer(sides);
            let __field0 = AudioBusBuffers__type0 { channelBuffers32 };
            AudioBusBuffers { numChannels: count as i32, silenceFlags: 0, __field0 }
        };
        let mut buses: Vec<_> = sides.iter_mut().zip(&self.ports).map(bus).collect();

        // SAFETY: both are plain C structs, for which zero means nothing given.
        let (mut context, mut block): (ProcessContext, ProcessData) = unsafe { std::mem::zeroed() };
        let looping = if position.host_loop.is_some() { kCycleActive | kCycleValid } else { 0 };
        let playing = if position.playing { kPlaying } else { 0 };
        let valid = kTempoValid | kProjectTimeMusicValid | kTimeSigValid;
        context.state = (playing | looping | valid) as _;
        let (count, unit) = position.metre.unwrap();
        (context.timeSigNumerator, context.timeSigDenominator) = (count.into(), unit.into());
        context.tempo = position.bpm.unwrap();
        context.projectTimeMusic = position.beats.unwrap();
        context.projectTimeSamples = (position.seconds.unwrap() * RATE).round() as i64;
        (context.cycleStartMusic, context.cycleEndMusic) = position.host_loop.unwrap_or_default();
        (block.numSamples, block.processContext) = (frames as i32, &raw mut context);
        (block.numOutputs, block.outputs) = (buses.len() as i32, buses.as_mut_ptr());
        let inputs = ComWrapper::new(std::mem::take(&mut self.inputs));
        (block.inputParameterChanges, block.inputEvents) = (pointer(&inputs), pointer(&inputs));
        // SAFETY: every pointer that is not null leads to `frames` frames of the recording.
        assert_eq!(unsafe { self.processor.process(&mut block) }, kResultOk);
    }
}
