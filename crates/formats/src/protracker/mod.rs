//! MOD: the modules of Soundtracker, NoiseTracker, ProTracker and their PC successors.

mod detect;
mod draft;
mod effect;
mod layout;
pub(crate) mod packers;
mod patterns;
pub mod periods;
mod samples;
mod sheet;
mod synths;
mod unplayed;

pub use crate::options::{Rules, Timing};
pub use draft::Draft;
pub use effect::Effect;
pub use patterns::{Cell, Patterns, ROWS};
pub use samples::Sample;
pub use sheet::ModSheet;

use crate::{About, LoadError, ReadOptions, SongFile, text};
use layout::Layout;

const FORMAT: &str = "MOD";
const PACKED: &str = "if an Amiga module packer made it, Pro-Wizard can restore it";
/// Soundtracker's default tempo, which later trackers left in the byte after the song's length.
const DEFAULT_TEMPO: u8 = 120;

pub struct Module {
    /// The replay fills in the rules, the timing and the sub-songs.
    pub about: About,
    /// The rules that were detected from the file.
    pub rules: Rules,
    pub samples: Vec<Sample>,
    pub patterns: Patterns,
    /// The order that follows the last.
    pub restart: u8,
    /// The tempo at the start, under CIA timing.
    pub bpm: u16,
    /// Whether the byte after the song's length is ProTracker's 127, which older trackers lack.
    pub has_protracker_mark: bool,
    /// Whether the tag is `M.K.`, which NoiseTracker and ProTracker both wrote.
    pub has_shared_tag: bool,
    /// The user's choices. Any first order has been checked to lie inside the song.
    pub chosen: ReadOptions,
}

impl Module {
    /// Whether a sample with data has a loop length of zero, which is how PC trackers write "no
    /// loop". A few of ProTracker's songs have it too.
    pub fn has_pc_mark(&self) -> bool {
        samples::have_pc_mark(&self.samples)
    }

    pub(crate) fn choose(&mut self, options: &ReadOptions) -> Result<(), LoadError> {
        let last = self.patterns.orders() - 1;
        if let Some(order) = options.first_order.filter(|&order| order > last) {
            let cause = format!("the song has no order {order} to start at; its last is {last}");
            return Err(LoadError::Unsupported(cause));
        }
        self.chosen = options.clone();
        Ok(())
    }
}

/// Reads a module of 31 samples, which has a tag at byte 1080.
pub(crate) fn read_tagged(file: &SongFile) -> Option<Result<Module, LoadError>> {
    Some(read(&file.bytes, Layout::tagged(&file.bytes)?))
}

/// Reads a module of 15 samples. It has no tag, so it is recognised by plausible contents.
pub(crate) fn read_untagged(file: &SongFile) -> Option<Result<Module, LoadError>> {
    let module = layout::is_plausible_without_tag(&file.bytes)
        .then(|| read(&file.bytes, Layout::UNTAGGED))?;
    let is_music = |module: &Module| module.patterns.is_plausible();
    module.as_ref().map_or(file.is_named("mod"), is_music).then_some(module)
}

/// Explains what is wrong with a file that is named as a module but was not recognised.
pub(crate) fn explain_unmarked(file: &SongFile) -> Option<LoadError> {
    file.is_named("mod").then(|| layout::missing_tag(&file.bytes))
}

fn read(bytes: &[u8], mut layout: Layout) -> Result<Module, LoadError> {
    // Some packers keep enough of the header to pass for a module.
    if let Some(refusal) = packers::identify(bytes) {
        return Err(refusal);
    }
    let headers = samples::read_headers(bytes, &layout);
    let table = layout.order_table();
    let (length, after_length) = (usize::from(bytes[table - 2]), bytes[table - 1]);
    if length == 0 {
        return Err(damaged(table - 2, "the song has no orders"));
    }
    let orders = &bytes[table..table + layout::ORDERS];
    if layout.is_mods_grave(bytes, &headers) {
        layout = Layout::MODS_GRAVE;
    }

    let (patterns, end) = Patterns::read(bytes, &layout, orders, length, &headers)?;
    let stored = samples::read_data(&bytes[end..], &headers, &layout);
    let rules = detect::rules(&layout, after_length, &patterns, &stored);
    let mut warnings = Vec::new();
    if stored.missing > 0 {
        let (size, missing) = (bytes.len(), stored.missing);
        warnings.push(format!(
            "the file ends at byte {size}, and {missing} bytes of sample data play as silence"
        ));
    }
    if patterns.look_packed() {
        warnings.push(format!("most notes in the module are in no scale: {PACKED}"));
    }
    warnings.extend(synths::warning(&layout, &headers, &patterns));
    let restarts = layout.samples == 31 && after_length != DEFAULT_TEMPO;
    let fields = [&bytes[..20]].into_iter().chain(headers.iter().map(|header| &header.name[..]));
    let mut names = text::names(&fields.collect::<Vec<_>>());
    Ok(Module {
        about: About {
            format: FORMAT,
            variant: layout.variant.to_string(),
            title: names.remove(0),
            channels: (1..=layout.channels).map(|number| format!("Channel {number}")).collect(),
            instruments: names,
            warnings,
            ..About::default()
        },
        rules,
        samples: stored.samples,
        restart: if restarts && usize::from(after_length) < length { after_length } else { 0 },
        bpm: if layout.samples == 15 { soundtracker_bpm(after_length) } else { 125 },
        has_protracker_mark: after_length == 127,
        has_shared_tag: layout.variant == "M.K.",
        chosen: ReadOptions::default(),
        patterns,
    })
}

/// Soundtracker's tempo byte sets a CIA timer. Its default, 120, stands for the video rate.
fn soundtracker_bpm(tempo: u8) -> u16 {
    match tempo {
        0 | DEFAULT_TEMPO | 221.. => 125,
        _ => (709_379.0 * 2.5 / (122.0 * f64::from(240 - tempo))).round() as u16,
    }
}

fn damaged(offset: usize, cause: impl ToString) -> LoadError {
    LoadError::damaged(FORMAT, offset, cause)
}
