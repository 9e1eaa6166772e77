//! A sound that is ready for a chip, and how it makes do with fewer voices.

use super::budget::Concession;
use crate::model::{Kind, Noise, Sound, Timbre, Tone};

const ARPEGGIO_HERTZ: f32 = 50.0;
/// A voice that the user chose keeps its hardware before one that is this many times as strong.
const CHOSEN_PRIORITY: f32 = 100.0;

/// What one lane is to play during one tick.
#[derive(Clone, Copy)]
pub struct VoicedSound {
    /// The sound, with a wave that the timbre can play.
    pub sound: Sound,
    pub timbre: Timbre,
    pub kind: Kind,
    /// Whether the timbre is the user's choice.
    pub is_chosen: bool,
    /// Whether it is near the top of its note, and so must be heard however quiet it is.
    pub must_sound: bool,
    /// The seconds from the start of the note to the middle of the tick.
    pub age: f32,
}

impl Default for VoicedSound {
    /// A silent sound.
    fn default() -> Self {
        Self {
            sound: Sound::default(),
            timbre: Timbre::Wave,
            kind: Kind::Silent,
            is_chosen: false,
            must_sound: false,
            age: 0.0,
        }
    }
}

impl VoicedSound {
    /// Its claim to hardware voices that are scarce.
    pub fn priority(&self) -> f32 {
        self.sound.level().powi(2) * if self.is_chosen { CHOSEN_PRIORITY } else { 1.0 }
    }

    /// Plays all notes from the `voices`th up in turn on one voice.
    pub fn arpeggiate(&mut self, voices: usize) {
        let count = self.sound.tone_count();
        let shared = &mut self.sound.tones[voices - 1..count];
        let pitch = shared[(self.age * ARPEGGIO_HERTZ) as usize % shared.len()].pitch;
        let level = shared.iter().map(|tone| tone.level.powi(2)).sum::<f32>().sqrt();
        shared.fill(Tone::default());
        shared[0] = Tone { pitch, level };
    }

    /// Leaves at most `voices` tones, as loud as they all were. It must be at least 1.
    pub fn limit_tones(&mut self, voices: usize) -> Option<Concession> {
        if self.sound.tone_count() <= voices {
            return None;
        }
        if self.kind == Kind::Chord {
            self.arpeggiate(voices);
            return Some(Concession::Arpeggio);
        }
        let (before, tones) = (self.sound.tone_level(), &mut self.sound.tones);
        tones.sort_unstable_by(|a, b| b.level.total_cmp(&a.level));
        tones[voices..].fill(Tone::default());
        tones[..voices].sort_unstable_by(|a, b| a.pitch.total_cmp(&b.pitch));
        self.scale_tones(before);
        Some(Concession::FewerNotes)
    }

    /// Gives all of the sound's level to its tones or to its noise, whichever has more.
    pub fn keep_tones_or_noise(&mut self) {
        let level = self.sound.level();
        if self.sound.noise.level > self.sound.tone_level() {
            (self.sound.tones, self.sound.noise.level) = (Default::default(), level);
        } else {
            self.keep_tones();
        }
    }

    /// Gives the noise's level to the tones, if there are any.
    pub fn keep_tones(&mut self) {
        if self.sound.noise.level > 0.0 && self.sound.tone_count() > 0 {
            self.scale_tones(self.sound.level());
            self.sound.noise = Noise::default();
        }
    }

    /// Lowers the tones until their levels sum to at most `most`.
    #[inline]
    pub fn limit_swing(&mut self, most: f32) {
        let swing: f32 = self.sound.tones.iter().map(|tone| tone.level).sum();
        if swing > most {
            self.sound.tones.iter_mut().for_each(|tone| tone.level *= most / swing);
        }
    }

    fn scale_tones(&mut self, level: f32) {
        let gain = level / self.sound.tone_level().max(1e-12);
        self.sound.tones.iter_mut().for_each(|tone| tone.level *= gain);
    }
}
