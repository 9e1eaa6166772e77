//! The editor. A [`Session`] lasts as long as its plugin instance, and a [`View`] as long as one
//! window.

mod channels;
#[cfg(feature = "standalone")]
pub mod desktop;
mod dialogs;
mod disk;
mod export_job;
mod frame_context;
mod gestures;
mod handle;
mod layout;
mod loader;
#[cfg(target_os = "macos")]
mod macos;
mod native;
mod panels;
mod scaling;
mod session;
mod song_overview;
mod theme;
mod view;
mod widgets;
mod window;
#[cfg(windows)]
mod windows;
#[cfg(target_os = "linux")]
mod x11;

use std::sync::Arc;

pub use gestures::Relay;
pub(crate) use scaling::size_at;
pub use session::Session;
pub use view::View;
pub use window::Editor;

pub use crate::preferences::{Memory, Preferences};
use crate::state::Shared;

pub(crate) fn create(shared: Arc<Shared>) -> Editor {
    let session = Session::new(shared);
    #[cfg(feature = "standalone")]
    desktop::start(&session);
    Editor::new(session)
}
