//! The editor's preferences, which are saved in the project.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard};

use serde::{Deserialize, Serialize};

const RECENT_FILES: usize = 12;
pub(crate) const MIN_SIZE: [f32; 2] = [640.0, 400.0];
pub(crate) const ZOOMS: [f32; 6] = [0.75, 1.0, 1.25, 1.5, 1.75, 2.0];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// The window's size in points, before the zoom.
    pub size: [f32; 2],
    pub zoom: f32,
    /// Whether the instrument list is shown. With `None`, it is shown if there is room.
    pub instruments: Option<bool>,
    pub silent_channels: bool,
    pub reload: bool,
    /// Where the song was opened from.
    pub path: Option<PathBuf>,
    /// The recently opened files, newest first.
    pub recent: Vec<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            size: [1180.0, 740.0],
            zoom: 1.0,
            instruments: None,
            silent_channels: false,
            reload: false,
            path: None,
            recent: Vec::new(),
        }
    }
}

impl Preferences {
    pub(crate) fn opened(&mut self, path: &Path) {
        self.path = Some(path.into());
        self.recent.retain(|recent| recent != path);
        self.recent.insert(0, path.into());
        self.recent.truncate(RECENT_FILES);
    }
}

#[derive(Default)]
pub struct Memory {
    preferences: Mutex<Preferences>,
    every_field: AtomicBool,
}

/// What a project stores. [`Preferences`] is released, and cannot gain a field.
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Stored {
    #[serde(flatten)]
    preferences: Preferences,
    every_field: bool,
}

impl Memory {
    pub fn lock(&self) -> MutexGuard<'_, Preferences> {
        crate::lock(&self.preferences)
    }

    /// Whether the channels scroll with all of their fields, in place of hiding some to fit.
    pub fn shows_every_field(&self) -> bool {
        self.every_field.load(Relaxed)
    }

    pub(crate) fn show_every_field(&self, is_on: bool) {
        self.every_field.store(is_on, Relaxed);
    }

    /// Returns `None` if every preference has its default.
    pub(crate) fn save(&self) -> Option<String> {
        let mut saved = self.lock().clone();
        // Drop paths that are not Unicode, or the whole serialisation would fail.
        saved.recent.retain(|path| path.to_str().is_some());
        saved.path.take_if(|path| path.to_str().is_none());
        let stored = Stored { preferences: saved, every_field: self.shows_every_field() };
        serde_json::to_string(&stored).ok().filter(|_| stored != Stored::default())
    }

    /// Ignores damaged text, since preferences hold none of the user's work.
    pub(crate) fn restore(&self, text: &str) {
        let Ok(Stored { preferences: mut saved, every_field }) = serde_json::from_str(text) else {
            return;
        };
        self.show_every_field(every_field);
        saved.size = [0, 1].map(|axis| saved.size[axis].clamp(MIN_SIZE[axis], 4096.0));
        saved.zoom = saved.zoom.clamp(ZOOMS[0], ZOOMS[ZOOMS.len() - 1]);
        saved.recent.truncate(RECENT_FILES);
        *self.lock() = saved;
    }
}
