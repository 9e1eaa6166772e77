//! What a test hears of a song's first channel.

use super::Song;
use crate::sampler::{Controls, Played, play_ticks};

pub struct Heard {
    /// The note of each tick of the first pass.
    pub ticks: Vec<Option<Played>>,
    /// The order and row of each row of that pass.
    pub places: Vec<(u16, u16)>,
    pub seconds: f64,
    full_gain: f32,
    /// What the pan law raises a side's gain to, to give its share: 2 for the square-root law.
    pan_power: i32,
}

impl Heard {
    pub fn of(song: &impl Song, pan_power: i32) -> Self {
        let (mut places, mut seconds, mut count, mut has_ended) = (Vec::new(), 0.0, 0, false);
        let setup = song.setup();
        let play = |state: &mut _, tick: &mut crate::sampler::Tick| {
            let step = song.play_tick(state, tick);
            if !has_ended {
                places.extend(step.row.map(|place| (place.order, place.row)));
                (seconds, count, has_ended) =
                    (seconds + step.seconds, count + 1, step.ending.is_some());
            }
            step
        };
        let ticks = play_ticks(&setup, song.start_at(song.about().first_order), play, 1000);
        let first = |notes: &Vec<Played>| notes.iter().copied().find(|note| note.channel == 0);
        let ticks = ticks[..count].iter().map(first).collect();
        Self { ticks, places, seconds, full_gain: setup.full_gain, pan_power }
    }

    /// A rounded value for each tick, which is -1 where there is no note.
    pub fn each(&self, value: impl Fn(Played) -> f32) -> Vec<i32> {
        self.ticks.iter().map(|note| note.map_or(-1, |note| value(note).round() as i32)).collect()
    }

    fn shares(&self, controls: Controls) -> [f32; 2] {
        controls.gains.map(|gain| (gain / self.full_gain).abs().powi(self.pan_power))
    }

    /// Of 64.
    pub fn volumes(&self) -> Vec<i32> {
        let root = 1.0 / self.pan_power as f32;
        self.each(|note| 64.0 * self.shares(note.controls).iter().sum::<f32>().powf(root))
    }

    /// From 0 on the left to 256.
    pub fn pans(&self) -> Vec<i32> {
        self.each(|note| {
            let [left, right] = self.shares(note.controls);
            256.0 * right / (left + right)
        })
    }

    /// In 64ths of a semitone above an untuned `C-4`.
    pub fn pitches(&self) -> Vec<i32> {
        self.each(|note| 768.0 * (note.controls.hertz / 8363.0).log2())
    }

    /// In quarters of an Amiga period, of which an untuned `C-4` has 1712.
    pub fn periods(&self) -> Vec<i32> {
        self.each(|note| 8363.0 * 1712.0 / note.controls.hertz)
    }

    /// The index of the playing sample.
    pub fn samples(&self) -> Vec<i32> {
        self.each(|note| note.sample as f32)
    }

    /// The tick and the frame of each start of a sample.
    pub fn starts(&self) -> Vec<(usize, u32)> {
        let start = |(tick, note): (usize, &Option<Played>)| {
            note.filter(|note| note.starts).map(|note| (tick, note.position))
        };
        self.ticks.iter().enumerate().filter_map(start).collect()
    }

    pub fn rows(&self) -> Vec<u16> {
        self.places.iter().map(|&(_, row)| row).collect()
    }
}
