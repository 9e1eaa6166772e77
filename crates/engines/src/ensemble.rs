//! As many chips of one kind as a translated song needs, mixed down to the song's lanes.

use std::sync::Arc;

use rowlock_chips::dsp::{Groups, Ramp, Signal};
use rowlock_chips::paula::Video;

use crate::{AnyChip, Chip, Engine, EngineOptions, Member, Score, SeekHistory};

pub struct Ensemble {
    chip: Chip,
    members: Vec<Member>,
    /// The gain that brings the chips to the loudness of the song's own chip.
    gain: f32,
    /// Stereo separation and the video standard belong to an Amiga's songs, whatever plays them.
    pub is_amiga_song: bool,
}

impl Ensemble {
    pub fn new(chip: Chip, members: Vec<Member>, gain: f32) -> Self {
        Self { chip, members, gain, is_amiga_song: false }
    }
}

impl Score for Ensemble {
    fn chip(&self) -> AnyChip {
        self.chip.into()
    }

    fn members(&self) -> &[Member] {
        &self.members
    }

    fn engine(self: Arc<Self>, rate: f64) -> Box<dyn Engine> {
        let widest = self.members.iter().map(|member| member.owners.len()).max().unwrap_or(0);
        Box::new(EnsembleEngine {
            engines: self.members.iter().map(|member| member.score.clone().engine(rate)).collect(),
            outputs: vec![Signal::default(); widest],
            groups: vec![None; widest],
            crossfeed: Ramp::default(),
            ramp_frames: (Ramp::SECONDS * rate) as u32,
            score: self,
        })
    }
}

struct EnsembleEngine {
    score: Arc<Ensemble>,
    engines: Vec<Box<dyn Engine>>,
    /// The outputs of the engine that is being rendered.
    outputs: Vec<Signal>,
    groups: Vec<Option<u8>>,
    /// The share of each side that is heard on the other.
    crossfeed: Ramp,
    ramp_frames: u32,
}

impl Engine for EnsembleEngine {
    fn latency(&self) -> usize {
        self.engines.first().map_or(0, |engine| engine.latency())
    }

    fn settling(&self) -> usize {
        self.engines.first().map_or(0, |engine| engine.settling())
    }

    fn configure(&mut self, options: &EngineOptions) {
        let mut options = *options;
        if self.score.is_amiga_song {
            let separation = options.amiga.separation;
            let separation = if separation.is_nan() { 1.0 } else { separation.clamp(0.0, 1.0) };
            self.crossfeed.aim((1.0 - separation) / 2.0, self.ramp_frames);
            options.pitch *= options.amiga.video.clock() / Video::Pal.clock();
        }
        (options.amiga.separation, options.amiga.video) = (1.0, Video::Pal);
        self.engines.iter_mut().for_each(|engine| engine.configure(&options));
    }

    fn seek(&mut self, past: &SeekHistory) {
        self.crossfeed.finish();
        self.engines.iter_mut().for_each(|engine| engine.seek(past));
    }

    fn tick(&mut self, index: usize, at: f64) {
        self.engines.iter_mut().for_each(|engine| engine.tick(index, at));
    }

    fn render(&mut self, frames: usize, groups: Groups, lanes: &mut [Signal]) {
        lanes.iter_mut().for_each(|lane| lane.silent = true);
        for (engine, member) in self.engines.iter_mut().zip(&self.score.members) {
            self.groups.fill(None);
            for (group, owner) in self.groups.iter_mut().zip(&member.owners) {
                *group = owner.and_then(|owner| groups.leader(owner)).map(|leader| leader as u8);
            }
            engine.render(frames, Groups(&self.groups), &mut self.outputs);
            for (output, owner) in self.outputs.iter().zip(&member.owners) {
                let Some(owner) = owner.filter(|_| !output.silent) else { continue };
                let (lane, gain) = (&mut lanes[owner], self.score.gain);
                match self.crossfeed.steady() {
                    Some(share) => add(lane, output, frames, gain, |_| share),
                    None => add(lane, output, frames, gain, |at| self.crossfeed.ahead(at)),
                }
            }
        }
        self.crossfeed.advance(frames);
    }
}

fn add(sum: &mut Signal, output: &Signal, frames: usize, gain: f32, share: impl Fn(usize) -> f32) {
    sum.wake(frames);
    let sums = sum.left[..frames].iter_mut().zip(&mut sum.right);
    for (at, (sums, (left, right))) in sums.zip(output.left.iter().zip(&output.right)).enumerate() {
        let moved = share(at) * (right - left);
        *sums.0 += gain * (left + moved);
        *sums.1 += gain * (right - moved);
    }
}
