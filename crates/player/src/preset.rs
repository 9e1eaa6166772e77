//! Writes the plugin's state from outside the plugin. The parameter IDs repeat the plugin's, whose
//! derive macro takes only literals; the plugin's tests check that the two agree.

use rowlock_formats::SongFile;
use serde_json::{Map, Value, json};

use crate::options::LoadOptions;
use crate::saved;
use crate::settings::{
    Chip, FullSettings, Keys, Led, Model, Outputs, Repeat, Settings, Strip, SyncMode, Video,
};

/// The plugin's VST3 class ID.
pub const VST3_CLASS_ID: [u8; 16] = *b"RowlockTrackerV1";
/// The value of the `last_order` parameter that stands for the song's end.
pub const TO_THE_END: u16 = 999;
/// A level parameter at this many decibels, its lowest, is silent.
pub const SILENT_DB: f32 = -60.0;

/// The plugin's state as its VST3 side stores it. CLAP puts its length first, in eight bytes.
pub fn state(file: &SongFile, options: &LoadOptions, settings: &Settings) -> String {
    state_with(file, options, parameters(settings, settings.mix.strips.iter()))
}

/// The state as [`state`] gives it, with a strip for every channel.
pub fn full_state(file: &SongFile, options: &LoadOptions, settings: &FullSettings) -> String {
    state_with(file, options, parameters(settings, settings.strips()))
}

fn state_with(file: &SongFile, options: &LoadOptions, parameters: Map<String, Value>) -> String {
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "params": parameters,
        "fields": { "song": saved::save(file, options) },
    })
    .to_string()
}

/// A `.vstpreset` file that holds a state.
pub fn vstpreset(state: &str) -> Vec<u8> {
    const HEADER: u64 = 48;
    let class_id: String = VST3_CLASS_ID.iter().map(|byte| format!("{byte:02X}")).collect();
    let (one, length) = (1_u32.to_le_bytes(), state.len() as u64);
    let header: [&[u8]; 4] = [b"VST3", &one, class_id.as_bytes(), &(HEADER + length).to_le_bytes()];
    let list: [&[u8]; 5] = [b"List", &one, b"Comp", &HEADER.to_le_bytes(), &length.to_le_bytes()];
    [&header.concat(), state.as_bytes(), &list.concat()].concat()
}

fn parameters<'a>(
    settings: &Settings,
    strips: impl Iterator<Item = &'a Strip>,
) -> Map<String, Value> {
    let Settings { chip, audition, sync, amiga, mix, live } = settings;
    let choice = |id: &str| json!({ "string": id });
    let int = |value: i32| json!({ "i32": value });
    let switch = |on: bool| json!({ "bool": on });
    let decibels = |gain: f32| json!({ "f32": (20.0 * gain.log10()).max(SILENT_DB) });
    let engine = match chip {
        None => "auto",
        Some(Chip::Paula) => "paula",
        Some(Chip::X16) => "x16",
        Some(Chip::Saa1099) => "saa1099",
    };
    let model = match amiga.model {
        Model::A500 => "a500",
        Model::A1200 => "a1200",
        Model::Clean => "clean",
    };
    let led = match amiga.led {
        Led::Song => "song",
        Led::On => "on",
        Led::Off => "off",
    };
    let mode = match sync.mode {
        SyncMode::Grid => "grid",
        SyncMode::Scaled => "scaled",
        SyncMode::Original => "original",
    };
    let repeat = match sync.repeat {
        Repeat::AsWritten => "song",
        Repeat::Passes(_) => "once",
        Repeat::Always => "loop",
    };
    let outputs = match mix.outputs {
        Outputs::Mix => "mix",
        Outputs::Channel => "channel",
        Outputs::Instrument => "instrument",
    };
    let keys = match live.keys {
        Keys::Instruments => "instruments",
        Keys::LaunchOnBeat => "launch_beat",
        Keys::LaunchOnBar => "launch_bar",
    };
    let global = [
        ("gain", decibels(mix.gain)),
        ("engine", choice(engine)),
        ("amiga", choice(model)),
        ("led", choice(led)),
        ("video", choice(if amiga.video == Video::Pal { "pal" } else { "ntsc" })),
        ("separation", json!({ "f32": amiga.separation })),
        ("sync", choice(mode)),
        ("rows_per_beat", int(sync.rows_per_beat.unwrap_or(0).into())),
        ("start_bar", int(i32::from(sync.bars_before) + 1)),
        ("first_order", int(sync.first_order.into())),
        ("last_order", int(sync.last_order.unwrap_or(TO_THE_END).into())),
        ("repeat", choice(repeat)),
        ("pitch_follows_tempo", switch(sync.pitch_follows_tempo)),
        ("audition", switch(*audition)),
        ("outputs", choice(outputs)),
        ("keys", choice(keys)),
        ("keys_instrument", int(live.instrument.unwrap_or(0).into())),
        ("send_notes", switch(live.sends_notes)),
    ];
    let strips = (1..).zip(strips).flat_map(|(number, strip): (u8, _)| {
        [
            ("mute", switch(strip.mute)),
            ("solo", switch(strip.solo)),
            ("level", decibels(strip.level)),
            ("bus", int(strip.bus.map_or(-1, i32::from))),
        ]
        .map(|(id, value)| (format!("{id}_{number}"), value))
    });
    global.into_iter().map(|(id, value)| (id.into(), value)).chain(strips).collect()
}
