//! Starts a new note wherever a glide settles on another key. Many programs ignore the bend range,
//! and a piano roll shows no bends, so a tune that is joined by portamento needs notes of its own.

use super::notes::{NotePoint, SongNote};
use crate::output::RenderSchedule;
use crate::time::SAME_MOMENT;

/// A pitch has settled once it lasts this long. That is more than a step of a module's arpeggio,
/// and more than the pause that a slide makes at each row.
const HOLD_TICKS: usize = 3;
const HOLD_SECONDS: f64 = 0.055;
/// A note that slides from its very start may be a drum, so its first hold must last longer.
const FIRST_HOLD_SECONDS: f64 = 0.15;
/// A smaller move, in semitones, is a change of tuning or one step of a fine slide.
const LEAST_STEP: f32 = 0.75;
/// Vibrato stays within this many semitones of its centre, and passes it at least so often.
const VIBRATO_DEPTH: f32 = 1.0;
const VIBRATO_CROSSINGS: usize = 3;
/// The most points from one crossing to the next.
const VIBRATO_POINTS: usize = 64;
/// A slow vibrato stays on its peak for up to this long, and moves by no more than this beside it.
const PEAK_SECONDS: f64 = 0.35;
const PEAK_STEP: f32 = 0.2;

/// The times of an export's ticks and rows, in order.
pub struct Times {
    ticks: Vec<f64>,
    rows: Vec<f64>,
}

impl Times {
    pub fn of(schedule: RenderSchedule) -> Self {
        let (mut ticks, mut rows) = (Vec::new(), Vec::new());
        for segment in schedule.segments() {
            let start = segment.start;
            ticks.extend(segment.ticks().map(|tick| tick.0));
            rows.extend(segment.rows().map(|row| row.0).filter(|&row| row > start - SAME_MOMENT));
        }
        Self { ticks, rows }
    }

    fn ticks_before(&self, seconds: f64) -> usize {
        self.ticks.partition_point(|&tick| tick < seconds - SAME_MOMENT)
    }

    /// A slide first moves on its row's second tick, but was written on the row.
    fn written_at(&self, seconds: f64) -> f64 {
        let Some(before) = self.ticks_before(seconds).checked_sub(1) else { return seconds };
        let starts_row = |tick: f64| {
            let row = self.rows.partition_point(|&row| row < tick - SAME_MOMENT);
            self.rows.get(row).is_some_and(|&row| row < tick + SAME_MOMENT)
        };
        Some(self.ticks[before])
            .filter(|&t| starts_row(t) && !starts_row(seconds))
            .unwrap_or(seconds)
    }
}

/// A time in which a note stays on one pitch, or its vibrato goes round one.
struct Stretch {
    start: f64,
    end: f64,
    ticks: usize,
    pitch: f32,
    is_heard: bool,
}

impl Stretch {
    fn is_held(&self) -> bool {
        self.is_heard && self.ticks >= HOLD_TICKS && self.end - self.start >= HOLD_SECONDS
    }

    /// Whether this is the far end of a slow vibrato round `centre`.
    fn is_peak(&self, neighbours: [Option<&Self>; 2], centre: f32) -> bool {
        let leads_back = |next: &Self| {
            let step = (next.pitch - self.pitch) * (centre - self.pitch).signum();
            // ProTracker plays the centre on the first tick of each row.
            (0.0..PEAK_STEP).contains(&step) || (next.ticks == 1 && next.pitch == centre)
        };
        self.end - self.start < PEAK_SECONDS
            && neighbours.into_iter().all(|next| next.is_some_and(leads_back))
    }
}

/// Cuts a note into the notes of its tune. `key_of` gives the key that plays a pitch.
pub fn split(mut note: SongNote, times: &Times, key_of: impl Fn(f32) -> f32) -> Vec<SongNote> {
    let stretches = stretches(&note, times);
    let (mut cuts, mut key, mut from, mut held_until) =
        (Vec::new(), note.key, note.first_pitch(), None);
    for (index, hold) in stretches.iter().enumerate().filter(|(_, stretch)| stretch.is_held()) {
        let neighbours = [index.wrapping_sub(1), index + 1].map(|index| stretches.get(index));
        if hold.is_peak(neighbours, from) {
            continue;
        }
        if (hold.pitch - from).abs() >= LEAST_STEP && key_of(hold.pitch) != key {
            let seconds = match held_until {
                Some(end) => times.written_at(end),
                None if hold.end - hold.start >= FIRST_HOLD_SECONDS => hold.start,
                None => continue,
            };
            key = key_of(hold.pitch);
            cuts.push((seconds, key));
        }
        (from, held_until) = (hold.pitch, Some(hold.end));
    }
    let mut notes: Vec<_> =
        cuts.into_iter().rev().filter_map(|(seconds, key)| note.split_off(seconds, key)).collect();
    notes.extend(note.trimmed());
    notes
}

fn stretches(note: &SongNote, times: &Times) -> Vec<Stretch> {
    let (mut stretches, mut rest) = (Vec::new(), &note.points[..]);
    while let Some(&NotePoint { seconds: start, pitch, .. }) = rest.first() {
        let steady = || rest.iter().take_while(|next| next.pitch == pitch).count();
        let (points, later) = rest.split_at(vibrato(rest).unwrap_or_else(steady));
        let end = later.first().map_or(note.end, |next| next.seconds);
        let ticks = times.ticks_before(end) - times.ticks_before(start);
        let is_heard = points.iter().any(|point| point.level > 0.0);
        stretches.push(Stretch { start, end, ticks, pitch, is_heard });
        rest = later;
    }
    stretches
}

/// Counts the points of a vibrato round the first one's pitch, up to its last crossing.
fn vibrato(points: &[NotePoint]) -> Option<usize> {
    let (mut side, mut crossings, mut count) = (0.0, 0, 0);
    for (index, point) in points.iter().enumerate() {
        let off = point.pitch - points[0].pitch;
        if off.abs() > VIBRATO_DEPTH || index > count + VIBRATO_POINTS {
            break;
        }
        if off * side < 0.0 {
            (crossings, count) = (crossings + 1, index + 1);
        }
        if off != 0.0 {
            side = off;
        }
    }
    let reach = |sign: f32| {
        points[..count]
            .iter()
            .map(|point| sign * (point.pitch - points[0].pitch))
            .fold(0.0, f32::max)
    };
    // It reaches about as far each way from its centre, and from no other pitch.
    let (up, down) = (reach(1.0), reach(-1.0));
    (crossings >= VIBRATO_CROSSINGS && 2.0 * up.min(down) >= up.max(down)).then_some(count)
}
