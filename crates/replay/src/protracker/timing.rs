//! Tells songs that are timed by the video frame, where every `Fxx` is a speed, from those that
//! set a tempo. Nothing in an `M.K.` file marks them.

use rowlock_formats::LoadError;
use rowlock_formats::protracker::{Cell, Module, Patterns, ROWS, Rules, Timing};

use super::{Context, sequencer};

/// The tempo that gives 50 ticks a second.
pub const FRAME_BPM: u16 = 125;
/// A song this long may be one whose pauses were read as a slow tempo. The figure is libopenmpt's.
const SUSPECT_SECONDS: f64 = 8.0 * 60.0;
/// A song of this many orders may end on a pause, in its last two. The figures are libxmp's.
const FULL_SONG_ORDERS: usize = 8;
const CLOSING_ORDERS: usize = 2;

/// The rules and the timing: the user's where there is a choice, else the most likely.
pub fn settle(module: &Module) -> Result<(Rules, Timing), LoadError> {
    let rules = module.chosen.rules.unwrap_or(module.rules);
    let may_pause = module.chosen.timing.is_none() && module.has_shared_tag;
    let timing = module.chosen.timing.unwrap_or(match rules {
        Rules::ProTracker if may_pause && pauses(module)? => Timing::VBlank,
        Rules::ProTracker | Rules::ProTrackerPanning | Rules::Pc => Timing::Cia,
        // Only Soundtracker's tempo byte gives another tempo.
        _ if module.bpm != FRAME_BPM => Timing::Cia,
        _ => Timing::VBlank,
    });
    let is_open = module.chosen.rules.is_none() && rules == Rules::ProTracker;
    let is_noisetracker = is_open && timing == Timing::VBlank && could_be_noisetracker(module);
    Ok((if is_noisetracker { Rules::NoiseTracker } else { rules }, timing))
}

fn is_high(cell: &Cell) -> bool {
    cell.command == 0xf && cell.parameter >= 0x20
}

/// Whether the high values of `Fxx` are long rows, and not tempos.
fn pauses(module: &Module) -> Result<bool, LoadError> {
    let patterns = &module.patterns;
    let is_low = |cell: &Cell| cell.command == 0xf && (1..0x20).contains(&cell.parameter);
    let mut rows = (0..patterns.orders() * ROWS).map(|row| patterns.row(row / ROWS, row % ROWS));
    // No one sets two speeds on one row.
    let sets_both = rows.any(|row| row.iter().any(is_high) && row.iter().any(is_low));
    if sets_both || !patterns.cells().any(is_high) {
        return Ok(false);
    }
    // A PC tracker has no VBlank timing, so its closing `Fxx` slows the song down.
    if could_be_noisetracker(module) && !is_from_pc(module) && ends_on_a_pause(patterns) {
        return Ok(true);
    }
    let seconds =
        |timing| sequencer::measure(&Context::new(module, (Rules::ProTracker, timing)), 0);
    // A song with too many ticks has no fewer when its tempos are speeds.
    let as_tempo = seconds(Timing::Cia)?;
    Ok(as_tempo >= SUSPECT_SECONDS
        && seconds(Timing::VBlank).is_ok_and(|as_speed| as_speed < as_tempo))
}

/// A tempo that is set only at the end, and not put back, would spoil the song when it repeats.
fn ends_on_a_pause(patterns: &Patterns) -> bool {
    let Some(last) = patterns.cells().filter(|cell| is_high(cell)).last() else { return false };
    let mut body = 0..patterns.orders().saturating_sub(CLOSING_ORDERS);
    patterns.orders() >= FULL_SONG_ORDERS
        && u16::from(last.parameter) != FRAME_BPM
        && !body.any(|order| patterns.cells_of(order).any(is_high))
}

/// Some Amiga songs have a PC tracker's mark too (`listen.mod`). Their samples are still named after
/// the Amiga's sample disks, as in `ST-01:strings`.
fn is_from_pc(module: &Module) -> bool {
    let names_a_disk =
        |name: &String| matches!(name.as_bytes(), [b's' | b'S', b't' | b'T', b'-', _, _, b':', ..]);
    module.has_pc_mark() && !module.about.instruments.iter().any(names_a_disk)
}

/// Whether the song has nothing that came with ProTracker.
fn could_be_noisetracker(module: &Module) -> bool {
    module.has_shared_tag
        && !module.has_protracker_mark
        && !module.patterns.has_protracker_effects()
}
