//! Runs the editor's slow work on threads that may outlive a window but never the plugin.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use super::export_job::ExportJob;
use super::loader::{Request, SongLoader};
use crate::state::Shared;
use crate::{contain, lock};

pub struct Session {
    pub(super) loader: Arc<SongLoader>,
    pub(super) export: Mutex<Option<Arc<ExportJob>>>,
    workers: Mutex<Vec<JoinHandle<()>>>,
    watcher: Mutex<Option<JoinHandle<()>>>,
}

/// The pending result of a worker thread.
pub(super) struct Task<T>(Receiver<T>);

impl<T> Task<T> {
    /// Returns the result once it is ready. `Err` means that the thread failed.
    pub fn poll(&self) -> Option<Result<T, String>> {
        match self.0.try_recv() {
            Ok(answer) => Some(Ok(answer)),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err("a fault in Rowlock stopped it".into())),
        }
    }
}

impl Session {
    pub fn new(shared: Arc<Shared>) -> Arc<Self> {
        Arc::new(Self {
            loader: Arc::new(SongLoader::new(shared)),
            export: Mutex::default(),
            workers: Mutex::default(),
            watcher: Mutex::default(),
        })
    }

    /// Waits for all the work that has been started, and returns whether there was any.
    pub fn finish_work(&self) -> bool {
        let workers = std::mem::take(&mut *lock(&self.workers));
        workers.into_iter().map(JoinHandle::join).count() > 0
    }

    pub(super) fn shared(&self) -> &Shared {
        &self.loader.shared
    }

    pub(super) fn spawn<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Task<T> {
        let (sender, receiver) = channel();
        let repaint = self.shared().monitor.repaint.clone();
        let worker = start(move || {
            // The send fails harmlessly if the window has closed.
            contain(move || sender.send(work()));
            repaint.request_repaint();
        });
        let mut workers = lock(&self.workers);
        workers.retain(|worker| !worker.is_finished());
        workers.extend(worker);
        Task(receiver)
    }

    /// Loads a song. Of several requests, the last one wins.
    pub(super) fn open(&self, request: Request) {
        let (loader, ticket) = (self.loader.clone(), self.loader.take_ticket());
        self.spawn(move || loader.serve(ticket, request));
    }

    /// Starts the file watcher unless it is running. It ends when reloading is switched off.
    pub(super) fn watch(&self) {
        let mut watcher = lock(&self.watcher);
        if watcher.as_ref().is_none_or(JoinHandle::is_finished) {
            let loader = self.loader.clone();
            *watcher = start(move || loader.watch());
        }
    }
}

fn start(work: impl FnOnce() + Send + 'static) -> Option<JoinHandle<()>> {
    thread::Builder::new().name("rowlock-editor".into()).spawn(work).ok()
}

impl Drop for Session {
    /// The host may unload the library next, so no thread can be left running in it.
    fn drop(&mut self) {
        self.loader.closing.store(true, Relaxed);
        lock(&self.export).iter().for_each(|job| job.cancel());
        if let Some(watcher) = lock(&self.watcher).take() {
            watcher.thread().unpark();
            let _ = watcher.join();
        }
        self.finish_work();
    }
}
