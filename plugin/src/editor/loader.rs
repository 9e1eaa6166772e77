//! Loads the songs that the user asks for, and reloads one whose file changes.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use rowlock_formats::{AnySong, SongFile};
use rowlock_player::LoadOptions;

use super::disk::{Entry, list, name};
use crate::state::Shared;
use crate::{contain, lock};

const WATCH_INTERVAL: Duration = Duration::from_millis(200);

/// A file's path, modification time and size, which are compared to detect a change.
#[derive(Clone, PartialEq)]
struct FileVersion(PathBuf, Option<SystemTime>, u64);

impl FileVersion {
    fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        Some(Self(path.into(), metadata.modified().ok(), metadata.len()))
    }
}

pub enum Request {
    File(PathBuf),
    BuiltIn(SongFile),
    /// The next or previous song in the folder, or among the built-in songs.
    Neighbour {
        forwards: bool,
    },
    /// The current song, with other load options.
    Options(LoadOptions),
}

pub struct SongLoader {
    pub shared: Arc<Shared>,
    pub closing: AtomicBool,
    /// Whether there is a new song that the host has not been told of.
    pub changed: AtomicBool,
    requested: AtomicU64,
    finished: AtomicU64,
    /// This is held during a load, so that an older request cannot finish last.
    load_lock: Mutex<()>,
    /// The version of the song's file that was last read.
    last_read: Mutex<Option<FileVersion>>,
}

impl SongLoader {
    pub fn new(shared: Arc<Shared>) -> Self {
        let (closing, changed, requested, finished, load_lock, last_read) = Default::default();
        Self { shared, closing, changed, requested, finished, load_lock, last_read }
    }

    pub fn take_ticket(&self) -> u64 {
        self.requested.fetch_add(1, Relaxed) + 1
    }

    pub fn is_loading(&self) -> bool {
        self.finished.load(Relaxed) < self.requested.load(Relaxed)
    }

    /// Returns the song's path, unless the host has restored another song since it was opened.
    pub fn path(&self) -> Option<PathBuf> {
        let (song, path) = (self.shared.song.song()?, self.shared.editor.lock().path.clone()?);
        (path.file_name()?.to_string_lossy() == song.file.name).then_some(path)
    }

    pub fn serve(&self, ticket: u64, request: Request) {
        let _lock = lock(&self.load_lock);
        let is_wanted = || self.requested.load(Relaxed) == ticket && !self.closing.load(Relaxed);
        let serve = || match request {
            Request::File(path) => self.load_path(&path, LoadOptions::default()),
            Request::BuiltIn(file) => _ = self.load(file, None, LoadOptions::default()),
            Request::Neighbour { forwards } => self.load_neighbour(forwards, is_wanted),
            Request::Options(options) => {
                if let Some(song) = self.shared.song.song() {
                    self.load((*song.file).clone(), self.path().as_deref(), options);
                }
            }
        };
        if is_wanted() && contain(serve).is_none() {
            self.shared.song.set_problem(Some("a fault in Rowlock stopped the load".into()));
        }
        self.finished.fetch_max(ticket, Relaxed);
    }

    /// Reloads the song whenever its file has changed and then stayed the same for one interval.
    pub fn watch(&self) {
        let mut last = None;
        while self.shared.editor.lock().reload && !self.closing.load(Relaxed) {
            let load_lock = lock(&self.load_lock);
            let now = self.path().and_then(|path| FileVersion::of(&path));
            if let Some(now) = now.as_ref().filter(|_| now == last) {
                // The first check only records the version, so the project's song is kept.
                let read = lock(&self.last_read).replace(now.clone());
                if read.is_some_and(|read| read.0 == now.0 && read != *now) {
                    let options = self.shared.song.song().map(|song| song.options);
                    self.load_path(&now.0, options.unwrap_or_default());
                    self.shared.monitor.repaint.request_repaint();
                }
            }
            last = now;
            drop(load_lock);
            std::thread::park_timeout(WATCH_INTERVAL);
        }
    }

    fn load_path(&self, path: &Path, options: LoadOptions) {
        let version = FileVersion::of(path);
        // Opening a pipe would wait for ever.
        let file = match path.metadata() {
            Ok(metadata) if !metadata.is_file() => Err("not a file".into()),
            _ => SongFile::read(path).map_err(|error| error.to_string()),
        };
        match file {
            Ok(file) => {
                if self.load(file, Some(path), options) {
                    *lock(&self.last_read) = version;
                }
            }
            Err(cause) => self.shared.song.set_problem(Some(format!("{}: {cause}", name(path)))),
        }
    }

    fn load(&self, file: SongFile, path: Option<&Path>, options: LoadOptions) -> bool {
        let loaded = self.shared.song.load(file, options);
        if loaded {
            self.shared.mark_song_chosen();
            let mut prefs = self.shared.editor.lock();
            prefs.path = None;
            path.inspect(|path| prefs.opened(path));
            self.changed.store(true, Relaxed);
        }
        loaded
    }

    /// Loads the next or previous song in the folder, wrapping round and skipping what fails.
    fn load_neighbour(&self, forwards: bool, is_wanted: impl Fn() -> bool) {
        let Some(path) = self.path() else {
            let (demos, song) = (rowlock_player::replay::demos(), self.shared.song.song());
            let is_current = |demo: &SongFile| song.as_ref().is_some_and(|s| *s.file == *demo);
            if let Some(demo) = others(demos, is_current, forwards).into_iter().next() {
                self.load(demo, None, LoadOptions::default());
            }
            return;
        };
        let files = match list(path.parent().unwrap_or(&path)) {
            Ok(entries) => entries.into_iter().filter(|entry| entry.bytes.is_some()).collect(),
            Err(cause) => return self.shared.song.set_problem(Some(cause)),
        };
        let others = others(files, |entry: &Entry| entry.path == path, forwards);
        let found = others.iter().take_while(|_| is_wanted()).any(|entry| {
            let file = SongFile::read(&entry.path).ok().filter(|file| AnySong::parse(file).is_ok());
            file.is_some_and(|file| self.load(file, Some(&entry.path), LoadOptions::default()))
        });
        if !found && is_wanted() {
            self.shared.song.set_problem(Some("There is no other song in this folder.".into()));
        }
    }
}

/// Returns the other items in the order in which stepping from the current one reaches them.
fn others<T>(mut items: Vec<T>, is_current: impl Fn(&T) -> bool, forwards: bool) -> Vec<T> {
    if let Some(current) = items.iter().position(is_current) {
        items.rotate_left(current);
        items.remove(0);
    }
    if !forwards {
        items.reverse();
    }
    items
}
