//! Takes the editor's parameter gestures to the host's main thread. On X11 the window has a thread
//! of its own, and VST3 allows no call to the host from there.

use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use crossbeam::queue::SegQueue;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::HostMainThreadCaller;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use crate::automation::{Change, Point};
use crate::lock;

enum Step {
    Begin,
    Set(f32),
    End,
}

/// Forwards gestures to the host. Their parameters must belong to its instance and outlive it.
pub struct Relay {
    host: GuiContext,
    main_thread: ThreadId,
    /// This is `None` in the desktop player, which has no host.
    caller: Option<Mutex<Box<dyn HostMainThreadCaller>>>,
    waiting: SegQueue<(ParamPtr, Step)>,
    /// The parameters whose gestures the host has seen begin but not end.
    open: Mutex<Vec<ParamPtr>>,
}

impl Relay {
    /// Call this, like [`Relay::deliver`] and [`Relay::close`], on the host's main thread.
    pub fn new(host: GuiContext, caller: Option<Box<dyn HostMainThreadCaller>>) -> Arc<Self> {
        let (main_thread, caller) = (thread::current().id(), caller.map(Mutex::new));
        let (waiting, open) = Default::default();
        Arc::new(Self { host, main_thread, caller, waiting, open })
    }

    /// Returns a handle with which the window can also request a main-thread callback.
    pub fn caller(self: &Arc<Self>) -> Box<dyn HostMainThreadCaller> {
        Box::new(RelayCaller(self.clone()))
    }

    pub fn deliver(&self) {
        while let Some((param, step)) = self.waiting.pop() {
            self.send(param, step);
        }
    }

    /// Ends any drag that closing the window cut short, or the host would wait for ever. Queued
    /// gestures are dropped, because nice-plug cannot set parameters while it closes a window.
    pub fn close(&self) {
        let open = lock(&self.open).clone();
        open.into_iter().for_each(|param| self.send(param, Step::End));
    }

    fn submit(&self, param: ParamPtr, step: Step) {
        if self.host.plugin_api() == PluginApi::Clap {
            // CLAP takes gestures from any thread, but an idle host may never collect them.
            if let Step::Set(value) = step {
                Point { frame: 0, parameter: param, change: Change::Set(value) }.apply();
            }
            self.send(param, step);
            self.call_main_thread();
        } else if self.caller.is_none() || thread::current().id() == self.main_thread {
            self.send(param, step);
        } else {
            self.waiting.push((param, step));
            self.call_main_thread();
        }
    }

    fn call_main_thread(&self) {
        self.caller.iter().for_each(|caller| lock(caller).call_main_thread());
    }

    fn send(&self, param: ParamPtr, step: Step) {
        match step {
            Step::Begin => lock(&self.open).push(param),
            Step::Set(_) => {}
            Step::End => lock(&self.open).retain(|&open| open != param),
        }
        // SAFETY: the parameter outlives the relay.
        unsafe {
            match step {
                Step::Begin => self.host.raw_begin_set_parameter(param),
                Step::Set(value) => self.host.raw_set_parameter_normalized(param, value),
                Step::End => self.host.raw_end_set_parameter(param),
            }
        }
    }
}

struct RelayCaller(Arc<Relay>);

impl HostMainThreadCaller for RelayCaller {
    fn call_main_thread(&mut self) {
        self.0.call_main_thread();
    }
}

impl GuiContextInner for Relay {
    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.submit(param, Step::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.submit(param, Step::Set(normalized));
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.submit(param, Step::End);
    }

    fn plugin_api(&self) -> PluginApi {
        self.host.plugin_api()
    }

    fn get_state(&self) -> PluginState {
        self.host.get_state()
    }

    fn set_state(&self, state: PluginState) {
        self.host.set_state(state);
    }

    fn request_restart(&self) {
        self.host.request_restart();
    }
}
