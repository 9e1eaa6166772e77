//! Reads notes off the timeline's voices.

use std::f32::consts::FRAC_PI_4;

use rowlock_chips::paula::Block;
use rowlock_engines::paula::{C2_HERTZ, PaulaScore};
use rowlock_timeline::Voice;
use rowlock_translate::{Detuning, Kind};

use super::glides::{self, Times};
use crate::output::RenderSchedule;
use crate::settings::{AnyChip, Settings};
use crate::time::SAME_MOMENT;
use crate::track::Track;

/// What one lane plays from an onset until it is last heard before the next.
pub struct SongNote {
    pub channel: usize,
    pub instrument: u8,
    /// Whether another instrument takes over on the way.
    swaps: bool,
    /// The part of a module's sample that it starts with.
    block: Option<Block>,
    /// The MIDI key, from 0 to 127.
    pub key: f32,
    /// The note's end, in seconds.
    pub end: f64,
    /// The note's start, and each change after it. At least one is audible.
    pub points: Vec<NotePoint>,
}

#[derive(Clone, Copy)]
pub struct NotePoint {
    pub seconds: f64,
    /// The pitch, as a MIDI note with a fraction.
    pub pitch: f32,
    /// The semitones that a phrase has moved by itself, until they are added to the pitch.
    melody: f32,
    /// The linear level, up to 1.
    pub level: f32,
    /// The pan, from -1 to 1.
    pub pan: f32,
}

impl SongNote {
    pub fn start(&self) -> f64 {
        self.points[0].seconds
    }

    pub fn audible(&self) -> impl Iterator<Item = &NotePoint> {
        self.points.iter().filter(|point| point.level > 0.0)
    }

    pub fn first_pitch(&self) -> f32 {
        self.audible().next().map_or(60.0, |first| first.pitch)
    }

    /// Ends the note once it has played through a sample of this many bytes.
    fn run_out(&mut self, mut bytes: f64) {
        let ends = self.points.iter().skip(1).map(|next| next.seconds).chain([self.end]);
        let stop = self.points.iter().zip(ends).find_map(|(point, end)| {
            let hertz = f64::from(C2_HERTZ * ((point.pitch - 60.0) / 12.0).exp2());
            bytes -= hertz * (end - point.seconds);
            (bytes < 0.0).then(|| end + bytes / hertz)
        });
        // A note that is silent until then is kept whole, because another sample must sound it.
        if let Some(stop) = stop.filter(|&stop| self.audible().any(|heard| heard.seconds < stop)) {
            self.end = stop;
            self.points.retain(|point| point.seconds < stop);
        }
    }

    /// Ends the note at `seconds`, and returns the rest of it on another key, if that is heard.
    pub fn split_off(&mut self, seconds: f64, key: f32) -> Option<Self> {
        let later = self.points.partition_point(|point| point.seconds < seconds + SAME_MOMENT);
        let mut points = vec![NotePoint { seconds, ..*self.points.get(later.checked_sub(1)?)? }];
        points.extend(self.points.drain(later..));
        self.points.pop_if(|last| last.seconds > seconds - SAME_MOMENT);
        // A glide that starts in silence makes a note from where it is first heard.
        points.drain(..points.iter().take_while(|point| point.level == 0.0).count());
        let end = std::mem::replace(&mut self.end, seconds);
        Self { key, end, points, ..*self }.trimmed()
    }

    /// Ends the note where it fell silent. One that was never heard is no note.
    pub fn trimmed(self) -> Option<Self> {
        let end = self.end;
        self.close(end)
    }

    /// Ends the note at `seconds`, or where it fell silent. One that was never heard is no note.
    fn close(mut self, seconds: f64) -> Option<Self> {
        let heard = self.points.iter().rposition(|point| point.level > 0.0)? + 1;
        self.end = self.points.get(heard).map_or(seconds, |silent| silent.seconds);
        self.points.truncate(heard);
        Some(self)
    }
}

/// All notes, in the order of their starts.
pub fn find(track: &Track, schedule: RenderSchedule, settings: &Settings) -> Vec<SongNote> {
    let point = |seconds, (voice, melody): (Voice, f32)| {
        let [left, right] = voice.level();
        let pan = if voice.is_audible() { (right - left) / (right + left) } else { 0.0 };
        // A MOD's pan shares one level out, and the sample mixer's keeps its power, as General
        // MIDI's does. The other chips set each side by itself.
        let (level, pan) = match track.own_chip() {
            AnyChip::Paula => (left + right, pan * settings.amiga.separation),
            AnyChip::Sampler => (left.hypot(right), pan.atan() / FRAC_PI_4),
            _ => (left.max(right), pan),
        };
        NotePoint { seconds, pitch: voice.pitch(), melody, level: level.min(1.0), pan }
    };
    let score = match track.scores[0].machines::<PaulaScore>()[..] {
        [score] => Some(score),
        _ => None,
    };
    let (mut notes, melodies) = (Vec::new(), track.melodies());
    for segment in schedule.segments() {
        let mut playing: Vec<Option<(SongNote, (Voice, f32))>> = Vec::new();
        playing.resize_with(schedule.timeline.lanes(), || None);
        for (seconds, tick) in segment.ticks() {
            let lanes = schedule.timeline.owners().iter().zip(schedule.timeline.lane_voices(tick));
            for (slot, (&channel, &voice)) in playing.iter_mut().zip(lanes) {
                let now = (voice, melodies.semitones(channel, voice.instrument, tick));
                if voice.onset || (slot.is_none() && voice.is_audible()) {
                    let points = vec![point(seconds, now)];
                    let note = SongNote {
                        channel,
                        instrument: voice.instrument,
                        swaps: false,
                        block: score.and_then(|score| score.registers(tick).nth(channel)?.start),
                        key: 0.0,
                        end: 0.0,
                        points,
                    };
                    notes.extend(slot.replace((note, now)).and_then(|old| old.0.close(seconds)));
                } else if let Some((note, last)) = slot.as_mut().filter(|slot| slot.1 != now) {
                    if voice.is_audible() && note.audible().next().is_none() {
                        note.instrument = voice.instrument;
                    }
                    if voice.is_audible() || last.0.is_audible() {
                        note.points.push(point(seconds, now));
                    }
                    note.swaps |= voice.is_audible() && voice.instrument != note.instrument;
                    *last = now;
                }
            }
        }
        notes.extend(playing.into_iter().filter_map(|slot| slot?.0.close(segment.end)));
    }
    if let Some(score) = score {
        end_with_samples(score, &mut notes);
    }
    let mut notes = tune(track, notes, &Times::of(schedule));
    notes.sort_by(|a, b| a.start().total_cmp(&b.start()).then(a.channel.cmp(&b.channel)));
    notes
}

/// A module's voice keeps its volume after a sample with no loop has run out.
fn end_with_samples(score: &PaulaScore, notes: &mut Vec<SongNote>) {
    let is_silent = |block: Block| {
        let mut bytes =
            score.memory().iter().skip(block.address as usize).take(block.length as usize);
        block.length <= 2 || bytes.all(|&byte| byte == 0)
    };
    let unlooped: Vec<_> = (score.samples().iter())
        .map(|&[first, repeat]| is_silent(repeat).then_some(first))
        .collect();
    notes.retain_mut(|note| {
        let sample = unlooped.get(usize::from(note.instrument).wrapping_sub(1));
        let Some(&Some(whole)) = sample.filter(|_| !note.swaps) else { return true };
        // A sample offset starts further in.
        let is_part = |block: &Block| {
            block.address.checked_sub(whole.address).is_some_and(|skipped| skipped <= whole.length)
        };
        let bytes = note.block.filter(is_part).unwrap_or(whole).length;
        note.run_out(bytes.into());
        // Composers play an empty sample to stop a note.
        bytes > 2
    });
}

/// Moves each note to the pitch that is really heard, and gives it the key that it starts nearest.
/// A note that glides to other keys becomes several.
fn tune(track: &Track, mut notes: Vec<SongNote>, times: &Times) -> Vec<SongNote> {
    let instrument_of =
        |note: &SongNote| track.instruments().get(usize::from(note.instrument).wrapping_sub(1));
    let mut detunings = [Detuning::default(); 256];
    for note in &mut notes {
        let offset = instrument_of(note).map_or(0.0, |instrument| instrument.pitch_offset);
        note.points.iter_mut().for_each(|point| point.pitch += offset + point.melody);
        detunings[usize::from(note.instrument)].count(note.first_pitch());
    }
    let mut tuned = Vec::with_capacity(notes.len());
    for mut note in notes {
        let detuning = detunings[usize::from(note.instrument)].semitones();
        note.key = nearest_key(note.first_pitch() - detuning);
        // A second note would strike a drum again.
        match instrument_of(&note).map(|instrument| instrument.kind) {
            Some(Kind::Kick | Kind::Noise) => tuned.push(note),
            _ => tuned.extend(glides::split(note, times, |pitch| nearest_key(pitch - detuning))),
        }
    }
    tuned
}

fn nearest_key(pitch: f32) -> f32 {
    pitch.round().clamp(0.0, 127.0)
}
