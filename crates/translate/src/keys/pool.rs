//! Plays the notes of MIDI keys on the audio thread.

use std::sync::Arc;

use rowlock_chips::dsp::Signal;
use rowlock_engines::{AnyChip, EngineOptions};

use super::instruments::LiveInstruments;
use crate::model::Sound;
use crate::sampler::SampledVoice;
use crate::target::{KEY_TICK_SECONDS, LiveNote, LiveVoice, MAX_SAMPLE_HERTZ, NoteState};

/// The note in one slot of the pool, and how far it has played.
#[derive(Clone, Copy)]
struct PlayingNote {
    /// The chip's index in `Chip::ALL`.
    chip: usize,
    instrument: u8,
    key: f32,
    /// The gain after the chip, at which the note's loudest moment takes its full volume.
    gain: f32,
    ticks: u32,
    frames_to_tick: usize,
    /// The frames of its sample that have been played.
    played: f64,
    has_ended: bool,
    state: NoteState,
}

/// Some frames of one note. They are the sum of `signals`, times `gain`.
pub struct NoteChunk<'a> {
    pub frames: usize,
    pub signals: &'a [Signal],
    pub gain: f32,
    /// Whether the note has run out by itself.
    pub has_ended: bool,
}

/// Chips for a number of notes. After [`VoicePool::new`], nothing allocates.
pub struct VoicePool {
    instruments: Arc<LiveInstruments>,
    slots: Vec<Option<PlayingNote>>,
    /// The voices, by chip and then by slot.
    voices: Vec<Vec<Box<dyn LiveVoice>>>,
    /// The sample mixer's voices by slot, if the song is one of its own.
    sampled: Vec<SampledVoice>,
    signals: Vec<Signal>,
    tick_frames: usize,
    rate: f64,
}

impl VoicePool {
    pub fn new(instruments: Arc<LiveInstruments>, slots: usize, rate: f64) -> Self {
        let targets = instruments.targets.iter().map(|(target, _)| target);
        let outputs = targets.clone().map(|target| target.outputs()).max().unwrap_or(0);
        Self {
            slots: vec![None; slots],
            voices: targets.map(|target| target.clone().voices(slots, rate)).collect(),
            sampled: (instruments.samples.iter())
                .flat_map(|it| (0..slots).map(|_| SampledVoice::new(it.clone(), rate)))
                .collect(),
            signals: vec![Signal::default(); outputs],
            tick_frames: (KEY_TICK_SECONDS * rate) as usize,
            rate,
            instruments,
        }
    }

    pub fn can_play(&self, chip: AnyChip, instrument: u8, key: u8) -> bool {
        match (chip.target(), &self.instruments.samples) {
            (None, Some(samples)) => samples.note(instrument, key).is_some(),
            _ => self.instruments.template(instrument).is_some(),
        }
    }

    pub fn start(&mut self, slot: usize, chip: AnyChip, instrument: u8, key: u8) {
        if let Some((voice, samples)) =
            self.sampled.get_mut(slot).zip(self.instruments.samples.as_ref())
        {
            voice.note = samples.note(instrument, key).filter(|_| chip == AnyChip::Sampler);
        }
        let Some(chip) = chip.target() else { return self.slots[slot] = None };
        let (chip, spectra) = (chip as usize, &self.instruments.song.palette.spectra);
        self.slots[slot] = self.instruments.template(instrument).map(|template| {
            let (_, map) = &self.instruments.targets[chip];
            let loudest = map.voice_key(&template.loudest, spectra, &mut NoteState::default());
            PlayingNote {
                chip,
                instrument,
                key: key.into(),
                gain: self.voices[chip][slot].gain_for(instrument, &loudest.sound).max(1e-6),
                ticks: 0,
                frames_to_tick: 0,
                played: 0.0,
                has_ended: false,
                state: NoteState::default(),
            }
        });
    }

    /// Lets go of a note's key, and says whether the note has an ending of its own to play.
    pub fn lift(&mut self, slot: usize) -> bool {
        let Some(PlayingNote { chip, instrument, ticks, .. }) = self.slots[slot] else {
            return self.sampled.get_mut(slot).is_some_and(SampledVoice::release);
        };
        let rings = self.instruments.template(instrument).is_some_and(|template| template.rings);
        let voice = &mut self.voices[chip][slot];
        if rings || !voice.has_envelope(instrument) {
            return rings;
        }
        voice.release(instrument);
        ticks > 0
    }

    /// Renders at most `most` frames of a note. The pitch in `options` bends it.
    pub fn render(&mut self, index: usize, options: &EngineOptions, most: usize) -> NoteChunk<'_> {
        self.signals.iter_mut().for_each(|signal| signal.silent = true);
        if let Some(voice) = self.sampled.get_mut(index).filter(|voice| voice.note.is_some()) {
            let (frames, has_ended) = voice.render(options.pitch, most, &mut self.signals);
            return NoteChunk { frames, signals: &self.signals, gain: 1.0, has_ended };
        }
        let (instruments, slot) = (&*self.instruments, self.slots[index].as_mut());
        let template = slot.as_ref().and_then(|slot| instruments.template(slot.instrument));
        let Some((slot, template)) = slot.zip(template) else {
            return NoteChunk { frames: most, signals: &[], gain: 0.0, has_ended: true };
        };
        let (voice, palette) = (&mut self.voices[slot.chip][index], &instruments.song.palette);
        let mut tick = None;
        if slot.frames_to_tick == 0 {
            let seconds = self.tick_frames as f64 / self.rate;
            let age = (f64::from(slot.ticks) * seconds) as f32;
            let sound = template.sound(slot.key, age, slot.played, palette);
            let ends_with_template = template.rings || !voice.has_envelope(slot.instrument);
            slot.has_ended |= sound.is_none() && ends_with_template;
            let rest = Sound { onset: slot.ticks == 0, pan: [1.0; 2], ..Sound::default() };
            let (sound, (_, map)) = (sound.unwrap_or(rest), &instruments.targets[slot.chip]);
            let voiced =
                &mut tick.insert(map.voice_key(&sound, &palette.spectra, &mut slot.state)).sound;
            voiced.amplify(slot.gain.recip());
            if let Some(playing) = &mut voiced.sample {
                playing.hertz /= (playing.hertz / MAX_SAMPLE_HERTZ).log2().ceil().max(0.0).exp2();
            }
            let hertz = voiced.sample.or(sound.sample).map_or(0.0, |playing| playing.hertz);
            slot.played += f64::from(hertz) * options.pitch * seconds;
            (slot.ticks, slot.frames_to_tick) = (slot.ticks.saturating_add(1), self.tick_frames);
        }
        let frames = most.min(slot.frames_to_tick);
        slot.frames_to_tick -= frames;

        let PlayingNote { instrument, key, gain, has_ended, .. } = *slot;
        let note = LiveNote { instrument, key, template, spectra: &palette.spectra };
        voice.render(&note, tick.as_ref(), options, frames, &mut self.signals);
        NoteChunk { frames, signals: &self.signals, gain, has_ended }
    }
}
