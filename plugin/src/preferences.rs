//! The editor's preferences, which are saved in the project.

use std::path::{Path, PathBuf};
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
pub struct Memory(Mutex<Preferences>);

impl Memory {
    pub fn lock(&self) -> MutexGuard<'_, Preferences> {
        crate::lock(&self.0)
    }

    /// Returns `None` if every preference has its default.
    pub(crate) fn save(&self) -> Option<String> {
        let mut saved = self.lock().clone();
        // Drop paths that are not Unicode, or the whole serialisation would fail.
        saved.recent.retain(|path| path.to_str().is_some());
        saved.path.take_if(|path| path.to_str().is_none());
        serde_json::to_string(&saved).ok().filter(|_| saved != Preferences::default())
    }

    /// Ignores damaged text, since preferences hold none of the user's work.
    pub(crate) fn restore(&self, text: &str) {
        let Ok(mut saved) = serde_json::from_str::<Preferences>(text) else { return };
        saved.size = [0, 1].map(|axis| saved.size[axis].clamp(MIN_SIZE[axis], 4096.0));
        saved.zoom = saved.zoom.clamp(ZOOMS[0], ZOOMS[ZOOMS.len() - 1]);
        saved.recent.truncate(RECENT_FILES);
        *self.lock() = saved;
    }
}
