//! What the chips play by themselves after the song's last tick.
//!
//! Samples run out and envelopes decay. A loop or a tone would go on for ever, so it is released.

use rowlock_chips::dsp::{CHUNK, Groups, Signal};
use rowlock_engines::{Engine, EngineOptions};
use rowlock_timeline::Position;

use super::BounceError;
use super::signals::peak;
use crate::output::{RenderSchedule, Segment};
use crate::play::{BusOrder, TickCursor, add, bus_and_gain};
use crate::settings::FullSettings;
use crate::sync::PlaySpan;
use crate::track::Track;

/// A lane that still sounds after this many seconds is holding its note.
const LONGEST: f64 = 10.0;
/// The seconds over which a lane fades, once it is held or has died away.
const RELEASE: f64 = 0.25;
const CLOSE: f64 = 0.01;
/// The level at which a lane has died away, -80 dB.
const QUIET: f32 = 1e-4;

pub struct Tail<'a> {
    track: &'a Track,
    settings: FullSettings,
    schedule: RenderSchedule<'a>,
    /// The tail's start, in the schedule's seconds.
    start: f64,
    rate: f64,
    fades: Vec<LaneFade>,
}

struct LaneFade {
    bus: usize,
    gain: f32,
    /// The frame by which the lane has faded out, and the frames that this takes.
    end: usize,
    frames: usize,
}

impl<'a> Tail<'a> {
    /// Plays ahead, to learn how long each lane rings.
    pub fn new(
        track: &'a Track,
        settings: &FullSettings,
        schedule: RenderSchedule<'a>,
        start: f64,
        rate: f64,
    ) -> Self {
        let mut tail =
            Self { track, settings: *settings, schedule, start, rate, fades: Vec::new() };
        let Some(segment) = schedule.segments().last() else { return tail };
        let (mut engine, mut cursor, mut lanes) = tail.engine_at_start(&segment);
        let timeline = track.timeline();
        let last_tick = segment.clock.first_tick_from(cursor.span.limit).back(1);
        let voices = timeline.lane_voices(timeline.index_of(last_tick));
        let mut heard_until = vec![0; voices.len()];
        let frames_in = |seconds: f64| (seconds * rate) as usize;
        for done in (0..frames_in(LONGEST + 1.0)).step_by(CHUNK) {
            cursor.play(&mut *engine, timeline, CHUNK, Groups::APART, &mut lanes);
            for (until, lane) in heard_until.iter_mut().zip(&lanes) {
                if peak(lane, CHUNK) > QUIET {
                    *until = done + CHUNK;
                }
            }
        }

        let heard = settings.heard_channels(timeline.channels());
        for ((&owner, &voice), until) in timeline.owners().iter().zip(voices).zip(heard_until) {
            let (end, fade) = match until {
                _ if until == 0 || !heard.contains(owner) => (0, 0),
                _ if until > frames_in(LONGEST) => (frames_in(RELEASE), frames_in(RELEASE)),
                _ => (until + frames_in(CLOSE), frames_in(CLOSE)),
            };
            let (bus, gain) = bus_and_gain(settings, track, BusOrder::ByNumber, owner, voice);
            tail.fades.push(LaneFade { bus, gain, end, frames: fade });
        }
        tail
    }

    pub fn frames(&self) -> u64 {
        self.fades.iter().map(|fade| fade.end as u64).max().unwrap_or(0)
    }

    /// Hands `sink` the buses and their number of frames, a chunk at a time.
    pub fn play(
        &self,
        buses: usize,
        frames: usize,
        mut sink: impl FnMut(&[Signal], usize) -> Result<(), BounceError>,
    ) -> Result<(), BounceError> {
        let Some(segment) = self.schedule.segments().last() else { return Ok(()) };
        let (mut engine, mut cursor, mut lanes) = self.engine_at_start(&segment);
        let mut buses = vec![Signal::default(); buses];
        (0..frames).step_by(CHUNK).try_for_each(|done| {
            cursor.play(&mut *engine, self.track.timeline(), CHUNK, Groups::APART, &mut lanes);
            buses.iter_mut().for_each(|bus| bus.silent = true);
            for (fade, lane) in self.fades.iter().zip(&lanes).filter(|on| on.0.end > done) {
                add(&mut buses[fade.bus], lane, CHUNK, |frame| {
                    let left = fade.end.saturating_sub(done + frame + 1);
                    fade.gain * (left as f32 / fade.frames as f32).min(1.0).powi(2)
                });
            }
            sink(&buses, (frames - done).min(CHUNK))
        })
    }

    /// An engine whose next frame is the tail's first, and room for its lanes.
    fn engine_at_start(&self, segment: &Segment) -> (Box<dyn Engine>, TickCursor, Vec<Signal>) {
        let score = &self.track.scores[self.track.score_index(self.settings.chip)];
        let mut engine = score.clone().engine(self.rate);
        let pitch = self.schedule.arrangement.pitch(&self.settings.sync, self.schedule.bpm);
        engine.configure(&EngineOptions { amiga: self.settings.amiga, pitch });

        let (unit, timeline) = (self.schedule.seconds_per_unit(), self.track.timeline());
        let speed = (self.rate * unit).recip();
        let span = PlaySpan {
            arrangement: self.schedule.arrangement,
            position: Position((self.start - segment.start) / unit),
            speed,
            limit: Position((segment.end - segment.start) / unit) - 0.5 * speed,
        };
        let mut lanes = vec![Signal::default(); timeline.lanes()];
        let cursor = TickCursor::seek(span, &mut *engine, timeline, &mut lanes);
        (engine, cursor, lanes)
    }
}
