//! The song type of version 0.1, which cannot name the formats that came later.

use crate::{AnySong, LoadError, ReadOptions, SongFile, protracker, stmf, vgm, x16, zsm};

/// A parsed song in one of the formats of version 0.1. [`AnySong`] has them all.
pub enum Song {
    Mod(protracker::Module),
    Stmf(stmf::Tune),
    Vgm(vgm::Log),
    Zsm(zsm::Log),
    X16(x16::Song),
}

impl Song {
    /// Detects the format by content and parses the file. A song of a later format is an error.
    #[deprecated = "use `AnySong::parse`"]
    pub fn parse(file: &SongFile) -> Result<Self, LoadError> {
        parse(file, &ReadOptions::default())
    }

    /// Parses a file with the user's options. A song of a later format is an error.
    #[deprecated = "use `AnySong::parse_with`"]
    pub fn parse_with(file: &SongFile, options: &ReadOptions) -> Result<Self, LoadError> {
        parse(file, options)
    }
}

impl From<Song> for AnySong {
    fn from(song: Song) -> Self {
        match song {
            Song::Mod(module) => Self::Mod(module),
            Song::Stmf(tune) => Self::Stmf(tune),
            Song::Vgm(log) => Self::Vgm(log),
            Song::Zsm(log) => Self::Zsm(log),
            Song::X16(song) => Self::X16(song),
        }
    }
}

fn parse(file: &SongFile, options: &ReadOptions) -> Result<Song, LoadError> {
    // Each file is narrowed as it is read, so that an archive gives its first song that fits.
    narrow(AnySong::parse_by(file, options, |file| narrow(AnySong::read(file)?).map(Into::into))?)
}

fn narrow(song: AnySong) -> Result<Song, LoadError> {
    let format = match song {
        AnySong::Mod(module) => return Ok(Song::Mod(module)),
        AnySong::Stmf(tune) => return Ok(Song::Stmf(tune)),
        AnySong::Vgm(log) => return Ok(Song::Vgm(log)),
        AnySong::Zsm(log) => return Ok(Song::Zsm(log)),
        AnySong::X16(song) => return Ok(Song::X16(song)),
        AnySong::ETracker(tune) => tune.about.format,
        AnySong::Xm(module) => module.about.format,
        AnySong::S3m(module) => module.about.format,
        AnySong::It(module) => module.about.format,
    };
    Err(LoadError::Unsupported(format!("`Song` holds no {format} song: use `AnySong::parse`")))
}
