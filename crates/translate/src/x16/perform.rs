//! Plays sounds on X16s, with the PSG, the YM2151 and PCM.

use std::sync::Arc;

use rowlock_chips::vera::PSG_VOICES;
use rowlock_chips::ym2151::CHANNELS as FM_VOICES;
use rowlock_engines::x16::{CHANNELS, PCM_PEAK, Write, Writes, X16Score};
use rowlock_engines::{Chip, Ensemble, Member};
use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

use super::fm::{self, FmVoice};
use super::pcm::{PcmVoice, PcmVolumes};
use super::psg::{PsgSound, PsgVolumes};
use super::registers::{ChangeWriter, KnownRegisters};
use super::stereo::StereoVoice;
use super::wiring::Wiring;
use crate::model::{Harmonics, MAX_TONES, Timbre};
use crate::song::{Palette, Tick};
use crate::target::{Headroom, Performer, Planner, VoicedSound, check_size};

pub struct X16Planner {
    needs: Vec<LaneNeeds>,
    headroom: Headroom,
    /// The room that copies of samples take.
    bytes: usize,
    loudest_sample: f32,
    wirings: Arc<[Wiring]>,
}

impl X16Planner {
    pub fn new(lanes: usize, wirings: Arc<[Wiring]>) -> Self {
        let needs = vec![LaneNeeds::default(); lanes];
        Self { needs, headroom: Headroom::new(), bytes: 0, loudest_sample: 0.0, wirings }
    }
}

impl Planner for X16Planner {
    fn count(&mut self, palette: &Palette, tick: Tick, sounds: &[VoicedSound]) {
        for (voiced @ VoicedSound { sound, .. }, need) in sounds.iter().zip(&mut self.needs) {
            need.pcm.reserve(voiced, palette, &mut self.bytes);
            if need.pcm.follow(voiced) {
                let gain = sound.sample.map_or(0.0, |one| one.gain);
                self.loudest_sample = self.loudest_sample.max(gain);
            } else if sound.level() > 0.0 {
                need.count(voiced, &mut self.headroom, tick.seconds);
            }
        }
    }

    fn finish(self: Box<Self>, timeline: &Timeline) -> Result<Box<dyn Performer>, LoadError> {
        let gain = self.headroom.gain(0.01).max(self.loudest_sample / PCM_PEAK);
        let bank = VoiceBank::new(self.needs, gain, self.loudest_sample, self.wirings);
        check_size(timeline, bank.owners.iter().flatten().flatten().count())?;
        let boards = bank.owners.iter().map(|_| Writes::default()).collect();
        Ok(Box::new(X16Performer { bank, boards }))
    }
}

struct X16Performer {
    bank: VoiceBank,
    boards: Vec<Writes>,
}

impl Performer for X16Performer {
    fn play(&mut self, palette: &Palette, tick: Tick, sounds: &[VoicedSound]) {
        let (Self { bank, boards }, spectra) = (self, &palette.spectra);
        if tick.restates {
            bank.forget();
        }
        bank.tick(sounds, spectra, &mut |board, write| boards[board].push(write));
        boards.iter_mut().for_each(Writes::end_tick);
    }

    fn finish(
        self: Box<Self>,
        palette: &Palette,
        timeline: &Timeline,
    ) -> Result<Ensemble, LoadError> {
        let Self { bank, boards } = *self;
        let member = |(writes, owners): (Writes, &[Option<usize>; CHANNELS])| {
            let scale = bank.pcm_volumes.scale(bank.gain);
            let pcm = owners[CHANNELS - 1].and_then(|lane| bank.lanes[lane].pcm.as_ref());
            let samples = pcm.map(|(_, voice)| voice.samples(palette, scale)).unwrap_or_default();
            let score = Arc::new(X16Score::sparse(writes, samples, timeline));
            Member { score, owners: owners.into() }
        };
        let members = boards.into_iter().zip(&bank.owners).map(member).collect();
        Ok(Ensemble::new(Chip::X16, members, bank.gain))
    }
}

#[derive(Clone, Default)]
struct LaneNeeds {
    psg: usize,
    fm: usize,
    paired: bool,
    pcm: PcmVoice,
}

impl LaneNeeds {
    fn count(&mut self, voiced: &VoicedSound, headroom: &mut Headroom, seconds: f32) {
        let is_fm = voiced.timbre == Timbre::Fm;
        if is_fm {
            self.fm = self.fm.max(voiced.sound.tone_count());
            voiced
                .sound
                .tones
                .iter()
                .for_each(|tone| headroom.ask(tone.level, fm::CAPACITY, seconds));
        }
        for (index, part) in PsgSound::all(voiced, !is_fm).enumerate() {
            self.psg = self.psg.max(index + 1);
            headroom.ask(part.level, part.capacity(), seconds);
        }
        self.paired |= StereoVoice::is_between(voiced.sound.pan);
    }
}

/// The voices that a lane has.
#[derive(Clone)]
struct LaneVoices {
    psg: Vec<StereoVoice>,
    fm: Vec<FmVoice>,
    /// The PCM voice, with the number of its board.
    pcm: Option<(usize, PcmVoice)>,
}

#[derive(Clone)]
pub struct VoiceBank {
    lanes: Vec<LaneVoices>,
    /// For each board, the lane that each of its channels is heard on.
    owners: Vec<[Option<usize>; CHANNELS]>,
    known: Vec<KnownRegisters>,
    psg_volumes: PsgVolumes,
    pcm_volumes: PcmVolumes,
    /// The gain that follows the chips.
    gain: f32,
    /// The wirings by instrument number, from 0.
    wirings: Arc<[Wiring]>,
}

impl VoiceBank {
    fn new(needs: Vec<LaneNeeds>, gain: f32, loudest_sample: f32, wirings: Arc<[Wiring]>) -> Self {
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
                pcm: need.pcm.is_used().then(|| (allot(2, false).first, need.pcm)),
            });
        }
        Self {
            lanes,
            known: vec![KnownRegisters::default(); owners.len()],
            owners,
            psg_volumes: PsgVolumes::new(),
            pcm_volumes: PcmVolumes::up_to(loudest_sample),
            gain,
            wirings,
        }
    }

    /// A bank on one board, for one centred lane that can play any sound but a sample.
    pub fn solo(wirings: Arc<[Wiring]>) -> Self {
        Self::new(
            vec![LaneNeeds { psg: MAX_TONES + 1, fm: MAX_TONES, ..LaneNeeds::default() }],
            1.0,
            0.0,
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
        let mut writer = ChangeWriter { boards: &mut self.known, out };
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
