//! Songs of over 32 channels.

use egui::vec2;
use egui_kittest::kittest::Queryable;
use rowlock_formats::{SongFile, it};
use rowlock_plugin::state::{Framing, Shared};

use crate::Editor;

/// Channel n plays instrument 2n, so half of the instruments never sound.
fn wide_it(orders: Vec<u8>) -> SongFile {
    let row: Vec<_> = (1..=64).map(|channel| format!("C-5 {} v01", 2 * channel)).collect();
    let mut draft = it::Draft::new(&[&[&row.join("|"), "", "", ""]]);
    (draft.instruments, draft.orders) = (vec![it::Draft::instrument(1); 128], orders);
    SongFile::new("wide.it", draft.to_bytes())
}

#[test]
fn the_last_of_64_channels_is_reached_by_scrolling_and_has_its_own_controls() {
    let mut editor = Editor::new(wide_it(vec![0]));
    assert!(!editor.shows("Channel 64 mute"));
    let end = editor.0.get_by_label("Scroll channels").rect().right_center() - vec2(2.0, 0.0);
    editor.0.hover_at(end);
    [true, false].into_iter().for_each(|down| editor.button(end, down));
    editor.settle();
    for label in ["Channel 64 mute", "Channel 63 bus", "Out 5", "Channel 62 solo"] {
        editor.click(label);
    }
    editor.0.get_by_label("Channel 61 solo").click_secondary();
    editor.settle();
    let settings = editor.rig().shared.settings();
    assert_eq!((settings.strip(63).mute, settings.strip(62).bus), (true, Some(5)));
    assert_eq!([60, 61].map(|channel| settings.strip(channel).solo), [true, false]);
}

#[test]
fn instruments_are_numbered_as_in_the_pattern_and_show_the_bus_that_they_take() {
    let mut editor = Editor::new(wide_it(vec![0]));
    let bus = |editor: &Editor| editor.0.get_by_label("12 ").value();
    assert_eq!(bus(&editor), None);
    editor.click("Outputs");
    editor.click("Instrument");
    assert_eq!(bus(&editor).as_deref(), Some("Out 6"));
}

#[test]
fn the_settings_offer_its_sub_songs_and_no_amiga_controls() {
    let mut editor = Editor::sized(wide_it(vec![0, 255, 0]), vec2(1000.0, 900.0));
    editor.click("Settings");
    assert!(!editor.shows("A500"));
    editor.click("Order 2 (0:00)");
    assert_eq!(editor.rig().shared.song.song().unwrap().track.about().first_order, 2);
}

#[test]
fn every_field_can_be_shown_at_the_cost_of_scrolling_and_the_project_keeps_that() {
    let mut editor = Editor::new(wide_it(vec![0]));
    assert!(editor.shows("Channel 20 mute"));
    editor.click("More");
    editor.click("Show every field");
    assert!(editor.shows("Channel 6 mute") && !editor.shows("Channel 10 mute"));

    let (mut state, restored) = (Vec::new(), Shared::default());
    assert!(editor.rig().shared.save(&mut state, Framing::Bare));
    assert!(restored.restore(&*state, Framing::Bare) && restored.editor.shows_every_field());
}
