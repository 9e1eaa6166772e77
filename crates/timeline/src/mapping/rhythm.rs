//! What the notes of some rows say about how those rows group.

use std::ops::Range;

use super::pass::Pass;

/// How rows group, where that differs from the usual twos and fours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    /// Notes come back after 8, 16 and 32 rows.
    Duple,
    /// Notes come back after 12 and 24 rows, and every sixth row is a beat, as in 12/8.
    Compound,
    /// Notes come back after 12 and 24 rows, and every fourth row is a beat, as in 3/4.
    Triple,
    Unclear,
}

/// One count must be this many times another to settle a question by itself.
const CLEAR: f64 = 1.15;

/// Some rows of a pass. No span crosses from one visit to the next.
pub struct Rhythm<'a> {
    pass: &'a Pass,
    spans: Vec<Range<usize>>,
}

impl<'a> Rhythm<'a> {
    pub fn new(pass: &'a Pass, runs: impl IntoIterator<Item = Range<usize>>) -> Self {
        Self { pass, spans: runs.into_iter().flat_map(|run| pass.by_visit(run)).collect() }
    }

    /// The share of notes that their channel plays again this many rows later, as a mean over the
    /// lags that fit. The same instrument on another key counts half.
    pub fn returns(&self, lags: &[usize]) -> f64 {
        let share = |&lag: &usize| {
            let (mut notes, mut halves) = (0_u32, 0);
            for row in self.spans.iter().flat_map(|span| span.start..span.end.saturating_sub(lag)) {
                for (note, later) in self.pass.notes(row).iter().zip(self.pass.notes(row + lag)) {
                    let Some(note) = note else { continue };
                    notes += 1;
                    if let Some(later) = later.filter(|later| later.instrument == note.instrument) {
                        halves += 1 + u32::from(later.key == note.key);
                    }
                }
            }
            (notes > 0).then(|| f64::from(halves) / f64::from(2 * notes))
        };
        let shares: Vec<f64> = lags.iter().filter_map(share).collect();
        shares.iter().sum::<f64>() / shares.len().max(1) as f64
    }

    /// The total accent on each of `period` rows, counted from the start of each span.
    pub fn accents(&self, period: usize) -> Vec<f64> {
        let mut accents = vec![0.0; period];
        for span in &self.spans {
            for (offset, row) in self.pass.rows[span.clone()].iter().enumerate() {
                accents[offset % period] += row.accent;
            }
        }
        accents
    }

    pub fn grouping(&self) -> Grouping {
        let duple = self.returns(&[8, 16, 32]);
        let twelves = self.returns(&[6, 12, 24]).max(self.returns(&[12, 24]));
        if twelves <= duple {
            return if CLEAR.sqrt() * twelves < duple {
                Grouping::Duple
            } else {
                Grouping::Unclear
            };
        }
        // A composer who writes in twelves nearly always cuts the patterns to fit, give or take a row.
        let rows =
            |spans: &mut dyn Iterator<Item = &Range<usize>>| spans.map(Range::len).sum::<usize>();
        let cut_to_fit = rows(&mut self.spans.iter().filter(|span| (span.len() + 1) % 12 <= 2));
        let is_cut_to_fit = 2 * cut_to_fit > rows(&mut self.spans.iter());
        if !is_cut_to_fit && twelves < CLEAR * duple {
            return Grouping::Unclear;
        }

        let accents = self.accents(12);
        let (on_six, on_four) = (accents[6], (accents[4] + accents[8]) / 2.0);
        let (by_six, by_four) = (self.returns(&[6, 18]), self.returns(&[4, 8, 16, 20]));
        let (six, four) = (on_six * by_six, on_four * by_four);
        match () {
            _ if six > CLEAR * four && (is_cut_to_fit || on_six > on_four) => Grouping::Compound,
            _ if four > CLEAR * six => Grouping::Triple,
            _ => Grouping::Unclear,
        }
    }
}
