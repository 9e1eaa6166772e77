//! The Rowlock instrument, for VST3 and CLAP.

mod audio;
mod automation;
pub mod editor;
mod midi;
mod monitor;
pub mod params;
mod preferences;
mod shim;
mod song_slot;
pub mod state;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::prelude::*;
use rowlock_player::Player;

use state::Shared;

/// The main bus and 31 auxiliary buses.
pub const BUSES: usize = 32;

const STEREO: NonZeroU32 = new_nonzero_u32(2);
const AUX_NAMES: [&str; BUSES - 1] = [
    "Out 1", "Out 2", "Out 3", "Out 4", "Out 5", "Out 6", "Out 7", "Out 8", "Out 9", "Out 10",
    "Out 11", "Out 12", "Out 13", "Out 14", "Out 15", "Out 16", "Out 17", "Out 18", "Out 19",
    "Out 20", "Out 21", "Out 22", "Out 23", "Out 24", "Out 25", "Out 26", "Out 27", "Out 28",
    "Out 29", "Out 30", "Out 31",
];

const fn layout(name: &'static str, aux: usize) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: None,
        main_output_channels: Some(STEREO),
        aux_input_ports: &[],
        aux_output_ports: [STEREO; BUSES - 1].split_at(aux).0,
        names: PortNames {
            layout: Some(name),
            // nice-plug takes the main output's name from this field.
            main_input: Some("Main"),
            main_output: Some("Main"),
            aux_inputs: &[],
            aux_outputs: AUX_NAMES.split_at(aux).0,
        },
    }
}

/// Catches a panic, which would abort the host if it unwound into the host's code.
fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Ignores poisoning, so that a mutex stays usable after a caught panic.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Rowlock {
    shared: Arc<Shared>,
    /// This is `None` until the host has activated the plugin.
    player: Option<Player>,
    events: midi::EventBuffer,
}

impl Rowlock {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self { shared, player: None, events: midi::EventBuffer::default() }
    }
}

impl Default for Rowlock {
    fn default() -> Self {
        Self::new(shim::take_shared().unwrap_or_default())
    }
}

impl Plugin for Rowlock {
    const NAME: &'static str = "Rowlock";
    const VENDOR: &'static str = "Rowlock";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[layout("Main and 31 outputs", BUSES - 1), layout("Stereo", 0)];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::Basic;
    const INPUT_EVENT_CAPACITY: usize = midi::MAX_EVENTS;
    // The shim times automation itself. With this on, nice-plug would add a CLAP transport event's
    // offset to its position twice.
    const SAMPLE_ACCURATE_AUTOMATION: bool = false;

    type Editor = editor::Editor;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(editor::create(self.shared.clone()))
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let rate = config.sample_rate.into();
        self.player = contain(|| {
            self.shared.song.set_rate(rate);
            Player::new(rate, 1 + layout.aux_output_ports.len())
        });
        self.events.restate();
        self.shared.monitor.set_faulted(self.player.is_none());
        self.player.is_some()
    }

    fn deactivate(&mut self) {
        self.shared.song.collect_garbage();
    }

    fn reset(&mut self) {
        self.events.restate();
        if contain(|| self.player.as_mut().map(Player::reset)).is_none() {
            self.shared.monitor.set_faulted(true);
        }
    }

    fn process(
        &mut self,
        main: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        audio::silence(main);
        if let Some(player) = &mut self.player {
            let shared = &*self.shared;
            let play = || {
                let api = context.plugin_api();
                let events = self.events.fill(api, std::iter::from_fn(|| context.next_event()));
                audio::process(player, shared, context, events, main, aux.outputs);
            };
            if contain(play).is_none() {
                shared.monitor.set_faulted(true);
                audio::silence(main);
                aux.outputs.iter_mut().for_each(audio::silence);
            }
        }
        // The transport drives the sound, so a quiet stretch must not put the plugin to sleep.
        ProcessStatus::KeepAlive
    }
}

impl ClapPlugin for Rowlock {
    const CLAP_ID: &'static str = "org.rowlock.rowlock";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Plays tracker modules in sync, with an output per channel");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Sampler, ClapFeature::Stereo];
}

impl Vst3Plugin for Rowlock {
    const VST3_CLASS_ID: [u8; 16] = rowlock_player::preset::VST3_CLASS_ID;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Sampler];
}
