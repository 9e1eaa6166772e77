//! A pitch is 11 bits: the octave above the frequency register.

use rowlock_formats::stmf::HIGHEST_NOTE;

const PITCHES: i32 = 1 << 11;
/// The tracker's frequency register for B, C, C# and so on. The chip's octaves start at B.
const SEMITONES: [i32; 12] =
    [0x05, 0x21, 0x3c, 0x55, 0x6d, 0x84, 0x99, 0xad, 0xc0, 0xd2, 0xe3, 0xf3];

/// A note moved by some steps of the register. Both wrap round at the ends of the chip's range.
pub(super) fn pitch(note: i32, steps: i32) -> i32 {
    const TOP: i32 = HIGHEST_NOTE as i32;
    let note = if note > TOP {
        (note - 1) % TOP + 1
    } else if note < 0 {
        note.rem_euclid(TOP)
    } else {
        note
    };
    let base = match note {
        0 => 0,
        TOP => PITCHES - 1,
        _ => note / 12 * 256 + SEMITONES[note as usize % 12],
    };
    (base + steps).rem_euclid(PITCHES)
}
