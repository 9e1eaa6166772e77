//! Plays sounds on SAA1099s, as tones, noise and envelope buzzes.

use std::sync::Arc;

use rowlock_chips::saa1099::registers::CONTROL;
use rowlock_chips::saa1099::{CHANNELS, Charge, Registers};
use rowlock_engines::saa1099::{CLOCK, SaaScore, Writes, channel_swing};
use rowlock_engines::{Chip, Ensemble, Member};
use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

use super::bank::{LaneNeeds, VoiceBank};
use super::channel::VoiceMode;
use crate::song::{Palette, Tick};
use crate::target::{
    Concession, Concessions, Demand, Headroom, PeakBound, Performer, Planner, TranslatedScore,
    VOICE_LIMIT, VoicedSound, check_lanes, check_size, least, most_voices,
};

pub const SYNC: u8 = 2;
/// Four bits of volume are few, so this share of the energy is held down to leave steps for the
/// rest.
const CLIPPED: f32 = 0.12;
/// Only this share is held down by more than this factor.
const ALWAYS_CLIPPED: f32 = 0.02;
const MOST_HELD_DOWN: f32 = 1.5;
/// A buzz is only a timbre, so it claims a channel with this share of its energy.
const BUZZ_PRIORITY: f32 = 0.1;
/// The machines that have this chip: a SAM Coupé has one, and a Game Blaster two.
const MACHINES: [&str; 2] = ["one SAA1099", "two SAA1099s"];

/// What a lane would like to have.
#[derive(Clone, Default)]
struct LaneWishes {
    voices: Demand,
    /// The claim of its buzzes, which take an envelope and one more channel.
    buzz: Option<f32>,
    noise: f32,
}

pub struct SaaPlanner {
    lanes: Vec<LaneWishes>,
    headroom: Headroom,
    fits_machine: bool,
}

impl SaaPlanner {
    pub fn new(lanes: usize, fits_machine: bool) -> Self {
        Self { lanes: vec![LaneWishes::default(); lanes], headroom: Headroom::new(), fits_machine }
    }

    /// Fits the song to the smallest machine that has a channel for each lane, and names that.
    fn fit_machine(&mut self) -> Result<&'static str, LoadError> {
        let demands = self.lanes.iter().map(|lane| &lane.voices);
        let remedy = "bounce it to audio without the one-chip arrangement, or export a ZSM";
        check_lanes(demands.clone(), 2 * CHANNELS, MACHINES[1], remedy)?;
        let chips = demands.filter(|voices| voices.count() > 0).count().div_ceil(CHANNELS).max(1);
        self.fit(chips);
        Ok(MACHINES[chips - 1])
    }

    /// Gives up the least wanted voices until the rest fit, and says whether it gave any up.
    fn fit(&mut self, chips: usize) -> bool {
        let (lanes, mut gave_way) = (&mut self.lanes, false);
        loop {
            let buzzes = lanes.iter().filter(|lane| lane.buzz.is_some()).count();
            let voices = buzzes + lanes.iter().map(|lane| lane.voices.count()).sum::<usize>();
            let has_too_many = voices > chips * CHANNELS;
            let spare =
                |lane: &LaneWishes| [lane.buzz, lane.voices.spare(1).filter(|_| has_too_many)];
            let is_over = has_too_many || buzzes > 2 * chips;
            match least(lanes.iter().flat_map(spare)).filter(|_| is_over) {
                Some(index) if index % 2 == 0 => lanes[index / 2].buzz = None,
                Some(index) => lanes[index / 2].voices.give_up_one(),
                None => return gave_way,
            }
            gave_way = true;
        }
    }
}

impl Planner for SaaPlanner {
    fn count(&mut self, _: &Palette, Tick { seconds, .. }: Tick, sounds: &[VoicedSound]) {
        for (voiced @ VoicedSound { sound, .. }, lane) in sounds.iter().zip(&mut self.lanes) {
            let channels = VoiceMode::channels(sound);
            if channels == 0 {
                continue;
            }
            for (mode, level) in (0..channels).filter_map(|at| VoiceMode::at(sound, at, channels)) {
                self.headroom.ask(level, mode.rms(), seconds);
                if matches!(mode, VoiceMode::Buzz { .. }) {
                    *lane.buzz.get_or_insert(0.0) += BUZZ_PRIORITY * voiced.priority() * seconds;
                }
            }
            lane.voices.add(voiced, channels, seconds);
            lane.noise += sound.noise.level * seconds;
        }
    }

    fn finish(mut self: Box<Self>, timeline: &Timeline) -> Result<Box<dyn Performer>, LoadError> {
        let limit = match self.fits_machine {
            true => Some(self.fit_machine()?),
            false => self.fit(most_voices(timeline) / CHANNELS).then_some(VOICE_LIMIT),
        };
        let need = |lane: &LaneWishes| LaneNeeds {
            voices: lane.voices.count(),
            buzzes: lane.buzz.is_some(),
            noise: lane.noise,
        };
        let needs: Vec<LaneNeeds> = self.lanes.iter().map(need).collect();
        let swing =
            self.headroom.gain(CLIPPED).max(self.headroom.gain(ALWAYS_CLIPPED) / MOST_HELD_DOWN);
        let bank = VoiceBank::new(&needs, swing);
        check_size(timeline, bank.chips.len() * CHANNELS)?;
        Ok(Box::new(SaaPerformer {
            scores: bank.chips.iter().map(|_| Default::default()).collect(),
            bank,
            fitting: limit.map(|limit| Fitting {
                limit,
                needs,
                sounds: Vec::new(),
                concessions: Concessions::default(),
            }),
            peak: PeakBound::default(),
            charges: [0.0; 2],
        }))
    }
}

/// Makes sounds do with the voices that their lanes were left.
struct Fitting {
    /// What the sounds give way to.
    limit: &'static str,
    needs: Vec<LaneNeeds>,
    sounds: Vec<VoicedSound>,
    concessions: Concessions,
}

impl Fitting {
    fn fit(&mut self, sounds: &[VoicedSound]) -> &[VoicedSound] {
        sounds.clone_into(&mut self.sounds);
        for ((wanted, voiced), need) in sounds.iter().zip(&mut self.sounds).zip(&self.needs) {
            let Some((first, _)) = VoiceMode::at(&wanted.sound, 0, 1) else { continue };
            let no_buzz = matches!(first, VoiceMode::Buzz { .. }) && !need.buzzes;
            // A hit's noise matters more than its second or third ring.
            let is_noisy = voiced.sound.noise.level > voiced.sound.tone_level();
            let notes = voiced.limit_tones((need.voices - usize::from(is_noisy)).max(1));
            let is_mixed = VoiceMode::channels(&voiced.sound) > need.voices;
            let made = [
                notes,
                is_mixed.then_some(Concession::ToneOrNoise),
                no_buzz.then_some(Concession::NoBuzz),
            ];
            self.concessions.count(wanted, made.into_iter().flatten());
        }
        &self.sounds
    }
}

struct SaaPerformer {
    bank: VoiceBank,
    /// Each chip's writes, and the registers that they have left.
    scores: Vec<(Writes, Registers)>,
    fitting: Option<Fitting>,
    peak: PeakBound,
    /// The mean level on each side that the output's capacitors have taken up.
    charges: [f32; 2],
}

impl Performer for SaaPerformer {
    fn play(&mut self, _: &Palette, tick: Tick, sounds: &[VoicedSound]) {
        let sounds = self.fitting.as_mut().map_or(sounds, |fitting| fitting.fit(sounds));
        let mut means = [0.0; 2];
        let chips = self.bank.tick(sounds, |mode, volumes| {
            let [mean, swing] = mode.mean_and_swing();
            self.peak.add(volumes.map(|volume| swing * volume));
            means = [0, 1].map(|side| means[side] + mean * volumes[side]);
        });
        // The chip's output is one-sided, so a change of level is a thump until the charge follows.
        let thumps = [0, 1].map(|side| means[side] - self.charges[side]);
        self.peak.end_tick(thumps);
        let left = (-tick.seconds / Charge::SECONDS as f32).exp();
        self.charges = [0, 1].map(|side| means[side] - left * thumps[side]);

        for ((writes, written), new) in self.scores.iter_mut().zip(chips) {
            // A tone takes up a pitch only when it toggles, which from reset is 16 ms away.
            if tick.index == 0 {
                writes.set(0, CONTROL, SYNC, 0);
            }
            writes.push_changes((!tick.restates).then_some(written), new);
            writes.end_tick();
            *written = *new;
        }
    }

    fn finish(
        self: Box<Self>,
        _: &Palette,
        timeline: &Timeline,
    ) -> Result<TranslatedScore, LoadError> {
        let Self { bank, scores, fitting, peak, .. } = *self;
        let member = |((writes, _), owners): ((Writes, _), &[Option<usize>])| Member {
            score: Arc::new(SaaScore::new(CLOCK, writes, timeline, owners)),
            owners: owners.into(),
        };
        let members = scores.into_iter().zip(bank.owners.chunks(CHANNELS)).map(member).collect();
        let unit = channel_swing(1);
        Ok(TranslatedScore {
            score: Ensemble::new(Chip::Saa1099, members, bank.swing / unit, peak.peaks(unit)),
            warning: fitting.and_then(|fitting| fitting.concessions.warning(fitting.limit)),
        })
    }
}
