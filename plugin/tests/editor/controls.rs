//! The controls, and the gestures that the host gets from them.

use egui::vec2;
use egui_kittest::kittest::Queryable;
use rowlock_player::settings::{Chip, Led, Model, Outputs, Repeat, Sync, SyncMode, Video};

use crate::{Editor, songs};

#[test]
fn mute_and_solo_are_whole_gestures() {
    let mut editor = Editor::new(songs::module("a"));
    editor.click("Channel 2 mute");
    let gesture = ["begin", "set", "end"].map(|step| format!("{step} Channel 2 mute"));
    assert_eq!(editor.take_gestures(), gesture);
    editor.click("Channel 1 solo");
    let switches =
        |editor: &Editor| [0, 1].map(|c| editor.settings().mix.strips[c]).map(|s| (s.mute, s.solo));
    assert_eq!(switches(&editor), [(false, true), (true, false)]);

    editor.0.get_by_label("Channel 2 solo").click_secondary();
    editor.click("Channel 2 mute");
    assert_eq!(switches(&editor), [(false, false), (false, true)]);
}

#[test]
fn a_drag_is_one_gesture_and_a_double_click_resets() {
    let mut editor = Editor::new(songs::module("a"));
    let at = editor.0.get_by_label("Channel 1 level").rect().center();
    editor.0.hover_at(at);
    editor.button(at, true);
    [10.0, 20.0, 30.0].into_iter().for_each(|left| editor.0.hover_at(at - vec2(left, 0.0)));
    editor.button(at - vec2(30.0, 0.0), false);
    editor.settle();
    let steps = ["begin", "set", "set", "set", "end"].map(|step| format!("{step} Channel 1 level"));
    assert_eq!(editor.take_gestures(), steps);
    assert_eq!(editor.0.get_by_label("Channel 1 level").value().unwrap(), "-9.0 dB");
    editor.double_click("Channel 1 level");
    assert_eq!(editor.settings().mix.strips[0].level, 1.0);
}

#[test]
fn menus_set_routing_engine_and_sync() {
    let mut editor = Editor::new(songs::module("a"));
    for label in
        ["Outputs", "Channel", "Channel 2 bus", "Out 5", "Engine", "Paula", "Sync", "Scaled"]
    {
        editor.click(label);
    }
    let settings = editor.settings();
    assert_eq!((settings.mix.outputs, settings.mix.strips[1].bus), (Outputs::Channel, Some(5)));
    assert_eq!((settings.chip, settings.sync.mode), (Some(Chip::Paula), SyncMode::Scaled));
    editor.double_click("Sync");
    assert_eq!(editor.settings().sync.mode, SyncMode::Grid);
}

#[test]
fn the_smallest_window_reaches_the_settings() {
    let mut editor = Editor::sized(songs::module("a"), vec2(640.0, 400.0));
    editor.click("Settings");
    let labels = [
        "A500",
        "Off",
        "NTSC",
        "Raise rows per beat",
        "Pitch follows tempo",
        "Raise start bar",
        "Raise first order",
        "Lower last order",
        "Loop",
        "Raise keys instrument",
        "Launch on bar",
        "Send notes",
    ];
    for label in labels {
        editor.0.get_by_label(label).scroll_to_me();
        editor.settle();
        editor.click(label);
    }
    let (amiga, sync) = (editor.settings().amiga, editor.settings().sync);
    assert_eq!((amiga.model, amiga.led, amiga.video), (Model::A500, Led::Off, Video::Ntsc));
    let wanted = Sync {
        mode: SyncMode::Grid,
        rows_per_beat: Some(1),
        bars_before: 1,
        first_order: 1,
        last_order: Some(0),
        repeat: Repeat::Always,
        pitch_follows_tempo: true,
    };
    assert_eq!(sync, wanted);
    let controls = &editor.rig().shared.controls;
    let midi =
        (controls.keys.value(), controls.keys_instrument.value(), controls.send_notes.value());
    assert_eq!(midi, (rowlock_plugin::params::Keys::LaunchOnBar, 1, true));
}

#[test]
fn a_click_on_the_overview_auditions_from_there_until_the_host_plays() {
    let mut editor = Editor::new(songs::module("a"));
    editor.click("Song overview");
    editor.rig().process(0.05);
    let playhead = editor.rig().shared.monitor.playhead().unwrap();
    assert!((playhead - (7.68 + 0.05)).abs() < 1e-6, "{playhead}");

    editor.rig().host.0.playing = true;
    editor.rig().process(0.01);
    editor.settle();
    editor.click("Song overview");
    assert!(!editor.settings().audition);
}

#[test]
fn only_a_log_takes_a_tempo_and_is_read_again_with_it() {
    let mut editor = Editor::new(songs::module("a"));
    editor.click("Settings");
    assert!(!editor.shows("Song tempo"));

    let mut editor = Editor::new(songs::zsm());
    assert!(editor.shows("SONG BPM no beat"));
    editor.click("Settings");
    let field = egui_kittest::kittest::by().role(egui::Role::SpinButton).label("Song tempo");
    editor.0.get(field).click();
    editor.0.run_steps(2);
    editor.0.event(egui::Event::Text("90".into()));
    editor.0.key_press(egui::Key::Enter);
    editor.settle();
    assert!(editor.shows("SONG BPM 90") && editor.row().starts_with("A-"), "{}", editor.row());
    editor.click("Detect");
    assert!(editor.shows("SONG BPM no beat"));
}

#[test]
fn an_instruments_voice_and_octave_are_chosen_in_its_panel() {
    use rowlock_player::Timbre;
    use rowlock_player::settings::Chip;
    let mut editor = Editor::new(songs::module("first"));
    for label in ["01 square", "fm", "+2"] {
        editor.click(label);
    }
    let song = editor.rig().shared.song.song().unwrap();
    assert_eq!(song.options.instruments[&1].octave, 2);
    assert_eq!(song.track.instruments()[0].voicing(Chip::X16).unwrap().chosen, Timbre::Fm);
}

#[test]
fn the_one_chip_arrangement_is_offered_for_a_translation() {
    let mut editor = Editor::sized(songs::module("first"), egui::vec2(1000.0, 1100.0));
    editor.click("Settings");
    assert!(!editor.shows("One chip"));
    for label in ["SAA1099", "One chip"] {
        editor.click(label);
    }
    assert!(editor.rig().shared.song.song().unwrap().options.one_chip);
}

#[test]
fn a_modules_rules_are_shown_and_can_be_overridden() {
    use rowlock_formats::protracker::Rules;
    let mut editor = Editor::sized(songs::module("first"), egui::vec2(1000.0, 1100.0));
    editor.click("Settings");
    assert!(editor.shows("Detect: ProTracker"));
    editor.click(Rules::Pc.name());
    assert_eq!(editor.rig().shared.song.song().unwrap().track.about().rules, Some(Rules::Pc));
}
