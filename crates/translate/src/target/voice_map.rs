//! Gives a sound its instrument's voice, octave and level on one chip.

use rowlock_engines::Chip;

use crate::model::{
    Harmonics, Kind, Noise, Overrides, Shape, Sound, Timbre, Tone, Wave, fit, hertz_of, pitch_of,
};
use crate::song::SongAnalysis;

/// How often the registers of a key's note are written.
pub const KEY_TICK_SECONDS: f64 = 0.005;
const ARPEGGIO_HERTZ: f32 = 50.0;
/// Noise that stands for a tone takes this many steps in each of its cycles.
const NOISE_STEPS: f32 = 32.0;

/// What one lane is to play during one tick.
#[derive(Clone, Copy)]
pub struct VoicedSound {
    /// The sound, with a wave that the timbre can play.
    pub sound: Sound,
    pub timbre: Timbre,
    pub kind: Kind,
    /// Whether it is near the top of its note, and so must be heard however quiet it is.
    pub must_sound: bool,
}

impl Default for VoicedSound {
    /// A silent sound.
    fn default() -> Self {
        Self {
            sound: Sound::default(),
            timbre: Timbre::Wave,
            kind: Kind::Silent,
            must_sound: false,
        }
    }
}

/// How one instrument is played.
pub struct VoiceChoice {
    pub timbre: Timbre,
    kind: Kind,
    octave: f32,
    gain: f32,
    /// The simple wave nearest to the whole instrument.
    pub shape: Shape,
}

/// Turns a sound's own wave into one that the chip has, where the timbre leaves that open.
pub type WaveRule = fn(&VoiceChoice, Wave, &[Harmonics]) -> Wave;

/// How every instrument is played on one chip.
pub struct VoiceMap {
    is_own_chip: bool,
    wave_rule: WaveRule,
    choices: Vec<VoiceChoice>,
}

/// How far a lane is through its present note.
#[derive(Clone, Copy, Default)]
pub struct NoteState {
    age: f32,
    peak: f32,
    /// Whether the last tick was silent. If the next is too, the lane's [`VoicedSound`] still
    /// holds.
    rests: bool,
    /// The last instrument and wave, and the wave that was fitted to them.
    fitted: Option<((u8, Wave), Wave)>,
}

impl VoiceMap {
    pub fn new(
        song: &SongAnalysis,
        chip: Chip,
        wave_rule: WaveRule,
        overrides: &Overrides,
    ) -> Self {
        let choice = |number: u8| {
            let index = usize::from(number);
            let (instrument, harmonics) = (&song.instruments[index], &song.harmonics[index]);
            let chosen = overrides.get(&number).copied().unwrap_or_default().sanitised();
            let is_heard = instrument.kind != Kind::Silent;
            VoiceChoice {
                timbre: instrument.voicing(chip).map_or(Timbre::Wave, |voicing| voicing.chosen),
                kind: instrument.kind,
                octave: chosen.octave.into(),
                gain: 10_f32.powf(chosen.level_db / 20.0),
                shape: if is_heard { fit::simple(harmonics).0 } else { Shape::SQUARE },
            }
        };
        Self {
            is_own_chip: song.chip == chip,
            wave_rule,
            choices: (0..=u8::MAX).map(choice).collect(),
        }
    }

    /// Voices a tick of a key's note. The song's own chip plays the sound as it is.
    pub fn voice_key(
        &self,
        sound: &Sound,
        spectra: &[Harmonics],
        note: &mut NoteState,
    ) -> VoicedSound {
        let mut voiced = VoicedSound::default();
        self.voice(sound, KEY_TICK_SECONDS as f32, spectra, note, &mut voiced);
        if self.is_own_chip { VoicedSound { sound: *sound, ..voiced } } else { voiced }
    }

    /// Moves a lane's note on by a tick, without allocating. It writes `voiced` in place, which is
    /// much quicker than giving back so large a value.
    #[inline(always)]
    pub fn voice(
        &self,
        heard: &Sound,
        seconds: f32,
        spectra: &[Harmonics],
        note: &mut NoteState,
        voiced: &mut VoicedSound,
    ) {
        let (choice, level) = (&self.choices[usize::from(heard.instrument)], heard.level());
        let rests = level == 0.0 && heard.sample.is_none() && !heard.onset;
        if std::mem::replace(&mut note.rests, rests) && rests {
            note.age += seconds;
            return;
        }
        if heard.onset {
            (note.age, note.peak) = (0.0, 0.0);
        }
        voiced.sound = *heard;
        let sound = &mut voiced.sound;
        if level > 0.0 {
            choice.revoice(sound, level, note.age + seconds / 2.0);
            let own = (heard.instrument, heard.wave);
            sound.wave = match note.fitted {
                Some((fitted, wave)) if fitted == own => wave,
                _ => note.fitted.insert((own, self.wave(choice, own.1, spectra))).1,
            };
        }
        (note.age, note.peak) = (note.age + seconds, note.peak.max(level));
        if choice.gain != 1.0 {
            sound.amplify(choice.gain);
        }
        if choice.octave != 0.0 {
            sound.tones.iter_mut().for_each(|tone| tone.pitch += 12.0 * choice.octave);
            sound.noise.hertz *= choice.octave.exp2();
            sound.sample.iter_mut().for_each(|playing| playing.hertz *= choice.octave.exp2());
        }
        if choice.timbre != Timbre::Sample {
            sound.sample = None;
        }
        (voiced.timbre, voiced.kind) = (choice.timbre, choice.kind);
        voiced.must_sound = level > 0.5 * note.peak;
    }

    fn wave(&self, choice: &VoiceChoice, own: Wave, spectra: &[Harmonics]) -> Wave {
        Wave::Simple(match (choice.timbre, own) {
            (Timbre::Square | Timbre::Arpeggio, _) => Shape::SQUARE,
            (Timbre::Saw, _) => Shape::SAW,
            (Timbre::Triangle, _) => Shape::TRIANGLE,
            (Timbre::Pulse, Wave::Spectrum(index)) => fit::pulse(&spectra[index], true).0,
            (Timbre::Pulse, Wave::Simple(shape @ Shape::Pulse(_))) if shape != Shape::SQUARE => {
                shape
            }
            (Timbre::Pulse, _) => Shape::QUARTER_PULSE,
            _ => return (self.wave_rule)(choice, own, spectra),
        })
    }
}

impl VoiceChoice {
    /// Moves the sound between tones and noise, if its voice is not of its own kind.
    #[inline(always)]
    fn revoice(&self, sound: &mut Sound, level: f32, age: f32) {
        let count = sound.tone_count();
        let only = |pitch, level| [Tone { pitch, level }, Tone::default(), Tone::default()];
        match (self.timbre, self.kind) {
            (Timbre::Wave | Timbre::Sample, _) | (Timbre::Noise, Kind::Noise) => {}
            (Timbre::Noise, _) if count > 0 => {
                sound.noise = Noise { hertz: NOISE_STEPS * hertz_of(sound.tones[0].pitch), level };
                sound.tones = Default::default();
            }
            (Timbre::Arpeggio, _) if count > 1 => {
                let pitch = sound.tones[(age * ARPEGGIO_HERTZ) as usize % count].pitch;
                sound.tones = only(pitch, sound.tone_level());
            }
            (_, Kind::Noise) if sound.noise.level > 0.0 => {
                let own = (count > 0).then_some(sound.tones[0].pitch);
                sound.tones = only(own.unwrap_or(pitch_of(sound.noise.hertz / NOISE_STEPS)), level);
                sound.noise = Noise::default();
            }
            _ => {}
        }
    }
}
