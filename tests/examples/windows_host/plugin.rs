//! What the checks need of a plugin in either format.

use anyhow::Result;

use crate::window::Window;

/// When the host tells the editor the display's scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Before,
    After,
    Never,
}

pub trait Plugin {
    /// Opens the editor, and gives the window the size that the plugin asks for.
    fn open(&mut self, window: Window, scale: Scale) -> Result<()>;

    fn close(&mut self);
}
