//! The global parameters: the common ones in a toolbar, and all of them in a panel.

use egui::{Grid, Sense, Ui};
use nice_plug::prelude::{Enum, EnumParam, IntParam, Param};
use rowlock_player::preset::TO_THE_END;
use rowlock_player::settings::{Chip, SyncMode};

use crate::editor::frame_context::FrameContext;
use crate::editor::layout::{heading, line};
use crate::editor::widgets::{self, Icon, param};
use crate::params::{Engine, Keys};

const ENGINE: &str = "The chip that plays the song. Auto is the one that it was written for, \
                      or the sample mixer for an XM, S3M or IT.";
const ONE_CHIP: &str =
    "Plays only what one real X16 or SAA1099 can, as an exported ZSM or VGM does.";
const MODEL: &str = "The Amiga whose output filters are heard. Clean has none.";
const LED: &str = "The Amiga's switchable low-pass filter.";
const VIDEO: &str = "The Amiga's clock. NTSC is 16 cents sharper.";
const SEPARATION: &str = "At 100 % the channels are hard left and right, as on the Amiga.";
const SYNC: &str = "Grid puts the song's beats on the host's. Scaled keeps the song's tempo \
                    changes. Original ignores the host's tempo.";
const ROWS: &str =
    "Auto follows the song. A number gives a fixed grid with that many rows to a beat.";
const PITCH: &str = "Pitch rises and falls with the host's tempo, like a tape.";
const START: &str = "The host's bar on which the song starts.";
const FIRST: &str = "The order that the song starts with.";
const LAST: &str = "The order that the song ends with, or loops after.";
const REPEAT: &str = "What happens at the song's end.";
const OUTPUTS: &str = "Mix sends all to the main output. Channel and Instrument give each its own.";
const KEYS: &str = "What MIDI notes do: play the song's instruments, or launch its orders.";
const KEYS_INSTRUMENT: &str =
    "The instrument that keys play. By channel takes the MIDI channel's number.";
const SEND_NOTES: &str = "Sends the song's notes to the host as MIDI.";
const GAIN: &str = "The level of every output.";

fn can_play(frame: &FrameContext, engine: Engine) -> bool {
    Option::<Chip>::from(engine).is_none_or(|chip| frame.track.plays_on(chip))
}

/// Shows as many of the common controls as fit.
pub fn toolbar(ui: &mut Ui, frame: &FrameContext) {
    let (host, controls, room) = (frame.host, frame.controls, ui.available_width());
    param::choice(ui, host, &controls.engine, ("ENGINE", ENGINE), |engine| can_play(frame, engine));
    if frame.chip() == Chip::Paula && room >= 1060.0 {
        param::choice(ui, host, &controls.model, ("MODEL", MODEL), |_| true);
    }
    if frame.track.pulse().is_some() {
        param::choice(ui, host, &controls.sync, ("SYNC", SYNC), |_| true);
        if room >= 760.0 {
            param::choice(ui, host, &controls.rows_per_beat, ("ROWS/BEAT", ROWS), |_| true);
        }
    }
    if room >= 940.0 {
        param::choice(ui, host, &controls.repeat, ("REPEAT", REPEAT), |_| true);
    }
    param::choice(ui, host, &controls.outputs, ("OUTPUTS", OUTPUTS), |_| true);
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        if ui.available_width() >= 112.0 {
            param::fader(ui, host, &controls.gain, ("GAIN", GAIN));
        }
    });
}

/// Shows every setting. None uses a menu, because a second popup would close this one.
pub fn all(ui: &mut Ui, frame: &FrameContext, seconds: f64) {
    let (host, controls) = (frame.host, frame.controls);
    Grid::new("settings").num_columns(2).spacing([14.0, 5.0]).show(ui, |ui| {
        heading(ui, "Sound");
        choices(ui, frame, &controls.engine, ENGINE, |engine| can_play(frame, engine));
        if frame.chip() == Chip::Paula {
            choices(ui, frame, &controls.model, MODEL, |_| true);
            choices(ui, frame, &controls.led, LED, |_| true);
            choices(ui, frame, &controls.video, VIDEO, |_| true);
            line(ui, "Separation", |ui| {
                param::fader(ui, host, &controls.separation, ("", SEPARATION))
            });
        }
        one_chip(ui, frame);
        choices(ui, frame, &controls.outputs, OUTPUTS, |_| true);
        line(ui, "Gain", |ui| param::fader(ui, host, &controls.gain, ("", GAIN)));

        heading(ui, "Time");
        if frame.track.is_log() {
            line(ui, "Song tempo", |ui| log_tempo(ui, frame));
        }
        if frame.track.pulse().is_some() {
            choices(ui, frame, &controls.sync, SYNC, |_| true);
            number(ui, frame, &controls.rows_per_beat, ROWS, None);
            line(ui, "Pitch", |ui| {
                let pitch = &controls.pitch_follows_tempo;
                ui.add_enabled_ui(frame.settings.sync.mode != SyncMode::Original, |ui| {
                    let response = widgets::option(ui, "Follows tempo", pitch.value(), "");
                    param::switch(response, host, pitch, PITCH);
                });
            });
            super::beat_map::show(ui, frame, seconds);
        }

        heading(ui, "Arrangement");
        number(ui, frame, &controls.start_bar, START, None);
        if let Some(last) = frame.overview.orders.iter().map(|(order, _)| i32::from(*order)).max() {
            number(ui, frame, &controls.first_order, FIRST, Some((last, last)));
            number(ui, frame, &controls.last_order, LAST, Some((last - 1, TO_THE_END.into())));
        }
        choices(ui, frame, &controls.repeat, REPEAT, |_| true);

        heading(ui, "MIDI");
        choices(ui, frame, &controls.keys, KEYS, |_| true);
        if controls.keys.value() == Keys::Instruments {
            let last = frame.overview.instruments.len() as i32;
            number(ui, frame, &controls.keys_instrument, KEYS_INSTRUMENT, Some((last, last)));
        }
        line(ui, "Output", |ui| {
            let response = widgets::option(ui, "Send notes", controls.send_notes.value(), "");
            param::switch(response, host, &controls.send_notes, SEND_NOTES);
        });
        super::reading::show(ui, frame);
    });
}

/// Shows while the song is translated to the X16 or the SAA1099. It also shows while it is on,
/// because a song that cannot fit has no such engine to choose.
fn one_chip(ui: &mut Ui, frame: &FrameContext) {
    let (is_on, chip) = (frame.song.options.one_chip, frame.settings.chip);
    if is_on || chip.is_some_and(|chip| chip != Chip::Paula && frame.track.own_chip() != chip) {
        line(ui, "Voices", |ui| {
            if widgets::option(ui, "One chip", is_on, ONE_CHIP).clicked() {
                frame.reload(|options| options.one_chip = !is_on);
            }
        });
    }
}

fn choices<T: Enum + PartialEq + Copy + 'static>(
    ui: &mut Ui,
    frame: &FrameContext,
    param: &EnumParam<T>,
    tip: &str,
    offered: impl Fn(T) -> bool,
) {
    line(ui, param.name(), |ui| {
        for (index, name) in T::variants().iter().enumerate() {
            let (value, is_on) = (T::from_index(index), T::from_index(index) == param.value());
            if (offered(value) || is_on) && widgets::option(ui, name, is_on, tip).clicked() {
                param::set(frame.host, param, value);
            }
        }
    });
}

/// `limit` holds the highest value that is useful for this song, and the value to step to after it.
fn number(
    ui: &mut Ui,
    frame: &FrameContext,
    param: &IntParam,
    tip: &str,
    limit: Option<(i32, i32)>,
) {
    let (highest, beyond) = limit.unwrap_or((i32::MAX - 1, 0));
    let within = |value: i32| if value > highest { beyond } else { value };
    line(ui, param.name(), |ui| {
        let step = |ui: &mut Ui, icon: Icon, verb: &str, to: i32| {
            let name = format!("{verb} {}", param.name().to_lowercase());
            if icon.button(ui, &name, &name).clicked() {
                param::set(frame.host, param, to);
            }
        };
        step(ui, Icon::Left, "Lower", (param.value() - 1).min(highest));
        let (response, _) =
            param::captioned(ui, "", param::shown(param).len().max(4) - 1, Sense::click_and_drag());
        param::spin(ui, response, frame.host, param, tip);
        step(ui, Icon::Right, "Raise", within(param.value() + 1));
    });
}

fn log_tempo(ui: &mut Ui, frame: &FrameContext) {
    let set = frame.song.options.bpm;
    let tip = "A log states no tempo, so Rowlock finds one from its notes.";
    if widgets::option(ui, "Detect", set.is_none(), tip).clicked() && set.is_some() {
        frame.reload(|options| options.bpm = None);
    }
    let known = set.or(frame.track.pulse().map(|pulse| pulse.bpm(None))).unwrap_or(120.0);
    let names = ("Song tempo", "Drag, or click to type the log's tempo.");
    if let Some(bpm) = widgets::deferred_number(ui, known, 30.0..=400.0, " BPM", names) {
        frame.reload(|options| options.bpm = Some(bpm));
    }
}
