//! Writes a song as something other than sound: a MIDI file, a chip log or X16 patterns.

mod midi;

use std::path::Path;

use rowlock_formats::vgm::Log;
use rowlock_formats::{AnySong, SongFile};

pub use crate::chip_log::ExportError;
use crate::chip_log::{vgm, zsm};
use crate::options::LoadOptions;
use crate::output::Options;
use crate::settings::Chip;
use crate::track::Track;

/// The banked memory of an X16 as it is sold, and of one that is fully fitted.
const X16_MEMORY_BYTES: [usize; 2] = [512 << 10, 2 << 20];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Midi,
    Vgm,
    /// VGM, packed with gzip.
    Vgz,
    Zsm,
    X16p,
}

impl Format {
    pub const ALL: [Self; 5] = [Self::Midi, Self::Vgm, Self::Vgz, Self::Zsm, Self::X16p];

    /// The format that a file's name asks for.
    pub fn of(path: &Path) -> Option<Self> {
        let ending = path.extension()?.to_ascii_lowercase();
        let midi = (ending == "midi").then_some(Self::Midi);
        Self::ALL.into_iter().find(|format| ending == format.ending()).or(midi)
    }

    /// The file name's extension, without the dot.
    pub fn ending(self) -> &'static str {
        match self {
            Self::Midi => "mid",
            Self::Vgm => "vgm",
            Self::Vgz => "vgz",
            Self::Zsm => "zsm",
            Self::X16p => "x16p",
        }
    }

    /// The chip that a log is for.
    pub fn chip(self) -> Option<Chip> {
        match self {
            Self::Vgm | Self::Vgz => Some(Chip::Saa1099),
            Self::Zsm => Some(Chip::X16),
            Self::Midi | Self::X16p => None,
        }
    }
}

pub struct Export {
    /// The file's contents, for [`write_file`](crate::bounce::write_file).
    pub bytes: Vec<u8>,
    /// Warnings of damage in the song, and of what the file leaves out.
    pub warnings: Vec<String>,
}

/// Loads a song and exports it. A log for another chip than the song's holds its translation,
/// in the [one-chip arrangement](LoadOptions::one_chip).
///
/// A MIDI file follows the sync settings, tempo, loops and split of `options`, and so lines up
/// with stems that are bounced with them. The other formats hold the song as it is written. A
/// YM2151 VGM stays one, unless the settings choose the SAA1099.
pub fn export(
    file: &SongFile,
    loading: &LoadOptions,
    format: Format,
    options: &Options,
) -> Result<Export, ExportError> {
    let song = AnySong::parse_with(file, &loading.reading)?;
    // A log that stays in its format keeps its own writes and timing.
    let stays = match (&song, format) {
        (AnySong::Vgm(log), Format::Vgm | Format::Vgz) => {
            log.ym2151.is_none() || options.settings.chip != Some(Chip::Saa1099)
        }
        (AnySong::Zsm(_), Format::Zsm) => true,
        _ => false,
    };
    let chip = format.chip().filter(|_| !stays);
    let track = Track::load_with(
        file,
        &LoadOptions { one_chip: true, ..loading.clone() },
        chip.as_slice(),
    )?;
    let mut warnings = track.about().warnings.clone();
    let score = chip.and_then(|chip| track.score(chip));
    if chip.is_some() && score.is_none() {
        return Err(ExportError::Unfit(warnings.join("; ")));
    }
    let vgm = |log: Log| if format == Format::Vgz { log.to_vgz() } else { log.to_vgm() };
    let bytes = match (format, score, song) {
        (Format::Midi, ..) => midi::write(&track, options)?,
        (Format::Zsm, Some(score), _) => {
            zsm::log(track.timeline(), score, &mut warnings)?.to_zsm()?
        }
        (_, Some(score), _) => {
            vgm(vgm::log(track.about(), track.timeline(), score, &mut warnings)?)
        }
        (Format::Vgm | Format::Vgz, _, AnySong::Vgm(log)) => vgm(log),
        (Format::Zsm, _, AnySong::Zsm(log)) => log.to_zsm()?,
        (Format::X16p, _, AnySong::X16(song)) => {
            if song.has_own_instruments() {
                warnings
                    .push("a .x16p holds no instruments, and plays on the built-in ones".into());
            }
            song.to_x16p()?
        }
        _ => {
            let format = track.about().format;
            return Err(ExportError::Unfit(format!("this {format} song has no X16 patterns")));
        }
    };
    if format == Format::Zsm && bytes.len() > X16_MEMORY_BYTES[1] {
        warnings.push("the ZSM is larger than the 2 MiB that an X16's memory can hold".into());
    } else if format == Format::Zsm && bytes.len() > X16_MEMORY_BYTES[0] {
        warnings.push("the ZSM needs an X16 with more than 512 KB".into());
    }
    Ok(Export { bytes, warnings })
}
