//! The files of a stem folder.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use rowlock_chips::dsp::{CHUNK, Signal};

use super::encoder::{Encoder, Spec};
use super::signals::peak;
use super::{BounceError, Destination, Options, Split, safe_name};
use crate::track::Track;

/// A stem names this as the software that wrote it. No other file is ever taken for a stale one.
const SOFTWARE: &str = "Rowlock stem";
/// The level that counts as silence: -144 dB, which is nothing at 24 bits.
const SILENCE: f32 = 1.0 / (1 << 24) as f32;

pub struct Stem {
    pub path: PathBuf,
    pub bus: usize,
    /// The encoder, which opens on the first sound, or on the first frame if the stem keeps
    /// silence.
    pub encoder: Option<Encoder<'static>>,
    /// [`SOFTWARE`], and then what tells the song from others.
    software: String,
    keeps_silence: bool,
    silent_frames: u64,
}

impl Stem {
    /// A stem for each of `buses` buses that can sound.
    pub fn all(track: &Track, options: &Options, buses: usize, folder: &Path) -> Vec<Self> {
        let split = options.split;
        let keeps_silence = split == Split::Channel && !options.skip_silent;
        let digits = (buses - 1).to_string().len().max(2);
        let software = format!("{SOFTWARE} {:08x}", fingerprint(track));
        let stem = |number| {
            let name = safe_name(split.name_in_song(track, number));
            let name = name.unwrap_or_else(|| split.plain_name(number));
            let path =
                folder.join(format!("{number:0digits$}-{name}.{}", options.container.ending()));
            Self {
                path,
                bus: number,
                encoder: None,
                software: software.clone(),
                keeps_silence,
                silent_frames: 0,
            }
        };
        (usize::from(split == Split::Channel)..buses).map(stem).collect()
    }

    fn open(&mut self, spec: &Spec) -> Result<(), BounceError> {
        let (to, seed) = (Destination::File(self.path.clone()), 1 + self.bus as u64);
        let encoder = self.encoder.insert(Encoder::new(to, spec, &self.software, seed)?);
        (0..self.silent_frames).step_by(CHUNK).try_for_each(|done| {
            let frames = (self.silent_frames - done).min(CHUNK as u64) as usize;
            encoder.write(&Signal::default(), &[0.0; CHUNK][..frames])
        })
    }

    /// Writes a frame for each gain.
    pub fn write(
        &mut self,
        signal: &Signal,
        gains: &[f32],
        spec: &Spec,
    ) -> Result<(), BounceError> {
        if self.encoder.is_none()
            && (self.keeps_silence || peak(signal, gains.len()) * gains[0] > SILENCE)
        {
            self.open(spec)?;
        }
        match &mut self.encoder {
            Some(encoder) => encoder.write(signal, gains)?,
            None => self.silent_frames += gains.len() as u64,
        }
        Ok(())
    }
}

/// The files in `folder` that a bounce with these options can replace, and that are not stems of
/// this very song.
pub fn stems_of_other_songs(track: &Track, options: &Options, folder: &Path) -> Vec<PathBuf> {
    let stems = Stem::all(track, options, options.split.last_bus(track) + 1, folder).into_iter();
    let is_other = |stem: &Stem| {
        stem.path.is_file() && names_software(&stem.path, &stem.software) != Some(true)
    };
    stems.filter(is_other).map(|stem| stem.path).collect()
}

/// A checksum of a song's names and notes, which is the same however the song is packed or played.
fn fingerprint(track: &Track) -> u32 {
    let (about, timeline, mut sum) = (track.about(), track.timeline(), crc32fast::Hasher::new());
    [&about.title, &about.author]
        .into_iter()
        .chain(&about.instruments)
        .for_each(|name| sum.update(name.as_bytes()));
    for tick in 0..timeline.first_pass() {
        for (channel, voice) in (0..).zip(timeline.voices(tick)).filter(|(_, voice)| voice.onset) {
            sum.update(&(tick as u32).to_le_bytes());
            sum.update(&[channel, voice.instrument, voice.pitch().round() as u8]);
        }
    }
    sum.finalize()
}

/// The stems that other bounces have left in a folder. A DAW would play them along with the `fresh`
/// ones.
pub fn stale(folder: &Path, fresh: &[PathBuf]) -> Vec<PathBuf> {
    // A file system that ignores case can list a fresh stem under the name that it replaced.
    let real = |path: &PathBuf| path.canonicalize().ok();
    let fresh: Vec<_> = fresh.iter().map(real).collect();
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
    let mut stale: Vec<_> = (files.map(|entry| entry.path()))
        .filter(|path| !fresh.contains(&real(path)) && names_software(path, SOFTWARE) == Some(true))
        .collect();
    stale.sort();
    stale
}

/// A WAV names its software at its end, and a FLAC near its start.
fn names_software(path: &Path, software: &str) -> Option<bool> {
    let (number, _) = path.file_name()?.to_str()?.split_once('-')?;
    number.parse::<u8>().ok()?;
    let from = match path.extension()?.to_str()? {
        "wav" => SeekFrom::End(-32),
        "flac" => SeekFrom::Start(0),
        _ => return None,
    };
    let (mut file, mut bytes) = (File::open(path).ok()?, Vec::new());
    file.seek(from).ok()?;
    file.take(1 << 16).read_to_end(&mut bytes).ok()?;
    Some(bytes.windows(software.len()).any(|window| window == software.as_bytes()))
}
