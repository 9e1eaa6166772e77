//! Shortens a moment with very many writes to the state that they leave.
//!
//! A log that is trimmed from a longer one has all that came before its start at time 0. A chip
//! takes writes one at a time, so the first notes would wait behind them.

use std::collections::BTreeMap;

use rowlock_chips::saa1099::registers::{CONTROL, COUNT};
use rowlock_chips::ym2151::Registers;
use rowlock_formats::vgm::{Chip, Log, Write};

/// The YM2151 takes 9 ms for this many writes, which is about what a whole state needs.
const MOST_FM_WRITES: usize = 256;
/// The SAA1099 takes them at once, so this only bounds the audio thread's work.
const MOST_SAA_WRITES: usize = 2048;
/// In the YM2151's test register this bit restarts the LFO, and in the SAA1099's control register
/// it restarts the generators.
const RESTART: u8 = 2;
const FM_TIMERS: std::ops::RangeInclusive<u8> = 0x10..=0x14;

pub(super) fn condense(log: &mut Log) {
    let is_crowded = |moment: &[Write]| match moment[0].chip {
        Chip::Ym2151 => moment.len() > MOST_FM_WRITES,
        Chip::Saa1099 => moment.len() > MOST_SAA_WRITES,
    };
    if !moments(&log.writes).any(is_crowded) {
        return;
    }
    let condensed = |writes: &[Write]| {
        let mut kept = Vec::new();
        for moment in moments(writes) {
            if is_crowded(moment) { kept.extend(final_state(moment)) } else { kept.extend(moment) }
        }
        kept
    };
    // The loop can start within a moment.
    let (once, repeated) = log.writes.split_at(log.loop_start.map_or(0, |start| start.write));
    let (once, repeated) = (condensed(once), condensed(repeated));
    log.loop_start.iter_mut().for_each(|start| start.write = once.len());
    log.writes = [once, repeated].concat();
}

fn moments(writes: &[Write]) -> impl Iterator<Item = &[Write]> {
    writes.chunk_by(|a, b| a.sample == b.sample)
}

/// What one register has been through in a moment.
struct History {
    last: Write,
    place: usize,
    /// The bits that were set in every value, and in any.
    in_all: u8,
    in_any: u8,
}

/// Each register's last write, with the keys at the end. A key that was let go on the way, or a
/// restart, gets a write of its own first, because the chip acts on that edge.
fn final_state(moment: &[Write]) -> impl Iterator<Item = Write> {
    let mut histories = BTreeMap::new();
    for (place, &write) in moment.iter().enumerate() {
        let register = match (write.chip, write.register) {
            (Chip::Saa1099, register) => [register % COUNT, 0],
            (Chip::Ym2151, Registers::KEYS) => [Registers::KEYS, write.value & 7],
            (Chip::Ym2151, Registers::LFO_DEPTH) => [Registers::LFO_DEPTH, write.value >> 7],
            (Chip::Ym2151, register) if FM_TIMERS.contains(&register) => continue,
            (Chip::Ym2151, register) => [register, 0],
        };
        let fresh = History { last: write, place, in_all: u8::MAX, in_any: 0 };
        let history = histories.entry((write.second, register)).or_insert(fresh);
        (history.last, history.place) = (write, place);
        (history.in_all, history.in_any) =
            (history.in_all & write.value, history.in_any | write.value);
    }
    let is_key = |write: Write| (write.chip, write.register) == (Chip::Ym2151, Registers::KEYS);
    let mut histories: Vec<_> = histories.into_values().collect();
    histories.sort_by_key(|history| (is_key(history.last), history.place));
    histories.into_iter().flat_map(move |History { last, in_all, in_any, .. }| {
        let edge = match (last.chip, last.register) {
            _ if is_key(last) => in_all,
            (Chip::Ym2151, Registers::TEST) | (Chip::Saa1099, CONTROL) => {
                last.value | in_any & RESTART
            }
            _ => last.value,
        };
        (edge != last.value).then_some(Write { value: edge, ..last }).into_iter().chain([last])
    })
}
