//! Decides, frame by frame, which part of a song is playing.

use super::arrangement::{Arrangement, Lap};
use super::follower::{Follower, Motion, Ruler, Transport};
use super::launch::{Launcher, Lines};
use super::start::Start;
use crate::midi::Message;
use crate::settings::{Keys, Settings, Sync};
use crate::track::Track;

/// A position this many frames short of a boundary has reached it, but for rounding.
pub const ROUNDING_FRAMES: f64 = 1e-3;
/// A tick this many frames before a loop's end is the one at its end: hosts round loops to frames.
pub const LOOP_END_FRAMES: f64 = 1.5;
/// How late a key can be and still launch on the line that it was meant for.
const GRACE_SECONDS: f64 = 0.02;

/// The frames from now to the next boundary.
pub struct Stretch {
    /// Whether what was playing has to give way.
    pub is_cut: bool,
    /// At least 1.
    pub frames: usize,
    /// `None` in silence.
    pub passage: Option<Passage>,
}

/// Where in a lap the song is, and where it is going.
#[derive(Clone, Copy)]
pub struct Passage {
    pub arrangement: Arrangement,
    /// Of the next frame to be heard.
    pub position: f64,
    /// Per frame.
    pub speed: f64,
    /// No tick from this position on is played.
    pub limit: f64,
}

/// What the arrangement was worked out from. A change is a jump.
#[derive(Clone, Copy, PartialEq)]
struct Terms {
    sync: Sync,
    keys: Keys,
    host_plays: bool,
}

pub struct Conductor {
    rate: f64,
    follower: Follower,
    start: Start,
    launcher: Launcher,
    plan: Option<(Terms, Arrangement)>,
    audition_from: Option<f64>,
    /// Through the present block, from the song's start. `None` when stopped.
    motion: Option<Motion>,
    lines: Lines,
    lap: Option<(Lap, Arrangement)>,
}

impl Conductor {
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            follower: Follower::new(rate),
            start: Start::default(),
            launcher: Launcher::default(),
            plan: None,
            audition_from: None,
            motion: None,
            lines: Lines { origin: 0.0, spacing: 1.0, grace: 0.0 },
            lap: None,
        }
    }

    /// Makes the next block a jump.
    pub fn forget(&mut self) {
        self.plan = None;
    }

    /// In the song's own seconds. `None` is the start.
    pub fn audition_from(&mut self, seconds: Option<f64>) {
        self.audition_from = seconds.filter(|seconds| seconds.is_finite());
        self.plan = self.plan.filter(|(terms, _)| terms.host_plays);
    }

    /// Takes in a block's transport and settings, and gives the factor on pitch.
    pub fn begin_block(
        &mut self,
        track: &Track,
        host: &Transport,
        settings: &Settings,
        frames: usize,
    ) -> f64 {
        let sync = Sync { pitch_follows_tempo: false, ..settings.sync };
        let terms = Terms { sync, keys: settings.live.keys, host_plays: host.playing };
        if self.plan.is_none_or(|plan| plan.0 != terms) {
            self.plan = None;
            self.follower.forget();
            self.launcher = Launcher::default();
        }
        let (_, arrangement) =
            *self.plan.get_or_insert_with(|| (terms, Arrangement::new(track, &sync)));
        let ruler = arrangement.ruler;
        let bpm = self.follower.tempo(host).unwrap_or(arrangement.bpm);
        let start = self.start.position(sync.bars_before, ruler, host, bpm);

        self.motion = if host.playing {
            let mut motion = self.follower.follow(host, ruler, bpm, 0.0, frames);
            motion.position -= start;
            motion.cycle = motion.cycle.map(|cycle| cycle.start - start..cycle.end - start);
            Some(motion)
        } else if settings.audition || terms.keys != Keys::Instruments {
            let clock = arrangement.clock(track.timeline());
            let from =
                self.audition_from.map_or(0.0, |at| clock.position_at(at)).max(arrangement.lead);
            Some(self.follower.follow(&Transport::default(), ruler, bpm, from, frames))
        } else {
            self.follower.forget();
            None
        };
        if self.motion.as_ref().is_none_or(|motion| motion.jumped) {
            self.lap = None;
            self.launcher.jumped();
        }

        let beat = if ruler == Ruler::Beats { 1.0 } else { 60.0 / bpm };
        if let Some(motion) = &self.motion {
            let beats = if terms.keys == Keys::LaunchOnBar { host.bar() } else { 1.0 };
            (self.lines.spacing, self.lines.grace) =
                (beats * beat, GRACE_SECONDS * self.rate * motion.speed);
            if host.playing {
                let now = host.beats.filter(|now| now.is_finite() && ruler == Ruler::Seconds);
                self.lines.origin = now.map_or(0.0, |now| motion.position - now * beat);
            }
        }
        let follows = settings.sync.pitch_follows_tempo && ruler == Ruler::Beats;
        if follows { (bpm / arrangement.bpm).clamp(0.25, 4.0) } else { 1.0 }
    }

    /// Takes a key in launch mode.
    pub fn launch(&mut self, track: &Track, message: Message) {
        let Some(((terms, _), motion)) = self.plan.zip(self.motion.as_ref()) else { return };
        // With no host to keep in step with, the first key sets the beat.
        if !terms.host_plays && self.launcher.is_idle() {
            self.lines.origin = motion.position;
        }
        self.launcher.take(message, track, &terms.sync);
    }

    /// What plays from now on, for at most `most` frames.
    pub fn stretch(&mut self, most: usize) -> Stretch {
        let Some(((terms, arrangement), motion)) = self.plan.zip(self.motion.as_mut()) else {
            return Stretch { is_cut: true, frames: most, passage: None };
        };
        let speed = motion.speed;
        let reached = |motion: &Motion| motion.position + ROUNDING_FRAMES * speed;
        if let Some(cycle) = motion.cycle.clone().filter(|cycle| reached(motion) >= cycle.end) {
            // The host has not split the block at the end of its loop.
            motion.position -= cycle.end - cycle.start;
            self.follower.shift(cycle.start - cycle.end);
            self.launcher.jumped();
            self.lap = None;
        }
        let now = reached(motion);
        let next_launch = self.launcher.next_start(now, self.lines);
        self.lap.take_if(|(lap, _)| now >= lap.end.min(next_launch));
        let is_cut = self.lap.is_none();
        let (lap, arrangement) = *self.lap.get_or_insert_with(|| match terms.keys {
            Keys::Instruments => (arrangement.lap_at(now), arrangement),
            _ => self.launcher.lap_at(now).unwrap_or((Lap::SILENCE, arrangement)),
        });

        let loop_end = motion.cycle.as_ref().map_or(f64::INFINITY, |cycle| cycle.end);
        let end = lap.end.min(loop_end).min(self.launcher.next_start(now, self.lines));
        let passage = lap.start.map(|start| {
            let (position, limit) =
                (motion.position - start, end - start - LOOP_END_FRAMES * speed);
            Passage { arrangement, position, speed, limit }
        });
        Stretch { is_cut, frames: (((end - now) / speed).ceil() as usize).clamp(1, most), passage }
    }

    pub fn advance(&mut self, frames: usize) {
        if let Some(motion) = &mut self.motion {
            motion.position += frames as f64 * motion.speed;
        }
    }
}
