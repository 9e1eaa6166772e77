use std::sync::Arc;

use rowlock_chips::saa1099::{CHANNELS, Charge, Registers, Ruler, Saa1099};
use rowlock_timeline::{TickCount, Timeline};

use super::history::GeneratorHistory;
use super::state::{ChipState, Observer};
use super::writes::Writes;
use super::{MAX_CHIPS, SaaEngine};
use crate::{AnyChip, Engine, Score};

/// A checkpoint is taken after this much work, counting one for each tick and each write.
const CHECKPOINT_WORK: usize = 64;

/// A song for one or two SAA1099s.
pub struct SaaScore {
    pub(super) hertz: f64,
    pub(super) chips: usize,
    pub(super) writes: Writes,
    /// The history of each channel's generator.
    pub(super) histories: Vec<GeneratorHistory>,
    /// The tick of each checkpoint. The first is 0, and there is one at the start of the cycle.
    checkpoint_ticks: Vec<u32>,
    /// A checkpoint for each chip at each of `checkpoint_ticks`.
    checkpoints: Vec<Checkpoint>,
}

/// A chip's state just before a tick, at the song's own tempo.
pub(super) struct Checkpoint {
    pub registers: Registers,
    pub charge: Charge,
}

impl SaaScore {
    /// `owners` has the timeline's lane that each of the chips' channels plays.
    pub fn new(
        hertz: u32,
        mut writes: Writes,
        timeline: &Timeline,
        owners: &[Option<usize>],
    ) -> Self {
        writes.shrink_to_fit();
        let mut score = Self {
            hertz: hertz.into(),
            chips: owners.len() / CHANNELS,
            histories: GeneratorHistory::plan_all(&writes, timeline, owners),
            writes,
            checkpoint_ticks: Vec::new(),
            checkpoints: Vec::new(),
        };
        score.record_states(timeline);
        score.checkpoints.shrink_to_fit();
        score
    }

    /// The chips' clock.
    pub fn hertz(&self) -> f64 {
        self.hertz
    }

    pub fn chips(&self) -> usize {
        self.chips
    }

    /// The chip, register and value of each write of the tick at `index`.
    pub fn writes(&self, index: usize) -> impl Iterator<Item = (usize, u8, u8)> {
        let writes = self.writes.of_tick(index).iter();
        writes.map(|write| (write.chip(), write.register(), write.value))
    }

    /// The last tick with checkpoints, up to this one, and those checkpoints.
    pub(super) fn checkpoints_for(
        &self,
        tick: TickCount,
        timeline: &Timeline,
    ) -> (TickCount, &[Checkpoint]) {
        let index = timeline.index_of(tick) as u32;
        let place = self.checkpoint_ticks.partition_point(|&at| at <= index) - 1;
        let checkpoints = &self.checkpoints[place * self.chips..][..self.chips];
        (tick - u64::from(index - self.checkpoint_ticks[place]), checkpoints)
    }

    /// Ends the previous tick at `clock`, and starts the tick at `index` there.
    pub(super) fn play_tick(
        &self,
        state: &mut ChipState,
        index: usize,
        clock: u64,
        observer: &mut impl Observer,
    ) {
        state.end_tick(&self.writes, clock, observer);
        for (channel, history) in self.histories.iter().enumerate() {
            history.apply_anchor(index, state.generator(channel));
        }
        state.start_tick(&self.writes, index);
    }

    /// Runs the chips through the song in silence, to fill in the anchors and checkpoints.
    fn record_states(&mut self, timeline: &Timeline) {
        let mut state = ChipState::new(self.chips);
        let mut charges = [Charge::default(); MAX_CHIPS];
        let mut work = CHECKPOINT_WORK;
        for tick in 0..timeline.ticks() {
            let clock = Ruler::clock_from(timeline.start_of(tick).0 * self.hertz);
            state.end_tick(&self.writes, clock, &mut |chips: &[Saa1099], _, clocks| {
                for (charge, chip) in charges.iter_mut().zip(chips) {
                    charge.estimate(chip, clocks, self.hertz);
                }
            });
            for (channel, history) in self.histories.iter_mut().enumerate() {
                history.record(tick, state.generator(channel));
            }
            if work >= CHECKPOINT_WORK || Some(tick) == timeline.cycle() {
                self.checkpoint_ticks.push(tick as u32);
                for (&Saa1099 { registers, .. }, charge) in state.chips().iter().zip(charges) {
                    self.checkpoints.push(Checkpoint { registers, charge });
                }
                work = 0;
            }
            work += 1 + self.writes.of_tick(tick).len();
            state.start_tick(&self.writes, tick);
        }
    }
}

impl Score for SaaScore {
    fn chip(&self) -> AnyChip {
        AnyChip::Saa1099
    }

    fn engine(self: Arc<Self>, rate: f64) -> Box<dyn Engine> {
        Box::new(SaaEngine::new(self, rate))
    }
}
