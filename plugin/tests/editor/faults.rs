//! The errors that the editor shows, and how the user recovers from them.

use rowlock_plugin::state::Framing;

use crate::{Editor, songs};

#[test]
fn a_panic_while_playing_silences_this_instance_until_a_song_is_opened() {
    const NOTICE: &str = "A fault in Rowlock has silenced";
    let [mut editor, mut other] = ["a", "b"].map(|title| Editor::new(songs::module(title)));
    let toggle_the_fault = |editor: &mut Editor| {
        let flag = &editor.0.state().shared.controls.send_notes;
        let host = nice_plug::prelude::ParamSetter::new(&editor.0.state().gestures);
        host.set_parameter(flag, !flag.value());
    };
    for editor in [&mut editor, &mut other] {
        editor.rig().host.0.playing = true;
        assert!(editor.rig().process(0.02) > 0.01);
    }
    for _ in 0..2 {
        toggle_the_fault(&mut editor);
        assert_eq!(editor.rig().process(0.01), 0.0);
    }
    editor.settle();
    assert!(editor.shows(NOTICE) && other.rig().process(0.02) > 0.01);

    editor.click("Next song");
    assert!(editor.rig().process(0.1) > 0.01);
    editor.0.run_steps(2);
    assert!(!editor.shows(NOTICE));
}

#[test]
fn a_damaged_state_is_shown_and_kept_until_a_song_is_opened() {
    let mut editor = Editor::new(songs::module("a"));
    let (shared, damaged) = (editor.rig().shared.clone(), br#"{"params":{},"fie"#);
    let saved = || {
        let mut state = Vec::new();
        assert!(shared.save(&mut state, Framing::Bare));
        state
    };
    assert!(!shared.restore(&damaged[..], Framing::Bare));
    editor.settle();
    assert!(editor.shows("the saved state is cut short after 17 bytes") && saved() == damaged);

    editor.click("Next song");
    let state: serde_json::Value = serde_json::from_slice(&saved()).unwrap();
    assert!(state["fields"]["song"].is_string() && state["fields"]["damaged"].is_null());
    assert!(!editor.shows("cut short"));
}

#[test]
fn a_state_without_end_is_refused() {
    let shared = rowlock_plugin::state::Shared::default();
    assert!(!shared.restore(std::io::repeat(b' '), Framing::Bare));
    assert!(shared.song.problem().unwrap().contains("over the limit"));
}
