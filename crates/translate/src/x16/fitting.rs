//! Makes sounds do with the voices and the memory that their lanes were left.

use rowlock_engines::x16::X16Score;
use rowlock_engines::{Ensemble, Score};

use super::bank::LaneVoices;
use super::stereo::StereoVoice;
use crate::model::{Harmonics, Timbre, Wave, fit};
use crate::song::Tick;
use crate::target::{Budget, Concession, Concessions, VoicedSound};

/// An X16's 512 KB, less a bank of 8 KB for the KERNAL and one for the player.
const MEMORY_BYTES: usize = 496 << 10;
/// The room that is left spare when a budget is cut, since the PSG's writes then grow.
const SLACK_BYTES: usize = 12 << 10;
/// A song that has few ticks' writes to spare keeps at most this much PCM.
const LEAST_SAMPLE_BYTES: usize = 32 << 10;
const MAX_STRIDE: u32 = 12;

/// A smaller budget, if a log of this size is too large. Samples give way first.
pub fn tighten(budget: Budget, tried: &Ensemble, log_bytes: usize) -> Option<Budget> {
    let excess = log_bytes.checked_sub(MEMORY_BYTES + 1)? + SLACK_BYTES;
    let boards = (tried as &dyn Score).machines::<X16Score>();
    let samples: usize =
        boards.iter().flat_map(|board| board.samples()).map(|one| one.bytes.len()).sum();
    if samples > LEAST_SAMPLE_BYTES {
        let sample_bytes = samples.saturating_sub(excess).max(LEAST_SAMPLE_BYTES);
        return Some(Budget { sample_bytes, ..budget });
    }
    let stride = (budget.stride as usize * log_bytes).div_ceil(MEMORY_BYTES) as u32;
    let sample_bytes = budget.sample_bytes.min(LEAST_SAMPLE_BYTES);
    (budget.stride < MAX_STRIDE).then_some(Budget { sample_bytes, stride: stride.min(MAX_STRIDE) })
}

pub struct Fitting {
    /// What the sounds give way to.
    limit: &'static str,
    stride: u32,
    /// What each lane plays, and the ticks for which that has been held.
    sounds: Vec<VoicedSound>,
    held: Vec<u32>,
    concessions: Concessions,
}

impl Fitting {
    pub fn new(lanes: usize, limit: &'static str, Budget { stride, .. }: Budget) -> Self {
        let sounds = vec![VoicedSound::default(); lanes];
        Self { limit, stride, sounds, held: vec![0; lanes], concessions: Concessions::default() }
    }

    pub fn warning(&self) -> Option<String> {
        self.concessions.warning(self.limit)
    }

    pub fn fit(
        &mut self,
        tick: Tick,
        sounds: &[VoicedSound],
        lanes: &[LaneVoices],
        spectra: &[Harmonics],
    ) -> &[VoicedSound] {
        let played = self.sounds.iter_mut().zip(&mut self.held);
        for ((wanted, lane), (voiced, held)) in sounds.iter().zip(lanes).zip(played) {
            let starts = wanted.sound.onset || wanted.sound.sample.is_some_and(|one| one.starts);
            let is_same_note = !starts
                && wanted.sound.instrument == voiced.sound.instrument
                && (wanted.sound.level() > 0.0) == (voiced.sound.level() > 0.0);
            *held += 1;
            if is_same_note && *held < self.stride && !tick.restates {
                voiced.sound.onset = false;
                voiced.sound.sample.iter_mut().for_each(|playing| playing.starts = false);
                self.concessions.count(wanted, [Concession::FewerSteps]);
                continue;
            }
            (*voiced, *held) = (*wanted, 0);
            let made = match lane.pcm.as_ref().filter(|(_, pcm)| pcm.would_play(wanted)) {
                Some((_, pcm)) => pcm.concessions(wanted),
                None => synthesised(voiced, lane, spectra),
            };
            self.concessions.count(wanted, made.into_iter().flatten());
        }
        &self.sounds
    }
}

/// Cuts a sound down to a lane's PSG and FM voices.
fn synthesised(
    voiced: &mut VoicedSound,
    lane: &LaneVoices,
    spectra: &[Harmonics],
) -> [Option<Concession>; 4] {
    if voiced.sound.level() == 0.0 {
        return [None; 4];
    }
    let mut voice = voiced.sound.sample.map(|_| Concession::NoPcm);
    if voiced.timbre == Timbre::Fm && lane.fm.is_empty() {
        voiced.sound.wave = Wave::Simple(fit::simple(&voiced.sound.wave.harmonics(spectra)).0);
        (voiced.timbre, voice) = (Timbre::Wave, Some(Concession::NoFm));
    }
    let has_both = voiced.sound.noise.level > 0.0 && voiced.sound.tone_count() > 0;
    let is_fm = voiced.timbre == Timbre::Fm;
    let parts = (has_both && !is_fm && lane.psg.len() < 2).then(|| {
        voiced.keep_tones_or_noise();
        Concession::ToneOrNoise
    });
    let noise = usize::from(voiced.sound.noise.level > 0.0);
    let voices = if is_fm { lane.fm.len() } else { lane.psg.len().saturating_sub(noise) };
    let notes = voiced.limit_tones(voices.max(1));
    let pan = StereoVoice::is_between(voiced.sound.pan) && !lane.is_paired;
    [voice, parts, notes, pan.then_some(Concession::CoarsePan)]
}
