//! Where things are in a module, as told by its tag.

use std::borrow::Cow;

use super::samples::{self, SampleHeader};
use super::{PACKED, Rules, damaged};
use crate::LoadError;
use crate::text::without_padding;

pub const ORDERS: usize = 128;
pub const TAG: usize = 1080;

pub struct Layout {
    pub variant: Cow<'static, str>,
    pub channels: usize,
    pub samples: usize,
    /// The offset of the first pattern.
    pub patterns: usize,
    /// Startrekker stores eight channels as two patterns of four, and doubles the orders.
    pub halved: bool,
    /// The rules that the tag implies. The content can overrule them.
    pub rules: Rules,
}

impl Layout {
    pub const UNTAGGED: Self = Self {
        variant: Cow::Borrowed("15 samples"),
        channels: 4,
        samples: 15,
        patterns: 600,
        halved: false,
        rules: Rules::Soundtracker,
    };

    pub const MODS_GRAVE: Self = Self {
        variant: Cow::Borrowed("Mod's Grave"),
        channels: 8,
        samples: 31,
        patterns: TAG + 4,
        halved: false,
        rules: Rules::Pc,
    };

    pub fn tagged(bytes: &[u8]) -> Option<Self> {
        let tag: &[u8; 4] = bytes.get(TAG..)?.first_chunk()?;
        let digit = |byte: u8| usize::from(byte - b'0');
        let (channels, rules) = match *tag {
            _ if [b"M.K.", b"M!K!", b"M&K&"].contains(&tag) => (4, Rules::ProTracker),
            // OpenMPT lists these tags for ProTracker 3.6 and a few hacked modules.
            _ if [b"PATT", b"NSMS", b"LARD"].contains(&tag) => (4, Rules::ProTracker),
            _ if [b"M&K!", b"N.T.", b"FEST"].contains(&tag) => (4, Rules::NoiseTracker),
            _ if [b"OCTA", b"OKTA"].contains(&tag) => (8, Rules::Pc),
            [b'F', b'L', b'T', n @ (b'4' | b'6' | b'8')]
            | [b'E', b'X', b'O', n @ (b'4' | b'8')] => (digit(n), Rules::Startrekker),
            [n @ b'1'..=b'9', b'C', b'H', b'N']
            | [b'C', b'D', n @ (b'6' | b'8'), b'1']
            | [b'T', b'D', b'Z', n @ b'1'..=b'9']
            | [b'F', b'A', b'0', n @ (b'4' | b'6' | b'8')] => (digit(n), Rules::Pc),
            [tens @ b'0'..=b'9', ones @ b'0'..=b'9', b'C', b'H' | b'N'] => {
                (10 * digit(tens) + digit(ones), Rules::Pc)
            }
            _ => return None,
        };
        Some(Self {
            variant: tag.iter().copied().map(char::from).collect(),
            channels,
            samples: 31,
            // Digital Tracker puts four more bytes after its tag.
            patterns: TAG + if tag.starts_with(b"FA") { 8 } else { 4 },
            halved: channels == 8 && rules == Rules::Startrekker,
            rules,
        })
    }

    pub fn order_table(&self) -> usize {
        samples::HEADERS + self.samples * samples::HEADER_BYTES + 2
    }

    /// Mod's Grave put eight channels under ProTracker's tag. Only the size shows it, and since
    /// padding can give the same size, the converter's fixed settings must be there too.
    pub fn is_mods_grave(&self, bytes: &[u8], headers: &[SampleHeader]) -> bool {
        let table = self.order_table();
        let patterns = bytes[table..table + ORDERS].iter().max().map_or(0, |&n| usize::from(n) + 1);
        let samples: usize = headers.iter().map(|header| header.length).sum();
        let (four_end, size) = (self.patterns + patterns * 1024, patterns * 1024);
        let (content, end) = (without_padding(bytes).len(), four_end + size + samples);
        let is_padded = bytes.len() > end && (four_end + samples + 1..=end).contains(&content);
        self.variant == "M.K."
            && bytes[table - 1] == 0
            && (bytes.len() & !1 == end || is_padded)
            && headers.iter().all(|h| h.length == 0 || (h.volume, h.finetune) == (64, 0))
            && super::patterns::look_like_cells(&bytes[four_end..four_end + size])
    }
}

/// Whether the first 600 bytes could be the header of a module with 15 samples.
pub fn is_plausible_without_tag(bytes: &[u8]) -> bool {
    let layout = Layout::UNTAGGED;
    let Some(table) = bytes.get(layout.order_table() - 2..layout.patterns) else { return false };
    let headers = samples::read_headers(bytes, &layout);
    let (length, orders) = (usize::from(table[0]), &table[2..]);
    (1..=ORDERS).contains(&length)
        && orders[..length].iter().all(|&pattern| pattern < 64)
        && headers.iter().all(|header| header.volume <= 64 && header.finetune < 16)
        && headers.iter().any(|header| header.length > 2)
}

/// The error for a file that is named as a module but is not one.
pub fn missing_tag(bytes: &[u8]) -> LoadError {
    match bytes.get(TAG..TAG + 4) {
        None => damaged(bytes.len(), "the file ends inside the header"),
        Some(tag) => {
            let tag = tag.escape_ascii();
            damaged(
                TAG,
                format!("\"{tag}\" is no known tag, and it is no 15-sample module; {PACKED}"),
            )
        }
    }
}
