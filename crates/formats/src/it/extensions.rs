//! The optional blocks after the header, and OpenMPT's additions to the instruments.

use super::header::Header;
use super::instrument::Instrument;
use crate::pc::{Bytes, Extensions};

/// Nine global macros, 16 for `SFx` and 128 fixed ones, of 32 bytes each.
pub(super) const MACROS_LENGTH: usize = (9 + 16 + 128) * 32;

/// What lies between the header and the first instrument, sample or pattern.
pub(super) struct Preamble<'a> {
    pub macros: Option<&'a [u8]>,
    /// ModPlug's names and plugins.
    pub chunks: Extensions<'a>,
}

impl<'a> Preamble<'a> {
    pub fn read(file: Bytes<'a>, header: &Header) -> Self {
        let end = header.first_part().filter(|&at| at >= header.end).unwrap_or(file.0.len());
        let mut rest = file.part(0, end).rest(header.end);
        // Early versions of Schism Tracker announce a history and store none.
        if header.has_history() {
            rest = rest.get(2 + 8 * usize::from(Bytes(rest).u16(0))..).unwrap_or(rest);
        }
        let macros = rest.get(..MACROS_LENGTH).filter(|_| header.has_macros());
        Self { macros, chunks: Extensions::read(&rest[macros.map_or(0, <[u8]>::len)..], 0) }
    }
}

/// Applies the fields that follow the last sample, in `trailer`.
pub(super) fn extend_instruments(instruments: &mut [Instrument], trailer: &Extensions) {
    for (index, instrument) in instruments.iter_mut().enumerate() {
        let field = |name| trailer.instrument_number(name, index);
        instrument.fade_out =
            field(b"..OF").map_or(instrument.fade_out, |by| by.min(0x8000) as u16);
        instrument.has_plugin |= field(b".PiM").is_some_and(|plugin| plugin != 0);
        instrument.is_high_pass = field(b"..MF").filter(|&mode| mode < 2).map(|mode| mode == 1);
    }
}
