//! Writes a channel's output to a voice of VERA's PSG.

use rowlock_chips::vera;

use super::channel::{ChannelOutput, SEMITONE};
use super::registers::Port;

pub(super) fn write(port: &mut Port, voice: u8, output: &ChannelOutput) {
    let [low, high] = frequency_word(output.pitch).to_le_bytes();
    let level = output.sides.bits() | output.psg_volume() as u8;
    let shape = (output.wave as u8) << 6 | output.width as u8;
    for (offset, value) in (0..).zip([low, high, level, shape]) {
        port.psg(voice * 4 + offset, value);
    }
}

/// The last note, 8B, is half a semitone beyond the largest word, and plays that.
fn frequency_word(pitch: i32) -> u16 {
    let hertz = 440.0 * ((f64::from(pitch) / f64::from(SEMITONE) - 69.0) / 12.0).exp2();
    (hertz * f64::from(1 << 17) / vera::RATE).round() as u16
}
