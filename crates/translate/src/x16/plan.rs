//! Finds the voices that each lane needs, and those that it can keep on one board.

use std::collections::BTreeSet;
use std::sync::Arc;

use rowlock_chips::vera::PSG_VOICES;
use rowlock_chips::ym2151::CHANNELS as FM_VOICES;
use rowlock_engines::x16::PCM_PEAK;
use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

use super::bank::{LaneNeeds, VoiceBank};
use super::fitting::Fitting;
use super::fm;
use super::pcm::{MAX_BYTES, PcmVoice, PcmVolumes};
use super::perform::X16Performer;
use super::psg::PsgSound;
use super::stereo::StereoVoice;
use super::wiring::Wiring;
use crate::model::Timbre;
use crate::song::{Palette, Tick};
use crate::target::{
    Budget, Demand, Headroom, Performer, Planner, VOICE_LIMIT, VoicedSound, check_lanes,
    check_size, least, most_voices,
};

const MACHINE: &str = "one X16";
/// The share of the energy that may be too loud for its volume register.
const CLIPPED: f32 = 0.01;

/// What a lane would like to have.
#[derive(Clone, Default)]
struct LaneWishes {
    psg: Demand,
    fm: Demand,
    pcm: PcmVoice,
    /// The PSG voices that its FM and its PCM would take.
    psg_for_fm: Demand,
    psg_for_pcm: Demand,
    /// The energy that is panned between the sides.
    paired: Option<f32>,
}

impl LaneWishes {
    fn width(&self) -> usize {
        1 + usize::from(self.paired.is_some())
    }
}

pub struct X16Planner {
    lanes: Vec<LaneWishes>,
    headroom: Headroom,
    /// The room that copies of samples take.
    bytes: usize,
    loudest_sample: f32,
    wirings: Arc<[Wiring]>,
    budget: Option<Budget>,
}

impl X16Planner {
    pub fn new(lanes: usize, wirings: Arc<[Wiring]>, budget: Option<Budget>) -> Self {
        let lanes = vec![LaneWishes::default(); lanes];
        Self { lanes, headroom: Headroom::new(), bytes: 0, loudest_sample: 0.0, wirings, budget }
    }

    /// Leaves the board's one PCM voice to the lane that gains most by it.
    fn fit_pcm(&mut self, bytes: usize) {
        // A drum that changed its sound from lane to lane would be worse than one on the PSG.
        let (mut seen, mut shared) = (BTreeSet::new(), BTreeSet::new());
        for drums in self.lanes.iter().map(|lane| lane.pcm.drums()) {
            shared.extend(drums.into_iter().filter(|&drum| !seen.insert(drum)));
        }
        let best = least(self.lanes.iter().map(|lane| Some(-lane.pcm.claim(&shared))));
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            if !lane.pcm.fit(if Some(index) == best { bytes } else { 0 }, &shared) {
                lane.psg.merge(&lane.psg_for_pcm);
            }
        }
    }

    /// Gives up pairs, and then the least wanted voices, until `voices` of a kind are enough. Each
    /// lane that has any keeps `fewest`.
    fn fit(&mut self, kind: fn(&mut LaneWishes) -> &mut Demand, voices: usize, fewest: usize) {
        let lanes = &mut self.lanes;
        while lanes.iter_mut().map(|lane| lane.width() * kind(lane).count()).sum::<usize>() > voices
        {
            let pair = |lane: &mut LaneWishes| lane.paired.filter(|_| kind(lane).count() > 0);
            if let Some(index) = least(lanes.iter_mut().map(pair)) {
                lanes[index].paired = None;
            } else if let Some(index) = least(lanes.iter_mut().map(|lane| kind(lane).spare(fewest)))
            {
                kind(&mut lanes[index]).give_up_one();
            } else {
                break;
            }
        }
    }

    fn fit_fm(&mut self, voices: usize) {
        self.fit(|lane| &mut lane.fm, voices, 0);
        for lane in self.lanes.iter_mut().filter(|lane| lane.fm.count() == 0) {
            lane.psg.merge(&lane.psg_for_fm);
        }
    }

    /// The number of hardware voices that `count` gives over all lanes.
    fn voices(&self, count: fn(&LaneWishes) -> usize) -> usize {
        self.lanes.iter().map(count).sum()
    }

    /// Gives voices up if there are more than `most`, and says whether it had to.
    fn fit_limit(&mut self, most: usize) -> bool {
        let room = most.saturating_sub(self.voices(|lane| lane.pcm.is_used().into()));
        if self.voices(|lane| lane.width() * (lane.psg.count() + lane.fm.count())) <= room {
            return false;
        }
        // FM gets the share of the voices that it has on a board.
        self.fit_fm(room * FM_VOICES / (FM_VOICES + PSG_VOICES));
        let fm = self.voices(|lane| lane.width() * lane.fm.count());
        self.fit(|lane| &mut lane.psg, room - fm, 1);
        true
    }

    fn fit_one_board(&mut self, budget: Budget) -> Result<(), LoadError> {
        self.fit_pcm(budget.sample_bytes.min(MAX_BYTES));
        self.fit_fm(FM_VOICES);
        let remedy = "give some of them the fm voice, or bounce it to audio without the one-chip arrangement";
        check_lanes(self.lanes.iter().map(|lane| &lane.psg), PSG_VOICES, "one X16's PSG", remedy)?;
        self.fit(|lane| &mut lane.psg, PSG_VOICES, 1);
        Ok(())
    }
}

impl Planner for X16Planner {
    fn count(&mut self, palette: &Palette, Tick { seconds, .. }: Tick, sounds: &[VoicedSound]) {
        for (voiced @ VoicedSound { sound, .. }, lane) in sounds.iter().zip(&mut self.lanes) {
            // On one board, the room is shared out once all claims are known.
            let bytes = if self.budget.is_some() { &mut 0 } else { &mut self.bytes };
            let is_pcm = lane.pcm.reserve(voiced, palette, seconds, bytes);
            if is_pcm {
                let gain = sound.sample.map_or(0.0, |one| one.gain);
                self.loudest_sample = self.loudest_sample.max(gain);
            }
            if sound.level() == 0.0 || is_pcm && self.budget.is_none() {
                continue;
            }
            let is_fm = voiced.timbre == Timbre::Fm;
            let mut parts = 0;
            for part in PsgSound::all(voiced, !is_fm) {
                self.headroom.ask(part.level, part.capacity(), seconds);
                parts += 1;
            }
            if is_pcm { &mut lane.psg_for_pcm } else { &mut lane.psg }.add(voiced, parts, seconds);
            if is_fm {
                lane.fm.add(voiced, sound.tone_count(), seconds);
                lane.psg_for_fm.add(voiced, sound.tone_count() + parts, seconds);
                sound
                    .tones
                    .iter()
                    .for_each(|tone| self.headroom.ask(tone.level, fm::CAPACITY, seconds));
            }
            if StereoVoice::is_between(sound.pan) {
                *lane.paired.get_or_insert(0.0) += voiced.priority() * seconds;
            }
        }
    }

    fn finish(mut self: Box<Self>, timeline: &Timeline) -> Result<Box<dyn Performer>, LoadError> {
        let limit = match self.budget {
            Some(budget) => self.fit_one_board(budget).map(|()| Some((MACHINE, budget)))?,
            None => self.fit_limit(most_voices(timeline)).then_some((VOICE_LIMIT, Budget::WHOLE)),
        };
        let fitting = limit.map(|(name, budget)| Fitting::new(self.lanes.len(), name, budget));
        let gain = self.headroom.gain(CLIPPED).max(self.loudest_sample / PCM_PEAK);
        let is_narrow = self.lanes.iter().any(|lane| lane.pcm.is_narrow());
        let volumes = PcmVolumes::new(self.loudest_sample, gain, is_narrow);
        let need = |lane: LaneWishes| LaneNeeds {
            psg: lane.psg.count(),
            fm: lane.fm.count(),
            paired: lane.paired.is_some(),
            pcm: lane.pcm,
        };
        let needs = self.lanes.into_iter().map(need).collect();
        let bank = VoiceBank::new(needs, gain, volumes, self.wirings);
        check_size(timeline, bank.owners.iter().flatten().flatten().count())?;
        Ok(Box::new(X16Performer::new(bank, fitting)))
    }
}
