//! Writes a channel's output to the YM2151.

use std::ops::Range;

use rowlock_engines::x16::FM_SLOTS;
use rowlock_formats::x16::{FmPatch, Operator};

use super::channel::{ChannelOutput, FULL_LEVEL, FULL_VOLUME, Gate, SEMITONE};
use super::registers::{self, Port};

/// For each algorithm, a bit for each operator that is heard, from M1.
const CARRIERS: [u8; 8] = [0b1000, 0b1000, 0b1000, 0b1000, 0b1010, 0b1110, 0b1110, 0b1111];
const NOISE_CHANNEL: u8 = 7;
const SILENT: i32 = 127;
const FASTEST_RELEASE: u8 = 15;
/// Key codes count pitch in 64ths of a semitone, and cover MIDI notes 13 to 108.
const KEY_STEPS: i32 = 64;
const KEYS: Range<i32> = 13 * KEY_STEPS..109 * KEY_STEPS;

pub(super) fn write(port: &mut Port, channel: u8, output: &ChannelOutput, patch: &FmPatch) {
    if output.onset || output.gate != Gate::Held {
        port.fm_keys(channel, 0);
    }
    if output.onset {
        write_shared(port, channel, patch);
    }
    let algorithm = output.algorithm.unwrap_or(patch.algorithm);
    let feedback = output.feedback.unwrap_or(patch.feedback);
    port.fm(0x20 + channel, patch.sides.bits() | feedback << 3 | algorithm);
    port.fm(0x38 + channel, patch.pm_sensitivity << 4 | patch.am_sensitivity);

    let (key, multipliers) = fit(output.pitch, &patch.operators);
    let (octave, note) = (key / KEY_STEPS / 12, key / KEY_STEPS % 12);
    // Every fourth note code is unused.
    port.fm(0x28 + channel, (octave << 4 | (note + note / 3)) as u8);
    port.fm(0x30 + channel, ((key % KEY_STEPS) << 2) as u8);

    let mut keys = 0;
    for (index, operator) in patch.operators.iter().enumerate() {
        let Operator { enabled, ar, d1r, d2r, rr, d1l, tl, ks, dt1, dt2, am, .. } = *operator;
        let is_carrier = CARRIERS[usize::from(algorithm)] >> index & 1 != 0;
        let quieter = if is_carrier { attenuation(output) } else { FULL_LEVEL - output.width };
        let slot = channel + FM_SLOTS[index];
        port.fm(0x40 + slot, dt1 << 4 | multipliers[index]);
        port.fm(0x60 + slot, (i32::from(tl) + quieter).min(SILENT) as u8);
        port.fm(0x80 + slot, ks << 6 | ar);
        port.fm(0xa0 + slot, u8::from(am) << 7 | d1r);
        port.fm(0xc0 + slot, dt2 << 6 | d2r);
        let is_cut = output.gate == Gate::Cut || !enabled;
        port.fm(0xe0 + slot, d1l << 4 | if is_cut { FASTEST_RELEASE } else { rr });
        keys |= u8::from(enabled) << index;
    }
    if output.onset {
        port.fm_keys(channel, keys);
    }
}

/// The chip has one LFO and one noise source, so the latest note that wants them sets them.
fn write_shared(port: &mut Port, channel: u8, patch: &FmPatch) {
    if let Some(lfo) = patch.lfo {
        port.fm(0x18, lfo.rate);
        port.fm(0x19, lfo.am_depth);
        port.fm(registers::PM_DEPTH, lfo.pm_depth);
        port.fm(0x1b, lfo.wave);
    }
    if channel == NOISE_CHANNEL {
        port.fm(0x0f, patch.noise.map_or(0, |rate| 0x80 | rate));
    }
}

/// The attenuation in the chip's steps of 0.75 dB. The volume is an amplitude, and an envelope's
/// step is 0.5 dB.
fn attenuation(output: &ChannelOutput) -> i32 {
    if output.volume == 0 || output.level == 0 {
        return SILENT;
    }
    let volume = -20.0 * (f64::from(output.volume) / f64::from(FULL_VOLUME)).log10();
    ((volume + 0.5 * f64::from(FULL_LEVEL - output.level)) / 0.75).round() as i32
}

/// A key from 0 and each operator's multiplier. Beyond the key codes, the multipliers take over by
/// octaves for as long as all of them can; past that, the note stays in the nearest octave.
fn fit(pitch: i32, operators: &[Operator; 4]) -> (i32, [u8; 4]) {
    let mut key = (pitch * KEY_STEPS + SEMITONE / 2) / SEMITONE;
    // Multiplier 0 is one half.
    let mut halves = operators.map(|operator| (operator.mul * 2).max(1));
    while !KEYS.contains(&key) {
        let is_high = key >= KEYS.end;
        key += 12 * if is_high { -KEY_STEPS } else { KEY_STEPS };
        if is_high && halves.iter().all(|&halves| halves < 16) {
            halves = halves.map(|halves| halves * 2);
        } else if !is_high && halves.iter().all(|&halves| halves == 2 || halves % 4 == 0) {
            halves = halves.map(|halves| halves / 2);
        }
    }
    (key - KEYS.start, halves.map(|halves| halves / 2))
}
