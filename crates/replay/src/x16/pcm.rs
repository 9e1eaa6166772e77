//! The PCM channel, whose note picks a sample and whose nibbles shape it.

use rowlock_formats::x16::{Bank, Cell, Key, Note, PcmEffect};

use super::PatternVoice;
use super::registers::Port;

const FULL_VOLUME: u8 = 15;

#[derive(Clone, Default, PartialEq)]
pub(super) struct PcmChannel {
    note: Option<u8>,
    onset: bool,
    /// Whether the note sounds, which ends when it is cut or has faded.
    playing: bool,
    releasing: bool,
    volume: u8,
    /// The semitones by which effects have lowered the note.
    lowered: u8,
}

impl PcmChannel {
    pub fn tick(&mut self, bank: &Bank, cell: Cell, tick: u16, port: &mut Port) {
        let effect = cell.pcm_effect();
        let delay = if let Some(PcmEffect::Delay(ticks)) = effect { ticks } else { 0 };
        self.onset = false;
        if tick == u16::from(delay) {
            self.read(cell);
        }
        match effect {
            Some(PcmEffect::Retrigger(every)) if tick.is_multiple_of(every.into()) => {
                self.onset = self.playing;
            }
            Some(PcmEffect::CutAfter(ticks)) if tick == u16::from(ticks) => self.playing = false,
            Some(PcmEffect::OctaveDown) if tick == 0 => self.lower(12),
            _ if self.onset => {}
            Some(PcmEffect::PitchDown) => self.lower(1),
            Some(PcmEffect::VolumeUp) => self.volume = (self.volume + 1).min(FULL_VOLUME),
            Some(PcmEffect::VolumeDown) => self.volume = self.volume.saturating_sub(1),
            _ => {}
        }
        if self.releasing {
            self.volume = self.volume.saturating_sub(1);
            self.playing &= self.volume > 0;
        }

        let Some(key) = self.note.map(|note| bank.key(note)) else { return };
        let rate = key.rate * (-f64::from(self.lowered) / 12.0).exp2();
        port.pcm(self.volume, rate.round().clamp(1.0, Key::MAX_RATE) as u8);
        if !self.playing {
            port.pcm_stop();
        } else if self.onset {
            port.pcm_start(key.sample);
        }
    }

    pub fn voice(&self, bank: &Bank) -> PatternVoice {
        let key = self.note.map(|note| bank.key(note));
        PatternVoice {
            instrument: key.map(|key| key.original),
            pitch: key.map_or(0.0, |key| f32::from(60 + key.transpose - i16::from(self.lowered))),
            onset: self.onset && self.playing,
        }
    }

    fn read(&mut self, cell: Cell) {
        match cell.note() {
            Some(Note::Play(note)) => {
                let note = Some(note);
                *self = Self {
                    note,
                    onset: true,
                    playing: true,
                    volume: FULL_VOLUME,
                    ..Self::default()
                };
            }
            Some(Note::Release) => self.releasing = true,
            Some(Note::Cut) => self.playing = false,
            None => {}
        }
        self.volume = cell.volume().unwrap_or(self.volume);
    }

    fn lower(&mut self, semitones: u8) {
        self.lowered = self.lowered.saturating_add(semitones);
    }
}
