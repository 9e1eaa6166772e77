//! Tells which tracker wrote a file. Several sign with FastTracker's name, and play differently.

use super::Header;
use super::instruments::{ADPCM, INSTRUMENT_BYTES};
use crate::pc::{Bytes, Extensions};
use crate::text;

pub(super) const FASTTRACKER: &[u8] = b"FastTracker v2.00   ";
/// The size that FastTracker gives its header, which always has room for 256 orders.
pub(super) const FASTTRACKER_HEADER: usize = 276;
const FASTTRACKER_EMPTY_INSTRUMENT: usize = 33;
/// Among OpenMPT's playback flags: the one switch of early versions, and its later flag for
/// FastTracker's arpeggio.
const COMPATIBLE_FLAGS: [usize; 2] = [0, 51];

/// Whose rules a song was written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writer {
    FastTracker,
    /// ModPlug Tracker, or OpenMPT with its compatible playback off.
    ModPlug,
    /// OpenMPT, playing by FastTracker's rules.
    OpenMpt,
    MadTracker,
    Skale,
    /// Another tracker or a converter, which is taken to follow FastTracker.
    Other,
}

impl Writer {
    /// Whether the song can hold ModPlug's own effects and order markers.
    pub fn is_modplug_family(self) -> bool {
        matches!(self, Self::ModPlug | Self::OpenMpt)
    }
}

/// What the instruments show of their writer.
#[derive(Default)]
pub(super) struct Marks {
    /// ModPlug writes a whole header for an empty instrument, and leaves its sample size zero.
    has_long_empty_instrument: bool,
    /// An empty instrument that is in neither ModPlug's form nor FastTracker's.
    has_odd_empty_instrument: bool,
    /// FastTracker stores the length of each sample's name, in a byte that ModPlug leaves zero.
    has_name_lengths: bool,
    has_adpcm: bool,
    /// ModPlug does not write an instrument's MIDI settings.
    has_midi_settings: bool,
}

impl Marks {
    pub fn see<'a>(&mut self, instrument: Bytes, samples: impl Iterator<Item = Bytes<'a>>) {
        if instrument.u16(27) == 0 {
            match (instrument.u32(0) as usize, instrument.u32(29)) {
                (INSTRUMENT_BYTES, 0) => self.has_long_empty_instrument = true,
                (0 | FASTTRACKER_EMPTY_INSTRUMENT, _) => {}
                _ => self.has_odd_empty_instrument = true,
            }
        }
        for sample in samples {
            self.has_midi_settings |= instrument.u32(241) != 0 || instrument.u8(247) != 0;
            self.has_name_lengths |= !matches!(sample.u8(17), 0 | ADPCM);
            self.has_adpcm |= sample.u8(17) == ADPCM;
        }
    }
}

/// The writer, and the name to show for it.
pub(super) fn identify(header: &Header, marks: &Marks, chunks: &Extensions) -> (Writer, String) {
    let tracker = header.tracker();
    if chunks.is_from_openmpt || tracker.starts_with(b"OpenMPT ") {
        let flags = chunks.chunk(b".FSM").unwrap_or(Bytes(&[]));
        let is_set = |flag: &usize| flags.u8(flag / 8) >> (flag % 8) & 1 != 0;
        // A song that was exported for other players has no chunks.
        let is_compatible = !chunks.is_from_openmpt || COMPATIBLE_FLAGS.iter().any(is_set);
        return (if is_compatible { Writer::OpenMpt } else { Writer::ModPlug }, "OpenMPT".into());
    }
    let claims_fasttracker = tracker == FASTTRACKER && header.size() == FASTTRACKER_HEADER;
    let (writer, name) = match tracker {
        _ if claims_fasttracker && shows_modplug(header, marks, chunks) => {
            (Writer::ModPlug, "ModPlug Tracker")
        }
        b"FastTracker v 2.00  " => (Writer::ModPlug, "ModPlug Tracker"),
        _ if claims_fasttracker => (Writer::FastTracker, "FastTracker 2"),
        _ if tracker.starts_with(b"Fasttracker II clone") => (Writer::FastTracker, "FastTracker 2"),
        _ if tracker.starts_with(b"MadTracker 2.0") => (Writer::MadTracker, "MadTracker 2"),
        _ if tracker.starts_with(b"Skale Tracker") || tracker.starts_with(b"Sk@le Tracker") => {
            (Writer::Skale, "Skale Tracker")
        }
        _ => {
            let name = text::name(tracker);
            let is_named = !name.is_empty() && tracker != FASTTRACKER;
            return (Writer::Other, if is_named { name } else { "unknown tracker".into() });
        }
    };
    (writer, name.into())
}

fn shows_modplug(header: &Header, marks: &Marks, chunks: &Extensions) -> bool {
    // FastTracker pads a title with spaces.
    let has_c_title = header.title().contains(&0) && !marks.has_adpcm;
    let has_wide_filter = header.flags() & 0x1000 != 0;
    let has_sign =
        has_c_title || has_wide_filter || marks.has_long_empty_instrument || !chunks.is_empty();
    let is_ruled_out =
        marks.has_name_lengths || marks.has_midi_settings || marks.has_odd_empty_instrument;
    has_sign && !is_ruled_out && header.version >= super::MODERN_VERSION
}
