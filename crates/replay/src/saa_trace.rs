//! The trace that the SAA1099's trackers share.

use std::fmt::Write;

use rowlock_chips::saa1099::Registers;
use rowlock_chips::saa1099::registers::SOUND;
use rowlock_timeline::Place;

/// Adds a tick's line: position, line and tick, then the registers that shape the sound.
pub(crate) fn add_line(text: &mut String, place: Place, tick: u8, registers: &Registers) {
    // Writing to a string cannot fail.
    let _ = write!(text, "{} {} {tick}", place.order, place.row);
    for register in SOUND {
        let _ = write!(text, " {:02X}", registers.get(register));
    }
    text.push('\n');
}
