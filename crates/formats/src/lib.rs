//! Reads tracker modules and chip logs. A [`Song`] is what a file says, in its own format's terms.

#![forbid(unsafe_code)]

mod about;
mod archive;
mod disk;
mod error;
mod file;
mod foreign;
mod load;
mod options;
pub mod protracker;
pub mod sheet;
pub mod stmf;
pub mod text;
mod unpack;
pub mod vgm;
pub mod x16;
pub mod zsm;

pub use about::{About, Archive, SubSong};
pub use disk::MAX_FILE_BYTES;
pub use error::LoadError;
pub use file::SongFile;
pub use options::ReadOptions;
use unpack::Unpacked;

/// A parsed song.
pub enum Song {
    Mod(protracker::Module),
    Stmf(stmf::Tune),
    Vgm(vgm::Log),
    Zsm(zsm::Log),
    X16(x16::Song),
}

/// A format's reader. It returns `None` for a file of another format, and an error for a damaged
/// file of its own.
type Reader = fn(&SongFile) -> Option<Result<Song, LoadError>>;

/// Strong signatures come first, and formats that have none come last.
const READERS: [Reader; 9] = [
    |file| Some(vgm::read(file)?.map(Song::Vgm)),
    |file| Some(protracker::read_tagged(file)?.map(Song::Mod)),
    |file| Some(zsm::read(file)?.map(Song::Zsm)),
    |file| Some(stmf::read(file)?.map(Song::Stmf)),
    |file| Some(x16::read(file)?.map(Song::X16)),
    |file| Some(protracker::read_untagged(file)?.map(Song::Mod)),
    |file| Some(x16::read_bare_patterns(file)?.map(Song::X16)),
    |file| stmf::explain_unmarked(file).map(Err),
    |file| protracker::explain_unmarked(file).map(Err),
];

impl Song {
    /// Detects the format by content and parses the file.
    pub fn parse(file: &SongFile) -> Result<Self, LoadError> {
        Self::parse_with(file, &ReadOptions::default())
    }

    /// Parses a file with the user's options.
    pub fn parse_with(file: &SongFile, options: &ReadOptions) -> Result<Self, LoadError> {
        disk::check_size(file.bytes.len() as u64)?;
        let mut song = match unpack::unpack(&file.bytes)? {
            None => Self::read(file),
            Some(Unpacked::File(bytes)) => Self::read(&file.unpacked(bytes)),
            Some(Unpacked::Archive(files)) => archive::open(files, options.archive_song.as_deref()),
        }?;
        if let Self::Mod(module) = &mut song {
            module.choose(options)?;
        }
        Ok(song)
    }

    /// Reads a file that is not packed.
    fn read(file: &SongFile) -> Result<Self, LoadError> {
        let song = READERS.iter().find_map(|read| read(file));
        let unrecognised = || match file.bytes.len() {
            0 => "the file is empty".into(),
            size => format!("its {size} bytes have no known signature at byte 0 or 1080"),
        };
        // Foreign signatures are checked last, because a valid song's title can contain one.
        song.unwrap_or_else(|| Err(LoadError::Unrecognised(unrecognised())))
            .map_err(|error| foreign::identify(&file.bytes).unwrap_or(error))
    }

    fn archive_and_warnings(&mut self) -> (&mut Option<Archive>, &mut Vec<String>) {
        let about = match self {
            Self::Mod(module) => &mut module.about,
            Self::Stmf(tune) => &mut tune.about,
            Self::Vgm(log) => &mut log.about,
            Self::Zsm(log) => return (&mut log.archive, &mut log.warnings),
            Self::X16(song) => &mut song.about,
        };
        (&mut about.archive, &mut about.warnings)
    }
}
