//! The parameters. Saved projects depend on their IDs, ranges and choices.

use std::sync::Arc;

use nice_plug::prelude::*;
use rowlock_player::preset::{SILENT_DB, TO_THE_END};
use rowlock_player::settings::{self, FullSettings, MAX_CHANNELS, MAX_SONG_CHANNELS, Settings};

use crate::BUSES;

/// Defines a parameter's enum and its conversion to the player's setting.
macro_rules! choices {
    ($name:ident => $target:ty { $($variant:ident $id:literal $label:literal => $value:expr),+ $(,)? }) => {
        #[derive(Enum, Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $(#[id = $id] #[name = $label] $variant),+ }

        impl From<$name> for $target {
            fn from(choice: $name) -> Self {
                match choice { $($name::$variant => $value),+ }
            }
        }
    };
}

choices!(Engine => Option<settings::Chip> {
    Auto "auto" "Auto" => None,
    Paula "paula" "Paula" => Some(settings::Chip::Paula),
    X16 "x16" "X16" => Some(settings::Chip::X16),
    Saa1099 "saa1099" "SAA1099" => Some(settings::Chip::Saa1099),
});
choices!(Model => settings::Model {
    A500 "a500" "A500" => Self::A500,
    A1200 "a1200" "A1200" => Self::A1200,
    Clean "clean" "Clean" => Self::Clean,
});
choices!(Led => settings::Led {
    Song "song" "Song" => Self::Song,
    On "on" "On" => Self::On,
    Off "off" "Off" => Self::Off,
});
choices!(Video => settings::Video {
    Pal "pal" "PAL" => Self::Pal,
    Ntsc "ntsc" "NTSC" => Self::Ntsc,
});
choices!(SyncMode => settings::SyncMode {
    Grid "grid" "Grid" => Self::Grid,
    Scaled "scaled" "Scaled" => Self::Scaled,
    Original "original" "Original" => Self::Original,
});
choices!(Repeat => settings::Repeat {
    Song "song" "As written" => Self::AsWritten,
    Once "once" "Once" => Self::Passes(1),
    Loop "loop" "Loop" => Self::Always,
});
choices!(Outputs => settings::Outputs {
    Mix "mix" "Mix" => Self::Mix,
    Channel "channel" "Channel" => Self::Channel,
    Instrument "instrument" "Instrument" => Self::Instrument,
});

choices!(Keys => settings::Keys {
    Instruments "instruments" "Play instruments" => Self::Instruments,
    LaunchOnBeat "launch_beat" "Launch on beat" => Self::LaunchOnBeat,
    LaunchOnBar "launch_bar" "Launch on bar" => Self::LaunchOnBar,
});

#[derive(Params)]
pub struct Controls {
    #[id = "gain"]
    pub gain: FloatParam,
    #[id = "engine"]
    pub engine: EnumParam<Engine>,
    #[id = "amiga"]
    pub model: EnumParam<Model>,
    #[id = "led"]
    pub led: EnumParam<Led>,
    #[id = "video"]
    pub video: EnumParam<Video>,
    #[id = "separation"]
    pub separation: FloatParam,
    #[id = "sync"]
    pub sync: EnumParam<SyncMode>,
    /// At 0, the song's own beat is followed.
    #[id = "rows_per_beat"]
    pub rows_per_beat: IntParam,
    #[id = "start_bar"]
    pub start_bar: IntParam,
    #[id = "first_order"]
    pub first_order: IntParam,
    #[id = "last_order"]
    pub last_order: IntParam,
    #[id = "repeat"]
    pub repeat: EnumParam<Repeat>,
    #[id = "pitch_follows_tempo"]
    pub pitch_follows_tempo: BoolParam,
    #[id = "audition"]
    pub audition: BoolParam,
    #[id = "outputs"]
    pub outputs: EnumParam<Outputs>,
    #[id = "keys"]
    pub keys: EnumParam<Keys>,
    /// At 0, each MIDI channel plays the instrument with its number.
    #[id = "keys_instrument"]
    pub keys_instrument: IntParam,
    #[id = "send_notes"]
    pub send_notes: BoolParam,
    /// The editor flips this when it changes the song, so that the host knows to save the project.
    #[id = "song_changed"]
    pub song_changed: BoolParam,
    /// The channels' parameter IDs end in `_1` to `_32`.
    #[nested(array, group = "Channel")]
    pub strips: [Strip; MAX_CHANNELS],
}

/// The parameters that follow those of [`Controls`], which is released and cannot gain a field.
#[derive(Params)]
#[non_exhaustive]
pub struct AddedControls {
    /// Silences the instance. The song keeps its place.
    #[id = "bypass"]
    pub bypass: BoolParam,
    #[nested]
    pub upper_strips: UpperStrips,
}

impl Default for AddedControls {
    fn default() -> Self {
        let strips = std::array::from_fn(|index| Strip::new(MAX_CHANNELS + index + 1));
        let bypass = BoolParam::new("Bypass", false).make_bypass();
        Self { bypass, upper_strips: UpperStrips(strips) }
    }
}

impl AddedControls {
    /// Adds these parameters to the settings that [`Controls`] gives.
    pub fn settings(&self, base: Settings) -> FullSettings {
        let mut settings = FullSettings::from(base);
        settings.upper_strips = self.upper_strips.0.each_ref().map(Strip::settings);
        settings
    }
}

/// The strips of channels 33 to 64. Their IDs count on from those in [`Controls::strips`], which
/// the derive macro cannot do.
pub struct UpperStrips(pub [Strip; MAX_SONG_CHANNELS - MAX_CHANNELS]);

// SAFETY: the pointers point into strips that live as long as `self`.
unsafe impl Params for UpperStrips {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let numbered = (MAX_CHANNELS + 1..).zip(&self.0).flat_map(|(number, strip)| {
            let parameters = strip.param_map().into_iter();
            parameters
                .map(move |(id, at, _)| (format!("{id}_{number}"), at, format!("Channel {number}")))
        });
        numbered.collect()
    }
}

#[derive(Params)]
pub struct Strip {
    #[id = "mute"]
    pub mute: BoolParam,
    #[id = "solo"]
    pub solo: BoolParam,
    #[id = "level"]
    pub level: FloatParam,
    /// At -1 the channel is routed by `outputs`, and 0 is the main bus.
    #[id = "bus"]
    pub bus: IntParam,
}

impl Default for Controls {
    fn default() -> Self {
        let end = i32::from(TO_THE_END);
        let separation = settings::Amiga::default().separation;
        Self {
            gain: decibels("Gain".into()),
            engine: EnumParam::new("Engine", Engine::Auto),
            model: EnumParam::new("Amiga model", Model::A1200),
            led: EnumParam::new("LED filter", Led::Song),
            video: EnumParam::new("Amiga clock", Video::Pal),
            separation: FloatParam::new(
                "Separation",
                separation,
                FloatRange::Linear { min: 0.0, max: 1.0 },
            )
            .with_unit(" %")
            .with_value_to_string(formatters::v2s_f32_percentage(0))
            .with_string_to_value(formatters::s2v_f32_percentage()),
            sync: EnumParam::new("Sync", SyncMode::Grid),
            rows_per_beat: int("Rows per beat".into(), 0, 0..=32, "", &[(0, "Auto")]),
            start_bar: int("Start bar".into(), 1, 1..=999, "", &[]),
            first_order: int("First order".into(), 0, 0..=end, "", &[]),
            last_order: int("Last order".into(), end, 0..=end, "", &[(TO_THE_END as i32, "End")]),
            repeat: EnumParam::new("Repeat", Repeat::Song),
            pitch_follows_tempo: BoolParam::new("Pitch follows tempo", false),
            audition: BoolParam::new("Audition", false),
            outputs: EnumParam::new("Outputs", Outputs::Mix),
            keys: EnumParam::new("Keys", Keys::Instruments),
            keys_instrument: int("Keys instrument".into(), 0, 0..=255, "", &[(0, "By channel")]),
            send_notes: BoolParam::new("Send notes", false),
            song_changed: BoolParam::new("Song changed", false).hide().non_automatable(),
            strips: std::array::from_fn(|index| Strip::new(index + 1)),
        }
    }
}

impl Controls {
    /// Reads the unsmoothed values, because the player does its own smoothing.
    pub fn settings(&self) -> Settings {
        Settings {
            chip: self.engine.value().into(),
            audition: self.audition.value(),
            sync: settings::Sync {
                mode: self.sync.value().into(),
                rows_per_beat: Some(self.rows_per_beat.value() as u8).filter(|&rows| rows > 0),
                bars_before: (self.start_bar.value() - 1) as u16,
                first_order: self.first_order.value() as u16,
                last_order: Some(self.last_order.value() as u16).filter(|&last| last < TO_THE_END),
                repeat: self.repeat.value().into(),
                pitch_follows_tempo: self.pitch_follows_tempo.value(),
            },
            amiga: settings::Amiga {
                model: self.model.value().into(),
                led: self.led.value().into(),
                video: self.video.value().into(),
                separation: self.separation.value(),
            },
            mix: settings::Mix {
                gain: linear(&self.gain),
                outputs: self.outputs.value().into(),
                strips: self.strips.each_ref().map(Strip::settings),
            },
            live: settings::Live {
                keys: self.keys.value().into(),
                instrument: Some(self.keys_instrument.value() as u8).filter(|&number| number > 0),
                sends_notes: self.send_notes.value(),
            },
        }
    }
}

impl Strip {
    fn new(number: usize) -> Self {
        let name = |control| format!("Channel {number} {control}");
        let buses = -1..=BUSES as i32 - 1;
        Self {
            mute: BoolParam::new(name("mute"), false),
            solo: BoolParam::new(name("solo"), false),
            level: decibels(name("level")),
            bus: int(name("bus"), -1, buses, "Out ", &[(-1, "Auto"), (0, "Main")]),
        }
    }

    fn settings(&self) -> settings::Strip {
        settings::Strip {
            level: linear(&self.level),
            mute: self.mute.value(),
            solo: self.solo.value(),
            bus: self.bus.value().try_into().ok(),
        }
    }
}

fn decibels(name: String) -> FloatParam {
    let text = |db: f32| match (db * 10.0).round() / 10.0 {
        db if db <= SILENT_DB => "-inf".into(),
        // Adding zero turns -0 into 0.
        db => format!("{:.1}", db + 0.0),
    };
    let value = |text: &str| {
        let db: f32 = text.to_lowercase().trim().trim_end_matches("db").trim().parse().ok()?;
        Some(db.max(SILENT_DB))
    };
    FloatParam::new(name, 0.0, FloatRange::Linear { min: SILENT_DB, max: 12.0 })
        .with_unit(" dB")
        .with_value_to_string(Arc::new(text))
        .with_string_to_value(Arc::new(value))
}

fn linear(decibels: &FloatParam) -> f32 {
    match decibels.value() {
        0.0 => 1.0,
        db if db > SILENT_DB => util::db_to_gain(db),
        _ => 0.0,
    }
}

/// Makes an integer parameter. A value is shown by its entry in `names`, or else after `prefix`.
fn int(
    name: String,
    default: i32,
    range: std::ops::RangeInclusive<i32>,
    prefix: &'static str,
    names: &'static [(i32, &'static str)],
) -> IntParam {
    let (min, max) = range.into_inner();
    let text = move |value| match names.iter().find(|named| named.0 == value) {
        Some((_, name)) => (*name).into(),
        None => format!("{prefix}{value}"),
    };
    let value = move |text: &str| {
        let named = names.iter().find(|named| named.1.eq_ignore_ascii_case(text.trim()));
        let number = text.trim().trim_start_matches(prefix).parse::<i32>().ok();
        named.map(|named| named.0).or(number.map(|number| number.clamp(min, max)))
    };
    IntParam::new(name, default, IntRange::Linear { min, max })
        .with_value_to_string(Arc::new(text))
        .with_string_to_value(Arc::new(value))
}
