//! Turns what a host reports, with its gaps and its jitter, into a smooth motion.

use std::ops::Range;

use rowlock_timeline::Position;

use super::transport::{TimeBase, Transport};

/// The motion through one block, along the time base.
#[derive(Clone, Debug)]
pub struct Motion {
    pub position: Position,
    /// The distance that one frame covers.
    pub speed: f64,
    /// Whether this block does not carry on from the last.
    pub jumped: bool,
    /// The host's loop, if the position is before its end.
    pub host_loop: Option<Range<Position>>,
}

/// Some hosts, such as Ardour, round beats to this.
const HOST_TICK: f64 = 1.0 / 1920.0;
/// Hosts that sum their position in floating point stray by less than this many frames.
const STRAY_FRAMES: f64 = 0.05;
/// An error under this many seconds is corrected without a seek: ticks move, and none is lost or doubled.
const SEEK_SECONDS: f64 = 0.001;
/// A position beyond this, which is years of music, has no precision left and is ignored.
const FAR: f64 = 1e9;

/// Predicts each block's position from the last, only to tell the host's jitter from a real move.
/// Any difference beyond the host's own rounding is corrected at once, so the two cannot drift.
pub struct TransportFollower {
    rate: f64,
    bpm: Option<f64>,
    last: Option<LastBlock>,
}

struct LastBlock {
    time_base: TimeBase,
    /// Predictions count frames from the last correction, so that no rounding builds up.
    anchor: Position,
    frames_since_anchor: f64,
    speed: f64,
    frames: f64,
    /// The position that the other time base should report next.
    other: Option<f64>,
}

/// What the host reports for a block, on the time base that is followed.
struct HostReport {
    position: Option<Position>,
    speed: f64,
    /// Whether the other time base carries on from the last block, which means no jump.
    other_runs_on: bool,
    /// Where the other time base should be after this block.
    next_other: Option<f64>,
}

impl TransportFollower {
    pub fn new(rate: f64) -> Self {
        Self { rate, bpm: None, last: None }
    }

    /// Takes the host's tempo, and gives the last valid one.
    pub fn tempo(&mut self, transport: &Transport) -> Option<f64> {
        let valid = transport.bpm.filter(|bpm| bpm.is_finite() && *bpm > 0.0);
        self.bpm = valid.map(|bpm| bpm.clamp(1.0, 2000.0)).or(self.bpm);
        self.bpm
    }

    /// Makes the next block a jump.
    pub fn forget(&mut self) {
        self.last = None;
    }

    /// Says that the position has jumped by `distance` within the last block.
    pub fn shift(&mut self, distance: f64) {
        if let Some(last) = &mut self.last {
            last.anchor = last.anchor + distance;
        }
    }

    /// With no position from the host, the motion starts at `start` and runs on by itself.
    pub fn follow(
        &mut self,
        transport: &Transport,
        time_base: TimeBase,
        bpm: f64,
        start: Position,
        frames: usize,
    ) -> Motion {
        let frames = frames as f64;
        let last = self.last.take().filter(|last| last.time_base == time_base);
        let report = self.read(transport, time_base, bpm, last.as_ref(), frames);
        let prediction = last.as_ref().and_then(|last| self.predict(last, &report));
        let position = match prediction {
            Some((due, correction)) => due + correction,
            None => report.position.unwrap_or(start),
        };

        let HostReport { speed, next_other: other, .. } = report;
        let (anchor, since) = match (last, prediction) {
            (Some(last), Some((_, 0.0))) if last.speed == speed => {
                (last.anchor, last.frames_since_anchor)
            }
            _ => (position, 0.0),
        };
        let frames_since_anchor = since + frames;
        self.last =
            Some(LastBlock { time_base, anchor, frames_since_anchor, speed, frames, other });

        let host_loop = host_loop(transport, time_base, bpm, position)
            .filter(|range| range.end - range.start > SEEK_SECONDS * self.rate * speed);
        Motion { position, speed, jumped: prediction.is_none(), host_loop }
    }

    /// Takes the host's position on one time base, or converts it from the other if it is missing.
    fn read(
        &self,
        transport: &Transport,
        time_base: TimeBase,
        bpm: f64,
        last: Option<&LastBlock>,
        frames: f64,
    ) -> HostReport {
        let (beats, seconds) = (in_range(transport.beats), in_range(transport.seconds));
        let (beat_speed, second_speed) = (bpm / 60.0 / self.rate, 1.0 / self.rate);
        let (own, speed, other, other_speed) = match time_base {
            TimeBase::Beats => (beats, beat_speed, seconds, second_speed),
            TimeBase::Seconds => (seconds, second_speed, beats, beat_speed),
        };
        let other_runs_on = (last.and_then(|last| last.other).zip(other))
            .is_some_and(|(due, at)| (at - due).abs() <= SEEK_SECONDS * self.rate * other_speed);
        // Converting assumes one tempo since zero, so it is only good for where a jump lands.
        let converted = other.filter(|_| !other_runs_on).map(|at| at / other_speed * speed);
        let next_other = other.map(|other| other + frames * other_speed);
        HostReport { position: own.or(converted).map(Position), speed, other_runs_on, next_other }
    }

    /// Where the last block leads, and the correction that brings this within the host's rounding.
    /// `None` if the host is too far from there, and so has jumped.
    fn predict(&self, last: &LastBlock, report: &HostReport) -> Option<(Position, f64)> {
        let HostReport { position, speed, other_runs_on, .. } = *report;
        let due = last.anchor + last.frames_since_anchor * last.speed;
        let error = position.map_or(0.0, |reported| reported - due);
        let is_beats = last.time_base == TimeBase::Beats;
        let rounding = position.filter(|_| is_beats).map_or(0.0, |beats| rounding_error(beats.0));
        // A tempo change that is reported late leaves an error of up to a block.
        let is_steady = is_beats && other_runs_on;
        let late = if is_steady { speed.max(last.speed) } else { (speed - last.speed).abs() };
        let jump = SEEK_SECONDS * self.rate * speed + 4.0 * rounding + late * last.frames;
        let jitter = rounding + STRAY_FRAMES * speed;
        (error.abs() <= jump).then(|| (due, error - error.clamp(-jitter, jitter)))
    }
}

fn in_range(value: Option<f64>) -> Option<f64> {
    value.filter(|value| value.abs() < FAR)
}

/// The host's loop on a time base, if `now` is before its end.
fn host_loop(
    transport: &Transport,
    time_base: TimeBase,
    bpm: f64,
    now: Position,
) -> Option<Range<Position>> {
    let convert = |beat: f64| {
        let position = match time_base {
            TimeBase::Beats => beat,
            TimeBase::Seconds => now.0 + (beat - in_range(transport.beats)?) * 60.0 / bpm,
        };
        in_range(Some(position)).map(Position)
    };
    let beats = transport.loop_beats.as_ref()?;
    Some(convert(beats.start)?..convert(beats.end)?).filter(|range| now < range.end)
}

/// How far from the truth a beat can be: half a host tick if it looks rounded, else nothing.
fn rounding_error(beats: f64) -> f64 {
    let ticks = beats / HOST_TICK;
    if (ticks - ticks.round()).abs() < 1e-5 { HOST_TICK / 2.0 } else { 0.0 }
}
