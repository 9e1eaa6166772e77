//! A score with fewer lanes than its song, each of which is heard on one song lane after another.

use std::sync::Arc;

use rowlock_chips::dsp::{Groups, Signal};

use crate::{AnyChip, Engine, EngineOptions, Member, Score, SeekHistory};

/// The most ticks in one chunk whose routes are followed. Only absurd tempos reach it.
const MAX_TICKS: usize = 64;

pub struct Rerouted {
    pub score: Arc<dyn Score>,
    /// The number of the score's lanes.
    pub lanes: usize,
    /// The song's lane for each of those, by tick and then by lane.
    pub routes: Arc<[u8]>,
}

impl Score for Rerouted {
    fn chip(&self) -> AnyChip {
        self.score.chip()
    }

    fn members(&self) -> &[Member] {
        self.score.members()
    }

    fn engine(self: Arc<Self>, rate: f64) -> Box<dyn Engine> {
        Box::new(ReroutedEngine {
            engine: self.score.clone().engine(rate),
            outputs: vec![Signal::default(); self.lanes],
            groups: vec![None; self.lanes],
            index: 0,
            coming: Vec::with_capacity(MAX_TICKS),
            score: self,
        })
    }
}

struct ReroutedEngine {
    score: Arc<Rerouted>,
    engine: Box<dyn Engine>,
    outputs: Vec<Signal>,
    groups: Vec<Option<u8>>,
    /// The tick whose routes hold as the coming chunk starts.
    index: usize,
    /// The frame and the index of each tick in that chunk.
    coming: Vec<(usize, usize)>,
}

impl Engine for ReroutedEngine {
    fn latency(&self) -> usize {
        self.engine.latency()
    }

    fn settling(&self) -> usize {
        self.engine.settling()
    }

    fn configure(&mut self, options: &EngineOptions) {
        self.engine.configure(options);
    }

    fn seek(&mut self, past: &SeekHistory) {
        self.index = past.timeline().index_of(past.played.back(1));
        self.coming.clear();
        self.engine.seek(past);
    }

    fn tick(&mut self, index: usize, at: f64) {
        self.coming.truncate(MAX_TICKS - 1);
        // A tick that is all but on a frame counts as on it, however its time was rounded.
        self.coming.push(((at + 1e-4) as usize, index));
        self.engine.tick(index, at);
    }

    fn render(&mut self, frames: usize, groups: Groups, lanes: &mut [Signal]) {
        // Routes can change within a chunk, so lanes are mixed early only if all go one way.
        let shared = groups.0.get(..lanes.len()).filter(|all| all.iter().all(|it| *it == all[0]));
        self.groups.fill(shared.and_then(|all| all[0]));
        let groups = if shared.is_some() { Groups(&self.groups) } else { Groups::APART };
        self.engine.render(frames, groups, &mut self.outputs);

        lanes.iter_mut().for_each(|lane| lane.silent = true);
        let mut from = 0;
        for next in self.coming.drain(..).map(Some).chain([None]) {
            let to = next.map_or(frames, |(frame, _)| frame.clamp(from, frames));
            let routes = &self.score.routes[self.index * self.score.lanes..];
            for (output, &route) in self.outputs.iter().zip(routes).filter(|(it, _)| !it.silent) {
                let lane = &mut lanes[usize::from(route)];
                lane.wake(frames);
                for (sums, side) in
                    [(&mut lane.left, &output.left), (&mut lane.right, &output.right)]
                {
                    sums[from..to].iter_mut().zip(&side[from..to]).for_each(|(sum, x)| *sum += x);
                }
            }
            (from, self.index) = (to, next.map_or(self.index, |(_, index)| index));
        }
    }
}
