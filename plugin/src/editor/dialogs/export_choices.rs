//! The options of the Export dialog.

use egui::Ui;
use rowlock_player::bounce::{Container, Depth, Options, Split};
use rowlock_player::export::Format;
use rowlock_player::settings::Chip;

use crate::editor::frame_context::FrameContext;
use crate::editor::layout;

#[derive(Clone)]
pub struct Choices {
    /// With `None`, audio is exported.
    pub format: Option<Format>,
    mix: bool,
    stems: Option<Split>,
    at_host_tempo: bool,
    options: Options,
}

impl Default for Choices {
    fn default() -> Self {
        Self {
            format: None,
            mix: true,
            stems: None,
            at_host_tempo: true,
            options: Options::default(),
        }
    }
}

impl Choices {
    pub fn options(&self, frame: &FrameContext) -> Options {
        let split = if self.format.is_some() { None } else { self.stems };
        Options {
            settings: frame.settings.base,
            bpm: frame.monitor.host_bpm().filter(|&bpm| self.at_host_tempo && bpm >= 1.0),
            split: split.unwrap_or(self.options.split),
            ..self.options
        }
    }

    /// Returns the names of the main file and of the stems' folder, if each is to be written.
    pub fn names(&self, name: &str) -> [Option<String>; 2] {
        match self.format {
            Some(format) => [Some(format!("{name}.{}", format.ending())), None],
            None => [
                self.mix.then(|| format!("{name}.{}", self.options.container.ending())),
                self.stems.map(|_| format!("{name} stems")),
            ],
        }
    }

    pub fn show(&mut self, ui: &mut Ui, frame: &FrameContext) {
        let logs = [("VGM", Format::Vgm), ("ZSM", Format::Zsm), ("X16P", Format::X16p)];
        let has_x16_patterns = frame.track.own_chip() == Chip::X16 && !frame.track.is_log();
        let logs = logs.into_iter().take(2 + usize::from(has_x16_patterns));
        let formats = [("Audio", None), ("MIDI", Some(Format::Midi))];
        let formats: Vec<_> = formats.into_iter().chain(logs.map(|(n, f)| (n, Some(f)))).collect();
        let tip = "Sound, notes, or a log that plays on a real SAA1099 (VGM) or X16 (ZSM)";
        pick(ui, "Kind", tip, &mut self.format, &formats);
        match self.format {
            None => self.audio(ui, frame),
            Some(Format::Midi) => {
                let tracks = [("Channels", Split::Channel), ("Instruments", Split::Instrument)];
                pick(ui, "Tracks", "What each track holds", &mut self.options.split, &tracks);
                self.length(ui, frame);
            }
            Some(_) => {}
        }
    }

    fn audio(&mut self, ui: &mut Ui, frame: &FrameContext) {
        let tip = "The whole song in one file";
        pick(ui, "Mix", tip, &mut self.mix, &[("With mix", true), ("No mix", false)]);
        let stems = [
            ("None", None),
            ("Channels", Some(Split::Channel)),
            ("Instruments", Some(Split::Instrument)),
        ];
        pick(ui, "Stems", "A file for each, in a folder", &mut self.stems, &stems);
        let options = &mut self.options;
        if self.stems == Some(Split::Channel) {
            let tip = "Whether a channel that makes no sound gets a file";
            pick(ui, "Silent", tip, &mut options.skip_silent, &[("Keep", false), ("Skip", true)]);
        }
        let containers = [("WAV", Container::Wav), ("FLAC", Container::Flac)];
        let tip = "A WAV also has a marker at each order";
        pick(ui, "Files", tip, &mut options.container, &containers);
        let depths = [("16", Depth::Int16), ("24", Depth::Int24), ("32 float", Depth::Float32)];
        // FLAC holds no floats.
        let depths = &depths[..if options.container == Container::Flac { 2 } else { 3 }];
        if depths.iter().all(|depth| depth.1 != options.depth) {
            options.depth = Depth::Int24;
        }
        pick(ui, "Bits", "Floats never clip", &mut options.depth, depths);
        let rates = [("44.1", 44_100), ("48", 48_000), ("96", 96_000)];
        pick(ui, "kHz", "The sample rate", &mut options.rate, &rates);
        let levels = [("As played", None), ("Normalise", Some(-1.0))];
        let tip = "One gain for all files brings the peak to -1 dB";
        pick(ui, "Level", tip, &mut options.normalise, &levels);

        let mut end = (options.tail, options.fade);
        let ends = [
            ("Cut", (false, 0.0)),
            ("Tail", (true, 0.0)),
            ("Fade 2 s", (false, 2.0)),
            ("8 s", (false, 8.0)),
        ];
        let tip = "The last notes can ring out, or the song can play on and fade";
        pick(ui, "End", tip, &mut end, &ends);
        (options.tail, options.fade) = end;
        self.length(ui, frame);
    }

    fn length(&mut self, ui: &mut Ui, frame: &FrameContext) {
        if frame.monitor.host_bpm().is_some() && frame.track.pulse().is_some() {
            let tip = "The host's present tempo, or the song's own";
            pick(ui, "Tempo", tip, &mut self.at_host_tempo, &[("Host's", true), ("Song's", false)]);
        }
        let passes = [("1", 1), ("2", 2), ("3", 3), ("4", 4)];
        pick(ui, "Passes", "How often the song is played", &mut self.options.loops, &passes);
    }
}

fn pick<T: PartialEq + Copy>(ui: &mut Ui, name: &str, tip: &str, value: &mut T, all: &[(&str, T)]) {
    *value = layout::options(ui, (name, tip), *value, all).unwrap_or(*value);
}
