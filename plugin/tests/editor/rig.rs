//! A host in miniature, for the editor's tests and examples: it applies parameter gestures at
//! once, and plays the song when it is told to.

use std::sync::{Arc, Mutex};

use nice_plug::context::process::SendEventError;
use nice_plug::prelude::*;
use rowlock_formats::SongFile;
use rowlock_player::LoadOptions;
use rowlock_plugin::Rowlock;
use rowlock_plugin::editor::{Session, View};
use rowlock_plugin::state::Shared;

const RATE: f32 = 48_000.0;
const BLOCK: usize = 400;

pub struct Rig {
    pub shared: Arc<Shared>,
    pub session: Arc<Session>,
    pub view: View,
    pub gestures: Gestures,
    pub host: Host,
    plugin: Rowlock,
}

impl Rig {
    /// Holds the first built-in song, unless it is given another. The host is stopped.
    pub fn new(song: Option<SongFile>) -> Self {
        let shared = Arc::new(Shared::default());
        if let Some(song) = song {
            assert!(shared.song.load(song, LoadOptions::default()), "{:?}", shared.song.problem());
        }
        let (mut plugin, mut host) = (Rowlock::new(shared.clone()), Host(Transport::new(RATE)));
        (host.0.tempo, host.0.pos_beats) = (Some(125.0), Some(0.0));
        let config = BufferConfig {
            sample_rate: RATE,
            min_buffer_size: None,
            max_buffer_size: BLOCK as u32,
            process_mode: ProcessMode::Realtime,
        };
        assert!(plugin.activate(&Rowlock::AUDIO_IO_LAYOUTS[1], &config, &mut host));
        let session = Session::new(shared.clone());
        let view = View::new(session.clone());
        Self { shared, session, view, gestures: Gestures::default(), host, plugin }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        self.view.show(ui, &ParamSetter::new(&self.gestures));
    }

    /// Gives the peak of the last block.
    pub fn process(&mut self, seconds: f64) -> f32 {
        let mut sides = [[0.0; BLOCK]; 2];
        let mut main = Buffer::default();
        // SAFETY: both slices are as long as the buffer is told.
        unsafe { main.set_slices(BLOCK, |all| all.extend(sides.each_mut().map(|s| &mut s[..]))) };
        let step = BLOCK as f64 / f64::from(RATE);
        for _ in 0..(seconds / step).round() as usize {
            let aux = &mut AuxiliaryBuffers { inputs: &mut [], outputs: &mut [] };
            self.plugin.process(&mut main, aux, &mut self.host);
            if let Transport { playing: true, pos_beats: Some(beats), tempo: Some(bpm), .. } =
                &mut self.host.0
            {
                *beats += step * *bpm / 60.0;
            }
        }
        sides.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
    }
}

/// The host as the audio thread sees it.
pub struct Host(pub Transport);

impl ProcessContext<Rowlock> for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    fn transport(&self) -> &Transport {
        &self.0
    }

    fn next_event(&mut self) -> Option<NoteEvent<()>> {
        None
    }

    fn try_send_event(
        &mut self,
        note: NoteEvent<()>,
    ) -> Result<(), (NoteEvent<()>, SendEventError)> {
        let starts = matches!(note, NoteEvent::NoteOn { .. });
        assert!(!starts, "sending a note stands for any fault in the middle of a block");
        Ok(())
    }

    fn execute_background(&self, (): ()) {}
    fn execute_gui(&self, (): ()) {}
    fn set_latency_samples(&self, _: u32) {}
    fn request_restart(&self) {}
    fn set_current_voice_capacity(&self, _: u32) {}
}

impl ActivateContext<Rowlock> for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    fn execute(&self, (): ()) {}
    fn set_latency_samples(&self, _: u32) {}
    fn set_current_voice_capacity(&self, _: u32) {}
}

/// What the host has been told, such as `begin Gain`.
#[derive(Default)]
pub struct Gestures(pub Mutex<Vec<String>>);

impl Gestures {
    fn note(&self, step: &str, param: ParamPtr) {
        // SAFETY: the editor passes only parameters of the rig's `Shared`, which is alive.
        self.0.lock().unwrap().push(format!("{step} {}", unsafe { param.name() }));
    }
}

impl GuiContextInner for Gestures {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.note("begin", param);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.note("set", param);
        // SAFETY: as in `note`. Setting the value is the host's part, and this is the host.
        unsafe { param._internal_set_normalized_value(normalized) };
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.note("end", param);
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor does not ask for the state")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("nice-plug would load the song on the audio thread")
    }

    fn request_restart(&self) {
        unreachable!("nothing in the editor needs a restart")
    }
}
