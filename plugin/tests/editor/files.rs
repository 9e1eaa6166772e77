//! Opening, reloading, saving and exporting.

use std::path::Path;
use std::time::Duration;

use egui_kittest::kittest::Queryable;
use rowlock_formats::SongFile;
use tempfile::TempDir;

use crate::{Editor, songs};

/// An editor whose dialogs start in a new folder with these files.
fn beside(files: &[SongFile]) -> (Editor, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|file| write(folder.path(), file));
    let mut editor = Editor::new(songs::module("first"));
    editor.rig().shared.editor.lock().recent = vec![folder.path().join("gone.mod")];
    (editor, folder)
}

fn write(folder: &Path, file: &SongFile) {
    std::fs::write(folder.join(&file.name), &file.bytes).unwrap();
}

impl Editor {
    fn open(&mut self, name: &str) {
        self.click("Open");
        self.click(name);
    }

    fn title(&mut self) -> String {
        self.rig().shared.song.song().unwrap().track.about().title.clone()
    }
}

#[test]
fn a_song_opens_from_a_subfolder_and_marks_the_project_changed() {
    let (mut editor, folder) = beside(&[]);
    let inner = folder.path().join("inner");
    std::fs::create_dir(&inner).unwrap();
    write(&inner, &songs::stmf());
    editor.open("inner");
    editor.click("tide.stmf");
    assert!(
        editor.shows("Tide") && editor.row().starts_with("A-4") && !editor.shows("Open a song")
    );
    assert_eq!(
        editor.take_gestures(),
        ["begin Song changed", "set Song changed", "end Song changed"]
    );
    assert_eq!(editor.rig().shared.editor.lock().recent[0], inner.join("tide.stmf"));
    editor.open("first-light.mod");
    assert_eq!(editor.title(), "First Light");
}

#[test]
fn a_bad_or_missing_file_shows_its_cause_and_the_old_song_stays() {
    let (mut editor, _folder) = beside(&[SongFile::new("notes.txt", "no song")]);
    for (name, cause) in [("notes.txt", "notes.txt: not a song"), ("gone.mod", "gone.mod: ")] {
        editor.open(name);
        assert!(editor.shows(cause) && editor.row().starts_with("C-2 01 A04"));
        editor.click("Dismiss error");
        assert!(!editor.shows(cause));
    }
    assert_eq!(editor.take_gestures(), [""; 0]);
}

#[test]
fn a_songs_warnings_are_shown() {
    let mut cut = songs::module("cut");
    cut.bytes.truncate(cut.bytes.len() - 2);
    let mut editor = Editor::new(cut);
    let warning = editor.rig().shared.song.song().unwrap().track.about().warnings[0].clone();
    assert!(editor.shows(&warning));
}

#[test]
fn next_and_previous_go_round_the_folder_past_what_is_no_song() {
    let files = [
        songs::module("a"),
        SongFile::new("b.txt", "text"),
        songs::module("C"),
        songs::module("d"),
    ];
    let (mut editor, _folder) = beside(&files);
    editor.open("a.mod");
    for (button, title) in [("Next song", "C"), ("Previous song", "a"), ("Previous song", "d")] {
        editor.click(button);
        assert_eq!((editor.title(), editor.rig().shared.song.problem()), (title.into(), None));
    }
}

#[test]
fn a_file_that_changes_is_loaded_again() {
    let (mut editor, folder) = beside(&[songs::module("a")]);
    editor.open("a.mod");
    editor.click("More");
    editor.click("Reload when the file changes");
    write(folder.path(), &SongFile { name: "a.mod".into(), ..songs::stmf() });
    let has_reloaded = (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        editor.title() == "Tide"
    });
    assert!(has_reloaded);
}

#[test]
fn the_projects_copy_is_saved_and_replacing_is_called_that() {
    let (mut editor, folder) = beside(&[]);
    for verb in ["Save", "Replace"] {
        for label in ["More", "Save a copy", verb] {
            editor.click(label);
        }
        let path = folder.path().join("first.mod");
        assert_eq!(std::fs::read(&path).unwrap(), songs::module("first").bytes);
        std::fs::write(path, "old").unwrap();
    }
}

#[test]
fn an_export_writes_the_mix_and_stems_at_the_hosts_tempo() {
    let (mut editor, folder) = beside(&[]);
    editor.rig().host.0.tempo = Some(480.0);
    editor.rig().process(0.01);
    for label in ["Export", "Channels", "16", "Render"] {
        editor.click(label);
    }
    assert!(editor.shows("Exported 0:04"));
    // 32 beats take 4 seconds. The header and the tags add a little.
    for name in ["first.wav", "first stems/02-Channel 2.wav"] {
        let bytes = folder.path().join(name).metadata().unwrap().len();
        assert!(bytes.abs_diff(4 * 48_000 * 4) < 2048, "{name}: {bytes}");
    }
}

#[test]
fn an_export_asks_before_it_replaces_stems_that_are_not_the_songs() {
    let (mut editor, folder) = beside(&[]);
    let stem = folder.path().join("first stems/02-Channel 2.wav");
    std::fs::create_dir(stem.parent().unwrap()).unwrap();
    std::fs::write(&stem, "another song").unwrap();
    editor.rig().host.0.tempo = Some(960.0);
    editor.rig().process(0.01);
    for label in ["Export", "Channels", "Replace"] {
        editor.click(label);
    }
    assert!(editor.shows("another song's"));
    assert_eq!(std::fs::read(&stem).unwrap(), b"another song");
    editor.click("Replace");
    assert!(editor.shows("Exported") && std::fs::read(&stem).unwrap().starts_with(b"RIFF"));
}

#[test]
fn a_cancelled_export_leaves_no_file() {
    let (mut editor, folder) = beside(&[]);
    // At this tempo it cannot end before it is cancelled.
    editor.rig().host.0.tempo = Some(1.0);
    editor.rig().process(0.01);
    for label in ["Export", "4", "FLAC"] {
        editor.click(label);
    }
    editor.0.get_by_label("Render").click();
    editor.0.run_steps(2);
    editor.click("Cancel");
    assert!(editor.shows("Cancelled"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn midi_files_and_chip_logs_are_exported() {
    for (kind, name, signature) in [("MIDI", "first.mid", "MThd"), ("VGM", "first.vgm", "Vgm ")] {
        let (mut editor, folder) = beside(&[]);
        for label in ["Export", kind, "Render"] {
            editor.click(label);
        }
        assert!(std::fs::read(folder.path().join(name)).unwrap().starts_with(signature.as_bytes()));
    }
}
