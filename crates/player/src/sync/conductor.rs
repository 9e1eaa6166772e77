//! Decides, frame by frame, which part of a song is playing.

use rowlock_timeline::{Position, SongSeconds};

use super::arrangement::{Arrangement, Lap};
use super::follower::{Motion, TransportFollower};
use super::launch::{LaunchGrid, Launcher};
use super::start::SongStart;
use super::transport::{TimeBase, Transport};
use crate::midi::Message;
use crate::settings::{Keys, Settings, Sync};
use crate::track::Track;

/// A position this many frames short of a boundary counts as having reached it.
pub const ROUNDING_FRAMES: f64 = 1e-3;
/// A tick this many frames before the end of the host's loop counts as at its end, because hosts
/// round loops to frames.
pub const LOOP_END_FRAMES: f64 = 1.5;
/// How late a key can be and still launch on the line that it was meant for.
const GRACE_SECONDS: f64 = 0.02;

/// The frames from now to the next boundary.
pub struct NextFrames {
    /// Whether what was playing has to fade out.
    pub is_cut: bool,
    /// The number of frames, at least 1.
    pub frames: usize,
    /// What plays in them, or `None` in silence.
    pub span: Option<PlaySpan>,
}

/// Where in a lap the song is, and where it is going.
#[derive(Clone, Copy)]
pub struct PlaySpan {
    pub arrangement: Arrangement,
    /// The position of the next frame to be heard.
    pub position: Position,
    /// The distance that one frame covers.
    pub speed: f64,
    /// No tick from this position on is played.
    pub limit: Position,
}

/// What the arrangement was worked out from. A change is a jump.
#[derive(Clone, Copy, PartialEq)]
struct SyncKey {
    sync: Sync,
    keys: Keys,
    host_plays: bool,
    /// Whether the song plays on the player's own clock.
    runs_alone: bool,
}

impl SyncKey {
    fn new(host: &Transport, settings: &Settings) -> Self {
        let (sync, keys) =
            (Sync { pitch_follows_tempo: false, ..settings.sync }, settings.live.keys);
        let runs_alone = !host.playing && (settings.audition || keys != Keys::Instruments);
        Self { sync, keys, host_plays: host.playing, runs_alone }
    }
}

pub struct Conductor {
    rate: f64,
    follower: TransportFollower,
    start: SongStart,
    launcher: Launcher,
    plan: Option<(SyncKey, Arrangement)>,
    audition_from: Option<SongSeconds>,
    /// The motion through the present block, counted from the song's start. `None` when stopped.
    motion: Option<Motion>,
    launch_grid: LaunchGrid,
    lap: Option<(Lap, Arrangement)>,
}

impl Conductor {
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            follower: TransportFollower::new(rate),
            start: SongStart::default(),
            launcher: Launcher::default(),
            plan: None,
            audition_from: None,
            motion: None,
            launch_grid: LaunchGrid { origin: Position(0.0), spacing: 1.0, grace: 0.0 },
            lap: None,
        }
    }

    /// Makes the next block a jump.
    pub fn forget(&mut self) {
        self.plan = None;
    }

    /// Sets where an audition starts. `None` is the start of the song.
    pub fn audition_from(&mut self, time: Option<SongSeconds>) {
        self.audition_from = time.filter(|time| time.0.is_finite());
        self.plan = self.plan.filter(|(key, _)| key.host_plays);
    }

    /// Takes in a block's transport and settings, and gives the factor on pitch.
    pub fn begin_block(
        &mut self,
        track: &Track,
        host: &Transport,
        settings: &Settings,
        frames: usize,
    ) -> f64 {
        let key @ SyncKey { sync, .. } = SyncKey::new(host, settings);
        if self.plan.is_none_or(|plan| plan.0 != key) {
            self.plan = None;
            self.follower.forget();
            self.launcher = Launcher::default();
        }
        let (_, arrangement) =
            *self.plan.get_or_insert_with(|| (key, Arrangement::new(track, &sync)));
        let time_base = arrangement.time_base;
        let bpm = self.follower.tempo(host).unwrap_or(arrangement.bpm);
        let start = self.start.position(sync.bars_before, time_base, host, bpm);

        self.motion = if host.playing {
            let mut motion = self.follower.follow(host, time_base, bpm, Position(0.0), frames);
            motion.position = motion.position - start;
            motion.host_loop =
                motion.host_loop.map(|host_loop| host_loop.start - start..host_loop.end - start);
            Some(motion)
        } else if key.runs_alone {
            let clock = arrangement.clock(track.timeline());
            let from =
                self.audition_from.map_or(0.0, |at| clock.position_at(at).0).max(arrangement.lead);
            Some(self.follower.follow(
                &Transport::default(),
                time_base,
                bpm,
                Position(from),
                frames,
            ))
        } else {
            self.follower.forget();
            None
        };
        if self.motion.as_ref().is_none_or(|motion| motion.jumped) {
            self.lap = None;
            self.launcher.jumped();
        }

        let beat = if time_base == TimeBase::Beats { 1.0 } else { 60.0 / bpm };
        if let Some(motion) = &self.motion {
            let beats = if key.keys == Keys::LaunchOnBar { host.bar() } else { 1.0 };
            (self.launch_grid.spacing, self.launch_grid.grace) =
                (beats * beat, GRACE_SECONDS * self.rate * motion.speed);
            if host.playing {
                let now =
                    host.beats.filter(|now| now.is_finite() && time_base == TimeBase::Seconds);
                self.launch_grid.origin =
                    now.map_or(Position(0.0), |now| motion.position - now * beat);
            }
        }
        arrangement.pitch(&settings.sync, bpm)
    }

    /// Takes in settings that change `offset` frames into a block of `frames`, and gives the factor
    /// on pitch. The motion carries on, unless they move the song.
    pub fn change_settings(
        &mut self,
        track: &Track,
        host: &Transport,
        settings: &Settings,
        offset: usize,
        frames: usize,
    ) -> f64 {
        let host_bpm = self.follower.tempo(host);
        match self.plan.filter(|(key, _)| *key == SyncKey::new(host, settings)) {
            Some((_, arrangement)) => {
                arrangement.pitch(&settings.sync, host_bpm.unwrap_or(arrangement.bpm))
            }
            None => {
                let seconds = if host.playing { offset as f64 / self.rate } else { 0.0 };
                let host = host.later(seconds, host_bpm.unwrap_or(120.0));
                self.begin_block(track, &host, settings, frames - offset)
            }
        }
    }

    /// Takes a key in launch mode.
    pub fn launch(&mut self, track: &Track, message: Message) {
        let Some(((key, _), motion)) = self.plan.zip(self.motion.as_ref()) else { return };
        // With no host to keep in step with, the first key sets the beat.
        if !key.host_plays && self.launcher.is_idle() {
            self.launch_grid.origin = motion.position;
        }
        self.launcher.take(message, track, &key.sync);
    }

    /// What plays from now on, for at most `most` frames.
    pub fn next_frames(&mut self, most: usize) -> NextFrames {
        let Some(((key, arrangement), motion)) = self.plan.zip(self.motion.as_mut()) else {
            return NextFrames { is_cut: true, frames: most, span: None };
        };
        let speed = motion.speed;
        let reached = |motion: &Motion| motion.position + ROUNDING_FRAMES * speed;
        if let Some(host_loop) =
            motion.host_loop.clone().filter(|host_loop| reached(motion) >= host_loop.end)
        {
            // The host has not split the block at the end of its loop.
            motion.position = motion.position - (host_loop.end - host_loop.start);
            self.follower.shift(host_loop.start - host_loop.end);
            self.launcher.jumped();
            self.lap = None;
        }
        let now = reached(motion);
        let next_launch = self.launcher.next_start(now, self.launch_grid);
        self.lap.take_if(|(lap, _)| now >= lap.end.min(next_launch));
        let is_cut = self.lap.is_none();
        let (lap, arrangement) = *self.lap.get_or_insert_with(|| match key.keys {
            Keys::Instruments => (arrangement.lap_at(now), arrangement),
            _ => self.launcher.lap_at(now).unwrap_or((Lap::SILENCE, arrangement)),
        });

        let loop_end = motion.host_loop.as_ref().map_or(Position::NEVER, |host_loop| host_loop.end);
        let end = lap.end.min(loop_end).min(self.launcher.next_start(now, self.launch_grid));
        let span = lap.start.map(|start| {
            let (position, limit) = (
                Position(motion.position - start),
                Position(end - start) - LOOP_END_FRAMES * speed,
            );
            PlaySpan { arrangement, position, speed, limit }
        });
        NextFrames { is_cut, frames: (((end - now) / speed).ceil() as usize).clamp(1, most), span }
    }

    pub fn advance(&mut self, frames: usize) {
        if let Some(motion) = &mut self.motion {
            motion.position = motion.position + frames as f64 * motion.speed;
        }
    }
}
