//! Each rule, on a module that the test writes. Rows have three ticks unless a test says otherwise.

mod damage;
mod effects;
mod flow;
mod instruments;
mod notes;
mod quirks;

use rowlock_formats::it::{Draft, Instrument, Module, Quirk};
use rowlock_formats::pc::{Envelope, Point, Span};
use rowlock_formats::{AnySong, SongFile};

use super::{Context, Player};
use crate::pc::Song as _;
use crate::sampler::{self, Played};

/// The gain of both sides together at full volume, with a draft's mix volume.
const FULL: f32 = 48.0 / 128.0;

#[derive(Clone)]
struct Song {
    draft: Draft,
    quirk: Option<Quirk>,
    rows: usize,
}

/// One pattern, with a second instrument whose sample is an octave up and at half volume.
fn song(rows: &[&str]) -> Song {
    Song { rows: rows.len(), ..patterns(&[rows]) }
}

fn patterns(patterns: &[&[&str]]) -> Song {
    let (mut draft, mut second) = (Draft::new(patterns), Draft::square());
    (draft.speed, second.rate, second.volume) = (3, 2 * 8363, 32);
    draft.samples.push(second);
    draft.instruments.push(Draft::instrument(2));
    Song { draft, quirk: None, rows: 0 }
}

/// An envelope through points of tick and value.
fn envelope(points: &[(u16, i8)]) -> Envelope {
    let points = points.iter().map(|&(tick, value)| Point { tick, value }).collect();
    Envelope { is_on: true, points, ..Envelope::default() }
}

fn span(first: u8, last: u8) -> Option<Span> {
    Some(Span { first, last })
}

impl Song {
    fn with(mut self, change: impl FnOnce(&mut Draft)) -> Self {
        change(&mut self.draft);
        self
    }

    /// Changes the first instrument.
    fn instrument(self, change: impl FnOnce(&mut Instrument)) -> Self {
        self.with(|draft| change(&mut draft.instruments[0]))
    }

    /// Makes the first sample end during its second tick.
    fn short(self) -> Self {
        self.with(|draft| {
            draft.samples[0].pcm.repeat = None;
            draft.samples[0].pcm.left.truncate(200);
        })
    }

    fn old_effects(self) -> Self {
        self.with(|draft| draft.has_old_effects = true)
    }

    fn compatible_glide(self) -> Self {
        self.with(|draft| draft.has_compatible_glide = true)
    }

    fn sample_mode(self) -> Self {
        self.with(|draft| draft.instruments.clear())
    }

    fn module(&self) -> Module {
        let file = SongFile::new("song.it", self.draft.to_bytes());
        let Ok(AnySong::It(mut module)) = AnySong::parse(&file) else { panic!("it should load") };
        self.quirk.into_iter().for_each(|quirk| module.quirks.set(quirk, true));
        module
    }

    /// The notes of each tick of the pattern, the first channel's newest first.
    fn ticks(&self) -> Vec<Vec<Played>> {
        let module = self.module();
        let context = Context::new(&module);
        let (player, count) = (Player::new(&context, 0), self.rows * usize::from(self.draft.speed));
        sampler::play_ticks(
            &context.setup(),
            player,
            |it, tick| it.play_tick(&context, tick),
            count,
        )
    }

    /// A value of the newest note on each tick, or -1 while there is none.
    fn each(&self, value: impl Fn(&Played) -> f32) -> Vec<i32> {
        let value = |notes: &Vec<Played>| notes.first().map_or(-1, |it| value(it).round() as i32);
        self.ticks().iter().map(value).collect()
    }

    fn volumes(&self) -> Vec<i32> {
        self.each(volume)
    }

    /// In 64ths of a semitone from C-5.
    fn pitches(&self) -> Vec<i32> {
        self.each(|note| 768.0 * (note.controls.hertz / 8363.0).log2())
    }

    /// From 0 to 64, or 100 for surround.
    fn pans(&self) -> Vec<i32> {
        self.each(|note| match note.controls.gains {
            [left, right] if left == -right => 100.0,
            [left, right] => 64.0 * right.abs() / (left + right.abs()),
        })
    }

    /// A sample moves by 167 frames in a tick at C-5.
    fn positions(&self) -> Vec<i32> {
        self.each(|note| note.position as f32)
    }

    fn samples(&self) -> Vec<i32> {
        self.each(|note| note.sample as f32 + 1.0)
    }

    /// The filter's cutoff from 0 to 127, or -1 while there is none.
    fn cutoffs(&self) -> Vec<i32> {
        self.each(|note| {
            note.controls.filter.map_or(-1.0, |it| 24.0 * (it.hertz / 110.0).log2() - 6.0)
        })
    }

    /// The volumes of all notes on each row's last tick.
    fn chords(&self) -> Vec<Vec<i32>> {
        let volumes =
            |notes: &Vec<Played>| notes.iter().map(|it| volume(it).round() as i32).collect();
        self.ticks().iter().skip(2).step_by(3).map(volumes).collect()
    }

    fn replay(&self) -> crate::Replay {
        super::replay(self.module()).unwrap()
    }

    /// The rows of the first pass, as 100 times the order plus the row.
    fn places(&self) -> Vec<u16> {
        let timeline = self.replay().timeline;
        timeline.first_pass_rows().iter().map(|row| 100 * row.place.order + row.place.row).collect()
    }

    /// The tempo on each tick of the first pass.
    fn tempos(&self) -> Vec<i32> {
        let timeline = self.replay().timeline;
        let seconds = |tick: usize| timeline.start_of(tick + 1).0 - timeline.start_of(tick).0;
        (0..timeline.first_pass()).map(|tick| (2.5 / seconds(tick)).round() as i32).collect()
    }
}

fn volume(note: &Played) -> f32 {
    64.0 * (note.controls.gains[0] + note.controls.gains[1].abs()) / FULL
}

/// The value on each row's first tick.
fn rows(ticks: Vec<i32>) -> Vec<i32> {
    ticks.into_iter().step_by(3).collect()
}
