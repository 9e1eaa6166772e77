//! What a chip must do for its songs to be translated.

use std::any::Any;

use rowlock_timeline::{Timeline, Voice};

use super::palette::Palette;
use crate::model::Sound;

/// A score, with what is needed to say how it sounds.
pub trait Source: Any + Send + Sync {
    fn describer<'a>(&'a self, palette: &'a Palette) -> Box<dyn Describer + 'a>;

    /// The sample bank, if the song's instruments are its samples, whether it plays them or not.
    fn sample_bank(&self) -> Option<&SampleBank> {
        None
    }

    /// Whether a lane plays the song's own samples, as opposed to recordings made to describe it.
    fn plays_samples(&self, lane: usize) -> bool;

    /// Whether the Amiga's stereo separation and video standard apply to the song.
    fn is_amiga_song(&self) -> bool {
        false
    }
}

pub struct SampleBank {
    /// The palette's sample for each instrument, from instrument 1.
    pub samples: Vec<usize>,
    /// The rate at which a sample counts as MIDI note 60.
    pub root_hertz: f32,
    /// The output level of a full-scale byte, on one side, at full volume.
    pub peak: f32,
}

/// Follows a score from its first tick.
pub trait Describer {
    /// Fills in each lane's sound, which starts silent, from the score and the lane's voice.
    fn tick(&mut self, index: usize, seconds: f32, voices: &[Voice], sounds: &mut [Sound]);
}

#[derive(Clone, Copy)]
pub struct Tick {
    pub index: usize,
    /// The tick's length.
    pub seconds: f32,
    /// Whether every register must be written. The cycle's first tick follows the song's last as
    /// well as the one before it.
    pub restates: bool,
}

impl dyn Source {
    /// Gives `each` every stored tick, with the sound of each lane.
    pub fn describe(
        &self,
        timeline: &Timeline,
        palette: &Palette,
        mut each: impl FnMut(Tick, &[Sound]),
    ) {
        let mut describer = self.describer(palette);
        let mut sounds = vec![Sound::default(); timeline.lanes()];
        for index in 0..timeline.ticks() {
            let seconds = (timeline.start_of(index + 1) - timeline.start_of(index)) as f32;
            let voices = timeline.lane_voices(index);
            for (sound, &Voice { instrument, onset, .. }) in sounds.iter_mut().zip(voices) {
                *sound = Sound { instrument, onset, ..Sound::default() };
            }
            describer.tick(index, seconds, voices, &mut sounds);
            let restates = index == 0 || timeline.cycle() == Some(index);
            each(Tick { index, seconds, restates }, &sounds);
        }
    }
}
