//! Dreamtracker's songs, which are dumps of the Commander X16's memory banks with no signature.

use crate::LoadError;

const BANK_BYTES: usize = 8192;
const FIRST_BYTE: u8 = 2;
/// Every bank but these adds one byte to the file besides its own.
const PLAIN_BANKS: usize = 2;

/// The test is drawn from the songs that come with the tracker, not from a specification.
pub fn identify(bytes: &[u8]) -> Option<LoadError> {
    let banks = bytes.strip_prefix(&[FIRST_BYTE])?.get(PLAIN_BANKS * BANK_BYTES..)?;
    (!banks.is_empty() && banks.len().is_multiple_of(BANK_BYTES + 1)).then_some(
        LoadError::Foreign {
            format: "a Dreamtracker song (DTR)",
            advice: "Dreamtracker exports it as ZSM, from its file menu",
        },
    )
}
