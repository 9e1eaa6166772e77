//! The notes that a replayer plays, and the log that is kept of them.

use std::ops::Range;

use rowlock_chips::sampler::{Controls, Playhead, Sample, Steering};
use rowlock_engines::sampler::Onset;

/// A note that is about to start.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub channel: usize,
    /// The instrument, from 1.
    pub instrument: u8,
    /// The sample's index in the setup.
    pub sample: usize,
    /// The frame to start on.
    pub offset: u32,
    /// Whether this only changes the sample of the channel's note.
    pub tied: bool,
}

/// A replayer's hold on a note. Two notes of one sample are equal wherever they have got to, so
/// that a song can repeat.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    index: u32,
    sample: u32,
    is_released: bool,
    /// What the next [`Tick::play`] does to the playhead.
    steering: Steering,
}

impl PartialEq for Note {
    fn eq(&self, other: &Self) -> bool {
        (self.sample, self.is_released, self.steering)
            == (other.sample, other.is_released, other.steering)
    }
}

impl Eq for Note {}

impl Note {
    /// Leaves the sustain loop.
    pub fn release(&mut self) {
        self.steering.releases |= !std::mem::replace(&mut self.is_released, true);
    }

    pub fn set_backwards(&mut self, backwards: bool) {
        self.steering.backwards = Some(backwards);
    }
}

/// All that is known of one note.
pub(super) struct LoggedNote {
    pub channel: u8,
    pub instrument: u8,
    pub is_tied: bool,
    pub onset: Onset,
    /// The note's first tick, and the tick after its last. They are equal until it is played.
    pub first: u32,
    pub end: u32,
    /// The tick from which its gains stay at zero, if there is one.
    pub silent_from: Option<u32>,
    /// The song's seconds at which its sample runs out, at its present rate.
    pub runs_out: f64,
    pub lane: Option<u8>,
    pub controls: Controls,
    /// The playhead as it was at `since` seconds, when its motion last changed.
    playhead: Playhead,
    since: f64,
}

impl LoggedNote {
    pub fn playhead_at(&self, seconds: f64) -> Playhead {
        let mut playhead = self.playhead;
        playhead.skip((seconds - self.since) * f64::from(self.controls.hertz));
        playhead
    }

    /// Ends the note a tick after it has fallen silent for good.
    pub fn trim(&mut self) {
        self.end = self.end.min(self.silent_from.map_or(u32::MAX, |tick| tick + 1));
    }

    pub fn is_playing_on(&self, tick: u32) -> bool {
        (self.first..self.end).contains(&tick)
    }
}

#[derive(Clone, Copy)]
pub(super) struct LoggedChange {
    pub note: u32,
    pub tick: u32,
    pub steering: Steering,
    pub controls: Controls,
}

#[derive(Default)]
pub(super) struct NoteLog {
    pub notes: Vec<LoggedNote>,
    /// The changes in the order of their ticks. Each note's first is on its first tick.
    pub changes: Vec<LoggedChange>,
}

impl NoteLog {
    /// Whether any note both starts and is given a gain on these ticks.
    pub fn is_heard(&self, ticks: Range<usize>) -> bool {
        let [from, to] = [ticks.start, ticks.end]
            .map(|tick| self.changes.partition_point(|change| (change.tick as usize) < tick));
        self.changes[from..to].iter().any(|change| {
            change.controls.gains != [0.0; 2]
                && self.notes[change.note as usize].first as usize >= ticks.start
        })
    }

    /// Forgets all from a tick on.
    pub fn truncate(&mut self, ticks: u32) {
        self.changes.truncate(self.changes.partition_point(|change| change.tick < ticks));
        for note in &mut self.notes {
            (note.first, note.end) = (note.first.min(ticks), note.end.min(ticks));
        }
    }
}

/// The tick that a replayer is playing.
pub struct Tick<'a> {
    samples: &'a [Sample],
    is_silent: bool,
    pub(super) log: NoteLog,
    pub(super) index: u32,
    /// The tick's start in the song's seconds.
    pub(super) seconds: f64,
    /// The notes that have been played on this tick.
    pub(super) played: Vec<u32>,
}

impl<'a> Tick<'a> {
    pub(super) fn first(samples: &'a [Sample]) -> Self {
        let (log, played) = Default::default();
        Self { samples, is_silent: false, log, index: 0, seconds: 0.0, played }
    }

    /// A tick that keeps nothing, for finding the song's way through its orders.
    pub(super) fn silent() -> Self {
        Self { is_silent: true, ..Self::first(&[]) }
    }

    pub(super) fn advance(&mut self, seconds: f64) {
        self.played.clear();
        (self.index, self.seconds) = (self.index + 1, self.seconds + seconds);
    }

    /// Whether nobody listens, so that only the timing matters.
    pub fn is_silent(&self) -> bool {
        self.is_silent
    }

    /// An offset past the end wraps into the sample's loop, or has ended if there is none.
    pub fn start(&mut self, Start { channel, instrument, sample, offset, tied }: Start) -> Note {
        let index = self.log.notes.len() as u32;
        if !self.is_silent {
            let playhead = self.samples.get(sample).map(|sample| Playhead::new(sample, offset));
            let playhead = playhead.unwrap_or_default();
            self.log.notes.push(LoggedNote {
                channel: channel as u8,
                instrument,
                is_tied: tied,
                onset: Onset { sample: sample as u32, offset },
                first: self.index,
                end: self.index,
                silent_from: None,
                runs_out: if playhead.has_ended() { self.seconds } else { f64::INFINITY },
                lane: None,
                controls: Controls::default(),
                playhead,
                since: self.seconds,
            });
        }
        Note { index, sample: sample as u32, is_released: false, steering: Steering::default() }
    }

    /// Sounds a note on this tick. A note that misses a tick is cut for good.
    #[inline]
    pub fn play(&mut self, note: &mut Note, controls: Controls) {
        let steering = std::mem::take(&mut note.steering);
        let Some(logged) = self.log.notes.get_mut(note.index as usize) else { return };
        let is_new = logged.first == logged.end;
        if is_new {
            logged.first = self.index;
        } else if logged.end != self.index {
            return;
        }
        logged.end = self.index + 1;
        self.played.push(note.index);
        if is_new || controls != logged.controls || steering != Steering::default() {
            self.change(note.index, controls, steering);
        }
    }

    fn change(&mut self, index: u32, mut controls: Controls, steering: Steering) {
        let finite = |value: f32| if value.is_finite() { value } else { 0.0 };
        (controls.hertz, controls.gains) =
            (finite(controls.hertz).max(0.0), controls.gains.map(finite));
        let note = &mut self.log.notes[index as usize];
        let moves = controls.hertz != note.controls.hertz || steering != Steering::default();
        if moves && note.runs_out > self.seconds {
            (note.playhead, note.since) = (note.playhead_at(self.seconds), self.seconds);
            steering.apply(&mut note.playhead, &self.samples[note.onset.sample as usize]);
            let left = note.playhead.frames_left();
            note.runs_out =
                self.seconds + if left > 0.0 { left / f64::from(controls.hertz) } else { 0.0 };
        }
        note.silent_from =
            (controls.gains == [0.0; 2]).then(|| note.silent_from.unwrap_or(self.index));
        note.controls = controls;
        self.log.changes.push(LoggedChange { note: index, tick: self.index, steering, controls });
    }

    /// Whether a note's sample had run out when this tick began, at the song's own tempo.
    #[inline]
    pub fn has_ended(&self, note: &Note) -> bool {
        self.log.notes.get(note.index as usize).is_none_or(|note| note.runs_out <= self.seconds)
    }

    /// The frame that a note had reached when this tick began, at the song's own tempo.
    pub fn position(&self, note: &Note) -> u32 {
        let note = self.log.notes.get(note.index as usize);
        note.map_or(0, |note| note.playhead_at(self.seconds).frame())
    }
}
