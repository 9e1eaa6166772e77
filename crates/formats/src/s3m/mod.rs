//! S3M: the modules of Scream Tracker 3, and of the trackers that export its format.

mod draft;
mod effect;
mod patterns;
mod samples;
mod settings;
mod sheet;
mod writer;

pub use draft::Draft;
pub use effect::Effect;
pub use patterns::{Cell, Note, ROWS};
pub use samples::Sample;
pub use settings::{ChannelSettings, Settings};
pub use sheet::S3mSheet;
pub use writer::Writer;

use crate::pc::{self, Bytes, NO_PATTERN, Order, Patterns};
use crate::{About, LoadError, SongFile, text};

const FORMAT: &str = "S3M";
const SIGNATURE: &[u8; 4] = b"SCRM";
const SIGNATURE_AT: usize = 44;
const CHANNELS_AT: usize = 64;
const ORDERS_AT: usize = 96;
const MAX_CHANNELS: usize = 32;
/// Cells and orders name samples and patterns with a byte.
const MAX_COUNT: usize = 255;
/// The setting of a channel that the song does not have.
const UNUSED: u8 = 0xff;

pub struct Module {
    /// The replay fills in the sub-songs.
    pub about: About,
    pub writer: Writer,
    pub settings: Settings,
    pub patterns: Patterns<Cell>,
    /// The samples, from number 1.
    pub samples: Vec<Sample>,
}

/// The file's header, and the tables that follow it.
struct Header<'a> {
    bytes: Bytes<'a>,
    orders: &'a [u8],
    /// Where each sample's header and each pattern is in the file.
    samples: Vec<usize>,
    patterns: Vec<usize>,
    pans: Option<Bytes<'a>>,
}

impl<'a> Header<'a> {
    fn read(bytes: Bytes<'a>) -> Result<Self, LoadError> {
        let size = bytes.0.len();
        if size < ORDERS_AT {
            return Err(damaged(size, "the file ends inside its header"));
        }
        let [orders, samples, patterns] = [32, 34, 36].map(|at| usize::from(bytes.u16(at)));
        pc::check_limit("the number of orders", orders, pc::MAX_ORDERS)?;
        let samples_at = ORDERS_AT + orders;
        let patterns_at = samples_at + 2 * samples;
        let pans_at = patterns_at + 2 * patterns;
        if size < pans_at {
            let parts = format!("{orders} orders, {samples} samples and {patterns} patterns");
            return Err(damaged(size, format!("the file ends inside its list of {parts}")));
        }
        // Offsets are stored in paragraphs of 16 bytes.
        let offsets = |at: usize, count: usize| {
            (0..count.min(MAX_COUNT)).map(|n| 16 * usize::from(bytes.u16(at + 2 * n))).collect()
        };
        Ok(Self {
            bytes,
            orders: bytes.slice(ORDERS_AT, orders),
            samples: offsets(samples_at, samples),
            patterns: offsets(patterns_at, patterns),
            pans: (bytes.u8(53) == 252).then(|| bytes.part(pans_at, MAX_CHANNELS)),
        })
    }

    fn flags(&self) -> u16 {
        self.bytes.u16(38)
    }

    /// The tracker in the top four bits, and its version in the rest.
    fn version(&self) -> u16 {
        self.bytes.u16(40)
    }

    /// Whether this is the format's first revision, which has signed samples.
    fn is_early(&self) -> bool {
        self.bytes.u16(42) == 1
    }

    /// Each channel's setting, up to the last that is in use.
    fn channels(&self) -> &'a [u8] {
        let all = self.bytes.slice(CHANNELS_AT, MAX_CHANNELS);
        &all[..=all.iter().rposition(|&setting| setting != UNUSED).unwrap_or(0)]
    }
}

pub(crate) fn read(file: &SongFile) -> Option<Result<Module, LoadError>> {
    let bytes = Bytes(&file.bytes);
    (bytes.array(SIGNATURE_AT) == *SIGNATURE).then(|| read_module(bytes))
}

fn read_module(bytes: Bytes) -> Result<Module, LoadError> {
    let header = Header::read(bytes)?;
    let (writer, variant) = writer::identify(&header);
    let channels = header.channels().len();
    let mut warnings = Vec::new();
    let patterns = patterns::read(&header, &mut warnings);
    let fields = header.samples.iter().map(|&at| samples::header(bytes, at).slice(48, 28));
    let mut names = text::names(&Vec::from_iter([bytes.slice(0, 28)].into_iter().chain(fields)));
    let title = names.remove(0);
    Ok(Module {
        samples: samples::read(&header, writer, &names, &mut warnings)?,
        patterns: Patterns::new(channels, orders(&header)?, patterns),
        settings: Settings::read(&header, writer),
        writer,
        about: About {
            format: FORMAT,
            variant,
            title,
            channels: pc::channel_names(channels),
            instruments: names,
            warnings,
            ..About::default()
        },
    })
}

fn orders(header: &Header) -> Result<Vec<Order>, LoadError> {
    let order = |&byte: &u8| match Order::from_marked(byte) {
        Order::Pattern(pattern) if usize::from(pattern) >= header.patterns.len() => Order::Skip,
        order => order,
    };
    let mut orders: Vec<_> = header.orders.iter().map(order).collect();
    // The list is padded with end markers.
    let last = orders.iter().rposition(|order| matches!(order, Order::Pattern(_)));
    orders.truncate(last.ok_or_else(|| damaged(ORDERS_AT, NO_PATTERN))? + 1);
    Ok(orders)
}

fn damaged(offset: usize, cause: impl ToString) -> LoadError {
    LoadError::damaged(FORMAT, offset, cause)
}
