//! Older versions of ModPlug and OpenMPT gave some stored values another meaning. Those are turned
//! into what Impulse Tracker needs for the same sound.

use super::writer::Writer;
use super::{Cell, Instrument, Note, Sample};
use crate::pc::{Envelope, Point};

pub(super) fn sounds(instruments: &mut [Instrument], samples: &mut [Sample], writer: &Writer) {
    let halved = |value: i8| value / 2 + value % 2;
    for instrument in instruments {
        if writer.is_before(0x01_20_00_00) {
            let percent = u16::from(instrument.volume_variation) * 100 / 64;
            instrument.volume_variation = percent.min(100) as u8;
        }
        if writer.lacks_correction(0x01_18_00_00) {
            instrument.pitch_pan = halved(instrument.pitch_pan);
        }
        if writer.is_before(0x01_26_00_00) {
            instrument.pitch_pan = halved(instrument.pitch_pan);
            if !writer.is_compatible {
                instrument.pan_variation = instrument.pan_variation.div_ceil(4);
            }
        }
        if writer.lacks_correction(0x01_17_03_02) {
            shorten_loop(&mut instrument.envelopes[2]);
        }
    }
    if writer.lacks_correction(0x01_17_03_02) {
        // A sweep of zero meant full depth at once.
        for sample in samples.iter_mut().filter(|sample| sample.vibrato.sweep == 0) {
            sample.vibrato.sweep = u8::MAX;
        }
    }
}

/// The pitch envelope's loop left out its last tick, as an XM's does.
fn shorten_loop(envelope: &mut Envelope) {
    let Some(repeat) = &mut envelope.repeat else { return };
    envelope.sustain.take_if(|sustain| sustain.first > repeat.last);
    if repeat.first == repeat.last {
        return;
    }
    let last = usize::from(repeat.last);
    let (from, to) = (envelope.points[last - 1], envelope.points[last]);
    match i32::from(to.tick) - i32::from(from.tick) {
        ..=1 => repeat.last -= 1,
        ticks => {
            let step = f64::from(to.value - from.value) / f64::from(ticks);
            let value = (f64::from(to.value) - step).round() as i8;
            envelope.points.insert(last, Point { tick: to.tick - 1, value });
        }
    }
}

pub(super) fn cell(cell: &mut Cell, writer: &Writer) {
    if writer.is_mptm && matches!(cell.note, Some(Note::Fade(251 | 252))) {
        // The whole cell sets a plugin's parameter.
        *cell = Cell::default();
    }
    if cell.command == 0 || !writer.is_before(0x01_20_00_00) {
        return;
    }
    let is_two_way =
        [cell.parameter >> 4, cell.parameter & 15].iter().all(|by| (1..15).contains(by));
    let is_early = writer.lacks_correction(0x01_17_03_02);
    match (cell.letter(), cell.parameter) {
        ('V', 129..) if is_early => cell.parameter = 128,
        ('S', 0xc0) if is_early => {
            (cell.note, cell.command, cell.parameter) = (Some(Note::Cut), 0, 0);
        }
        ('S', 0xd0) if is_early => (cell.command, cell.parameter) = (0, 0),
        ('D' | 'K' | 'L' | 'P', _) if is_two_way && writer.lacks_correction(0x01_18_00_00) => {
            cell.parameter &= 0x0f;
        }
        ('N', _) if is_two_way => cell.parameter &= 0x0f,
        ('W', _) if is_two_way => cell.parameter &= 0xf0,
        _ => {}
    }
}
