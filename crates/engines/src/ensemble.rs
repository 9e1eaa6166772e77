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
    /// The most that the chips can reach before the gain, at each of [`Ensemble::CROSSFEEDS`].
    peaks: [f32; Self::CROSSFEEDS.len()],
    /// Stereo separation and the video standard belong to an Amiga's songs, whatever plays them.
    pub is_amiga_song: bool,
}

impl Ensemble {
    /// Even steps in the share of each side that is heard on the other, up to mono.
    pub const CROSSFEEDS: [f32; 6] = [0.0, 0.1, 0.2, 0.3, 0.4, 0.5];

    pub fn new(
        chip: Chip,
        members: Vec<Member>,
        gain: f32,
        peaks: [f32; Self::CROSSFEEDS.len()],
    ) -> Self {
        Self { chip, members, gain, peaks, is_amiga_song: false }
    }

    /// The gain, lowered if the song could pass full scale. A narrower stereo image peaks lower.
    fn gain(&self, crossfeed: f32) -> f32 {
        let steps = crossfeed / Self::CROSSFEEDS[1];
        let below = (steps as usize).min(self.peaks.len() - 2);
        let [from, to] = [self.peaks[below], self.peaks[below + 1]];
        self.gain.min((from + (to - from) * (steps - below as f32)).recip())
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
                let (lane, mix) = (&mut lanes[owner], |share| [share, self.score.gain(share)]);
                match self.crossfeed.steady().map(mix) {
                    Some(steady) => add(lane, output, frames, |_| steady),
                    None => add(lane, output, frames, |at| mix(self.crossfeed.ahead(at))),
                }
            }
        }
        self.crossfeed.advance(frames);
    }
}

/// `mix` gives each frame its crossfeed and its gain.
fn add(sum: &mut Signal, output: &Signal, frames: usize, mix: impl Fn(usize) -> [f32; 2]) {
    sum.wake(frames);
    let sums = sum.left[..frames].iter_mut().zip(&mut sum.right);
    for (at, (sums, (left, right))) in sums.zip(output.left.iter().zip(&output.right)).enumerate() {
        let [share, gain] = mix(at);
        let moved = share * (right - left);
        *sums.0 += gain * (left + moved);
        *sums.1 += gain * (right - moved);
    }
}
