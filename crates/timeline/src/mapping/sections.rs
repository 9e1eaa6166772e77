//! Gives each row its length in beats, by the speed and the notes of the rows around it.
//!
//! A *section* is a long run of one row length. At double, half or triplet speed it keeps its own
//! time, and any other tempo change is ironed out. The short runs between sections are fills,
//! ramps and rests, and take whichever timing makes their pattern come out in whole bars.

use std::ops::Range;

use super::metre::{Metre, commonest_length};
use super::pass::{Pass, is_same_length};
use super::rhythm::{Grouping, Rhythm};
use super::{is_whole, sum};
use crate::Fit;

/// A run of this many rows is a section, however short they are.
const SECTION_ROWS: usize = 16;
/// Fewer rows do not show how their notes group.
const GROUPING_ROWS: usize = 24;
/// A tempo change of up to this factor keeps its rows per beat.
const WIDEST_CHANGE: f64 = 1.5;
/// One step of a ramp changes the row length by less than this factor.
const WIDEST_RAMP_STEP: f64 = 1.8;
/// A row that is over this many times its section's is a rest.
const REST: f64 = 2.1;

#[derive(Clone, Copy, Debug, Default)]
pub struct RowLength {
    pub beats: f64,
    /// The reason why the row is not a plain one at the song's main speed.
    pub fit: Option<Fit>,
    /// Whether the row starts exactly on its beat. Other rows keep their proportions, for swing.
    pub is_pinned: bool,
}

/// The length of a section's rows, in seconds and in beats.
#[derive(Clone, Copy)]
struct SectionSpeed {
    seconds: f64,
    beats: f64,
}

#[derive(Clone, Copy)]
enum RunKind {
    Section(SectionSpeed),
    Ramp,
    Short,
}

/// A way to time the short runs of one visit.
#[derive(Clone, Copy, PartialEq)]
enum RunTiming {
    OwnTime,
    /// Runs at double, half or triplet speed keep their own time, and the others are ironed out.
    SimpleRatios,
    Ironed,
    /// Even the sections keep their own time.
    AllOwnTime,
}

struct Sections<'a> {
    pass: &'a Pass,
    metre: Metre,
    main: SectionSpeed,
    /// The kind of run that each row is in.
    kinds: Vec<RunKind>,
}

pub fn row_lengths(pass: &Pass, metre: Metre) -> Vec<RowLength> {
    let main = SectionSpeed { seconds: metre.row_seconds, beats: metre.rows_per_beat.recip() };
    let mut sections = Sections { pass, metre, main, kinds: vec![RunKind::Short; pass.rows.len()] };
    sections.classify_runs();
    let (mut lengths, mut speed) = (Vec::with_capacity(pass.rows.len()), main);
    for visit in &pass.visits {
        lengths.extend(sections.best_timing(visit.clone(), speed));
        speed = sections.speeds(visit.clone()).last().unwrap_or(speed);
    }
    lengths
}

impl Sections<'_> {
    fn classify_runs(&mut self) {
        let pass = self.pass;
        let runs = pass.steady_runs(0..pass.rows.len());
        let seconds = |run: &Range<usize>| pass.rows[run.start].seconds;
        for run in &runs {
            let lasts_a_bar = run.len() as f64 * seconds(run)
                > 0.99 * self.metre.bar() * self.metre.beat_seconds();
            if run.len() >= SECTION_ROWS
                || (lasts_a_bar && run.len() > 4 && !self.is_rest(run, self.main))
            {
                let speed = self.speed_of(seconds(run), run.clone());
                self.kinds[run.clone()].fill(RunKind::Section(speed));
            }
        }
        for three in runs.windows(3) {
            let [into, out] = [0, 1].map(|at| (seconds(&three[at + 1]) / seconds(&three[at])).ln());
            let is_gentle = into.abs().min(out.abs()) < WIDEST_CHANGE.ln() - 0.05
                && out.abs() < WIDEST_RAMP_STEP.ln();
            if into * out > 0.0 && is_gentle && three[1].len() <= SECTION_ROWS {
                let is_step = |run: &&Range<usize>| {
                    run.len() <= SECTION_ROWS && !is_same_length(seconds(run), self.main.seconds)
                };
                for run in three[1..].iter().filter(is_step) {
                    self.kinds[run.clone()].fill(RunKind::Ramp);
                }
            }
        }
        // Where fills cut a pattern into short runs, its commonest row is still a section.
        for visit in pass.visits.iter().filter(|visit| visit.len() >= SECTION_ROWS) {
            let runs = pass.steady_runs(visit.clone());
            let Some(commonest) = commonest_length(pass, runs.iter()) else { continue };
            let common = || runs.iter().filter(|run| is_same_length(seconds(run), commonest));
            if 2 * common().map(Range::len).sum::<usize>() < visit.len() {
                continue;
            }
            let mut speed = None;
            for run in common() {
                if let RunKind::Short = self.kinds[run.start] {
                    let speed =
                        *speed.get_or_insert_with(|| self.speed_of(commonest, visit.clone()));
                    self.kinds[run.clone()].fill(RunKind::Section(speed));
                }
            }
        }
    }

    /// The speed of a section whose rows last `seconds`.
    fn speed_of(&self, seconds: f64, rows: Range<usize>) -> SectionSpeed {
        let ratio = seconds / self.main.seconds;
        let (triplet, other_grouping) = match self.metre.is_compound {
            true => (3.0 / 2.0, Grouping::Duple),
            false => (2.0 / 3.0, Grouping::Compound),
        };
        let is_regrouped = is_power_of_two(ratio / triplet)
            && rows.len() >= GROUPING_ROWS
            && Rhythm::new(self.pass, [rows]).grouping() == other_grouping;
        let main_rows = match () {
            _ if is_regrouped => triplet * nearest_power_of_two(ratio / triplet),
            _ if ratio.max(ratio.recip()) < WIDEST_CHANGE + 1e-3 => 1.0,
            _ => nearest_power_of_two(ratio),
        };
        SectionSpeed { seconds, beats: main_rows * self.main.beats }
    }

    fn is_rest(&self, run: &Range<usize>, speed: SectionSpeed) -> bool {
        self.pass.rows[run.start].seconds > REST * speed.seconds
            && (run.len() <= 2 || !(run.start + 1..run.end).any(|row| self.pass.has_note(row)))
    }

    fn speeds(&self, rows: Range<usize>) -> impl Iterator<Item = SectionSpeed> {
        self.kinds[rows].iter().filter_map(|kind| match kind {
            RunKind::Section(speed) => Some(*speed),
            _ => None,
        })
    }

    /// `before` is the speed of the last section ahead of the visit.
    fn best_timing(&self, visit: Range<usize>, before: SectionSpeed) -> Vec<RowLength> {
        let read = |timing| self.read(visit.clone(), before, timing);
        if self.pass.steady_runs(visit.clone()).len() == 1 {
            return read(RunTiming::SimpleRatios);
        }
        let bar = self.metre.bar();
        let misfit = |beats: f64| {
            [bar, 2.0, 1.0].iter().take_while(|&&unit| !is_whole(beats / unit)).count()
        };
        let candidates =
            [RunTiming::OwnTime, RunTiming::SimpleRatios, RunTiming::Ironed, RunTiming::AllOwnTime];
        let rated = candidates.into_iter().filter_map(|timing| {
            let lengths = read(timing);
            let misfit = misfit(sum(&lengths));
            // Odd speeds keep their own time only if the composer made them add up.
            let worst = match timing {
                RunTiming::OwnTime => 1,
                RunTiming::AllOwnTime => 0,
                _ => usize::MAX,
            };
            (misfit <= worst).then_some((misfit, lengths))
        });
        rated.min_by_key(|(misfit, _)| *misfit).map(|(_, lengths)| lengths).unwrap_or_default()
    }

    fn read(&self, visit: Range<usize>, before: SectionSpeed, timing: RunTiming) -> Vec<RowLength> {
        let mut lengths: Vec<RowLength> = Vec::with_capacity(visit.len());
        let starts_in_ramp = matches!(self.kinds[visit.start], RunKind::Ramp);
        let first = self.speeds(visit.clone()).next().filter(|_| !starts_in_ramp);
        let (mut speed, mut pins_next) = (first.unwrap_or(before), false);
        for run in self.pass.steady_runs(visit) {
            let (kind, seconds) = (self.kinds[run.start], self.pass.rows[run.start].seconds);
            if let RunKind::Section(section) = kind {
                speed = section;
            }
            let own_time = speed.beats * seconds / speed.seconds;
            let is_rest = matches!(kind, RunKind::Short) && self.is_rest(&run, speed);
            let beats = match (kind, timing) {
                (_, RunTiming::AllOwnTime) => seconds / self.metre.beat_seconds(),
                (RunKind::Short, RunTiming::OwnTime) => own_time,
                (RunKind::Short, _) if is_rest => {
                    let (rows, bar) = (run.len() as f64, self.metre.bar());
                    speed.beats + (rows * (own_time - speed.beats) / bar).round() * bar / rows
                }
                (RunKind::Short, RunTiming::SimpleRatios) if is_simple(seconds / speed.seconds) => {
                    own_time
                }
                _ => speed.beats,
            };
            let keeps_time = is_near(beats * self.metre.beat_seconds(), seconds);
            let fit = match kind {
                _ if is_rest => Some(Fit::Rest),
                RunKind::Short if !is_near(beats, speed.beats) => Some(Fit::Fill),
                _ if !is_near(beats, self.main.beats) => Some(Fit::RowsPerBeat),
                _ => (!keeps_time).then_some(Fit::Ironed),
            };
            // Without a pin, a rest or a change of tempo would pull on the other rows of its beat.
            let stands_apart =
                is_rest || matches!(kind, RunKind::Section(_)) && run.len() >= SECTION_ROWS;
            let is_pinned = std::mem::replace(&mut pins_next, stands_apart) || stands_apart;
            lengths.push(RowLength { beats, fit, is_pinned });
            lengths.extend((1..run.len()).map(|_| RowLength { beats, fit, is_pinned: false }));
        }
        lengths
    }
}

/// Tempos are whole numbers, so half of one can be a little off.
fn is_near(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() < 0.015
}

fn nearest_power_of_two(ratio: f64) -> f64 {
    ratio.log2().round().exp2()
}

fn is_power_of_two(ratio: f64) -> bool {
    is_near(ratio, nearest_power_of_two(ratio))
}

/// Whether a row of this many times another's length is an ordinary note value.
fn is_simple(ratio: f64) -> bool {
    [1.0, 3.0]
        .iter()
        .any(|times| is_same_length(ratio * times, nearest_power_of_two(ratio * times)))
}
