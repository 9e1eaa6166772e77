//! Follows the beat through a log, and cuts the log where the tempo changes or the beat skips.

use super::grid::{Grid, TOLERANCE, TempoFit, wrap};
use super::hits::{Hit, best, index_at};
use super::tempo::Intervals;

/// A grid is tested on a block of hits at a time, and a new one is sought in a window of them.
/// Each is at least so many seconds and so many hits.
const BLOCK: (f64, usize) = (3.0, 8);
const WINDOW: (f64, usize) = (8.0, 32);
/// A grid that holds this share of a block's notes needs no candidate.
const GOOD_SHARE: f64 = 0.75;
/// The fitness by which a candidate has to win.
const CLEARLY_BETTER: f64 = 0.3;
/// The share of a log's notes that have to be on rows.
const STEADY_SHARE: f64 = 0.5;
/// The factors by which the first note, the loop point and a change of tempo are favoured as beats.
const FIRST_NOTE_HINT: f64 = 2.0;
const OTHER_HINT: f64 = 1.6;
/// This many average hits between the rows, with hardly any on them, show that the beat has skipped.
const SKIP_HITS: f64 = 32.0;
/// The factor by which a metre is favoured if it makes the song, or its loop, whole bars long.
const WHOLE_BARS_HINT: f64 = 1.25;
/// Two readings that are this many octaves apart, which is 1.4 %, differ only in small slips.
const SAME_TEMPO: f64 = 0.02;
const FASTEST_BEAT: f64 = 60.0 / 200.0;

/// A part of a log at one tempo. It lasts until the next.
pub(super) struct Section {
    pub start: f64,
    pub grid: Grid,
}

/// The log's sections. A log with no steady beat has none.
pub(super) fn find(hits: &[Hit], loop_start: Option<f64>, duration: f64) -> Vec<Section> {
    let followed = cut_at_skips(hits, follow(hits));
    let mut sections: Vec<Section> = Vec::new();
    let (mut held, length) = (0.0, duration - loop_start.unwrap_or(0.0));
    for (index, (from, rough)) in followed.iter().enumerate() {
        let own = &hits[*from..followed.get(index + 1).map_or(hits.len(), |next| next.0)];
        let Some(start) = own.first().map(|hit| hit.seconds) else { continue };
        let mut hints = hints(hits, loop_start);
        hints.retain(|hint| index == 0 || hint.0 >= start);
        hints.retain(|hint| own.last().is_some_and(|last| hint.0 <= last.seconds));
        if let Some(Section { grid, .. }) = sections.last() {
            hints.push((grid.beat_start(grid.beats_at(start).round()), FIRST_NOTE_HINT));
        }
        let grid = settle(own, rough, &hints, length, sections.last().map(|last| &last.grid));
        if grid.is_convincing(own) {
            held += grid.share(own) * own.iter().map(Hit::notes).sum::<f64>();
            sections.push(Section { start, grid });
        }
    }
    if held < STEADY_SHARE * hits.iter().map(Hit::notes).sum::<f64>() {
        sections.clear();
    }
    sections
}

/// Whether two readings of a log have the same main tempo, or one has twice the other's.
pub(super) fn agree(a: &[Section], b: &[Section], duration: f64) -> bool {
    let main_beat = |sections: &[Section]| {
        let end = |index: usize| sections.get(index + 1).map_or(duration, |next| next.start);
        let longest = best(0..sections.len(), |&index| end(index) - sections[index].start)?;
        Some(sections[longest].grid.beat)
    };
    main_beat(a).zip(main_beat(b)).is_some_and(|(a, b)| wrap((a / b).log2()).abs() < SAME_TEMPO)
}

/// One section with a given beat, in step with the notes if they keep to it.
pub(super) fn at_tempo(hits: &[Hit], beat: f64, loop_start: Option<f64>) -> Section {
    let mut grid = Grid::fold(hits, beat, &hints(hits, loop_start));
    if !grid.is_convincing(hits) {
        grid = Grid::even(hits.first().map_or(0.0, |hit| hit.seconds), beat, 4);
    }
    // The fold is only as fine as its bins, so let a note on the beat say just where that is.
    let on_beats = hits.iter().filter(|hit| grid.place(hit.seconds).is_some_and(|at| at.1 == 0));
    let misses: Vec<f64> = on_beats.map(|hit| wrap(grid.beats_at(hit.seconds))).collect();
    grid.origin += beat * misses.iter().sum::<f64>() / misses.len().max(1) as f64;
    Section { start: 0.0, grid }
}

/// Times that are likely to start a beat and a bar, and by how much.
pub(super) fn hints(hits: &[Hit], loop_start: Option<f64>) -> Vec<(f64, f64)> {
    let first = hits.first().map(|hit| (hit.seconds, FIRST_NOTE_HINT));
    // A song that opens with a rest still starts on its bar.
    let rest = first.filter(|first| first.0 > 4.0 * TOLERANCE).map(|_| (0.0, FIRST_NOTE_HINT));
    [first, rest, loop_start.map(|start| (start, OTHER_HINT))].into_iter().flatten().collect()
}

/// The index of each section's first hit, and a grid that holds its notes but may be in another
/// metre.
fn follow(hits: &[Hit]) -> Vec<(usize, Grid)> {
    let mut grids: Vec<(usize, Grid)> = Vec::new();
    let mut fit = TempoFit::default();
    // These are the first hits of this block and of the two before it.
    let (mut at, mut earlier) = (0, [0; 2]);
    while at < hits.len() {
        let block = leading(&hits[at..], BLOCK);
        if grids.last().is_none_or(|(_, grid)| grid.share(block) < GOOD_SHARE) {
            let window = leading(&hits[at..], WINDOW);
            let candidate = Grid::search(window, Intervals::of(window).beat());
            let wins = candidate.is_convincing(window)
                && grids.last().is_none_or(|(_, grid)| {
                    candidate.fitness(window) > grid.fitness(window) + CLEARLY_BETTER
                });
            if wins {
                match grids.last_mut() {
                    None => grids.push((0, candidate)),
                    Some((_, grid)) if continues(grid, &candidate, window) => *grid = candidate,
                    Some((from, grid)) => {
                        let from = earlier[0].max(*from);
                        let cut = from + change(grid, &candidate, &hits[from..at + window.len()]);
                        grids.push((cut, candidate));
                    }
                }
                fit = TempoFit::default();
                grids.last_mut().into_iter().for_each(|(_, grid)| fit.add(grid, window));
            }
        }
        // A grid that has lost the beat still holds some hits by luck, and they must not move it.
        if let Some((_, grid)) = grids.last_mut().filter(|(_, grid)| grid.fitness(block) > 0.3) {
            fit.add(grid, block);
        }
        (at, earlier) = (at + block.len(), [earlier[1], at]);
    }
    grids
}

/// A grid of eight rows still holds a song of four that has skipped half a row. Its accents then
/// move to the odd rows and stay there.
fn cut_at_skips(hits: &[Hit], grids: Vec<(usize, Grid)>) -> Vec<(usize, Grid)> {
    let mut cut = Vec::new();
    for (index, (from, grid)) in grids.iter().enumerate() {
        let own = &hits[*from..grids.get(index + 1).map_or(hits.len(), |next| next.0)];
        let mut grid = grid.clone();
        grid.refine(own);
        cut.push((*from, grid.clone()));
        let fine = Grid::even(grid.origin, grid.beat, 8);
        let enough = SKIP_HITS * own.iter().map(|hit| hit.accent).sum::<f64>() / own.len() as f64;
        // The even and the odd rows each have their evidence of carrying the accents, and the hit
        // that it counts from.
        let (mut evidence, mut parity) = ([(0.0, 0); 2], None);
        for (at, hit) in own.iter().enumerate().filter(|_| grid.rows.len() == 8) {
            let Some((_, row)) = fine.place(hit.seconds) else { continue };
            for (side, (weight, since)) in evidence.iter_mut().enumerate() {
                if *weight <= 0.0 || parity == Some(side) {
                    (*weight, *since) = (0.0, at);
                }
                *weight += if row % 2 == side { hit.accent } else { -3.0 * hit.accent };
                if *weight > enough && parity.replace(side) == Some(1 - side) {
                    let last = cut.last().map_or(0, |(last, _)| *last);
                    cut.push((last.max(from + *since), grid.clone()));
                }
            }
        }
    }
    cut
}

fn leading(hits: &[Hit], (seconds, count): (f64, usize)) -> &[Hit] {
    &hits[..index_at(hits, hits[0].seconds + seconds).max(count).min(hits.len())]
}

/// Whether a candidate only divides the old beat in another way: the old beats are all on its rows.
fn continues(old: &Grid, candidate: &Grid, window: &[Hit]) -> bool {
    let first = old.beats_at(window[0].seconds).ceil();
    let ratio = old.beat / candidate.beat;
    wrap(ratio.log2()).abs() < 0.005
        && (0..8).all(|beat| candidate.place(old.beat_start(first + f64::from(beat))).is_some())
}

/// The index of the hit at which one grid best gives way to another.
fn change(old: &Grid, new: &Grid, hits: &[Hit]) -> usize {
    let leads = hits.iter().scan(0.0, |lead, hit| {
        let before = *lead;
        *lead += hit.notes() * (f64::from(old.holds(hit)) - f64::from(new.holds(hit)));
        // Of the hits that suit both, one on an old beat is the likeliest.
        let on_beat = old.place(hit.seconds).is_some_and(|(_, row)| row == 0);
        Some(before + 0.5 * f64::from(on_beat && new.holds(hit)))
    });
    best(leads.enumerate(), |(_, lead)| *lead).map_or(0, |(index, _)| index)
}

/// Chooses the metre and the first beat from a whole section, at the followed grid's exact tempo.
/// `length` is that of the loop, or else of the log.
fn settle(
    hits: &[Hit],
    rough: &Grid,
    hints: &[(f64, f64)],
    length: f64,
    before: Option<&Grid>,
) -> Grid {
    let intervals = Intervals::of(hits);
    let support = |&beat: &f64| {
        let fills_bars = wrap(length / (4.0 * beat)).abs() * 4.0 * beat < 2.0 * TOLERANCE;
        intervals.support(beat) * if fills_bars { WHOLE_BARS_HINT } else { 1.0 }
    };
    let ratios = (1..=8).flat_map(|parts| (1..=12).map(move |n| f64::from(n) / f64::from(parts)));
    let beat = best(ratios.map(|ratio| rough.beat * ratio), support).unwrap_or(rough.beat);
    let fit = |beat: f64| {
        let mut grid = Grid::fold(hits, beat, hints);
        grid.refine(hits);
        grid
    };
    let grid = fit(beat);
    // One tempo must not be counted in two ways.
    if let Some(before) = before {
        let octaves = (before.beat / beat).log2();
        if wrap(octaves).abs() < 0.1 {
            return fit(beat * octaves.round().exp2());
        }
        let same = fit(before.beat);
        let is_even = same.rows.len() <= before.rows.len().max(grid.rows.len())
            && (same.rows[same.rows.len() / 2] - 0.5).abs() < 0.04;
        if is_even && same.fitness(hits) > 0.75 * grid.fitness(hits) {
            return same;
        }
    }
    if grid.rows.len() == 8 && beat / 2.0 > 0.999 * FASTEST_BEAT { fit(beat / 2.0) } else { grid }
}
