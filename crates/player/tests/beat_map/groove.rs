//! Writes modules with a drum on every beat, and reads back where Grid puts each drum.

use std::ops::Range;

use rowlock_formats::SongFile;
use rowlock_formats::protracker::{Draft, Sample};
use rowlock_player::settings::Sync;
use rowlock_player::timeline::TickCount;
use rowlock_player::timeline::{BeatOptions, Fit};
use rowlock_player::{Layout, LoadOptions, Track};

pub const FOURS: &[u8] = &[6; 4];
pub const EIGHTS: &[u8] = &[3; 8];

#[derive(Clone, Default)]
pub struct Row {
    pub speed: u8,
    pub drum: Option<&'static str>,
    pub hat: bool,
    /// For the third channel.
    pub effect: Option<String>,
}

/// Each beat has a row for each of `speeds`, a drum on the first, and a hi-hat off the beat.
pub fn bars_of(metre: usize, beats: usize, speeds: &[u8]) -> Vec<Row> {
    let row = |beat: usize, (index, &speed): (usize, &u8)| {
        let drum =
            ["C-2 01", "C-2 02", "D-2 01", "D-2 02", "E-2 02", "F-2 02", "G-2 02"][beat % metre];
        let hat = match speeds.len() {
            3 | 6 => 3 * index == 2 * speeds.len(),
            8 => index == 4 || index == 6,
            rows => index == rows / 2,
        };
        Row { speed, drum: (index == 0).then_some(drum), hat, effect: None }
    };
    (0..beats).flat_map(|beat| speeds.iter().enumerate().map(move |one| row(beat, one))).collect()
}

pub fn beats(count: usize, speeds: &[u8]) -> Vec<Row> {
    bars_of(4, count, speeds)
}

/// Four bars at speed 6.
pub fn plain() -> Vec<Row> {
    beats(16, FOURS)
}

pub fn part(rows: Range<usize>) -> Vec<Row> {
    plain()[rows].to_vec()
}

pub fn silence(rows: usize, speed: u8) -> Vec<Row> {
    vec![Row { speed, ..Row::default() }; rows]
}

/// Two plain patterns on each side.
pub fn around(middle: impl IntoIterator<Item = Vec<Row>>) -> Vec<Vec<Row>> {
    [plain(), plain()].into_iter().chain(middle).chain([plain(), plain()]).collect()
}

pub fn file(patterns: &[Vec<Row>]) -> SongFile {
    let click = Sample { data: vec![100; 4], volume: 64, ..Sample::default() };
    let mut draft = Draft::new("groove", "M.K.");
    for name in ["kick", "snare", "hi-hat"] {
        draft = draft.sample(name, click.clone());
    }
    for rows in patterns {
        draft = draft.pattern(rows.iter().enumerate().map(|(index, row)| {
            let end = if index + 1 == rows.len() && index < 63 { "D00" } else { "..." };
            let (drum, hat) =
                (row.drum.unwrap_or("... .."), if row.hat { "C-3 03" } else { "... .." });
            let effect = row.effect.as_deref().unwrap_or("...");
            format!("{drum} {end} | {hat} ... | ... .. {effect} | ... .. F{:02X}", row.speed)
        }));
    }
    SongFile::new("groove.mod", draft.to_bytes())
}

pub struct Song(pub Track);

impl Song {
    pub fn of(patterns: &[Vec<Row>]) -> Self {
        Self::corrected(patterns, |_| {})
    }

    pub fn corrected(patterns: &[Vec<Row>], correct: impl FnOnce(&mut BeatOptions)) -> Self {
        let mut options = LoadOptions::default();
        correct(&mut options.beat);
        Self(Track::load_with(&file(patterns), &options, &[]).unwrap())
    }

    /// The beats of a channel's notes, to a thousandth.
    pub fn notes(&self, channel: usize, passes: u32, sync: Sync) -> Vec<f64> {
        let (timeline, layout) = (self.0.timeline(), Layout::new(&self.0, &sync, None));
        TickCount(0)
            .until(timeline.tick_after(passes))
            .filter(|&tick| timeline.voices(timeline.index_of(tick))[channel].onset)
            .map(|tick| (1e3 * layout.grid_beat_at(timeline.start_of(tick)).0).round() / 1e3)
            .collect()
    }

    pub fn drums(&self, passes: u32) -> Vec<f64> {
        self.notes(0, passes, Sync::default())
    }

    pub fn hats(&self) -> Vec<f64> {
        self.notes(1, 1, Sync::default())
    }

    pub fn order_starts(&self) -> Vec<f64> {
        let orders = self.0.timeline().beat_map().unwrap().orders();
        orders.iter().map(|order| (1e3 * order.beat.0).round() / 1e3).collect()
    }

    pub fn fits(&self, order: usize) -> &[Fit] {
        &self.0.timeline().beat_map().unwrap().orders()[order].fits
    }

    pub fn bpm(&self) -> f64 {
        self.0.pulse().unwrap().bpm(None)
    }
}

/// Each whole beat of these ranges.
pub fn on(ranges: &[(u32, u32)]) -> Vec<f64> {
    ranges.iter().flat_map(|&(from, to)| from..to).map(f64::from).collect()
}
