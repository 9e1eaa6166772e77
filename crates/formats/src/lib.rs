//! Reads tracker modules and chip logs. An [`AnySong`] is what a file says, in its format's terms.

#![forbid(unsafe_code)]

mod about;
mod archive;
mod compat;
mod disk;
mod error;
pub mod etracker;
mod file;
mod foreign;
pub mod it;
mod load;
mod options;
pub mod pc;
pub mod protracker;
pub mod s3m;
pub mod sheet;
pub mod stmf;
pub mod text;
mod unpack;
pub mod vgm;
pub mod x16;
pub mod xm;
pub mod zsm;

pub use about::{About, Archive, SubSong};
pub use compat::Song;
pub use disk::MAX_FILE_BYTES;
pub use error::LoadError;
pub use file::SongFile;
pub use options::ReadOptions;
use unpack::Unpacked;

/// A parsed song. Each new format adds a variant.
#[non_exhaustive]
pub enum AnySong {
    Mod(protracker::Module),
    Stmf(stmf::Tune),
    Vgm(vgm::Log),
    Zsm(zsm::Log),
    X16(x16::Song),
    ETracker(etracker::Tune),
    Xm(xm::Module),
    S3m(s3m::Module),
    It(it::Module),
}

/// A format's reader. It returns `None` for a file of another format, and an error for a damaged
/// file of its own.
type Reader = fn(&SongFile) -> Option<Result<AnySong, LoadError>>;

/// Strong signatures come first, and formats that have none come last.
const READERS: [Reader; 14] = [
    |file| Some(vgm::read(file)?.map(AnySong::Vgm)),
    |file| Some(protracker::read_tagged(file)?.map(AnySong::Mod)),
    |file| Some(xm::read(file)?.map(AnySong::Xm)),
    |file| Some(it::read(file)?.map(AnySong::It)),
    |file| Some(s3m::read(file)?.map(AnySong::S3m)),
    |file| Some(etracker::read(file)?.map(AnySong::ETracker)),
    |file| Some(zsm::read(file)?.map(AnySong::Zsm)),
    |file| Some(stmf::read(file)?.map(AnySong::Stmf)),
    |file| Some(x16::read(file)?.map(AnySong::X16)),
    |file| Some(protracker::read_untagged(file)?.map(AnySong::Mod)),
    |file| Some(x16::read_bare_patterns(file)?.map(AnySong::X16)),
    |file| etracker::explain_unmarked(file).map(Err),
    |file| stmf::explain_unmarked(file).map(Err),
    |file| protracker::explain_unmarked(file).map(Err),
];

impl AnySong {
    /// Detects the format by content and parses the file.
    pub fn parse(file: &SongFile) -> Result<Self, LoadError> {
        Self::parse_with(file, &ReadOptions::default())
    }

    /// Parses a file with the user's options.
    pub fn parse_with(file: &SongFile, options: &ReadOptions) -> Result<Self, LoadError> {
        Self::parse_by(file, options, Self::read)
    }

    /// Unpacks a file, and gives `read` whatever in it can be a song.
    fn parse_by(
        file: &SongFile,
        options: &ReadOptions,
        read: archive::Read,
    ) -> Result<Self, LoadError> {
        disk::check_size(file.bytes.len() as u64)?;
        let mut song = match unpack::unpack(&file.bytes)? {
            None => read(file),
            Some(Unpacked::File(bytes)) => read(&file.unpacked(bytes)),
            Some(Unpacked::Archive(files)) => {
                archive::open(files, options.archive_song.as_deref(), read)
            }
        }?;
        match &mut song {
            Self::Mod(module) => module.choose(options)?,
            Self::Xm(song) => song.about.first_order = song.patterns.first_order(options)?,
            Self::S3m(song) => song.about.first_order = song.patterns.first_order(options)?,
            Self::It(song) => song.about.first_order = song.patterns.first_order(options)?,
            _ => {}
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
            Self::ETracker(tune) => &mut tune.about,
            Self::Xm(module) => &mut module.about,
            Self::S3m(module) => &mut module.about,
            Self::It(module) => &mut module.about,
        };
        (&mut about.archive, &mut about.warnings)
    }
}
