//! Works the beat map out.
//!
//! `metre` finds the main beat, `sections` gives each row a length, `phrases` finds the patterns
//! that must start on a beat, and `fitting` makes them do so. This file joins the passes.

mod fitting;
mod metre;
mod pass;
mod phrases;
mod pulse;
mod rhythm;
mod sections;

pub use pulse::Pulse;

use crate::beat_map::{Anchor, Cycle, MappedRow};
use crate::ticks::SAME_TIME;
use crate::{BeatMap, BeatOptions, Beats, Fit, MappedOrder, SAME_BEAT, Timeline};
use fitting::FittedPass;
use metre::Metre;
use pass::Pass;

/// Gives a timeline its beat map, once its rows are final, and returns its beat if it has rows.
pub fn map_beats(timeline: &mut Timeline, options: &BeatOptions) -> Option<Pulse> {
    let pulse = Pulse::of(timeline)?;
    timeline.beat_map = (!options.fixed_grid).then(|| BeatMap::new(timeline, pulse, options));
    Some(timeline.beat_map().map_or(pulse, |map| pulse.following(map)))
}

impl BeatMap {
    /// `pulse` is that of the fixed grid. The timeline must have rows.
    fn new(timeline: &Timeline, pulse: Pulse, options: &BeatOptions) -> Self {
        let (passes, first_repeated) = read_passes(timeline);
        let is_log = timeline.is_log();
        let metre = match timeline.stated_metre {
            Some(stated) if is_log => Metre::stated(pulse.row_seconds, stated),
            stated => Metre::find(&passes[0], pulse, stated),
        };
        let mut passes: Vec<_> =
            passes.into_iter().map(|pass| FittedPass::new(pass, metre, is_log, options)).collect();
        if let Some(first_repeated) = first_repeated {
            for index in 0..passes.len() {
                let next = passes.get(index + 1).unwrap_or(&passes[first_repeated]);
                let lead_in = next.beats(0..next.downbeat);
                passes[index].close_loop(lead_in, options);
            }
        }

        let factor = options.tempo_factor.value();
        let mut map = Self {
            beat_seconds: metre.beat_seconds() / factor,
            rows_per_beat: metre.rows_per_beat / factor,
            beats_per_bar: metre.beats_per_bar,
            downbeat: 0,
            set_up: 0,
            rows: Vec::new(),
            anchors: Vec::new(),
            bar_lines: Vec::new(),
            orders: Vec::new(),
            cycle: None,
        };
        let (start, bar_offset) = map.place_downbeat(&passes[0], options);
        let (mut beat, mut phrases) = (start, Vec::new());
        for (index, pass) in passes.iter().enumerate() {
            let first_row = map.rows.len();
            if Some(index) == first_repeated {
                let start = Anchor { seconds: pass.pass.rows[0].start, beat };
                map.cycle = Some(Cycle { row: first_row, start });
            }
            beat = map.add_rows(pass, beat);
            // The first phrase of a pickup has no bar line of its own.
            let starts = pass.phrases.iter().filter(|&&row| row >= pass.downbeat);
            phrases.extend(starts.map(|row| map.rows[first_row + row].beat.0 + bar_offset));
            if index == 0 {
                map.list_orders(pass, beat);
            }
        }
        map.anchors.push(Anchor { seconds: passes[passes.len() - 1].pass.end, beat });
        map.add_bar_lines(&phrases, beat);
        map
    }

    /// Gives the beat of the first row, and how far into each phrase its first bar line is.
    fn place_downbeat(&mut self, first: &FittedPass, options: &BeatOptions) -> (f64, f64) {
        let bar = f64::from(self.beats_per_bar);
        let within_bar = |beats: f64| (beats + SAME_BEAT).rem_euclid(bar) - SAME_BEAT;
        let chosen = first.pass.rows.iter().position(|row| Some(row.place) == options.downbeat);
        self.downbeat = chosen.unwrap_or(first.downbeat);
        self.set_up = first.set_up.min(self.downbeat);
        let lead = within_bar(-first.beats(self.set_up..self.downbeat));
        let start = lead - first.beats(0..self.set_up);

        let phrase = first.phrases.iter().rfind(|&&row| row <= self.downbeat);
        let phrase = phrase.map_or(first.downbeat, |&row| row.max(first.downbeat));
        let offset = within_bar(first.beats(0..self.downbeat) - first.beats(0..phrase));
        (snap(start), snap(offset))
    }

    /// Adds a pass that starts at `beat`, and gives the beat that it ends at.
    fn add_rows(&mut self, fitted: &FittedPass, mut beat: f64) -> f64 {
        let (rows, mut phrases) = (&fitted.pass.rows, fitted.phrases.iter().peekable());
        let mut pins_next = true;
        for (index, (row, length)) in rows.iter().zip(&fitted.lengths).enumerate() {
            let end = beat + length.beats;
            let spans_a_beat = (beat + SAME_BEAT).floor() < (end - SAME_BEAT).floor();
            let starts_phrase = phrases.next_if_eq(&&index).is_some();
            let is_pinned = std::mem::replace(&mut pins_next, spans_a_beat) || length.is_pinned;
            if is_pinned || starts_phrase || spans_a_beat || is_whole(beat) {
                self.anchors.push(Anchor { seconds: row.start, beat });
            }
            self.rows.push(MappedRow { beat: Beats(beat), written: fitted.written[index] });

            let hold = fitted.holds[index];
            let last = self.anchors[self.anchors.len() - 1];
            if hold > 0.0 && row.last_tick > last.seconds + SAME_TIME {
                let seconds = rows.get(index + 1).map_or(fitted.pass.end, |next| next.start);
                let beat = last.beat_towards(Anchor { seconds, beat: end }, row.last_tick);
                self.anchors.push(Anchor { seconds: row.last_tick, beat });
            }
            beat = snap(end + hold);
        }
        beat
    }

    /// Each phrase starts a bar, so the bar before it can be short.
    fn add_bar_lines(&mut self, phrases: &[f64], end: f64) {
        let bar = f64::from(self.beats_per_bar);
        // The bars ahead of the first phrase count back from it.
        let first =
            phrases[0] - ((phrases[0] - self.rows[0].beat.0 - SAME_BEAT) / bar).ceil() * bar;
        let starts = || std::iter::once(first).chain(phrases[1..].iter().copied());
        for (start, next) in starts().zip(starts().skip(1).chain([end])) {
            let lines = (0..).map(|count| snap(start + f64::from(count) * bar));
            self.bar_lines.extend(lines.take_while(|&line| line < next.min(end) - SAME_BEAT));
        }
    }

    fn list_orders(&mut self, fitted: &FittedPass, end: f64) {
        let has_pickup = !is_whole(self.rows[self.set_up].beat.0 / f64::from(self.beats_per_bar));
        for visit in &fitted.pass.visits {
            let is_pickup = has_pickup && visit.start == self.set_up;
            let mut fits: Vec<Fit> = (fitted.lengths[visit.clone()].iter())
                .filter_map(|length| length.fit)
                .chain(is_pickup.then_some(Fit::Pickup))
                .chain((fitted.holds[visit.end - 1] > 0.0).then_some(Fit::Held))
                .collect();
            fits.sort();
            fits.dedup();
            let beat = self.rows[visit.start].beat;
            self.orders.push(MappedOrder {
                order: fitted.pass.rows[visit.start].place.order,
                row: visit.start,
                beat,
                beats: self.rows.get(visit.end).map_or(Beats(end), |next| next.beat) - beat,
                fits,
            });
        }
    }
}

/// All passes up to the end of the first whole cycle, and the index of the first that repeats. The
/// first pass never repeats, because only it starts from silence.
fn read_passes(timeline: &Timeline) -> (Vec<Pass>, Option<usize>) {
    let Some(cycle) = timeline.cycle() else {
        return (vec![Pass::new(timeline, 0..timeline.rows().len() as u64)], None);
    };
    let (mut passes, mut first_row, mut repeated) = (Vec::new(), 0, None);
    for pass in 1.. {
        let tick = timeline.tick_after(pass);
        let end_row = timeline.first_row_from(timeline.start_of(tick));
        if end_row > first_row {
            passes.push(Pass::new(timeline, first_row..end_row));
        }
        first_row = end_row;
        match repeated {
            Some((_, from)) if tick >= from + timeline.cycle_ticks() => break,
            None if tick >= cycle.into() && !passes.is_empty() => {
                repeated = Some((passes.len(), tick))
            }
            _ => {}
        }
    }
    (passes, repeated.map(|(index, _)| index))
}

/// Sums of thirds are inexact, and a whole beat should be whole.
fn snap(beat: f64) -> f64 {
    if is_whole(beat) { beat.round() + 0.0 } else { beat }
}

fn is_whole(beats: f64) -> bool {
    (beats - beats.round()).abs() < SAME_BEAT
}

fn sum(lengths: &[sections::RowLength]) -> f64 {
    lengths.iter().map(|length| length.beats).sum()
}
