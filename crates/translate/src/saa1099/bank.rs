//! Gives each lane its channels of the SAA1099s, and sets their registers.

use std::cmp::Reverse;

use rowlock_chips::saa1099::registers::{AMPLITUDE, OCTAVES};
use rowlock_chips::saa1099::{CHANNELS, Registers};

use super::channel::{ChannelRegisters, VoiceMode};
use crate::model::hertz_of;
use crate::target::{Demand, VoicedSound};

const TRIPLET: usize = 3;
/// A lesser part of a sound is left out under this share of full volume, a quarter of a step.
const FAINT_PART: f32 = 0.25 / 15.0;
/// A pair of tones waits for its first notes at 1 kHz, so that it takes them up at once.
const WAITING_OCTAVES: u8 = 0x55;

#[derive(Clone, Copy, Default)]
pub struct LaneNeeds {
    pub voices: usize,
    pub buzzes: bool,
    /// How much noise the lane plays.
    pub noise: f32,
}

/// The chips' channels that a lane has. They are numbered on through the chips.
#[derive(Clone, Default)]
struct LaneVoices {
    voices: Vec<usize>,
    /// Whether the first voice has the envelope, and the channel before it to clock that.
    buzzes: bool,
}

#[derive(Clone)]
pub struct VoiceBank {
    lanes: Vec<LaneVoices>,
    /// The lane that each of the chips' channels is heard on.
    pub owners: Vec<Option<usize>>,
    pub chips: Vec<Registers>,
    /// The level of the loudest noise in each triplet, which decides the noise's rate.
    noises: Vec<f32>,
    /// The swing of a square at full volume.
    pub swing: f32,
}

impl VoiceBank {
    pub fn new(needs: &[LaneNeeds], swing: f32) -> Self {
        let buzzes = needs.iter().filter(|need| need.buzzes).count();
        let voices = needs.iter().map(|need| need.voices).sum::<usize>() + buzzes;
        let chips = voices.div_ceil(CHANNELS).max(buzzes.div_ceil(2)).max(1);
        let mut owners = vec![None; chips * CHANNELS];
        let mut lanes = vec![LaneVoices::default(); needs.len()];
        let buzzing = (0..needs.len()).filter(|&lane| needs[lane].buzzes);
        for (triplet, lane) in buzzing.enumerate() {
            owners[triplet * TRIPLET + 1..][..2].fill(Some(lane));
            lanes[lane] = LaneVoices { voices: vec![triplet * TRIPLET + 2], buzzes: true };
        }
        // The noisiest lanes get the first voices of triplets, which can tune their noise.
        let mut by_noise: Vec<usize> = (0..needs.len()).collect();
        by_noise.sort_by_key(|&lane| Reverse(needs[lane].noise.to_bits()));
        let mut free: Vec<usize> = (0..owners.len()).filter(|&at| owners[at].is_none()).collect();
        free.sort_by_key(|voice| voice % TRIPLET);
        let mut free = free.into_iter();
        for round in 1..=needs.iter().map(|need| need.voices).max().unwrap_or(0) {
            for &lane in by_noise.iter().filter(|&&lane| needs[lane].voices >= round) {
                if lanes[lane].voices.len() < round
                    && let Some(voice) = free.next()
                {
                    lanes[lane].voices.push(voice);
                    owners[voice] = Some(lane);
                }
            }
        }
        let noises = vec![0.0; owners.len() / TRIPLET];
        // Noise plays on a lane's last voice, which is to be the best one that it was given.
        lanes.iter_mut().for_each(|lane| lane.voices[usize::from(lane.buzzes)..].reverse());
        let mut chip = Registers::default();
        (0..3).for_each(|pair| chip.set(OCTAVES + pair, WAITING_OCTAVES));
        Self { lanes, owners, chips: vec![chip; chips], noises, swing }
    }

    /// A bank for one lane that can play any chord, on one chip whose squares swing by 1.
    pub fn solo(buzzes: bool) -> Self {
        Self::new(&[LaneNeeds { voices: Demand::MOST, buzzes, ..LaneNeeds::default() }], 1.0)
    }

    /// Gives the registers of every chip. `heard` gets the mode and volumes of each channel that
    /// sounds.
    pub fn tick(
        &mut self,
        sounds: &[VoicedSound],
        mut heard: impl FnMut(VoiceMode, [f32; 2]),
    ) -> &[Registers] {
        self.noises.fill(0.0);
        for (voiced @ VoicedSound { sound, .. }, lane) in sounds.iter().zip(&self.lanes) {
            let loudest_part =
                sound.tones.iter().fold(sound.noise.level, |most, tone| tone.level.max(most));
            for (index, &number) in lane.voices.iter().enumerate() {
                let (chip, channel) = (&mut self.chips[number / CHANNELS], number % CHANNELS);
                let mut voice = ChannelRegisters { chip, channel: channel as u8 };
                let Some((mode, level)) = VoiceMode::at(sound, index, lane.voices.len()) else {
                    voice.chip.set(AMPLITUDE + voice.channel, 0);
                    continue;
                };
                let has_envelope = lane.buzzes && index == 0;
                let mode = if matches!(mode, VoiceMode::Buzz { .. }) && !has_envelope {
                    VoiceMode::Tone
                } else {
                    mode
                };
                voice.switch(mode, has_envelope);
                let share = level / mode.rms() / self.swing;
                // Raising every part of a very quiet sound to the lowest volume would make it loud.
                let must_sound = voiced.must_sound && (share > FAINT_PART || level >= loudest_part);
                heard(mode, voice.set_level(mode, share, sound.pan, must_sound));
                if matches!(mode, VoiceMode::Tone | VoiceMode::Both) {
                    voice.tune(hertz_of(sound.tones[index].pitch));
                }
                let loudest = &mut self.noises[number / TRIPLET];
                if matches!(mode, VoiceMode::Noise | VoiceMode::Both)
                    && sound.noise.level > *loudest
                {
                    *loudest = sound.noise.level;
                    voice.tune_noise(sound.noise.hertz, mode);
                }
            }
        }
        &self.chips
    }
}
