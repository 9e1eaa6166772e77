//! The tempo map, which puts rows on the grid and keeps every event at its time in the stems.

use rowlock_timeline::{BeatMap, Pulse};

use super::signatures::{self, PARTS_PER_BEAT, TimeSignature};
use super::steps::{self, TempoStep};
use crate::output::RenderSchedule;
use crate::settings::{Sync, SyncMode};

const PULSES_PER_BEAT: u64 = 960;
const MOST_PULSES_PER_BEAT: u64 = 0x7fff;
/// The slowest tempo that MIDI holds, in microseconds a beat.
const SLOWEST: f64 = 0xff_ffff as f64;
/// Tempos are whole microseconds, so the map drifts. It is corrected once it is this many
/// microseconds off.
const STRAY: f64 = 50.0;

pub struct TempoMap {
    pub pulses_per_beat: u64,
    /// Each change of time signature, with its pulse.
    pub signatures: Vec<(u64, TimeSignature)>,
    /// Seconds and the pulse that they fall on, from zero to the end. There are at least two.
    anchors: Vec<(f64, u64)>,
}

impl TempoMap {
    pub fn new(schedule: RenderSchedule, pulse: Option<Pulse>, sync: &Sync) -> Self {
        let map = sync.beat_map(schedule.timeline);
        let rows_per_beat =
            pulse.map(|pulse| sync.rows_per_beat.unwrap_or(pulse.rows_per_beat).max(1));
        let in_own_time = rows_per_beat.filter(|_| sync.mode != SyncMode::Grid);
        let mut steps = match in_own_time {
            Some(rows_per_beat) => steps::of_rows(schedule, map, rows_per_beat),
            None => steps::of_beats(schedule),
        };
        steps::cover(&mut steps, schedule, map);
        let pulses_per_beat = resolution(&steps, in_own_time.unwrap_or(1).into());

        let (mut anchors, mut bar_lines, mut exact) = (vec![(0.0, 0)], Vec::new(), 0.0);
        for pair in steps.windows(2) {
            // A row that is too slow for any tempo takes the room of several.
            let times = (1e6 * beat_seconds(pair) / SLOWEST).ceil().max(1.0);
            exact += times * pair[0].beats * pulses_per_beat as f64;
            let mut pulse = (exact.round() as u64).max(anchors[anchors.len() - 1].1 + 1);
            if pair[1].starts_bar {
                pulse = pulse.next_multiple_of(pulses_per_beat / PARTS_PER_BEAT);
                exact = pulse as f64;
                bar_lines.push(pulse);
            }
            anchors.push((pair[1].seconds, pulse));
        }
        let mut tempo_map = Self { pulses_per_beat, signatures: Vec::new(), anchors };
        if in_own_time.is_none() && map.is_some() {
            let bars = steps::of_rows(schedule, map, 1).into_iter().filter(|step| step.starts_bar);
            bar_lines.extend(bars.map(|step| tempo_map.pulse_at(step.seconds)));
        }
        let beats_per_bar = map.map_or(4, BeatMap::beats_per_bar);
        tempo_map.signatures = signatures::changes(&bar_lines, beats_per_bar, pulses_per_beat);
        tempo_map
    }

    pub fn pulse_at(&self, seconds: f64) -> u64 {
        let next = self.anchors.partition_point(|anchor| anchor.0 <= seconds);
        let next = next.clamp(1, self.anchors.len() - 1);
        let ((start, first), (end, last)) = (self.anchors[next - 1], self.anchors[next]);
        first + ((seconds - start) / (end - start) * (last - first) as f64).round() as u64
    }

    /// Each change of tempo: its pulse, and the microseconds in a beat.
    pub fn changes(&self) -> Vec<(u64, u32)> {
        let mut changes = Vec::new();
        let (mut tempo, mut late) = (0.0, 0.0);
        for pair in self.anchors.windows(2) {
            let beats = (pair[1].1 - pair[0].1) as f64 / self.pulses_per_beat as f64;
            let due = 1e6 * (pair[1].0 - pair[0].0) / beats;
            let next = match late {
                STRAY.. => due.floor(),
                _ if late <= -STRAY => due.ceil(),
                _ if (tempo - due).abs() < 1.0 => tempo,
                _ => due.round(),
            };
            let next = next.clamp(1.0, SLOWEST);
            if next != std::mem::replace(&mut tempo, next) {
                changes.push((pair[0].1, tempo as u32));
            }
            late += (tempo - due) * beats;
        }
        changes
    }
}

/// The length of a beat during the first of two steps.
fn beat_seconds(pair: &[TempoStep]) -> f64 {
    (pair[1].seconds - pair[0].seconds) / pair[0].beats
}

/// The pulses in a beat: whole ones to each row, and none that lasts over a millisecond.
fn resolution(steps: &[TempoStep], rows_per_beat: u64) -> u64 {
    let mut multiples = (1..=rows_per_beat).map(|times| times * PULSES_PER_BEAT);
    let least = multiples.find(|pulses| pulses % rows_per_beat == 0).unwrap_or(PULSES_PER_BEAT);
    let slowest = steps.windows(2).map(beat_seconds).fold(0.0, f64::max);
    let times = (1e3 * slowest / least as f64).ceil() as u64;
    least * times.min(MOST_PULSES_PER_BEAT / least).max(1)
}
