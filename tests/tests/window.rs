//! The editor's real window, in a CLAP host that never answers `request_callback`, as Qtractor
//! did. `cargo xtask hosts` runs this on a virtual X display.

#![cfg(target_os = "linux")]

use std::cell::Cell;
use std::process::Command;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use clack_extensions::gui::*;
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_extensions::timer::{HostTimer, HostTimerImpl, PluginTimer, TimerId};
use clack_host::prelude::*;
use rowlock_formats::SongFile;
use rowlock_formats::protracker::Draft;
use serde_json::{Value, json};

struct Host;

#[derive(Default)]
struct Shared {
    requested_size: Mutex<Option<GuiSize>>,
}

#[derive(Default)]
struct MainThread {
    timer: Cell<Option<TimerId>>,
    is_dirty: Cell<bool>,
}

impl HostHandlers for Host {
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Shared) {
        builder.register::<HostGui>().register::<HostTimer>().register::<HostState>();
    }
}

impl SharedHandler<'_> for Shared {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Shared {
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.requested_size.lock().unwrap() = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}
}

impl MainThreadHandler<'_> for MainThread {}

impl HostTimerImpl for MainThread {
    fn register_timer(&self, _: u32) -> Result<TimerId, HostError> {
        self.timer.set(Some(TimerId(7)));
        Ok(TimerId(7))
    }

    fn unregister_timer(&self, id: TimerId) -> Result<(), HostError> {
        self.timer.set(self.timer.get().filter(|&running| running != id));
        Ok(())
    }
}

impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {
        self.is_dirty.set(true);
    }
}

fn output_of(program: &str, arguments: &str) -> String {
    let output = Command::new(program).args(arguments.split(' ')).output().expect(program);
    assert!(output.status.success(), "{program} {arguments}");
    String::from_utf8(output.stdout).unwrap()
}

fn root_window() -> Window<'static, 'static> {
    let info = output_of("xwininfo", "-root -int");
    Window::from_x11_handle(info.split_whitespace().find_map(|word| word.parse().ok()).unwrap())
}

/// Does `act` again and again, with two seconds of the plugin's timer after each time, until `is_done`.
/// The window is on a thread of its own, so nothing says when it is ready for an action.
fn repeat_until(
    instance: &mut PluginInstance<Host>,
    what: &str,
    mut act: impl FnMut(),
    is_done: impl Fn(&PluginInstance<Host>) -> bool,
) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !is_done(instance) {
        assert!(Instant::now() < deadline, "{what} never happened");
        act();
        for _ in 0..60 {
            let id = instance.access_handler(|host| host.timer.get()).expect("a timer runs");
            let plugin = instance.plugin_handle();
            plugin.get_extension::<PluginTimer>().unwrap().on_timer(&plugin, id);
            std::thread::sleep(Duration::from_millis(33));
        }
    }
}

#[test]
#[ignore = "it needs an X display, xdotool and xwininfo"]
fn the_editor_resizes_and_marks_the_project_dirty_with_no_callback() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("song.mod");
    let song = |rows: usize| Draft::new("song", "M.K.").pattern(vec!["C-2 01"; rows]).to_bytes();
    std::fs::write(&path, song(1)).unwrap();
    let file = SongFile::new("song.mod", song(1));
    let state = rowlock_player::preset::state(&file, &Default::default(), &Default::default());
    let mut state: Value = state.parse().unwrap();
    let editor = json!({ "size": [800, 500], "path": path, "reload": true });
    state["fields"]["editor"] = editor.to_string().into();
    let state = state.to_string();
    let stream = [&(state.len() as u64).to_le_bytes(), state.as_bytes()].concat();

    // SAFETY: the library is the plugin that this workspace has built.
    let entry = unsafe { PluginEntry::load(rowlock_hosts::plugin_path()) }.unwrap();
    let (id, info) = (c"org.rowlock.rowlock", HostInfo::new("Test", "", "", "").unwrap());
    let mut instance = PluginInstance::<Host>::new(
        |_| Shared::default(),
        |_| MainThread::default(),
        &entry,
        id,
        &info,
    )
    .unwrap();
    let plugin = instance.plugin_handle();
    plugin.get_extension::<PluginState>().unwrap().load(&plugin, &mut &stream[..]).unwrap();
    let gui: PluginGui = plugin.get_extension().unwrap();
    gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })
        .unwrap();
    // SAFETY: the root window outlives the editor.
    unsafe { gui.set_parent(&plugin, root_window()) }.unwrap();
    gui.show(&plugin).unwrap();

    let drag = "mousemove 795 495 sleep 0.3 mousedown 1 sleep 0.3 mousemove 850 550 sleep 0.3 \
                mousemove 895 595 sleep 0.3 mouseup 1";
    let has_grown = |instance: &PluginInstance<Host>| {
        let size = instance.access_shared_handler(|host| *host.requested_size.lock().unwrap());
        size.is_some_and(|size| size.width > 830 && size.height > 530)
    };
    repeat_until(&mut instance, "a resize", || _ = output_of("xdotool", drag), has_grown);

    let is_dirty =
        |instance: &PluginInstance<Host>| instance.access_handler(|host| host.is_dirty.get());
    assert!(!is_dirty(&instance));
    let mut rows = (2..=64).cycle();
    let edit = || std::fs::write(&path, song(rows.next().unwrap())).unwrap();
    repeat_until(&mut instance, "marking the project dirty", edit, is_dirty);

    gui.destroy(&instance.plugin_handle());
    assert!(instance.access_handler(|host| host.timer.get()).is_none());
}
