//! One note on an X16.

use std::sync::Arc;

use rowlock_chips::dsp::{Groups, Signal};
use rowlock_chips::resample::Resampler;
use rowlock_chips::vera::{self, PCM_OUTPUT, Pcm, Psg, Sample};
use rowlock_chips::ym2151::{CLOCKS_PER_SAMPLE, Registers, Shadow, Ym2151};
use rowlock_engines::EngineOptions;
use rowlock_engines::x16::{CHANNELS, FM_CLOCK, FM_OPERATOR_PEAK, PCM_PEAK, PSG_PEAK, Write};
use rowlock_timeline::Timeline;

use super::bank::VoiceBank;
use super::fm::key_code;
use super::originals::{OriginalPatch, Originals};
use super::wiring::Wiring;
use crate::model::{RAMP_RMS, Sound, Wave};
use crate::song::SongAnalysis;
use crate::target::{HOME_KEY, LiveNote, LiveTarget, LiveVoice, NoteTemplate, VoicedSound, copies};

pub struct LiveX16 {
    originals: Originals,
    wirings: Arc<[Wiring]>,
}

impl LiveX16 {
    pub fn new(
        song: &SongAnalysis,
        timeline: &Timeline,
        templates: &[Option<NoteTemplate>],
    ) -> Self {
        Self {
            originals: Originals::new(song, timeline, templates),
            wirings: Wiring::of_song(song),
        }
    }

    fn patch(&self, instrument: u8) -> Option<&OriginalPatch> {
        self.originals.patches[usize::from(instrument)].as_ref()
    }

    fn sample(&self, instrument: u8) -> Sample<'_> {
        let pcm = self.originals.pcm[usize::from(instrument)].as_ref();
        pcm.map_or_else(Sample::default, |pcm| pcm.sample.for_vera())
    }
}

#[derive(Clone)]
struct X16Voice {
    song: Arc<LiveX16>,
    bank: VoiceBank,
    psg: Psg,
    pcm: Pcm,
    /// The share of VERA's rate that a sample plays at, if one does. No real rate register is
    /// fine enough to play in tune.
    pcm_speed: Option<f64>,
    fm: Ym2151,
    /// The resamplers of VERA and of the YM2151.
    resamplers: [Resampler; 2],
}

impl LiveTarget for LiveX16 {
    fn outputs(&self) -> usize {
        CHANNELS
    }

    fn voices(self: Arc<Self>, count: usize, rate: f64) -> Vec<Box<dyn LiveVoice>> {
        let fm_rate = f64::from(FM_CLOCK) / f64::from(CLOCKS_PER_SAMPLE);
        let latency =
            Resampler::least_latency(vera::RATE, rate).max(Resampler::least_latency(fm_rate, rate));
        let outputs: [usize; CHANNELS] = std::array::from_fn(|output| output);
        let (vera_outputs, fm_outputs) = outputs.split_at(PCM_OUTPUT + 1);
        let (vera_gain, fm_gain) = (PCM_PEAK / 32768.0, FM_OPERATOR_PEAK / 8168.0);
        let voice = X16Voice {
            bank: VoiceBank::solo(self.wirings.clone()),
            song: self,
            psg: Psg::default(),
            pcm: Pcm::default(),
            pcm_speed: None,
            fm: Ym2151::default(),
            resamplers: [
                Resampler::new(vera::RATE, rate, vera_gain.into(), latency, vera_outputs),
                Resampler::new(fm_rate, rate, fm_gain.into(), latency, fm_outputs),
            ]
            .map(Resampler::without_groups),
        };
        copies(voice, count)
    }
}

impl LiveVoice for X16Voice {
    fn gain_for(&self, instrument: u8, sound: &Sound) -> f32 {
        let pcm = self.song.originals.pcm[usize::from(instrument)].as_ref();
        match (sound.sample.zip(pcm), sound.wave) {
            _ if self.has_envelope(instrument) => 1.0,
            (Some((playing, pcm)), _) => playing.gain * pcm.size / PCM_PEAK,
            (_, Wave::Simple(shape)) => sound.level() / PSG_PEAK / shape.rms().min(RAMP_RMS),
            (_, Wave::Spectrum(_)) => sound.level() / PSG_PEAK / RAMP_RMS,
        }
    }

    fn has_envelope(&self, instrument: u8) -> bool {
        self.song.patch(instrument).is_some()
    }

    fn release(&mut self, instrument: u8) {
        if let Some(patch) = self.song.patch(instrument) {
            self.fm.write(Registers::KEYS, patch.channel);
        }
    }

    fn render(
        &mut self,
        note: &LiveNote,
        tick: Option<&VoicedSound>,
        options: &EngineOptions,
        frames: usize,
        outputs: &mut [Signal],
    ) {
        if let Some(voiced) = tick {
            self.play(note, voiced);
        }
        let ([vera, fm], bend) = (&mut self.resamplers, options.pitch);
        if let Some(speed) = self.pcm_speed {
            self.pcm.set_pitch(speed * bend);
            self.pcm.run_to(vera.chunk_end(frames), self.song.sample(note.instrument), vera);
        }
        self.psg.set_pitch(bend);
        self.psg.run_to(vera.chunk_end(frames), vera);
        self.fm.set_pitch(bend);
        self.fm.run_to(fm.chunk_end(frames), fm);
        vera.render(frames, Groups::APART, outputs);
        fm.render(frames, Groups::APART, outputs);
    }
}

impl X16Voice {
    fn play(&mut self, note: &LiveNote, voiced: &VoicedSound) {
        if voiced.sound.onset {
            self.start(note, &voiced.sound);
        }
        let tone = voiced.sound.tones[0];
        if let Some(patch) = self.song.patch(note.instrument) {
            // A drum's pitch can fall.
            if tone.level > 0.0 && voiced.sound.sample.is_none() {
                tune(&mut self.fm, patch, tone.pitch - note.template.loudest.tones[0].pitch);
            }
        } else if self.pcm_speed.is_none() {
            self.bank.tick(&[*voiced], note.spectra, &mut |_, write| match write {
                Write::Psg { register, value } => self.psg.write(register, value),
                Write::Fm { register, value } => self.fm.write(register, value),
                _ => {}
            });
        }
    }

    fn start(&mut self, note: &LiveNote, sound: &Sound) {
        (self.psg, self.pcm, self.pcm_speed) = Default::default();
        self.fm.resume(&mut Shadow::default());
        self.bank.forget();
        self.resamplers.iter_mut().for_each(|resampler| resampler.restart(0.0));
        if let Some(patch) = self.song.patch(note.instrument) {
            patch.writes.iter().for_each(|&(register, value)| self.fm.write(register, value));
            tune(&mut self.fm, patch, note.key - HOME_KEY);
            self.fm.write(Registers::KEYS, patch.keys);
        } else if let Some(playing) = sound.sample {
            self.pcm.set_volume(15);
            self.pcm.set_rate(128);
            // The first frame is read at full speed, so that a low key is no later than a high one.
            self.pcm.skip_to(1, self.song.sample(note.instrument));
            self.pcm_speed = Some(f64::from(playing.hertz) / vera::RATE);
        }
    }
}

fn tune(fm: &mut Ym2151, patch: &OriginalPatch, semitones: f32) {
    let (code, fraction) = key_code(patch.home + semitones);
    fm.write(Registers::KEY_CODE + patch.channel, code);
    fm.write(Registers::KEY_FRACTION + patch.channel, fraction);
}
