//! Plays sounds on SAA1099s, as tones, noise and envelope buzzes.

use std::cmp::Reverse;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rowlock_chips::saa1099::registers::{
    AMPLITUDE, CONTROL, ENVELOPE, FREQUENCY, NOISE_BITS, NOISE_MODES, OCTAVES, TONE_BITS,
};
use rowlock_chips::saa1099::{CHANNELS, Registers};
use rowlock_engines::saa1099::{CLOCK, SaaScore, Writes, channel_swing};
use rowlock_engines::{Chip, Ensemble, Member};
use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

use crate::model::{Shape, Sound, Wave, hertz_of};
use crate::song::{Palette, Tick};
use crate::target::{Headroom, Performer, Planner, VoicedSound, check_size, fold, linear_volume};

const TRIPLET: usize = 3;
/// The range of the chip's tones, in hertz.
const TONES: RangeInclusive<f32> = 30.6..=7812.0;
/// The steps a second of noise mode 0. Modes 1 and 2 each halve it.
const FASTEST_NOISE: f32 = CLOCK as f32 / 256.0;
/// The mode in which the triplet's first tone clocks its noise.
const TUNED_NOISE: u8 = 3;
pub const SYNC: u8 = 2;
/// A pair of tones waits for its first notes at 1 kHz, so that it takes them up at once.
const WAITING_OCTAVES: u8 = 0x55;

pub struct SaaPlanner {
    needs: Vec<LaneNeeds>,
    headroom: Headroom,
}

impl SaaPlanner {
    pub fn new(lanes: usize) -> Self {
        Self { needs: vec![LaneNeeds::default(); lanes], headroom: Headroom::new() }
    }
}

impl Planner for SaaPlanner {
    fn count(&mut self, _: &Palette, Tick { seconds, .. }: Tick, sounds: &[VoicedSound]) {
        for (VoicedSound { sound, .. }, need) in sounds.iter().zip(&mut self.needs) {
            let Some((mode, level)) = VoiceMode::of(sound) else { continue };
            self.headroom.ask(level, mode.rms(), seconds);
            sound.tones[1..].iter().for_each(|tone| self.headroom.ask(tone.level, 0.5, seconds));
            need.voices = need.voices.max(sound.tone_count()).max(1);
            need.buzzes |= matches!(mode, VoiceMode::Buzz { .. });
            need.noise += sound.noise.level * seconds;
        }
    }

    fn finish(self: Box<Self>, timeline: &Timeline) -> Result<Box<dyn Performer>, LoadError> {
        // Four bits of volume are few, so the loudest moments are clipped to leave steps for the
        // rest.
        let bank = VoiceBank::new(&self.needs, self.headroom.gain(0.12));
        check_size(timeline, bank.chips.len() * CHANNELS)?;
        let scores = bank.chips.iter().map(|_| Default::default()).collect();
        Ok(Box::new(SaaPerformer { bank, scores }))
    }
}

struct SaaPerformer {
    bank: VoiceBank,
    /// Each chip's writes, and the registers that they have left.
    scores: Vec<(Writes, Registers)>,
}

impl Performer for SaaPerformer {
    fn play(&mut self, _: &Palette, tick: Tick, sounds: &[VoicedSound]) {
        for ((writes, written), new) in self.scores.iter_mut().zip(self.bank.tick(sounds)) {
            // A tone takes up a pitch only when it toggles, which from reset is 16 ms away.
            if tick.index == 0 {
                writes.set(0, CONTROL, SYNC, 0);
            }
            writes.push_changes((!tick.restates).then_some(written), new);
            writes.end_tick();
            *written = *new;
        }
    }

    fn finish(self: Box<Self>, _: &Palette, timeline: &Timeline) -> Result<Ensemble, LoadError> {
        let Self { bank, scores } = *self;
        let member = |((writes, _), owners): ((Writes, _), &[Option<usize>])| Member {
            score: Arc::new(SaaScore::new(CLOCK, writes, timeline, owners)),
            owners: owners.into(),
        };
        let members = scores.into_iter().zip(bank.owners.chunks(CHANNELS)).map(member).collect();
        Ok(Ensemble::new(Chip::Saa1099, members, bank.swing / channel_swing(1)))
    }
}

#[derive(Clone, Copy, Default)]
struct LaneNeeds {
    voices: usize,
    buzzes: bool,
    noise: f32,
}

/// What a lane's first chip channel plays.
#[derive(Clone, Copy, PartialEq)]
pub enum VoiceMode {
    Tone,
    Noise,
    Both,
    /// The envelope register, and the frequency of the tone that clocks it.
    Buzz {
        control: u8,
        clock: f32,
    },
}

impl VoiceMode {
    /// The mode for a sound, with the level that it plays at.
    #[inline(always)]
    pub fn of(sound: &Sound) -> Option<(Self, f32)> {
        let (tone, noise) = (sound.tones[0].level.powi(2), sound.noise.level.powi(2));
        if tone + noise == 0.0 {
            return None;
        }
        let mode = match noise / (tone + noise) {
            0.5.. => Self::Noise,
            0.1.. => Self::Both,
            _ => Self::buzz(sound).unwrap_or(Self::Tone),
        };
        Some((mode, (tone + noise).sqrt()))
    }

    /// The envelope takes a step on each edge of a tone. High notes skip every other step.
    fn buzz(sound: &Sound) -> Option<Self> {
        const THREE_BITS: u8 = 0x10;
        let (control, cycles) = match sound.wave {
            Wave::Simple(Shape::SAW) => (0x86, 8.0),
            Wave::Simple(Shape::TRIANGLE) => (0x8a, 16.0),
            _ => return None,
        };
        let clock = hertz_of(sound.tones[0].pitch) * cycles;
        let choices = [(control, clock), (control | THREE_BITS, clock / 2.0)];
        let (control, clock) = choices.into_iter().find(|(_, clock)| TONES.contains(clock))?;
        Some(Self::Buzz { control, clock })
    }

    /// The RMS at full volume, where a square's swing is 1.
    pub fn rms(self) -> f32 {
        match self {
            Self::Tone | Self::Noise => 0.5,
            Self::Both => 0.415,
            Self::Buzz { .. } => 0.27,
        }
    }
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
    owners: Vec<Option<usize>>,
    chips: Vec<Registers>,
    /// The level of the loudest noise in each triplet, which decides the noise's rate.
    noises: Vec<f32>,
    /// The swing of a square at full volume.
    swing: f32,
}

impl VoiceBank {
    fn new(needs: &[LaneNeeds], swing: f32) -> Self {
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
        let mut chip = Registers::default();
        (0..3).for_each(|pair| chip.set(OCTAVES + pair, WAITING_OCTAVES));
        Self { lanes, owners, chips: vec![chip; chips], noises, swing }
    }

    /// A bank for one lane that can play any chord, on one chip whose squares swing by 1.
    pub fn solo(buzzes: bool) -> Self {
        Self::new(&[LaneNeeds { voices: TRIPLET, buzzes, ..LaneNeeds::default() }], 1.0)
    }

    /// Gives the registers of every chip.
    pub fn tick(&mut self, sounds: &[VoicedSound]) -> &[Registers] {
        self.noises.fill(0.0);
        for (voiced @ VoicedSound { sound, .. }, lane) in sounds.iter().zip(&self.lanes) {
            for (index, &number) in lane.voices.iter().enumerate() {
                let (chip, channel) = (&mut self.chips[number / CHANNELS], number % CHANNELS);
                let mut voice = ChannelRegisters { chip, channel: channel as u8 };
                let tone = sound.tones[index];
                let others = Some((VoiceMode::Tone, tone.level)).filter(|_| tone.level > 0.0);
                let Some((mode, level)) = (if index == 0 { VoiceMode::of(sound) } else { others })
                else {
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
                voice.set_level(mode, level / mode.rms() / self.swing, voiced);
                if matches!(mode, VoiceMode::Tone | VoiceMode::Both) {
                    voice.tune(hertz_of(tone.pitch));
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

/// One channel of one chip.
struct ChannelRegisters<'a> {
    chip: &'a mut Registers,
    channel: u8,
}

impl ChannelRegisters<'_> {
    fn set_field(&mut self, register: u8, shift: u8, mask: u8, value: u8) {
        self.chip.set(register, self.chip.get(register) & !(mask << shift) | value << shift);
    }

    fn switch(&mut self, mode: VoiceMode, has_envelope: bool) {
        self.set_field(
            TONE_BITS,
            self.channel,
            1,
            matches!(mode, VoiceMode::Tone | VoiceMode::Both).into(),
        );
        self.set_field(
            NOISE_BITS,
            self.channel,
            1,
            matches!(mode, VoiceMode::Noise | VoiceMode::Both).into(),
        );
        let envelope = ENVELOPE + self.channel / 3;
        if let VoiceMode::Buzz { control, clock } = mode {
            self.chip.set(envelope, control);
            ChannelRegisters { chip: self.chip, channel: self.channel - 1 }.tune(clock);
        } else if has_envelope {
            self.chip.set(envelope, 0);
        }
    }

    fn set_level(&mut self, mode: VoiceMode, share: f32, voiced: &VoicedSound) {
        let volume = |side: f32| {
            let must_sound = voiced.must_sound && side > 0.7;
            match mode {
                // The envelope takes over the lowest bit.
                VoiceMode::Buzz { .. } => 2 * linear_volume(share.min(1.0) * side, 7, must_sound),
                _ => linear_volume(share.min(1.0) * side, 15, must_sound),
            }
        };
        let [left, right] = voiced.sound.pan;
        self.chip.set(AMPLITUDE + self.channel, volume(right) << 4 | volume(left));
    }

    fn tune(&mut self, hertz: f32) {
        let half_period = CLOCK as f32 / 2.0 / fold(hertz, TONES);
        let shift = ((half_period / 255.75) as u32).max(2).ilog2().min(8);
        let divider = ((half_period / (1 << shift) as f32 + 0.5) as u16).clamp(256, 511);
        self.chip.set(FREQUENCY + self.channel, (511 - divider) as u8);
        self.set_field(OCTAVES + self.channel / 2, self.channel % 2 * 4, 7, 8 - shift as u8);
    }

    fn tune_noise(&mut self, hertz: f32, mode: VoiceMode) {
        let halvings = ((FASTEST_NOISE / hertz).log2() + 0.5) as u8;
        let can_tune = self.channel.is_multiple_of(3) && mode == VoiceMode::Noise;
        let noise_mode = halvings.min(TUNED_NOISE - u8::from(!can_tune));
        if noise_mode == TUNED_NOISE {
            self.tune(hertz / 2.0);
        }
        self.set_field(NOISE_MODES, self.channel / 3 * 4, 3, noise_mode);
    }
}
