//! XM: the modules of FastTracker 2, and of the trackers that took up its format.

mod draft;
mod effect;
mod instruments;
mod patterns;
mod settings;
mod sheet;
mod writer;

pub use draft::Draft;
pub use effect::{Effect, VolumeCommand};
pub use instruments::{AutoVibrato, Instrument, NOTES, Sample};
pub use patterns::Cell;
pub use settings::{PanLaw, Settings, TempoMode};
pub use sheet::XmSheet;
pub use writer::Writer;

use crate::pc::{self, Bytes, Extensions, NO_PATTERN, Order, Patterns};
use crate::{About, LoadError, SongFile, text};
use instruments::InstrumentReader;

const FORMAT: &str = "XM";
const SIGNATURE: &[u8] = b"Extended Module: ";
/// Where the header's stated size counts from.
const HEADER_SIZE_AT: usize = 60;
const ORDERS_AT: usize = 80;
/// Before this version, instruments come ahead of the patterns, and samples after them.
const MODERN_VERSION: u16 = 0x104;

pub struct Module {
    /// The replay fills in the sub-songs.
    pub about: About,
    pub writer: Writer,
    pub settings: Settings,
    pub patterns: Patterns<Cell>,
    /// The instruments, from number 1.
    pub instruments: Vec<Instrument>,
}

/// The fields of the file's header that say how to read the rest.
struct Header<'a> {
    bytes: Bytes<'a>,
    version: u16,
    orders: &'a [u8],
    channels: usize,
    patterns: usize,
    instruments: usize,
}

impl<'a> Header<'a> {
    fn read(bytes: Bytes<'a>) -> Result<Self, LoadError> {
        let size = bytes.0.len();
        if size < ORDERS_AT {
            return Err(damaged(size, "the file ends inside its header"));
        }
        let [orders, channels, patterns, instruments] =
            [64, 68, 70, 72].map(|at| usize::from(bytes.u16(at)));
        if channels == 0 {
            return Err(damaged(68, "the song has no channels"));
        }
        pc::check_limit("the number of channels", channels, pc::MAX_CHANNELS)?;
        pc::check_limit("the number of orders", orders, pc::MAX_ORDERS)?;
        // Each pattern and instrument starts with four bytes that give its size.
        if size < ORDERS_AT + orders + 4 * (patterns + instruments) {
            let parts =
                format!("{orders} orders, {patterns} patterns and {instruments} instruments");
            return Err(damaged(size, format!("the file ends too early to hold its {parts}")));
        }
        if bytes.u32(HEADER_SIZE_AT) as usize > size - HEADER_SIZE_AT {
            return Err(damaged(HEADER_SIZE_AT, "the header runs past the end of the file"));
        }
        let orders = bytes.slice(ORDERS_AT, orders);
        Ok(Self { bytes, version: bytes.u16(58), orders, channels, patterns, instruments })
    }

    fn title(&self) -> &'a [u8] {
        self.bytes.slice(17, 20)
    }

    fn tracker(&self) -> &'a [u8] {
        self.bytes.slice(38, 20)
    }

    fn size(&self) -> usize {
        self.bytes.u32(HEADER_SIZE_AT) as usize
    }

    fn flags(&self) -> u16 {
        self.bytes.u16(74)
    }
}

pub(crate) fn read(file: &SongFile) -> Option<Result<Module, LoadError>> {
    let is_marked = file.bytes.get(..SIGNATURE.len())?.eq_ignore_ascii_case(SIGNATURE);
    is_marked.then(|| read_module(Bytes(&file.bytes)))
}

fn read_module(bytes: Bytes) -> Result<Module, LoadError> {
    let header = Header::read(bytes)?;
    let mut at = HEADER_SIZE_AT + header.size();
    let mut reader = InstrumentReader::new(bytes);
    let stored = if header.version >= MODERN_VERSION {
        let stored = patterns::read(&header, &mut at);
        for _ in 0..header.instruments {
            reader.read_headers(&mut at);
            reader.read_data(&mut at)?;
        }
        stored
    } else {
        (0..header.instruments).for_each(|_| reader.read_headers(&mut at));
        let stored = patterns::read(&header, &mut at);
        reader.read_data(&mut at)?;
        stored
    };
    let extensions = Extensions::read(bytes.rest(at), header.instruments);
    let (writer, variant) = writer::identify(&header, &reader.marks, &extensions);

    let orders = orders(&header, writer, stored.patterns.len())?;
    let mut warnings = Vec::from_iter(stored.warning);
    warnings.extend(reader.warnings());
    warnings.extend(extensions.plugin_warning());
    let mut names = text::names(&[&[header.title()], &reader.names[..]].concat());
    Ok(Module {
        about: About {
            format: FORMAT,
            variant,
            title: names.remove(0),
            author: extensions.author(),
            channels: extensions.channel_names(header.channels),
            instruments: names,
            warnings,
            ..About::default()
        },
        writer,
        settings: Settings::read(&header, writer, &extensions),
        patterns: Patterns::new(header.channels, orders, stored.patterns),
        instruments: reader.instruments,
    })
}

fn orders(header: &Header, writer: Writer, patterns: usize) -> Result<Vec<Order>, LoadError> {
    let order = |&pattern: &u8| match pattern {
        _ if usize::from(pattern) < patterns => Order::Pattern(pattern.into()),
        // ModPlug keeps S3M's end marker in an XM.
        255 if writer.is_modplug_family() => Order::End,
        _ => Order::Skip,
    };
    // FastTracker plays the first pattern of a song that has no orders.
    let stored = if header.orders.is_empty() { &[0] } else { header.orders };
    let orders: Vec<_> = stored.iter().map(order).collect();
    let plays = orders.iter().any(|order| matches!(order, Order::Pattern(_)));
    plays.then_some(orders).ok_or_else(|| damaged(ORDERS_AT, NO_PATTERN))
}

fn damaged(offset: usize, cause: impl ToString) -> LoadError {
    LoadError::damaged(FORMAT, offset, cause)
}
