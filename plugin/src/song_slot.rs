//! Holds an instance's song, and passes it to the audio thread.

use std::sync::{Arc, Mutex, MutexGuard};

use crossbeam::atomic::AtomicCell;
use crossbeam::queue::ArrayQueue;
use rowlock_formats::SongFile;
use rowlock_player::settings::Chip;
use rowlock_player::{Deck, LoadOptions, Player, Track, replay, saved};

use crate::{contain, lock};

/// A song and the file that it came from.
#[derive(Clone)]
pub struct LoadedSong {
    pub file: Arc<SongFile>,
    pub options: LoadOptions,
    pub track: Arc<Track>,
}

impl LoadedSong {
    /// Prepares the song for every chip, because automation can switch chips at any time.
    fn new(file: SongFile, options: LoadOptions) -> Result<Self, String> {
        let cause = match contain(|| Track::load_with(&file, &options, &Chip::ALL)) {
            Some(Ok(track)) => return Ok(Self { file: file.into(), options, track: track.into() }),
            Some(Err(error)) => error.to_string(),
            None => "a fault in Rowlock stopped it from loading".into(),
        };
        Err(format!("{}: {cause}", file.name))
    }
}

/// The audio thread calls only [`SongSlot::deliver`], which takes no lock.
pub struct SongSlot {
    contents: Mutex<Contents>,
    incoming: AtomicCell<Option<Box<Deck>>>,
    /// Decks that the audio thread is done with, and must not free.
    retired: ArrayQueue<Box<Deck>>,
}

#[derive(Default)]
struct Contents {
    song: Option<LoadedSong>,
    /// A saved song that could not be restored. It is saved again unchanged until another song is
    /// loaded, so that a later version can still open it.
    unreadable: Option<String>,
    problem: Option<String>,
    rate: Option<f64>,
}

impl Default for SongSlot {
    fn default() -> Self {
        let (incoming, retired) = (AtomicCell::new(None), ArrayQueue::new(4));
        Self { contents: Mutex::default(), incoming, retired }
    }
}

impl SongSlot {
    pub fn song(&self) -> Option<LoadedSong> {
        self.lock_with_song().song.clone()
    }

    /// Why the last load or restore failed.
    pub fn problem(&self) -> Option<String> {
        self.lock().problem.clone()
    }

    pub fn set_problem(&self, problem: Option<String>) {
        self.lock().problem = problem;
    }

    /// Loads a song on the calling thread. If that fails, the old song plays on, and
    /// [`SongSlot::problem`] has the cause.
    pub fn load(&self, file: SongFile, options: LoadOptions) -> bool {
        let loaded = LoadedSong::new(file, options);
        let mut contents = self.lock();
        contents.problem = loaded.as_ref().err().cloned();
        let Ok(song) = loaded else { return false };
        contents.song = Some(song);
        contents.unreadable = None;
        self.send(&contents);
        true
    }

    /// Returns the song as the text that the plugin's state stores.
    pub(crate) fn save(&self) -> Option<String> {
        let (unreadable, song) = {
            let contents = self.lock_with_song();
            (contents.unreadable.clone(), contents.song.clone())
        };
        unreadable.or_else(|| song.map(|song| saved::save(&song.file, &song.options)))
    }

    /// Loads on the calling thread, so that a bounce which follows has sound from its first frame.
    /// Returns whether the song could be read.
    pub(crate) fn restore(&self, text: &str) -> bool {
        let held = self.lock().song.clone();
        match saved::restore(text) {
            // Undo restores the state often, and reloading an unchanged song would be audible.
            Ok((file, options))
                if held.is_some_and(|song| *song.file == file && song.options == options) =>
            {
                let mut contents = self.lock();
                (contents.problem, contents.unreadable) = (None, None);
                true
            }
            Ok((file, options)) => self.load(file, options),
            Err(error) => {
                self.set_problem(Some(error.to_string()));
                false
            }
        }
    }

    pub(crate) fn keeps_unreadable(&self) -> bool {
        self.lock().unreadable.is_some()
    }

    pub(crate) fn keep_unreadable(&self, text: &str) {
        self.lock().unreadable = Some(text.into());
    }

    /// Builds the song's deck for a new player that runs at `rate`.
    pub(crate) fn set_rate(&self, rate: f64) {
        let mut contents = self.lock_with_song();
        contents.rate = Some(rate);
        self.send(&contents);
    }

    /// Gives the player the newest song, and returns whether there was one.
    pub(crate) fn deliver(&self, player: &mut Player) -> bool {
        if self.retired.is_full() {
            return false;
        }
        let Some(deck) = self.incoming.take() else { return false };
        if let Some(old) = player.load(deck) {
            // The push cannot fail: the queue was not full, and only this thread pushes.
            let _ = self.retired.push(old);
        }
        true
    }

    /// Frees the songs that have been replaced.
    pub fn collect_garbage(&self) {
        while self.retired.pop().is_some() {}
    }

    fn send(&self, contents: &Contents) {
        self.collect_garbage();
        if let Some((song, rate)) = contents.song.as_ref().zip(contents.rate) {
            self.incoming.store(Some(Deck::new(song.track.clone(), rate)));
        }
    }

    /// Loads the first built-in song if there is no song yet. Doing that lazily saves the work in a
    /// plugin scan and in most restores.
    fn lock_with_song(&self) -> MutexGuard<'_, Contents> {
        let mut contents = self.lock();
        if contents.song.is_none() {
            let demo = replay::demos().swap_remove(0);
            contents.song = LoadedSong::new(demo, LoadOptions::default()).ok();
        }
        contents
    }

    fn lock(&self) -> MutexGuard<'_, Contents> {
        lock(&self.contents)
    }
}
