//! Gives each lane its voices of the X16s, and writes their registers.

use std::sync::Arc;

use rowlock_chips::vera::PSG_VOICES;
use rowlock_chips::ym2151::CHANNELS as FM_VOICES;
use rowlock_engines::x16::{CHANNELS, Write};

use super::fm::FmVoice;
use super::pcm::{PcmVoice, PcmVolumes};
use super::psg::{PsgSound, PsgVolumes};
use super::registers::{ChangeWriter, KnownRegisters};
use super::stereo::StereoVoice;
use super::wiring::Wiring;
use crate::model::{Harmonics, MAX_TONES, Timbre};
use crate::target::{PeakBound, VoicedSound};

#[derive(Clone, Default)]
pub struct LaneNeeds {
    pub psg: usize,
    pub fm: usize,
    /// Whether each voice is a pair, to be panned between the sides.
    pub paired: bool,
    pub pcm: PcmVoice,
}

/// The voices that a lane has.
#[derive(Clone)]
pub struct LaneVoices {
    pub psg: Vec<StereoVoice>,
    pub fm: Vec<FmVoice>,
    pub is_paired: bool,
    /// The PCM voice, with the number of its board.
    pub pcm: Option<(usize, PcmVoice)>,
}

#[derive(Clone)]
pub struct VoiceBank {
    pub lanes: Vec<LaneVoices>,
    /// For each board, the lane that each of its channels is heard on.
    pub owners: Vec<[Option<usize>; CHANNELS]>,
    known: Vec<KnownRegisters>,
    psg_volumes: PsgVolumes,
    pub pcm_volumes: PcmVolumes,
    /// The gain that follows the chips.
    pub gain: f32,
    /// The peak of all that it has played, before the gain.
    pub peak: PeakBound,
    /// The wirings by instrument number, from 0.
    wirings: Arc<[Wiring]>,
}

impl VoiceBank {
    pub fn new(
        needs: Vec<LaneNeeds>,
        gain: f32,
        pcm_volumes: PcmVolumes,
        wirings: Arc<[Wiring]>,
    ) -> Self {
        const FIRST_OUTPUTS: [usize; 3] = [0, PSG_VOICES, CHANNELS - 1];
        const PER_BOARD: [usize; 3] = [PSG_VOICES, FM_VOICES, 1];
        let (mut owners, mut taken) = (vec![[None; CHANNELS]], [0; 3]);
        let mut lanes = Vec::new();
        for (lane, mut need) in needs.into_iter().enumerate() {
            let mut allot = |kind: usize, paired: bool| {
                let first = taken[kind];
                taken[kind] += 1 + usize::from(paired);
                for voice in first..taken[kind] {
                    let (board, place) = (voice / PER_BOARD[kind], voice % PER_BOARD[kind]);
                    owners.resize(owners.len().max(board + 1), [None; CHANNELS]);
                    owners[board][FIRST_OUTPUTS[kind] + place] = Some(lane);
                }
                StereoVoice { first, paired }
            };
            need.pcm.rewind();
            lanes.push(LaneVoices {
                psg: (0..need.psg).map(|_| allot(0, need.paired)).collect(),
                fm: (0..need.fm).map(|_| FmVoice::new(allot(1, need.paired))).collect(),
                is_paired: need.paired,
                pcm: need.pcm.is_used().then(|| (allot(2, false).first, need.pcm)),
            });
        }
        Self {
            lanes,
            known: vec![KnownRegisters::default(); owners.len()],
            owners,
            psg_volumes: PsgVolumes::new(),
            pcm_volumes,
            peak: PeakBound::default(),
            gain,
            wirings,
        }
    }

    /// A bank on one board, for one centred lane that can play any sound but a sample.
    pub fn solo(wirings: Arc<[Wiring]>) -> Self {
        Self::new(
            vec![LaneNeeds { psg: MAX_TONES + 1, fm: MAX_TONES, ..LaneNeeds::default() }],
            1.0,
            PcmVolumes::default(),
            wirings,
        )
    }

    /// Makes the next tick write every register that it relies on.
    pub fn forget(&mut self) {
        self.known.fill(KnownRegisters::default());
        self.lanes.iter_mut().flat_map(|lane| &mut lane.fm).for_each(FmVoice::forget);
    }

    /// Gives `out` each write, with the number of its board.
    pub fn tick(
        &mut self,
        sounds: &[VoicedSound],
        spectra: &[Harmonics],
        out: &mut dyn FnMut(usize, Write),
    ) {
        let mut writer = ChangeWriter { boards: &mut self.known, out, peak: &mut self.peak };
        for (voiced, lane) in sounds.iter().zip(&mut self.lanes) {
            let is_pcm = (lane.pcm.as_mut()).is_some_and(|(board, pcm)| {
                pcm.play(&mut writer, *board, voiced, &self.pcm_volumes)
            });
            let is_fm = voiced.timbre == Timbre::Fm;
            let mut parts = PsgSound::all(voiced, !is_fm).filter(|_| !is_pcm);
            for &stereo_voice in &lane.psg {
                self.psg_volumes.play(&mut writer, stereo_voice, parts.next(), voiced, self.gain);
            }
            for (voice, tone) in lane.fm.iter_mut().zip(voiced.sound.tones) {
                match is_fm && tone.level > 0.0 {
                    true => {
                        let wiring = self.wirings[usize::from(voiced.sound.instrument)];
                        voice.play(&mut writer, tone, &voiced.sound, wiring, spectra, self.gain);
                    }
                    false => voice.rest(&mut writer),
                }
            }
        }
    }
}
