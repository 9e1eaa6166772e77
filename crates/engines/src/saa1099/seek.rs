use rowlock_chips::saa1099::{Charge, Ruler, Saa1099};

use super::MAX_CHIPS;
use super::score::SaaScore;
use super::state::ChipState;
use crate::SeekHistory;

/// The charge is followed edge by edge for this many of its time constants, which leaves 2 % of
/// any error in the estimate before them.
const EXACT_SPAN: f64 = 4.0;
/// These limits bound the work for very busy chips and for a very dense log.
const MAX_EXACT_EDGES: f32 = 3000.0;
const MAX_CHECKPOINTS_BACK: usize = 4;

/// The chips and their charges at the start of the coming chunk. Some tick must have been played.
pub(super) fn catch_up(
    score: &SaaScore,
    past: &SeekHistory,
    ruler: &Ruler,
    rate: f64,
) -> (ChipState, [Charge; MAX_CHIPS]) {
    let timeline = past.timeline();
    let clock_of = |tick| ruler.clock_at(-past.frames_ago(tick));
    let hertz = ruler.clocks_per_frame() * rate;
    let now = ruler.clock_at(0.0);
    let exact_from = now.saturating_sub((EXACT_SPAN * Charge::SECONDS * hertz) as u64);

    let (mut first, mut checkpoints) = score.checkpoints_for(past.played - 1, timeline);
    for _ in 0..MAX_CHECKPOINTS_BACK {
        if first.0 > 0 && clock_of(first) > exact_from {
            (first, checkpoints) = score.checkpoints_for(first - 1, timeline);
        }
    }

    let mut state = ChipState::at(clock_of(first), score.chips);
    let mut charges = [Charge::default(); MAX_CHIPS];
    for ((chip, charge), then) in state.chips_mut().iter_mut().zip(&mut charges).zip(checkpoints) {
        (chip.registers, *charge) = (then.registers, then.charge);
    }
    for (channel, history) in score.histories.iter().enumerate() {
        *state.generator(channel) = history.before(first, timeline, clock_of);
    }

    let mut observer = |chips: &[Saa1099], from: u64, clocks: u64| {
        let edge_rate: f32 = chips.iter().map(Saa1099::edge_rate).sum();
        let affordable = MAX_EXACT_EDGES / edge_rate.max(f32::MIN_POSITIVE);
        let exact_from = exact_from.max(now.saturating_sub(affordable as u64));
        let rough = exact_from.saturating_sub(from).min(clocks);
        for (charge, mut chip) in charges.iter_mut().zip(chips.iter().copied()) {
            if rough > 0 {
                charge.estimate(&chip, rough, hertz);
            }
            if rough < clocks {
                chip.advance(rough);
                charge.follow(&chip, (clocks - rough) as u32, hertz);
            }
        }
    };
    for tick in first.until(past.played) {
        score.play_tick(
            &mut state,
            timeline.index_of(tick),
            clock_of(tick).min(now),
            &mut observer,
        );
    }
    state.run_to(&score.writes, now, &mut observer);
    (state, charges)
}
