//! Gives a sound its instrument's voice, octave and level on one chip.

use rowlock_engines::Chip;

use super::voiced::VoicedSound;
use crate::model::hearing::wave_audibility;
use crate::model::{
    Harmonics, Kind, MAX_TONES, Noise, Overrides, Shape, Sound, Timbre, Tone, Wave, fit, hertz_of,
    pitch_of,
};
use crate::song::SongAnalysis;

/// How often the registers of a key's note are written.
pub const KEY_TICK_SECONDS: f64 = 0.005;
/// From this MIDI note up, all waves are heard equally loud.
const HEARD_WHOLE: f32 = 76.0;
/// A wave that stands for another is made at most this many times as loud.
const MOST_CORRECTION: f32 = 1.5;
/// The waves for a sample together swing at most this many times as far as the sample can. One loud
/// chord would otherwise lower the whole song's gain.
const MOST_SWING: f32 = 1.15;
/// Noise that stands for a tone takes this many steps in each of its cycles.
const NOISE_STEPS: f32 = 32.0;

/// How one instrument is played.
pub struct VoiceChoice {
    pub timbre: Timbre,
    is_chosen: bool,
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
    /// For each tone of that wave: its last MIDI note, and the gain that it needed there.
    corrections: [Option<(u8, f32)>; MAX_TONES],
}

impl VoiceMap {
    pub fn new(
        song: &SongAnalysis,
        chip: Chip,
        wave_rule: WaveRule,
        overrides: &Overrides,
    ) -> Self {
        fit::prepare();
        let choice = |number: u8| {
            let index = usize::from(number);
            let (instrument, harmonics) = (&song.instruments[index], &song.harmonics[index]);
            let chosen = overrides.get(&number).copied().unwrap_or_default().sanitised();
            let is_heard = instrument.kind != Kind::Silent;
            let timbre = instrument.voicing(chip).map_or(Timbre::Wave, |voicing| voicing.chosen);
            VoiceChoice {
                timbre,
                is_chosen: chosen.voice(chip) == Some(timbre),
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
        (voiced.timbre, voiced.kind) = (choice.timbre, choice.kind);
        (voiced.is_chosen, voiced.age) = (choice.is_chosen, note.age + seconds / 2.0);
        if level > 0.0 {
            let own = (heard.instrument, heard.wave);
            voiced.sound.wave = match note.fitted {
                Some((fitted, wave)) if fitted == own => wave,
                _ => {
                    note.corrections = Default::default();
                    note.fitted.insert((own, self.wave(choice, own.1, spectra))).1
                }
            };
            let becomes_noise = choice.timbre == Timbre::Noise && choice.kind != Kind::Noise;
            if voiced.sound.wave != heard.wave || becomes_noise {
                let new = Some(voiced.sound.wave).filter(|_| !becomes_noise);
                note.match_loudness(&mut voiced.sound, heard.wave, new, spectra);
            }
            revoice(voiced);
            if let Some(playing) = heard.sample.filter(|_| choice.timbre != Timbre::Fm) {
                voiced.limit_swing(MOST_SWING * playing.gain);
            }
        }
        let sound = &mut voiced.sound;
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

impl NoteState {
    /// Makes each tone heard as loud as it was in its `own` wave. A low square has most of its
    /// power where the ear is dull, and a low triangle more still. With no `new` wave, it becomes noise.
    #[inline(always)]
    fn match_loudness(
        &mut self,
        sound: &mut Sound,
        own: Wave,
        new: Option<Wave>,
        spectra: &[Harmonics],
    ) {
        for (tone, known) in sound.tones.iter_mut().zip(&mut self.corrections) {
            if tone.level == 0.0 || tone.pitch >= HEARD_WHOLE {
                continue;
            }
            let key = (tone.pitch + 0.5) as u8;
            if known.is_none_or(|(known, _)| known != key) {
                let heard =
                    |wave: Wave| wave_audibility(&wave.harmonics(spectra), hertz_of(key.into()));
                let gain = (heard(own) / new.map_or(1.0, heard)).sqrt().min(MOST_CORRECTION);
                *known = Some((key, gain));
            }
            tone.level *= known.map_or(1.0, |(_, gain)| gain);
        }
    }
}

/// Moves a sound between tones and noise, if its voice is not of its own kind.
#[inline(always)]
fn revoice(voiced: &mut VoicedSound) {
    let (count, level) = (voiced.sound.tone_count(), voiced.sound.level());
    let sound = &mut voiced.sound;
    match (voiced.timbre, voiced.kind) {
        (Timbre::Wave | Timbre::Sample, _) | (Timbre::Noise, Kind::Noise) => return,
        (Timbre::Noise, _) if count > 0 => {
            sound.noise = Noise { hertz: NOISE_STEPS * hertz_of(sound.tones[0].pitch), level };
            sound.tones = Default::default();
        }
        (_, Kind::Noise) if sound.noise.level > 0.0 => {
            let own = (count > 0).then_some(sound.tones[0].pitch);
            let pitch = own.unwrap_or(pitch_of(sound.noise.hertz / NOISE_STEPS));
            sound.tones = [Tone { pitch, level }, Tone::default(), Tone::default()];
            sound.noise = Noise::default();
        }
        // A user who asks for a wave wants no noise with it.
        (_, Kind::Tone | Kind::Chord) if voiced.is_chosen && sound.sample.is_some() => {
            voiced.keep_tones();
        }
        _ => {}
    }
    if voiced.timbre == Timbre::Arpeggio && voiced.sound.tone_count() > 1 {
        voiced.arpeggiate(1);
    }
}
