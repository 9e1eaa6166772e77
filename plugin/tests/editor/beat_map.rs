//! Correcting the beat map by mouse.

use egui::vec2;
use egui_kittest::kittest::{Queryable, by};
use rowlock_player::timeline::{BeatOptions, Place, TempoFactor};
use rowlock_player::{LoadOptions, Track};

use crate::{Editor, songs};

impl Editor {
    fn corrections(&mut self) -> BeatOptions {
        self.rig().shared.song.song().unwrap().options.beat
    }

    fn order_starts(&mut self) -> Vec<f64> {
        let track: &Track = &self.rig().shared.song.song().unwrap().track;
        track.timeline().beat_map().unwrap().orders().iter().map(|order| order.beat.0).collect()
    }
}

#[test]
fn one_click_on_a_rows_number_sets_the_downbeat_and_another_clears_it() {
    let mut editor = Editor::new(songs::module("a"));
    editor.click("Song overview");
    editor.click("Audition");
    let (row, number) =
        (editor.row(), editor.0.get_by_label("Pattern").rect().left_center() + vec2(12.0, 0.0));
    for due in [Some(Place { order: 1, row: 0 }), None] {
        editor.0.run_steps(12);
        editor.0.hover_at(number);
        [true, false].into_iter().for_each(|down| editor.button(number, down));
        editor.settle();
        assert_eq!((editor.corrections().downbeat, editor.row()), (due, row.clone()));
    }
}

#[test]
fn the_settings_snap_to_bars_halve_the_tempo_and_set_an_orders_beats() {
    let mut editor = Editor::sized(songs::with_pickup(), vec2(1000.0, 1100.0));
    for label in ["Settings", "Snap to bars", "Half"] {
        editor.click(label);
    }
    let chosen = editor.corrections();
    assert!(chosen.snap_to_bars && chosen.tempo_factor == TempoFactor::Half);
    assert!(editor.shows("SONG BPM 62.5"));

    editor.0.get(by().role(egui::Role::SpinButton).label("Beats of order 00")).click();
    editor.0.run_steps(2);
    editor.0.event(egui::Event::Text("2.1".into()));
    editor.0.key_press(egui::Key::Enter);
    editor.settle();
    assert_eq!(editor.order_starts(), [2.0, 4.0]);
    editor.click("Reset 00");
    assert_eq!(editor.order_starts(), [3.25, 4.0]);
}

#[test]
fn the_overview_says_why_an_order_was_fitted() {
    let mut editor = Editor::new(songs::with_pickup());
    let start = editor.0.get_by_label("Song overview").rect().left_center() + vec2(30.0, 0.0);
    editor.0.hover_at(start);
    editor.0.run_steps(12);
    assert!(editor.shows("1.5 beats from bar 1 beat 3.5") && editor.shows("Fitted: a pickup"));
}

#[test]
fn a_project_on_the_fixed_grid_is_offered_the_map_in_one_click() {
    let mut editor = Editor::new(songs::with_pickup());
    assert!(!editor.shows("Use the beat map"));
    let mut options = LoadOptions::default();
    options.beat.fixed_grid = true;
    assert!(editor.rig().shared.song.load(songs::with_pickup(), options));
    editor.settle();
    assert!(editor.shows("GRID 4 rows/beat"));
    editor.click("Use the beat map");
    assert_eq!(editor.order_starts(), [2.5, 4.0]);
    assert!(editor.shows("GRID beat map in 4/4") && !editor.shows("Use the beat map"));
}
