use crate::options::{Rules, Timing};

/// A song's metadata. All text has been through [`crate::text::printable`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct About {
    /// The family of formats, such as `MOD`.
    pub format: &'static str,
    /// The kind within that family, such as `M.K.`.
    pub variant: String,
    pub title: String,
    pub author: String,
    /// A name for each channel.
    pub channels: Vec<String>,
    /// A name for each instrument, from number 1. Names can be empty.
    pub instruments: Vec<String>,
    /// Damage that did not stop the song from loading.
    pub warnings: Vec<String>,
    /// The archive that the song came out of.
    pub archive: Option<Archive>,
    /// The rules that a MOD plays by, whether detected or chosen.
    pub rules: Option<Rules>,
    /// What times a MOD's ticks, whether detected or chosen.
    pub timing: Option<Timing>,
    /// The order that the song starts at.
    pub first_order: usize,
    /// A module's main song and then those in orders that it never reaches. Empty if there is only
    /// the main song.
    pub sub_songs: Vec<SubSong>,
}

/// The songs of a zip or LHA archive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Archive {
    /// Each song's path, in the archive's order. There is at least one.
    pub songs: Vec<String>,
    /// The index of the one that was loaded.
    pub chosen: usize,
}

/// One of the songs that share a module.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SubSong {
    pub first_order: usize,
    /// The length of one pass.
    pub seconds: f64,
}
