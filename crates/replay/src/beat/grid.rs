//! Rows at one steady tempo, and how they are fitted to hits.

use super::hits::{Hit, best};

/// A hit this near a row is on it. Rounding to ticks at 50 Hz moves a note by up to 10 ms.
pub(super) const TOLERANCE: f64 = 0.011;
/// The seconds around a row in which a random hit counts as on it. Hits fall on ticks, so this is
/// two ticks.
const CHANCE_WIDTH: f64 = 0.028;
const PHASE_BINS: usize = 192;
/// How far swing can move a row, in rows.
const MAX_SWING: f64 = 0.4;
/// The rows that a beat can have, and how far they are taken to swing.
const DIVISIONS: [(usize, f64); 3] = [(4, MAX_SWING), (6, 0.2), (8, 0.34)];

#[derive(Clone)]
pub(super) struct Grid {
    /// The time of a beat.
    pub origin: f64,
    /// The length of a beat.
    pub beat: f64,
    /// Where each row lies in the beat, ascending from 0 to under 1.
    pub rows: Vec<f64>,
}

impl Grid {
    pub fn even(origin: f64, beat: f64, rows: usize) -> Self {
        Self { origin, beat, rows: (0..rows).map(|row| row as f64 / rows as f64).collect() }
    }

    /// Finds the rows of a beat whose length is known. `hints` are times that are likely to be
    /// beats, each with the factor by which it outweighs accents.
    pub fn fold(hits: &[Hit], beat: f64, hints: &[(f64, f64)]) -> Self {
        let accents = Phases::of(hits, beat, |hit| hit.accent);
        let favour = |phase: f64| -> f64 {
            let is_near =
                |seconds: f64| wrap(seconds / beat - phase).abs() * beat < 2.0 * TOLERANCE;
            hints.iter().filter(|hint| is_near(hint.0)).map(|hint| hint.1).product()
        };
        let phases = (0..PHASE_BINS).map(|bin| bin as f64 / PHASE_BINS as f64);
        let peaks = phases.filter(|&phase| accents.is_peak(phase));
        let first = best(peaks, |&phase| accents.at(phase) * favour(phase)).unwrap_or(0.0);

        let notes = Phases::of(hits, beat, Hit::notes);
        let total = hits.iter().map(Hit::notes).sum::<f64>().max(1.0);
        let grids = DIVISIONS.map(|(count, max_swing)| {
            let mut grid = Self::even(first * beat, beat, count);
            // More rows and more swing fit anything better, so each has a cost.
            let mut cost = 0.025 * count as f64;
            for row in &mut grid.rows[1..] {
                let found = |swing: f64| notes.at(first + *row + swing / count as f64) / total;
                let price = |swing: f64| (0.3 * found(swing) + 0.02) * swing.abs();
                let swings = (-20..=20).map(|step| f64::from(step) * max_swing / 20.0);
                let swing = best(swings, |&swing| found(swing) - price(swing)).unwrap_or(0.0);
                cost += price(swing);
                *row += swing / count as f64;
            }
            let score = grid.share(hits) - cost;
            (grid, score)
        });
        best(grids, |(_, score)| *score).map_or(Self::even(0.0, beat, 4), |(grid, _)| grid)
    }

    /// The grid of a few seconds of hits whose beat is roughly known.
    pub fn search(hits: &[Hit], beat: f64) -> Self {
        let beats = (-12..=12).map(|step| beat * (1.0 + 0.0005 * f64::from(step)));
        let sharpness = |&beat: &f64| Phases::of(hits, beat, Hit::notes).sharpness();
        let mut grid = Self::fold(hits, best(beats, sharpness).unwrap_or(beat), &[]);
        grid.refine(hits);
        grid
    }

    /// Moves the tempo and the rows to where they fit the hits best.
    pub fn refine(&mut self, hits: &[Hit]) {
        for _ in 0..3 {
            TempoFit::default().add(self, hits);
        }
    }

    /// The time of a beat by its number.
    pub fn beat_start(&self, number: f64) -> f64 {
        self.origin + number * self.beat
    }

    pub fn beats_at(&self, seconds: f64) -> f64 {
        (seconds - self.origin) / self.beat
    }

    /// The beat and the row that a time is on, if any.
    pub fn place(&self, seconds: f64) -> Option<(f64, usize)> {
        let reach = TOLERANCE / self.beat;
        let beats = self.beats_at(seconds);
        let number = (beats + reach).floor();
        let row = self.rows.iter().position(|row| (beats - number - row).abs() <= reach)?;
        Some((number, row))
    }

    pub fn holds(&self, hit: &Hit) -> bool {
        self.place(hit.seconds).is_some()
    }

    /// The share of the notes that are on rows.
    pub fn share(&self, hits: &[Hit]) -> f64 {
        let held = hits.iter().filter(|hit| self.holds(hit));
        held.map(Hit::notes).sum::<f64>() / hits.iter().map(Hit::notes).sum::<f64>().max(1.0)
    }

    /// [`Grid::share`] on a scale from 0, for random notes, to 1.
    pub fn fitness(&self, hits: &[Hit]) -> f64 {
        (self.share(hits) - self.chance()) / (1.0 - self.chance())
    }

    /// Whether more notes are on rows than the best of many grids would catch by luck.
    pub fn is_convincing(&self, hits: &[Hit]) -> bool {
        // A fit can always catch one hit with each row, and one more with its tempo.
        let spare = hits.len().saturating_sub(self.rows.len() + 1) as f64;
        let (fitness, chance) = (self.fitness(hits), self.chance());
        fitness > 0.4 && fitness * (spare * (1.0 - chance) / chance).sqrt() > 5.0
    }

    fn chance(&self) -> f64 {
        (self.rows.len() as f64 * CHANCE_WIDTH / self.beat).min(0.9)
    }
}

/// A running least-squares fit of time to beat number, with one slope and an offset for each row.
#[derive(Default)]
pub(super) struct TempoFit([RowFit; 8]);

#[derive(Clone, Copy, Default)]
struct RowFit {
    weight: f64,
    mean_beat: f64,
    mean_seconds: f64,
    variance: f64,
    covariance: f64,
}

impl TempoFit {
    /// Takes in those of the hits that are on the grid, and moves the grid to fit all so far.
    pub fn add(&mut self, grid: &mut Grid, hits: &[Hit]) {
        for hit in hits {
            let Some((number, row)) = grid.place(hit.seconds) else { continue };
            let (line, weight) = (&mut self.0[row], hit.notes());
            let from_mean = number - line.mean_beat;
            line.weight += weight;
            line.mean_beat += from_mean * weight / line.weight;
            line.mean_seconds += (hit.seconds - line.mean_seconds) * weight / line.weight;
            line.variance += weight * from_mean * (number - line.mean_beat);
            line.covariance += weight * from_mean * (hit.seconds - line.mean_seconds);
        }
        let variance: f64 = self.0.iter().map(|line| line.variance).sum();
        if variance < 8.0 || self.0[0].weight == 0.0 {
            return;
        }
        let beat = self.0.iter().map(|line| line.covariance).sum::<f64>() / variance;
        let start = |line: &RowFit| line.mean_seconds - line.mean_beat * beat;
        (grid.origin, grid.beat) = (start(&self.0[0]), beat);
        let row_length = 1.0 / grid.rows.len() as f64;
        for (index, (row, line)) in grid.rows.iter_mut().zip(&self.0).enumerate() {
            if line.weight > 0.0 {
                let (even, reach) = (index as f64 * row_length, MAX_SWING * row_length);
                *row = ((start(line) - grid.origin) / beat).clamp(even - reach, even + reach);
            }
        }
    }
}

/// The weight of hits at each phase of a beat, blurred by the tolerance.
struct Phases([f64; PHASE_BINS]);

impl Phases {
    fn of(hits: &[Hit], beat: f64, weight: impl Fn(&Hit) -> f64) -> Self {
        let mut exact = [0.0; PHASE_BINS];
        hits.iter().for_each(|hit| exact[Self::bin(hit.seconds / beat)] += weight(hit));
        let reach = (1.3 * TOLERANCE / beat * PHASE_BINS as f64).clamp(1.0, 24.0);
        let mut blurred = exact;
        for distance in 1..=reach as usize {
            let share = 1.0 - (distance as f64 / reach).powi(2);
            for (bin, weight) in exact.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
                blurred[(bin + distance) % PHASE_BINS] += share * weight;
                blurred[(bin + PHASE_BINS - distance) % PHASE_BINS] += share * weight;
            }
        }
        Self(blurred)
    }

    fn bin(phase: f64) -> usize {
        ((phase + 1.0) * PHASE_BINS as f64 + 0.5) as usize % PHASE_BINS
    }

    fn at(&self, phase: f64) -> f64 {
        self.0[Self::bin(phase)]
    }

    fn is_peak(&self, phase: f64) -> bool {
        let step = 1.0 / PHASE_BINS as f64;
        self.at(phase) >= self.at(phase - step).max(self.at(phase + step))
    }

    fn sharpness(&self) -> f64 {
        self.0.iter().map(|weight| weight * weight).sum()
    }
}

/// The distance from the nearest whole number.
pub(super) fn wrap(beats: f64) -> f64 {
    beats - beats.round()
}
