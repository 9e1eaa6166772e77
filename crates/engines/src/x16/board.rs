//! The chips together, at their own rates.

use rowlock_chips::resample::Sink;
use rowlock_chips::vera::{Pcm, Psg, Sample};
use rowlock_chips::ym2151::{Shadow, Ym2151};

use super::pacer::{FmWrite, Pacer};
use super::{PcmSample, Write};

#[derive(Clone, Default)]
pub(super) struct Vera {
    pub psg: Psg,
    pub pcm: Pcm,
    /// The sample that feeds the FIFO.
    pub playing: Option<u8>,
}

impl Vera {
    /// Applies a write, or hands it back if it is the YM2151's.
    pub fn write(&mut self, write: Write) -> Option<FmWrite> {
        match write {
            Write::Fm { register, value } => return Some((register, value)),
            Write::Psg { register, value } => self.psg.write(register, value),
            Write::PcmControl(control) => {
                self.pcm.set_volume(control & 15);
                if control & 0x80 != 0 {
                    self.playing = None;
                }
            }
            Write::PcmRate(rate) => self.pcm.set_rate(rate),
            Write::PcmStart(index) => {
                self.playing = Some(index);
                self.pcm.start();
            }
        }
        None
    }

    pub fn sample<'a>(&self, samples: &'a [PcmSample]) -> Sample<'a> {
        let sample = self.playing.and_then(|index| samples.get(usize::from(index)));
        sample.map_or_else(Sample::default, PcmSample::for_vera)
    }

    pub fn skip_to(&mut self, end: u64, samples: &[PcmSample]) {
        self.psg.skip_to(end);
        self.pcm.skip_to(end, self.sample(samples));
    }
}

/// The chips' state, moved through time without making a sound.
#[derive(Clone, Default)]
pub(super) struct SilentBoard {
    pub vera: Vera,
    pub fm: Shadow,
}

impl SilentBoard {
    pub fn write(&mut self, writes: &[Write], pacer: &mut Pacer) {
        for &write in writes {
            if let Some((register, value)) = self.vera.write(write).and_then(|fm| pacer.push(fm)) {
                self.fm.write(register, value);
            }
        }
    }

    /// Moves on to a sample of VERA and a sample of the YM2151.
    pub fn skip_to(&mut self, [vera, fm]: [u64; 2], pacer: &mut Pacer, samples: &[PcmSample]) {
        self.vera.skip_to(vera, samples);
        while let Some((at, (register, value))) = pacer.pop_before(fm) {
            self.fm.skip_to(at);
            self.fm.write(register, value);
        }
        self.fm.skip_to(fm);
    }
}

/// VERA and the YM2151, before any resampling or gain. Both start in reset, at sample 0.
#[derive(Default)]
pub struct Board {
    vera: Vera,
    fm: Ym2151,
    pub(super) pacer: Pacer,
}

impl Board {
    /// Takes a write at the time that the chips have been run to. FM writes wait their turn.
    pub fn write(&mut self, write: Write) {
        if let Some((register, value)) = self.vera.write(write).and_then(|fm| self.pacer.push(fm)) {
            self.fm.write(register, value);
        }
    }

    /// Plays VERA up to the start of its sample `end`.
    pub fn run_vera(&mut self, end: u64, samples: &[PcmSample], sink: &mut dyn Sink) {
        self.vera.psg.run_to(end, sink);
        self.vera.pcm.run_to(end, self.vera.sample(samples), sink);
    }

    /// Plays the YM2151 up to the start of its sample `end`.
    pub fn run_fm(&mut self, end: u64, sink: &mut dyn Sink) {
        while let Some((at, (register, value))) = self.pacer.pop_before(end) {
            self.fm.run_to(at, sink);
            self.fm.write(register, value);
        }
        self.fm.run_to(end, sink);
    }

    pub(super) fn set_pitch(&mut self, pitch: f64) {
        self.vera.psg.set_pitch(pitch);
        self.vera.pcm.set_pitch(pitch);
        self.fm.set_pitch(pitch);
    }

    pub(super) fn resume(&mut self, mut silent: SilentBoard) {
        self.fm.resume(&mut silent.fm);
        self.vera = silent.vera;
    }
}
