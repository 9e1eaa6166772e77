//! Cuts an export into steps of one tempo each, and says which of them start a bar.

use rowlock_timeline::{BeatMap, SAME_BEAT};

use crate::output::RenderSchedule;
use crate::time::SAME_MOMENT;

#[derive(Clone, Copy)]
pub struct TempoStep {
    pub seconds: f64,
    /// The step's length.
    pub beats: f64,
    pub starts_bar: bool,
}

/// A step for each row. A row that Grid holds or squeezes has the length that it was written with.
pub fn of_rows(
    schedule: RenderSchedule,
    map: Option<&BeatMap>,
    rows_per_beat: u8,
) -> Vec<TempoStep> {
    let per_beat = usize::from(rows_per_beat);
    let step = |(index, (seconds, count, _)): (usize, (f64, u64, _))| match map {
        Some(map) => {
            let row = map.row(count);
            let starts_bar = row.beat - map.bar_line_before(row.beat) < SAME_BEAT;
            TempoStep { seconds, beats: row.written, starts_bar }
        }
        None => TempoStep {
            seconds,
            beats: 1.0 / per_beat as f64,
            starts_bar: index % (4 * per_beat) == 0,
        },
    };
    schedule.segments().flat_map(|segment| segment.rows()).enumerate().map(step).collect()
}

/// A step for each beat, where the tempo is steady by nature.
pub fn of_beats(schedule: RenderSchedule) -> Vec<TempoStep> {
    let beat = 60.0 / schedule.bpm;
    let step = |count| TempoStep { seconds: count as f64 * beat, beats: 1.0, starts_bar: false };
    (0..=(schedule.seconds() / beat).ceil() as u64).map(step).collect()
}

/// Makes the first step start at zero, as a file does, and adds one that marks the end.
pub fn cover(steps: &mut Vec<TempoStep>, schedule: RenderSchedule, map: Option<&BeatMap>) {
    let (end, beat) = (schedule.seconds(), 60.0 / schedule.bpm);
    if steps.last().is_none_or(|last| last.seconds < end - SAME_MOMENT) {
        // A log can end within a row, which must not make that row look fast.
        let whole = match steps[..] {
            [.., before, last] if steps[0].seconds < -SAME_MOMENT => {
                2.0 * last.seconds - before.seconds
            }
            _ => end,
        };
        steps.push(TempoStep { seconds: whole.max(end), beats: 0.0, starts_bar: false });
    }
    if steps[0].seconds.abs() <= SAME_MOMENT {
        return;
    }

    let lead = schedule.arrangement.lead;
    let beats = match map.map(|map| map.row(map.set_up() as u64).beat.0) {
        Some(mapped) if lead > 0.0 && steps[0].seconds > 0.0 => {
            if mapped > 0.0 {
                mapped
            } else {
                lead
            }
        }
        // A log's first rows start before the file does, or just after, so whole beats replace them.
        _ => {
            let mut position: f64 = 0.0;
            let first = steps.iter().position(|step| {
                let is_beat = (position - position.round()).abs() < SAME_BEAT;
                position += step.beats;
                is_beat && step.seconds >= beat / 2.0
            });
            steps.drain(..first.unwrap_or(steps.len() - 1));
            (steps[0].seconds / beat).round().max(1.0)
        }
    };
    steps.insert(0, TempoStep { seconds: 0.0, beats, starts_bar: true });
}
