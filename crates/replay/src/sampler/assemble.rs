//! Turns the log of notes into a timeline and a score.

use rowlock_chips::sampler::{Controls, Steering};
use rowlock_engines::sampler::{Change, SamplerScore, SamplerScoreBuilder, Setup};
use rowlock_timeline::{Recording, Timeline, Voice};

use super::passes::Passes;
use super::tick::{LoggedChange, LoggedNote, NoteLog};

/// A lane's present note.
#[derive(Clone, Copy)]
struct Sounding<'a> {
    note: &'a LoggedNote,
    controls: Controls,
    pitch: f32,
}

struct Assembler<'a> {
    score: SamplerScoreBuilder,
    lanes: Vec<Option<Sounding<'a>>>,
    /// Each lane's voice on the coming tick.
    voices: Vec<Voice>,
    /// The lane of each channel's newest note.
    newest: Vec<usize>,
    /// The lanes whose notes have a change on the coming tick.
    changed: Vec<u8>,
}

pub(super) fn assemble(
    setup: Setup,
    passes: Passes,
    log: &NoteLog,
    owners: Vec<usize>,
) -> (Timeline, SamplerScore) {
    let (channels, lanes, ticks) = (setup.channels, owners.len(), passes.ticks());
    let mut assembler = Assembler {
        score: SamplerScoreBuilder::new(setup.into(), lanes, ticks, passes.cycle),
        lanes: vec![None; lanes],
        voices: vec![Voice::default(); lanes],
        newest: (0..channels).collect(),
        changed: Vec::new(),
    };
    assembler.score.expect(log.changes.len() + lanes);
    let mut voices = Vec::with_capacity(ticks * lanes);
    let mut foreground = Vec::with_capacity(if lanes > channels { ticks * channels } else { 0 });
    let (mut changes, ends) = (log.changes.iter().peekable(), ends(log, &passes));
    let mut ends = ends.iter().peekable();
    for (tick, &seconds) in (0..).zip(&passes.starts[..ticks]) {
        while let Some(&(_, note)) = ends.next_if(|end| end.0 == tick) {
            assembler.end(&log.notes[note as usize], tick, seconds);
        }
        let starts_cycle = passes.cycle == Some(tick as usize);
        if starts_cycle {
            assembler.stop_last_notes(log, ticks as u32);
        }
        while let Some(change) = changes.next_if(|change| change.tick == tick) {
            assembler.change(&log.notes[change.note as usize], change, seconds);
        }
        if starts_cycle {
            assembler.restate();
        }
        voices.extend_from_slice(&assembler.voices);
        if lanes > channels {
            foreground.extend(assembler.newest.iter().map(|&lane| assembler.voices[lane]));
        }
        assembler.end_tick();
    }
    let Passes { starts, rows, ends: pass_ends, cycle } = passes;
    let recording =
        Recording { channels, owners, starts, voices, foreground, rows, pass_ends, cycle };
    (recording.into(), assembler.score.finish())
}

/// The ticks on which notes end and on which their samples run out, in order, each with its note.
fn ends(log: &NoteLog, passes: &Passes) -> Vec<(u32, u32)> {
    let mut ends = Vec::with_capacity(log.notes.len());
    for (index, note) in (0..).zip(&log.notes).filter(|(_, note)| note.lane.is_some()) {
        let life = &passes.starts[note.first as usize..note.end as usize];
        let run_out = note.first + life.partition_point(|&start| start < note.runs_out) as u32;
        ends.extend((run_out < note.end).then_some((run_out, index)));
        ends.push((note.end, index));
    }
    ends.sort_unstable();
    ends
}

impl<'a> Assembler<'a> {
    /// Silences the voice of a note that ends or runs out.
    fn end(&mut self, note: &LoggedNote, tick: u32, seconds: f64) {
        let Some(lane) = note.lane else { return };
        let (sounding, voice) =
            (&mut self.lanes[usize::from(lane)], &mut self.voices[usize::from(lane)]);
        if !sounding.is_some_and(|sounding| std::ptr::eq(sounding.note, note)) {
            return;
        }
        *voice = Voice::new(voice.pitch(), [0.0; 2], voice.instrument, false);
        if tick == note.end {
            *sounding = None;
            // A faster host has not got to the end of a sample that has run out here.
            if note.runs_out > seconds {
                self.score.stop(lane);
            }
        }
    }

    fn change(&mut self, note: &'a LoggedNote, change: &LoggedChange, seconds: f64) {
        let LoggedChange { tick, steering, controls, .. } = *change;
        let Some(lane) = note.lane.filter(|_| tick < note.end) else { return };
        let (index, starts, setup) = (usize::from(lane), tick == note.first, self.score.setup());
        let pitch = match self.lanes[index] {
            Some(last) if !starts && last.controls.hertz == controls.hertz => last.pitch,
            _ => setup
                .samples
                .get(note.onset.sample as usize)
                .map_or(0.0, |sample| 60.0 + 12.0 * (controls.hertz / sample.root_hertz()).log2()),
        };
        let scale = if note.runs_out > seconds { setup.full_gain.recip() } else { 0.0 };
        let level = controls.gains.map(|gain| gain.abs() * scale);
        self.voices[index] = Voice::new(pitch, level, note.instrument, starts && !note.is_tied);
        self.lanes[index] = Some(Sounding { note, controls, pitch });
        if starts {
            self.newest[usize::from(note.channel)] = index;
        }
        self.changed.push(lane);
        self.score.change(Change { lane, onset: starts.then_some(note.onset), steering, controls });
    }

    /// The cycle's first tick follows the song's last, whose notes it must end if it has none of
    /// its own on their lanes.
    fn stop_last_notes(&mut self, log: &NoteLog, ticks: u32) {
        let last = log.notes.iter().filter(|note| note.is_playing_on(ticks - 1));
        for lane in last.filter_map(|note| note.lane) {
            if self.lanes[usize::from(lane)].is_none() {
                self.score.stop(lane);
            }
        }
    }

    /// Gives every sounding note its controls again.
    fn restate(&mut self) {
        for (lane, sounding) in (0..=u8::MAX).zip(&self.lanes) {
            if let Some(Sounding { controls, .. }) =
                sounding.filter(|_| !self.changed.contains(&lane))
            {
                let steering = Steering::default();
                self.score.change(Change { lane, onset: None, steering, controls });
            }
        }
    }

    fn end_tick(&mut self) {
        self.changed.drain(..).for_each(|lane| self.voices[usize::from(lane)].onset = false);
        self.score.end_tick();
    }
}
