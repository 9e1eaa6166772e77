//! One note on an SAA1099.

use std::sync::Arc;

use rowlock_chips::dsp::{Groups, Signal};
use rowlock_chips::saa1099::registers::{CONTROL, OCTAVES, SOUND};
use rowlock_chips::saa1099::{CHANNELS, Charge, Output, Ruler, Saa1099};
use rowlock_engines::EngineOptions;
use rowlock_engines::saa1099::CLOCK;

use super::bank::VoiceBank;
use super::channel::VoiceMode;
use super::perform::SYNC;
use crate::model::{Shape, Sound, Wave};
use crate::target::{Demand, LiveNote, LiveTarget, LiveVoice, VoicedSound, copies};

const ENABLE: u8 = 1;

/// The SAA1099 as keys play it. It needs nothing from the song.
pub struct LiveSaa;

#[derive(Clone)]
struct SaaVoice {
    /// A bank that can tune its noise, and a bank that can buzz.
    banks: [VoiceBank; 2],
    chip: Saa1099,
    output: Output,
    ruler: Ruler,
    /// The clock that the chip has been run to.
    now: u64,
    clocks_per_frame: f64,
}

impl LiveTarget for LiveSaa {
    fn outputs(&self) -> usize {
        CHANNELS
    }

    fn voices(self: Arc<Self>, count: usize, rate: f64) -> Vec<Box<dyn LiveVoice>> {
        let clocks_per_frame = f64::from(CLOCK) / rate;
        let voice = SaaVoice {
            banks: [false, true].map(VoiceBank::solo),
            chip: Saa1099::default(),
            output: Output::new(rate, 1.0),
            ruler: Ruler::new(clocks_per_frame, 0.0),
            now: 0,
            clocks_per_frame,
        };
        copies(voice, count)
    }
}

impl LiveVoice for SaaVoice {
    fn gain_for(&self, _: u8, sound: &Sound) -> f32 {
        let parts = (0..Demand::MOST).filter_map(|index| VoiceMode::at(sound, index, Demand::MOST));
        parts.map(|(mode, level)| level / mode.rms()).reduce(f32::max).unwrap_or(1.0)
    }

    fn render(
        &mut self,
        _: &LiveNote,
        tick: Option<&VoicedSound>,
        options: &EngineOptions,
        frames: usize,
        outputs: &mut [Signal],
    ) {
        if let Some(voiced) = tick {
            self.play(voiced);
        }
        self.ruler.retune(self.clocks_per_frame * options.pitch);
        let clocks = self.ruler.clock_at(frames as f64).saturating_sub(self.now);
        self.output.add(&self.chip, &self.ruler, self.now, clocks as u32);
        self.chip.advance(clocks);
        self.now += clocks;
        self.ruler.advance(frames);
        self.output.render(frames, Groups::APART, &mut outputs[..CHANNELS]);
    }
}

impl SaaVoice {
    fn play(&mut self, voiced: &VoicedSound) {
        if voiced.sound.onset {
            (self.chip, self.now) = (Saa1099::default(), 0);
            self.ruler = Ruler::new(self.clocks_per_frame, 0.0);
            self.output.restart(&self.chip, &Charge::default());
            // Without the sync bit, a tone would take up its pitch only after a slow half cycle.
            self.chip.write(CONTROL, SYNC);
        }
        let buzzes = matches!(voiced.sound.wave, Wave::Simple(Shape::SAW | Shape::TRIANGLE));
        let registers = self.banks[usize::from(buzzes)].tick(&[*voiced], |_, _| {})[0];
        for register in SOUND {
            // A new frequency waits unless its octave follows.
            let is_octave = (OCTAVES..OCTAVES + 3).contains(&register);
            if is_octave || registers.get(register) != self.chip.registers.get(register) {
                self.chip.write(register, registers.get(register));
            }
        }
        self.chip.write(CONTROL, ENABLE);
    }
}
