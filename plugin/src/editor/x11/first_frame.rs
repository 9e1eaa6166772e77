//! Keeps a window from staying blank.
//!
//! baseview draws when the X server answers its request for the next refresh, but it listens only
//! once the window is on the screen. If the answer comes earlier, it waits for ever. So a thread
//! repeats the first request until a frame is drawn. baseview ignores duplicate answers.

use std::error::Error;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use x11rb::protocol::present::ConnectionExt;

const INTERVAL: Duration = Duration::from_millis(50);
const FIRST_SERIAL: u32 = 0;

/// Dropping this stops the thread.
pub struct FirstFrameRetry(Option<(Sender<()>, JoinHandle<()>)>);

impl FirstFrameRetry {
    pub fn start(window: u32) -> Option<Self> {
        let (stop, stopped) = channel();
        // Errors are ignored: without the Present extension, the window draws on a timer.
        let work = move || _ = request_frames(window, &stopped);
        let thread = thread::Builder::new().name("rowlock-redraw".into()).spawn(work).ok()?;
        Some(Self(Some((stop, thread))))
    }
}

impl Drop for FirstFrameRetry {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

fn request_frames(window: u32, stopped: &Receiver<()>) -> Result<(), Box<dyn Error>> {
    let (server, _) = x11rb::connect(None)?;
    while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
        server.present_notify_msc(window, FIRST_SERIAL, 0, 1, 0)?.check()?;
    }
    Ok(())
}
