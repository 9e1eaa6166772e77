//! Impulse Tracker modules, as Impulse Tracker, Schism Tracker, ModPlug Tracker and OpenMPT write
//! them. `docs/formats/it.md` describes what is read.

mod compression;
mod draft;
mod effect;
mod extensions;
mod header;
mod instrument;
mod legacy;
mod macros;
mod pattern;
mod quirks;
mod sample;
mod sheet;
mod unplayed;
mod writer;

pub use draft::Draft;
pub use effect::{Effect, EnvelopeKind, PitchSlide, Slide, Special, VolumeCommand, Wave};
pub use header::{ChannelSetup, MixLevels, Settings, TempoMode};
pub use instrument::{DuplicateCheck, Instrument, KEYS, Mapping, NoteAction};
pub use macros::{Macros, Message};
pub use pattern::{Cell, Note};
pub use quirks::{Quirk, Quirks};
pub use sample::{AutoVibrato, Sample};
pub use sheet::ItSheet;

use crate::pc::{Bytes, Extensions, Patterns};
use crate::{About, LoadError, SongFile, text};
use extensions::Preamble;
use header::Header;
use writer::Writer;

const FORMAT: &str = "IT";

#[non_exhaustive]
pub struct Module {
    pub about: About,
    pub settings: Settings,
    pub quirks: Quirks,
    pub channels: Vec<ChannelSetup>,
    pub patterns: Patterns<Cell>,
    /// `None` in sample mode, where the instrument column names samples.
    pub instruments: Option<Vec<Instrument>>,
    pub samples: Vec<Sample>,
    pub macros: Macros,
}

pub(crate) fn read(file: &SongFile) -> Option<Result<Module, LoadError>> {
    // A few early versions of OpenMPT gave their own variant another signature.
    matches!(file.bytes.first_chunk(), Some(b"IMPM" | b"tpm.")).then(|| parse(Bytes(&file.bytes)))
}

fn parse(file: Bytes) -> Result<Module, LoadError> {
    let header = Header::read(file)?;
    let mut warnings = Vec::new();
    let preamble = Preamble::read(file, &header);
    let mut instruments = instrument::read_all(file, &header, &mut warnings);
    let (mut samples, samples_end) = sample::read_all(file, &header, &mut warnings)?;
    let (stored, patterns_end) = pattern::find_all(file, &header, &mut warnings)?;
    let trailer = file.rest(samples_end.max(patterns_end));
    let trailer = Extensions::read(trailer, instruments.as_ref().map_or(0, Vec::len));

    let writer = Writer::detect(&header, &trailer);
    let quirks = Quirks::of(&writer, &trailer, header.has_linear_slides());
    let patterns = pattern::unpack_all(&stored, &header, |cell| legacy::cell(cell, &writer))?;
    let channels = patterns.channels();
    extensions::extend_instruments(instruments.as_deref_mut().unwrap_or_default(), &trailer);
    legacy::sounds(instruments.as_deref_mut().unwrap_or_default(), &mut samples, &writer);

    let name_fields: Vec<_> = match &instruments {
        Some(_) => header.instruments.iter().map(|&at| instrument::name(file, at)).collect(),
        // The instrument column cannot name any more.
        None => header.samples.iter().take(255).map(|&at| sample::name(file, at)).collect(),
    };
    let mut names = text::names(&[&[header.title()], &name_fields[..]].concat());
    let title = names.remove(0);
    warnings.extend(preamble.chunks.plugin_warning());
    warnings.extend(unplayed::warnings(&patterns, instruments.as_deref(), &samples, &writer));
    let about = About {
        format: FORMAT,
        variant: writer.name.clone(),
        title,
        author: trailer.author(),
        channels: preamble.chunks.channel_names(channels),
        instruments: names,
        warnings,
        ..About::default()
    };
    Ok(Module {
        about,
        settings: Settings::read(&header, &trailer, &writer, channels),
        quirks,
        channels: (0..channels).map(|channel| header.channel(channel)).collect(),
        patterns,
        instruments,
        samples,
        macros: Macros::read(preamble.macros, &header),
    })
}
