//! Keys that play a song's instruments on the sample mixer, by their key maps and volume envelopes.

use std::sync::Arc;

use rowlock_chips::dsp::{Groups, Signal};
use rowlock_chips::sampler::{Controls, Sampler, Steering};
use rowlock_engines::sampler::{Key, SamplerScore, Setup, VolumeShape};
use rowlock_timeline::Timeline;

use crate::model::Instrument;
use crate::target::KEY_TICK_SECONDS;

/// A drum no longer than this plays to its end, however briefly its key is held.
const HIT_SECONDS: f32 = 1.0;

/// How keys play one instrument.
#[derive(Clone, Copy)]
struct Tuning {
    /// The semitones from a key to the tracker's note.
    transpose: f32,
    /// The gain on each side.
    gain: f32,
    is_drum: bool,
}

pub struct LiveSamples {
    setup: Arc<Setup>,
    /// The tunings, from instrument 1.
    tunings: Vec<Tuning>,
}

impl LiveSamples {
    /// `instruments` are by number, from 0. Each is as loud as the song plays it at its loudest,
    /// and at its true pitch. A single drum has its usual pitch on key 60, and a kit its own keys.
    pub fn new(score: &SamplerScore, timeline: &Timeline, instruments: &[Instrument]) -> Self {
        let (mut loudest, mut pitches) = ([0.0_f32; 256], vec![Vec::new(); 256]);
        for voice in (0..timeline.ticks()).flat_map(|index| timeline.lane_voices(index)) {
            let (number, [left, right]) = (usize::from(voice.instrument), voice.level());
            loudest[number] = loudest[number].max(left * left + right * right);
            pitches[number].extend(voice.onset.then_some(voice.pitch()));
        }
        let setup = score.setup().clone();
        let tuning = |(number, keys): (usize, &Vec<Option<Key>>)| {
            let (instrument, pitches) = (&instruments[number], &mut pitches[number]);
            let mut samples = keys.iter().flatten().map(|key| key.sample);
            let is_kit = samples.next().is_some_and(|first| samples.any(|other| other != first));
            pitches.sort_by(f32::total_cmp);
            let is_drum = instrument.kind.is_drum();
            let transpose = match pitches.get(pitches.len() / 2) {
                Some(usual) if is_drum && !is_kit => usual - 60.0,
                _ => -instrument.pitch_offset,
            };
            let level = if loudest[number] > 0.0 { (loudest[number] / 2.0).sqrt() } else { 0.5 };
            Tuning { transpose, gain: setup.full_gain * level, is_drum }
        };
        let tunings = (1..instruments.len()).zip(&setup.key_maps).map(tuning).collect();
        Self { setup, tunings }
    }

    /// The note that a key starts, if the instrument has a sample there.
    pub fn note(&self, instrument: u8, key: u8) -> Option<SampledNote> {
        let instrument = usize::from(instrument).checked_sub(1)?;
        let (tuning, keys) = (self.tunings.get(instrument)?, &self.setup.key_maps[instrument]);
        // A key past the tracker's range stretches the nearest note that has a sample.
        let (lowest, highest) =
            (keys.iter().position(Option::is_some)?, keys.iter().rposition(Option::is_some)?);
        let wanted = f32::from(key) + tuning.transpose;
        let nearest = ((wanted + 0.5) as usize).clamp(lowest, highest);
        let Key { sample: index, pitch } = keys[nearest]?;
        let sample = self.setup.samples.get(index).filter(|sample| sample.frames() > 0)?;
        let semitones = f32::from(pitch) - 60.0 + wanted - nearest as f32;
        let hertz = sample.root_hertz() * (semitones / 12.0).exp2();
        let is_short = sample.frames() as f32 <= HIT_SECONDS * hertz;
        Some(SampledNote {
            instrument,
            sample: index,
            hertz,
            gain: tuning.gain,
            is_hit: tuning.is_drum && is_short && sample.loop_of(false).is_none(),
            ..SampledNote::default()
        })
    }
}

/// A key's note, and how far it has played.
#[derive(Clone, Copy, Default)]
pub struct SampledNote {
    /// The instrument's index, from 0.
    instrument: usize,
    sample: usize,
    hertz: f32,
    gain: f32,
    is_hit: bool,
    has_started: bool,
    is_released: bool,
    envelope_time: f32,
    /// The share of its level that has faded since its release.
    faded: f32,
    frames_to_tick: usize,
}

/// Plays one note at a time. Every method runs on the audio thread.
pub struct SampledVoice {
    samples: Arc<LiveSamples>,
    sampler: Sampler,
    pub note: Option<SampledNote>,
}

impl SampledVoice {
    pub fn new(samples: Arc<LiveSamples>, rate: f64) -> Self {
        Self { samples, sampler: Sampler::new(1, rate), note: None }
    }

    /// Lets go of the key, and says whether the note has an ending of its own to play.
    pub fn release(&mut self) -> bool {
        let (Some(note), setup) = (&mut self.note, &self.samples.setup) else { return false };
        let (sample, shape) = (&setup.samples[note.sample], setup.shapes.get(note.instrument));
        let has_envelope = shape.is_some_and(|shape| !shape.points.is_empty() || shape.fade > 0.0);
        let has_tail = sample.loop_of(false).is_some() && sample.loop_of(true).is_none();
        note.is_released = !note.is_hit;
        note.is_hit || has_envelope || has_tail
    }

    /// Renders at most `most` frames into `output`. Gives their number, and whether the note has
    /// run out by itself.
    pub fn render(&mut self, pitch: f64, most: usize, output: &mut [Signal]) -> (usize, bool) {
        let Self { samples, sampler, note: Some(note) } = self else { return (most, true) };
        let (plain, samples, shapes) =
            (VolumeShape::default(), &samples.setup.samples, &samples.setup.shapes);
        let shape = shapes.get(note.instrument).unwrap_or(&plain);
        sampler.set_pitch(pitch);
        if note.frames_to_tick == 0 {
            let mut ramp = KEY_TICK_SECONDS;
            if !std::mem::replace(&mut note.has_started, true) {
                sampler.start(0, samples, note.sample, 0);
                ramp = Sampler::ATTACK_SECONDS;
            }
            let gain = note.gain * shape.level_at(note.envelope_time) * (1.0 - note.faded);
            let controls = Controls { hertz: note.hertz, gains: [gain; 2], filter: None };
            let steering = Steering { releases: note.is_released, backwards: None };
            sampler.steer(0, samples, note.hertz, steering, 0.0);
            sampler.shape(0, &controls, sampler.frames_in(ramp));

            let seconds = KEY_TICK_SECONDS as f32;
            note.envelope_time = shape.advance(note.envelope_time, seconds, note.is_released);
            if note.is_released {
                note.faded = (note.faded + shape.fade * seconds).min(1.0);
            }
            note.frames_to_tick = sampler.frames_in(KEY_TICK_SECONDS) as usize;
        }
        // The end is reported only as a tick starts, so that it does not depend on the block size.
        let starts_tick = note.frames_to_tick == sampler.frames_in(KEY_TICK_SECONDS) as usize;
        let has_died = note.faded == 1.0 || shape.has_died_at(note.envelope_time);
        let has_ended = starts_tick && (has_died || !sampler.is_playing(0));
        let frames = most.min(note.frames_to_tick);
        note.frames_to_tick -= frames;
        sampler.render(samples, 0..frames, frames, Groups::APART, output);
        (frames, has_ended)
    }
}
