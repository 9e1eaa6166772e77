//! Lengthens or shortens the end of each phrase, so that the next starts on a beat or a bar line.

use std::ops::Range;

use super::metre::Metre;
use super::pass::Pass;
use super::phrases::{self, PHRASE_ROWS, PICKUP_ROWS};
use super::sections::{self, RowLength};
use super::{is_whole, sum};
use crate::{BeatOptions, Fit, SAME_BEAT};

/// Silent set-up rows take this many beats together. They still have to play, for their effects.
const SET_UP_BEATS: f64 = 1.0 / 256.0;
/// Rows that run over a beat by no more than this, and start no note, are squeezed into it.
const SMALL_EXCESS: f64 = 0.26;
/// The last note gives up at most this share of its length, before the notes ahead of it move.
const MOST_SQUEEZED: f64 = 0.76;

/// A pass whose rows have their lengths.
pub struct FittedPass {
    pub pass: Pass,
    /// The length of each row, without its hold.
    pub lengths: Vec<RowLength>,
    /// The lengths before any were squeezed or skipped.
    pub written: Vec<f64>,
    /// The beats for which each row's last tick is held.
    pub holds: Vec<f64>,
    /// The first row of each phrase.
    pub phrases: Vec<usize>,
    /// The row that goes on a bar line, unless the user has chosen one.
    pub downbeat: usize,
    /// The silent rows at the start that are skipped.
    pub set_up: usize,
    metre: Metre,
    is_log: bool,
}

impl FittedPass {
    /// Fits all phrases but the last, whose length depends on the next pass.
    pub fn new(pass: Pass, metre: Metre, is_log: bool, options: &BeatOptions) -> Self {
        // A log's rows were laid on its beat, and its orders on its bars.
        let mut lengths = match is_log {
            true => {
                let beats = metre.rows_per_beat.recip();
                vec![RowLength { beats, ..RowLength::default() }; pass.rows.len()]
            }
            false => sections::row_lengths(&pass, metre),
        };
        let mut phrases: Vec<usize> = match is_log {
            true => pass.visits.iter().map(|visit| visit.start).collect(),
            false => phrases::starts(&pass, &lengths, metre),
        };
        lengths.iter_mut().for_each(|length| length.beats *= options.tempo_factor.value());
        for visit in &pass.visits {
            let place = pass.rows[visit.start].place;
            if let Some(beats) = options.beats_of(place.order) {
                let factor = beats / sum(&lengths[visit.clone()]);
                for length in &mut lengths[visit.clone()] {
                    (length.beats, length.fit) = (length.beats * factor, Some(Fit::Chosen));
                }
                lengths[visit.start].is_pinned = true;
                lengths.get_mut(visit.end).into_iter().for_each(|next| next.is_pinned = true);
            }
            if let (true, Err(at)) =
                (options.downbeat == Some(place), phrases.binary_search(&visit.start))
            {
                phrases.insert(at, visit.start);
            }
        }

        let early = phrases.iter().rfind(|&&start| start < PICKUP_ROWS && !is_log);
        let mut fitted = Self {
            written: lengths.iter().map(|length| length.beats).collect(),
            holds: vec![0.0; lengths.len()],
            downbeat: early.copied().unwrap_or(phrases[0]),
            set_up: 0,
            pass,
            lengths,
            phrases,
            metre,
            is_log,
        };
        fitted.skip_set_up();
        for index in 1..fitted.phrases.len() {
            let rows = fitted.phrases[index - 1]..fitted.phrases[index];
            // Padding a pickup to whole bars would part it from the bar that it leads into.
            let to_bars = options.snap_to_bars && rows.end > fitted.downbeat;
            fitted.fit(rows, 0.0, to_bars);
        }
        fitted
    }

    pub fn beats(&self, rows: Range<usize>) -> f64 {
        sum(&self.lengths[rows.clone()]) + self.holds[rows].iter().sum::<f64>()
    }

    /// Fits the last phrase to the pass after it, whose downbeat comes `lead_in` beats in.
    pub fn close_loop(&mut self, lead_in: f64, options: &BeatOptions) {
        let (last, end) = (self.phrases[self.phrases.len() - 1], self.lengths.len());
        // A loop of a few rows is a riff with a length of its own.
        if end >= PHRASE_ROWS {
            let is_on_bar = is_whole(self.beats(self.downbeat..last) / self.metre.bar());
            self.fit(last..end, lead_in, options.snap_to_bars || is_on_bar && !self.is_log);
        }
    }

    fn skip_set_up(&mut self) {
        let head = 0..self.phrases[0];
        let beats = self.beats(head.clone());
        let is_silent = !self.pass.rows[head.clone()].iter().any(|row| row.sounds);
        let is_chosen = self.lengths[head.clone()].iter().any(|row| row.fit == Some(Fit::Chosen));
        if head.is_empty() || !is_silent || is_chosen || beats > self.metre.bar() - SAME_BEAT {
            return;
        }
        self.set_up = head.end;
        for length in &mut self.lengths[head] {
            length.fit = Some(Fit::SetUp);
            // Whole beats of silence can be the composer's, to complete the bar that ends the loop.
            if !is_whole(beats) {
                length.beats *= SET_UP_BEATS / beats;
            }
        }
    }

    /// Makes `rows`, with `after` more beats that cannot change, whole beats or whole bars long.
    fn fit(&mut self, rows: Range<usize>, after: f64, to_bars: bool) {
        if self.lengths[rows.end - 1].fit == Some(Fit::Chosen) {
            return;
        }
        let (own, bar) = (self.beats(rows.clone()), self.metre.bar());
        let beats = own + after;
        let nearest_bar = (beats / bar).round() * bar;
        let is_near_bar = (beats - nearest_bar).abs() < 1.0 - SAME_BEAT && !self.is_log;
        let can_end_at = |target: f64| target - after >= own / 2.0;
        let over = beats - beats.floor();
        let target = match () {
            _ if is_near_bar && can_end_at(nearest_bar) => nearest_bar,
            _ if to_bars => ((beats - SAME_BEAT) / bar).ceil() * bar,
            _ if is_whole(beats) => beats.round(),
            _ if over < SMALL_EXCESS
                && can_end_at(beats.floor())
                && self.since_last_note(rows.clone()).1 > over + SAME_BEAT =>
            {
                beats.floor()
            }
            _ => beats.ceil(),
        };
        match target - beats {
            short if short > SAME_BEAT => self.holds[rows.end - 1] = short,
            short if short < -SAME_BEAT => self.squeeze(rows, -short),
            // The last row absorbs the rounding error, which would otherwise grow with each pass.
            short => self.lengths[rows.end - 1].beats += short,
        }
    }

    /// The last row that starts a note, looking back two beats at most, and the beats from there on.
    fn since_last_note(&self, rows: Range<usize>) -> (usize, f64) {
        self.look_back(rows, |row, beats| self.pass.has_note(row) || beats > 2.0)
    }

    /// Goes back from the end of `rows` until a row and the beats from it on are `enough`.
    fn look_back(&self, rows: Range<usize>, enough: impl Fn(usize, f64) -> bool) -> (usize, f64) {
        let mut beats = 0.0;
        let first = rows.clone().rev().find(|&row| {
            beats += self.lengths[row].beats;
            enough(row, beats)
        });
        (first.unwrap_or(rows.start), beats)
    }

    /// Takes `excess` beats out of the last note if it can spare them, or else out of the last beat.
    fn squeeze(&mut self, rows: Range<usize>, excess: f64) {
        // The squeeze starts on a beat if it can, so that this beat stays in its place.
        let whole = self.beats(rows.clone());
        let last_beat = self.look_back(rows.clone(), |_, beats| {
            beats > 2.0 * excess - SAME_BEAT && (is_whole(whole - beats) || beats > 2.0 + excess)
        });
        let last_note = self.since_last_note(rows.clone());
        let has_room = excess <= MOST_SQUEEZED * last_note.1 && last_note.0 > last_beat.0;
        let (first, beats) = if has_room { last_note } else { last_beat };
        self.lengths[first].is_pinned = true;
        for length in &mut self.lengths[first..rows.end] {
            length.beats *= (beats - excess) / beats;
            if excess > 2.0 * SET_UP_BEATS {
                length.fit = Some(Fit::Squeezed);
            }
        }
    }
}
