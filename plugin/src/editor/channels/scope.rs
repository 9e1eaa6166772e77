//! A channel's oscilloscope. It triggers on the edge that best matches the previous picture.

use egui::{Color32, Mesh, Painter, Pos2, Rect, pos2};

/// The samples that a picture is chosen from. A picture spans half of them at most.
pub const HISTORY: usize = 2048;
const SHORTEST: usize = 64;
/// The number of points at which pictures are compared, and the most trigger edges to try.
const PROBES: usize = 48;
const TRIES: usize = 24;
/// Sound below this is shown as a flat line.
const SILENCE: f32 = 2e-4;

#[derive(Clone, Default)]
pub struct Scope {
    /// The samples on show, without their mean.
    picture: Vec<f32>,
    /// The level that fills the height. It rises at once and falls slowly.
    range: f32,
}

impl Scope {
    /// Chooses a picture of at least `periods` periods, as far as the history allows.
    pub fn update(&mut self, history: &[f32; HISTORY], periods: f32, elapsed: f32) {
        let (newest, width) = (&history[HISTORY / 2..], 8);
        let (mut sums, mut tops) = ([0.0_f32; 8], [f32::MIN; 8]);
        for group in newest.chunks_exact(width) {
            for i in 0..width {
                sums[i] += group[i];
                tops[i] = if group[i] > tops[i] { group[i] } else { tops[i] };
            }
        }
        let mean = sums.iter().sum::<f32>() / newest.len() as f32;
        let peak = tops.into_iter().fold(f32::MIN, f32::max) - mean;
        if !peak.is_finite() || peak < SILENCE {
            return self.clear();
        }

        let edges = rising_edges(history, mean, peak);
        let period = match edges[..] {
            [first, .., last] => (last - first) as f32 / (edges.len() - 1) as f32,
            _ => HISTORY as f32,
        };
        // The span moves in powers of two, and only when it must, so that vibrato leaves it steady.
        let (needed, span) = ((period * periods) as usize, self.picture.len());
        let span =
            if (needed..3 * needed).contains(&span) { span } else { needed.next_power_of_two() };
        let span = span.clamp(SHORTEST, HISTORY / 2);

        let likeness = |start: usize| -> f32 {
            let before =
                |probe| self.picture.get(probe * self.picture.len() / PROBES).unwrap_or(&0.0);
            (0..PROBES)
                .map(|probe| before(probe) * (history[start + probe * span / PROBES] - mean))
                .sum()
        };
        let starts = edges.iter().rev().filter_map(|edge| edge.checked_sub(span / 2));
        let tried = starts.filter(|start| start + span <= HISTORY).take(TRIES);
        let best = tried
            .map(|start| (start, likeness(start)))
            .reduce(|a, b| if b.1 > a.1 * 1.02 { b } else { a });
        let shown = &history[best.map_or(HISTORY - span, |best| best.0)..][..span];

        self.picture.clear();
        self.picture.extend(shown.iter().map(|sample| sample - mean));
        let reach = self.picture.iter().fold(0.0_f32, |most, sample| most.max(sample.abs()));
        self.range = reach.max(self.range * (-elapsed / 2.0).exp()).max(0.02);
    }

    pub fn clear(&mut self) {
        self.picture.clear();
    }

    pub fn paint(&self, painter: &Painter, rect: Rect, colour: Color32) {
        let middle = rect.center().y;
        if self.picture.is_empty() {
            painter.hline(rect.x_range(), middle, (1.0, colour.gamma_multiply(0.35)));
            return;
        }
        let count = (rect.width() as usize).clamp(2, self.picture.len());
        let point = |index: usize| {
            let sample = self.picture[index * (self.picture.len() - 1) / (count - 1)];
            let x = rect.left() + rect.width() * index as f32 / (count - 1) as f32;
            pos2(x, middle - sample / self.range * rect.height() / 2.0)
        };
        let points: Vec<Pos2> = (0..count).map(point).collect();
        let mut wash = Mesh::default();
        for point in &points {
            let depth = (point.y - middle).abs() / rect.height();
            wash.colored_vertex(*point, colour.gamma_multiply(0.6 * depth));
            wash.colored_vertex(pos2(point.x, middle), Color32::TRANSPARENT);
        }
        wash.indices
            .extend((0..count as u32 - 1).flat_map(|i| [0, 1, 2, 2, 1, 3].map(|c| 2 * i + c)));
        painter.add(wash);
        painter.line(points, (1.25, colour));
    }
}

/// Finds where the signal rises through its mean towards a main peak, ignoring ripples.
fn rising_edges(history: &[f32], mean: f32, peak: f32) -> Vec<usize> {
    let (mut edges, mut below, high) = (Vec::new(), None, mean + 0.6 * peak);
    for (index, &sample) in history.iter().enumerate() {
        if sample < mean {
            below = Some(index);
        } else if sample > high {
            edges.extend(below.take());
        }
    }
    edges
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;

    #[test]
    fn a_steady_tone_stands_still_centred_and_a_period_wide() {
        for period in [41.3, 170.0, 600.0] {
            // Its second harmonic makes two rising edges a period, which a plain trigger confuses.
            let wave = |at: usize| {
                let phase = TAU * at as f32 / period;
                0.5 + 0.06 * phase.sin() + 0.2 * (2.0 * phase).sin()
            };
            let mut scope = Scope::default();
            let pictures = [0, 411, 777, 1301, 1999].map(|start| {
                scope.update(&std::array::from_fn(|index| wave(start + index)), 2.0, 0.016);
                scope.picture.clone()
            });
            assert!(pictures[1].len() as f32 >= period);
            assert!(pictures[1].iter().all(|sample| sample.abs() < 0.3));
            for picture in &pictures[2..] {
                let moved = picture.iter().zip(&pictures[1]).map(|(a, b)| (a - b).abs());
                assert!(moved.fold(0.0, f32::max) < 0.08, "period {period}");
            }
        }
    }
}
