//! Plays the same automation and MIDI through the CLAP or the VST3, in blocks of any size.

use clack_host::events::Pckn;
use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use rowlock_hosts::{ClapHost, Position, Stereo};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;

use crate::rig::*;
use crate::vst3_host::Vst3Host;

#[derive(Clone, Copy, Debug)]
pub enum Api {
    Clap,
    Vst3,
}

pub const APIS: [Api; 2] = [Api::Clap, Api::Vst3];

#[derive(Clone, Copy)]
pub enum Input {
    /// A parameter's name and value, as a user sees them.
    Set(&'static str, &'static str),
    /// A note on or off, a control change or a bend.
    Midi([u8; 3]),
}

pub struct Performance<'a> {
    pub state: &'a str,
    /// With their frames, in order.
    pub inputs: &'a [(usize, Input)],
    pub frames: usize,
    /// The host's transport at a number of seconds.
    pub transport: fn(f64) -> Position,
}

pub fn playing(seconds: f64) -> Position {
    Position::steady(BPM, seconds)
}

pub fn stopped(_: f64) -> Position {
    Position { playing: false, ..playing(0.0) }
}

impl Performance<'_> {
    /// Gives the main output. `block` gives the size of each block in turn.
    pub fn play(&self, api: Api, mut block: impl FnMut() -> usize) -> Stereo {
        let mut host: Box<dyn Host> = match api {
            Api::Clap => Box::new(clap_host(self.state)),
            Api::Vst3 => Box::new(Vst3Host::new(self.state, &Vec::from_iter(1..32))),
        };
        let (mut inputs, mut start) = (self.inputs.iter().peekable(), 0);
        while start < self.frames {
            let end = self.frames.min(start + block());
            while let Some(&(frame, input)) = inputs.next_if(|input| input.0 < end) {
                host.send(frame - start, input);
            }
            host.play(&(self.transport)(start as f64 / RATE), end - start);
            start = end;
        }
        host.take_main()
    }
}

fn clap_host(state: &str) -> ClapHost {
    let mut host = ClapHost::open(&plugin_path()).unwrap();
    host.select_stereo().unwrap();
    host.activate(RATE).unwrap();
    host.instance.restore(state).unwrap();
    host
}

trait Host {
    fn send(&mut self, frame: usize, input: Input);
    fn play(&mut self, position: &Position, frames: usize);
    fn take_main(&mut self) -> Stereo;
}

impl Host for ClapHost {
    fn send(&mut self, frame: usize, input: Input) {
        match input {
            Input::Set(name, text) => {
                let change = self.instance.change(name, text).unwrap();
                let (id, value) = (change.param_id().unwrap(), change.value());
                self.events.push(&ParamValueEvent::new(frame as u32, id, Pckn::match_all(), value));
            }
            Input::Midi(bytes) => self.events.push(&MidiEvent::new(frame as u32, 0, bytes)),
        }
    }

    fn play(&mut self, position: &Position, frames: usize) {
        self.process(Some(position), frames).unwrap();
    }

    fn take_main(&mut self) -> Stereo {
        self.recording.remove(0)
    }
}

impl Host for Vst3Host {
    fn send(&mut self, frame: usize, input: Input) {
        match input {
            Input::Set(name, text) => {
                let (id, mut value) = (self.parameter_id(name), 0.0);
                let mut text: Vec<_> = text.encode_utf16().chain([0]).collect();
                // SAFETY: the text ends in a zero, and there is room for the value.
                let result = unsafe {
                    self.controller.getParamValueByString(id, text.as_mut_ptr(), &mut value)
                };
                assert_eq!(result, kResultOk, "{name}");
                self.add_point(id, frame, value);
            }
            Input::Midi([status @ 0xb0..0xc0, number, value]) => {
                self.add_point(
                    self.controller_id(status & 15, number),
                    frame,
                    f64::from(value) / 127.0,
                );
            }
            Input::Midi([status @ 0xe0..0xf0, low, high]) => {
                let id = self.controller_id(status & 15, ControllerNumbers_::kPitchBend as u8);
                self.add_point(id, frame, (f64::from(high) * 128.0 + f64::from(low)) / 16_383.0);
            }
            Input::Midi([status, key, velocity]) => {
                // SAFETY: an event is a plain C struct, and zero is the type of a note on.
                let mut event: Event = unsafe { std::mem::zeroed() };
                let (channel, pitch, velocity) =
                    ((status & 15).into(), key.into(), f32::from(velocity) / 127.0);
                event.sampleOffset = frame as i32;
                if status < 0x90 {
                    event.r#type = Event_::EventTypes_::kNoteOffEvent as u16;
                    event.__field0.noteOff =
                        NoteOffEvent { channel, pitch, tuning: 0.0, velocity, noteId: -1 };
                } else {
                    event.__field0.noteOn = NoteOnEvent {
                        channel,
                        pitch,
                        tuning: 0.0,
                        velocity,
                        length: 0,
                        noteId: -1,
                    };
                }
                self.inputs.events.push(event);
            }
        }
    }

    fn play(&mut self, position: &Position, frames: usize) {
        self.ports.truncate(1);
        self.process(position, frames);
    }

    fn take_main(&mut self) -> Stereo {
        self.recording.remove(0)
    }
}
