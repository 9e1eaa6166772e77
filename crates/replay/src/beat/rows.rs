//! Lays a timeline's rows along the beats, in orders, and through the loop.

use rowlock_timeline::{Place, Row, StatedMetre, Timeline};

use super::grid::{Grid, TOLERANCE, wrap};
use super::hits::{Hit, best, index_at};
use super::sections::{Section, hints};

const BEATS_PER_BAR: usize = 4;
const BEATS_PER_ORDER: usize = 16;
const LEAST_ROWS_PER_BEAT: usize = 4;
/// Silence this short before the first bar is the logger's, and is not given a bar of its own.
const LEAD_IN_SECONDS: f64 = 0.1;
/// A beat this near the loop point is on it: each was rounded to a tick.
const NEAR: f64 = 2.0 * TOLERANCE;
/// Two times this close count as equal in the timeline.
const EPSILON: f64 = 1e-10;

#[derive(Clone, Copy)]
struct Beat<'a> {
    start: f64,
    grid: &'a Grid,
}

/// The time in the first pass to which a log loops.
pub(super) fn loop_start(timeline: &Timeline) -> Option<f64> {
    let length = timeline.start_of(timeline.tick_after(2)).0 - timeline.duration();
    timeline.cycle().map(|_| (timeline.duration() - length).max(0.0))
}

/// The rows for all stored ticks, and their metre. There must be a section.
pub(super) fn lay_out(
    timeline: &Timeline,
    sections: &[Section],
    hits: &[Hit],
) -> (Vec<Row>, StatedMetre) {
    let (duration, loop_start) = (timeline.duration(), loop_start(timeline));
    let mut beats = beats(sections, first_bar(sections, hits, loop_start), duration);
    let looped = loop_start.map(|start| close_loop(&mut beats, start, duration));
    let orders = orders(beats.len() - 1, looped.unwrap_or(0));
    // An order can be played alone, so it must not start just after its first notes.
    for order in orders.iter().filter(|order| Some(order.start) != looped) {
        let start = &mut beats[order.start].start;
        let first = hits.get(index_at(hits, *start - TOLERANCE));
        *start = first.map_or(*start, |hit| hit.seconds.min(*start));
    }

    let per_beat = rows_per_beat(&beats);
    let (mut rows, mut first_looped) = (Vec::new(), 0);
    for (order, range) in orders.into_iter().enumerate() {
        let first = rows.len();
        if Some(range.start) == looped {
            first_looped = first;
        }
        for index in range {
            let ends_loop = looped.is_some() && index + 2 == beats.len();
            for start in divide(beats[index], beats[index + 1].start, per_beat, ends_loop) {
                let place = Place { order: order as u16, row: (rows.len() - first) as u16 };
                rows.push(Row { start, place });
            }
        }
    }
    match loop_start {
        Some(start) => repeat(&mut rows, first_looped, start, timeline),
        // This closes the last beat, which the end would otherwise squeeze.
        None => rows
            .extend(rows.last().map(|last| Row { start: beats[beats.len() - 1].start, ..*last })),
    }
    let rows_per_bar = (per_beat * BEATS_PER_BAR) as u16;
    (rows, StatedMetre { rows_per_beat: per_beat as u8, rows_per_bar })
}

/// The number of the beat that starts the first bar. A pick-up makes that earlier than the log.
fn first_bar(sections: &[Section], hits: &[Hit], loop_start: Option<f64>) -> f64 {
    let (grid, bar) = (&sections[0].grid, BEATS_PER_BAR as f64);
    let end = sections.get(1).map_or(f64::INFINITY, |next| next.start);
    let beat_in_bar = |seconds: f64| {
        let beats = grid.beats_at(seconds);
        let is_on_beat = seconds < end && wrap(beats).abs() * grid.beat < NEAR;
        is_on_beat.then(|| beats.round().rem_euclid(bar) as usize)
    };
    let mut accents = [EPSILON; BEATS_PER_BAR];
    for hit in hits {
        beat_in_bar(hit.seconds).into_iter().for_each(|beat| accents[beat] += hit.accent);
    }
    for (seconds, factor) in hints(hits, loop_start) {
        beat_in_bar(seconds).into_iter().for_each(|beat| accents[beat] *= factor);
    }
    let down = best(0..BEATS_PER_BAR, |&beat| accents[beat]).unwrap_or(0) as f64;
    let latest = hits.first().map_or(0.0, |hit| hit.seconds + NEAR).min(LEAD_IN_SECONDS);
    down + ((grid.beats_at(latest) - down) / bar).floor() * bar
}

/// At least two beats, from number `first` of the first section to the first at or after `end`.
fn beats(sections: &[Section], first: f64, end: f64) -> Vec<Beat<'_>> {
    let mut beats: Vec<Beat> = Vec::new();
    let mut number = first;
    for (index, Section { grid, .. }) in sections.iter().enumerate() {
        let next = sections.get(index + 1).map(|next| (&next.grid, join(grid, next)));
        let until = next.map_or(end, |(next, number)| next.beat_start(number) - grid.beat / 2.0);
        loop {
            let start = grid.beat_start(number);
            if next.is_some() && start >= until && !beats.is_empty() {
                break;
            }
            if beats.last().is_none_or(|last| start > last.start + grid.beat / 4.0) {
                beats.push(Beat { start, grid });
            }
            if start >= end - EPSILON && beats.len() > 1 {
                return beats;
            }
            number += 1.0;
        }
        number = next.map_or(number, |(_, number)| number);
    }
    beats
}

/// The number of a section's first beat: one near its start, and on an old beat if that can be.
fn join(old: &Grid, new: &Section) -> f64 {
    let start = new.grid.beats_at(new.start);
    let fits = |&number: &f64| {
        -wrap(old.beats_at(new.grid.beat_start(number))).abs() - 0.1 * (number - start).abs()
    };
    best([-1.0, 0.0, 1.0].map(|step| start.round() + step), fits).unwrap_or(0.0)
}

/// Makes the last beat the return of the loop's first, and gives the index of that first.
fn close_loop(beats: &mut Vec<Beat>, start: f64, end: f64) -> usize {
    let first = beats.partition_point(|beat| beat.start < start - NEAR).min(beats.len() - 1);
    if beats[first].start < start + EPSILON || beats[first].start >= end - NEAR {
        beats[first].start = start;
    }
    let back = Beat { start: beats[first].start + end - start, ..beats[first] };
    // The loop can start inside a beat, and then its last beat ends after the log.
    while let Some(&last) = beats.last().filter(|last| last.start < back.start) {
        beats.push(Beat { start: last.start + last.grid.beat, ..last });
    }
    while let Some(last) = beats[first + 1..].last() {
        let left = back.start - last.start;
        if left > last.grid.beat / 2.0 || half_beat(last.grid, left).is_some() {
            break;
        }
        beats.pop();
    }
    beats.push(back);
    first
}

/// The share of a beat that `seconds` fill, if they end on a row near its middle. To squeeze or
/// stretch so much into whole beats would change the music.
fn half_beat(grid: &Grid, seconds: f64) -> Option<f64> {
    let ends = |row: &f64| (row - 0.5).abs() < 0.2 && (row * grid.beat - seconds).abs() <= NEAR;
    grid.rows.iter().copied().find(ends)
}

/// The beats of each order. The loop point always starts an order.
fn orders(beats: usize, looped: usize) -> Vec<std::ops::Range<usize>> {
    let cut = |from: usize, to: usize| {
        let starts = (from..to).step_by(BEATS_PER_ORDER);
        starts.map(move |start| start..to.min(start + BEATS_PER_ORDER))
    };
    cut(0, looped).chain(cut(looped, beats)).collect()
}

/// The number of rows that most beats have.
fn rows_per_beat(beats: &[Beat]) -> usize {
    let count = |&rows: &usize| beats.iter().filter(|beat| beat.grid.rows.len() == rows).count();
    best(LEAST_ROWS_PER_BEAT..=8, |rows| count(rows) as f64).unwrap_or(LEAST_ROWS_PER_BEAT)
}

/// The starts of a beat's rows. Only the beat that ends a loop can have fewer than the others.
fn divide(beat: Beat, end: f64, per_beat: usize, ends_loop: bool) -> Vec<f64> {
    let (Beat { start, grid }, seconds) = (beat, end - beat.start);
    let even = Grid::even(0.0, grid.beat, per_beat);
    let rows = if grid.rows.len() == per_beat { &grid.rows } else { &even.rows };
    let cut_short =
        half_beat(grid, seconds).or((seconds < grid.beat / 2.0).then_some(seconds / grid.beat));
    let share = cut_short.filter(|_| ends_loop).unwrap_or(1.0);
    let kept = rows.iter().filter(|&&row| row == 0.0 || row < share - 0.01);
    kept.map(|row| start + row / share * seconds).collect()
}

/// Repeats the rows from index `first` in each later pass that the timeline stores.
fn repeat(rows: &mut Vec<Row>, first: usize, loop_start: f64, timeline: &Timeline) {
    let looped = first..rows.len();
    let passes = (1..).map(|pass| timeline.tick_after(pass));
    for pass in passes.take_while(|&tick| tick < timeline.ticks().into()) {
        for index in looped.clone() {
            let start = timeline.start_of(pass).0 + (rows[index].start - loop_start);
            rows.push(Row { start, ..rows[index] });
        }
    }
    // The same margin decides which rows the cycle starts with.
    rows.retain(|row| row.start < timeline.stored_seconds() - 10.0 * EPSILON);
}
