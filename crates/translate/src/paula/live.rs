//! One note on Paula.

use std::sync::Arc;

use rowlock_chips::dsp::{Frames, Groups, Signal};
use rowlock_chips::paula::{Amiga, Paula, Video};
use rowlock_engines::EngineOptions;
use rowlock_engines::paula::channel_peak;

use super::memory::ChipMemory;
use super::perform::VoiceBank;
use crate::model::{MAX_TONES, PlayingSample, Sound};
use crate::song::Palette;
use crate::target::{
    LiveNote, LiveTarget, LiveVoice, NoteState, NoteTemplate, VoiceMap, VoicedSound, copies,
};

/// A key needs a DMA channel for each note of a chord, and one for noise.
const DMA_CHANNELS: usize = MAX_TONES + 1;
/// A sample is kept shortened by up to this many octaves, which lets DMA keep up with any key.
const OCTAVES: i8 = 4;
/// Samples past this many bytes are left out.
const MAX_MEMORY: usize = 32 << 20;
/// The least RMS that a wave's table is likely to have.
const TABLE_RMS: f32 = 0.35;

/// Every wave and sample that keys can ask of Paula.
pub struct LivePaula {
    bytes: Arc<[i8]>,
    memory: Arc<ChipMemory>,
}

impl LivePaula {
    pub fn new(palette: &Palette, templates: &[Option<NoteTemplate>], map: &VoiceMap) -> Self {
        let mut memory = ChipMemory::new();
        for sound in templates.iter().flatten().flat_map(|template| template.sounds(palette)) {
            let sound = map.voice_key(&sound, &palette.spectra, &mut NoteState::default()).sound;
            let Some(PlayingSample { index, .. }) = sound.sample else {
                memory.add_wave(sound.wave, palette);
                continue;
            };
            if memory.bytes.len() + 2 * palette.samples[index].data.len() <= MAX_MEMORY {
                (0..=OCTAVES).for_each(|octaves| memory.add_sample(index, octaves, palette));
            }
        }
        let (bytes, memory) = memory.finish();
        Self { bytes, memory }
    }
}

impl LiveTarget for LivePaula {
    fn outputs(&self) -> usize {
        DMA_CHANNELS
    }

    fn voices(self: Arc<Self>, count: usize, rate: f64) -> Vec<Box<dyn LiveVoice>> {
        let bank = VoiceBank::new(self.memory.clone(), &[DMA_CHANNELS], channel_peak(DMA_CHANNELS));
        copies(PaulaVoice { bank, chip: Paula::new(DMA_CHANNELS, self.bytes.clone(), rate) }, count)
    }
}

#[derive(Clone)]
struct PaulaVoice {
    bank: VoiceBank,
    chip: Paula,
}

impl LiveVoice for PaulaVoice {
    fn gain_for(&self, _: u8, sound: &Sound) -> f32 {
        let full_scale = sound.sample.map_or(sound.level() / TABLE_RMS, |playing| playing.gain);
        2.0 * full_scale / channel_peak(DMA_CHANNELS)
    }

    fn render(
        &mut self,
        _: &LiveNote,
        tick: Option<&VoicedSound>,
        options: &EngineOptions,
        frames: usize,
        outputs: &mut [Signal],
    ) {
        // Keys are in tune, whatever the video standard.
        self.chip.configure(&Amiga { video: Video::Pal, ..options.amiga }, options.pitch);
        if let Some(&voiced) = tick {
            if voiced.sound.onset {
                self.chip.reset();
                self.chip.resume(false);
                // A rest makes the bank start each channel's DMA anew.
                let _ = self.bank.tick(&[VoicedSound { sound: Sound::default(), ..voiced }]);
            }
            self.chip.write(Frames(0), self.bank.tick(&[voiced]), false);
        }
        self.chip.render(frames, Groups::APART, &mut outputs[..DMA_CHANNELS]);
    }
}
