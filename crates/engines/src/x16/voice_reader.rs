//! Works each lane's voice out from register writes, as a log has no notes of its own.

use std::collections::HashMap;

use rowlock_chips::resample::sample_of;
use rowlock_chips::vera::{self, VoiceRegisters, Wave};
use rowlock_chips::ym2151::{self, OPERATORS, Registers, Shadow};
use rowlock_timeline::Voice;

use super::board::SilentBoard;
use super::{
    CHANNELS, FIRST_FM_CHANNEL, PCM_CHANNEL, PcmSample, Write, fm_note, fm_rate, fm_tuning,
};
use crate::onsets::X16Onsets;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum InstrumentId {
    Psg(u8),
    Fm([[u8; 6]; OPERATORS]),
    Pcm(u8),
}

/// Numbers instruments in the order that they are first heard.
#[derive(Default)]
struct Instruments {
    numbers: HashMap<InstrumentId, u8>,
    names: Vec<String>,
    patches: usize,
}

impl Instruments {
    /// Patches past this many share the last one's number, which leaves some for waves and samples.
    const MAX_PATCHES: usize = 192;

    fn number(&mut self, instrument: InstrumentId, name: impl FnOnce(usize) -> String) -> u8 {
        if let Some(&number) = self.numbers.get(&instrument) {
            return number;
        }
        let is_patch = matches!(instrument, InstrumentId::Fm(_));
        if self.names.len() == usize::from(u8::MAX)
            || (is_patch && self.patches == Self::MAX_PATCHES)
        {
            let same_kind = |name: &String| name.starts_with("FM") == is_patch;
            return self.names.iter().rposition(same_kind).map_or(u8::MAX, |index| index as u8 + 1);
        }
        self.patches += usize::from(is_patch);
        self.names.push(name(self.patches));
        self.numbers.insert(instrument, self.names.len() as u8);
        self.names.len() as u8
    }
}

/// Follows a song's writes tick by tick.
pub struct VoiceReader<'a> {
    board: SilentBoard,
    samples: &'a [PcmSample],
    fm_rate: f64,
    /// What the YM2151's clock adds to its pitch, in semitones.
    fm_tuning: f32,
    /// Each PSG voice's last registers, and what they go on playing.
    held: [(VoiceRegisters, Voice); vera::PSG_VOICES],
    /// The time in the song, in seconds.
    now: f64,
    onsets: [X16Onsets; PCM_CHANNEL],
    /// The instrument of each channel.
    current: [u8; CHANNELS],
    /// The wave that each PSG voice's instrument stands for.
    waves: [Option<Wave>; vera::PSG_VOICES],
    /// How far each FM channel's patch sounds above its key, in semitones.
    transpositions: [f32; ym2151::CHANNELS],
    /// The rate at which each sample was first heard, which counts as its middle C.
    roots: [Option<f64>; 256],
    /// Whether each channel has been struck, and has not been heard since.
    struck: [bool; CHANNELS],
    instruments: Instruments,
}

impl<'a> VoiceReader<'a> {
    pub fn new(samples: &'a [PcmSample], fm_clock: u32) -> Self {
        Self {
            board: SilentBoard { fm: Shadow::without_phases(), ..SilentBoard::default() },
            samples,
            fm_rate: fm_rate(fm_clock),
            fm_tuning: fm_tuning(fm_rate(fm_clock)),
            held: Default::default(),
            now: 0.0,
            onsets: Default::default(),
            current: [0; CHANNELS],
            waves: Default::default(),
            transpositions: Default::default(),
            roots: [None; 256],
            struck: [false; CHANNELS],
            instruments: Instruments::default(),
        }
    }

    /// The voice of each lane during a tick. The YM2151's lanes are `16..24`.
    pub fn tick(&mut self, writes: &[Write], seconds: f64) -> [Voice; CHANNELS] {
        writes.iter().for_each(|&write| self.write(write));
        let mut voices = [Voice::default(); CHANNELS];
        for (index, voice) in voices[..FIRST_FM_CHANNEL].iter_mut().enumerate() {
            *voice = self.psg_voice(index);
        }
        voices[PCM_CHANNEL] = self.pcm_voice();

        // An FM level is read at mid-tick, but a drum can be over by then, so its peak counts too.
        let peaks: [f32; ym2151::CHANNELS] = std::array::from_fn(|channel| {
            let struck = self.struck[FIRST_FM_CHANNEL + channel];
            if struck { self.board.fm.amplitude(channel) } else { 0.0 }
        });
        self.board.fm.skip_to(sample_of((self.now + seconds / 2.0) * self.fm_rate));
        for (channel, peak) in peaks.into_iter().enumerate() {
            voices[FIRST_FM_CHANNEL + channel] = self.fm_voice(channel, peak);
        }

        self.now += seconds;
        self.board.fm.skip_to(sample_of(self.now * self.fm_rate));
        // The PSG is left behind, because nothing here depends on its phases.
        let vera = &mut self.board.vera;
        vera.pcm.skip_to(sample_of(self.now * vera::RATE), vera.sample(self.samples));
        voices
    }

    /// A name for each instrument that was heard, from number 1.
    pub fn instrument_names(self) -> Vec<String> {
        self.instruments.names
    }

    fn write(&mut self, write: Write) {
        self.struck[PCM_CHANNEL] |= matches!(write, Write::PcmStart(_));
        let Some((register, value)) = self.board.vera.write(write) else { return };
        // Only a key-on write changes keys, and its value names the channel.
        let (fm, channel) = (&mut self.board.fm, usize::from(value) % ym2151::CHANNELS);
        let before = fm.keys(channel);
        fm.write(register, value);
        self.struck[FIRST_FM_CHANNEL + channel] |= fm.keys(channel) & !before != 0;
    }

    fn psg_voice(&mut self, index: usize) -> Voice {
        let registers = self.board.vera.psg.registers(index);
        if registers == self.held[index].0 {
            return self.held[index].1;
        }
        let (hertz, sides, wave) = (registers.hertz(), registers.sides(), registers.wave());
        let sounds = hertz > 0.0 && sides != [false; 2];
        let amplitude = if sounds { registers.amplitude() } else { 0.0 };
        let pitch = if hertz > 0.0 { 69.0 + semitones(hertz / 440.0) } else { 0.0 };
        if amplitude > 0.0 && self.waves[index].replace(wave) != Some(wave) {
            let name = |_| format!("PSG {}", format!("{wave:?}").to_lowercase());
            self.current[index] = self.instruments.number(InstrumentId::Psg(wave as u8), name);
        }
        let onset = self.onsets[index].starts(self.now, pitch, amplitude);
        let voice = Voice::new(pitch, panned(amplitude, sides), self.current[index], false);
        self.held[index] = (registers, voice);
        voice.of_note(voice.instrument, onset)
    }

    fn fm_voice(&mut self, channel: usize, peak: f32) -> Voice {
        let index = FIRST_FM_CHANNEL + channel;
        let amplitude = self.board.fm.amplitude(channel).max(peak) / OPERATORS as f32;
        let registers = self.board.fm.registers();
        let level = panned(amplitude, registers.sides(channel));
        let (sounds, held) = (level != [0.0; 2], self.board.fm.keys(channel) != 0);
        // A slow attack, or a volume that follows the key-on, starts its note when it is heard.
        let struck = self.struck[index] && sounds;
        self.struck[index] &= !sounds && held;
        if struck || (sounds && self.current[index] == 0) {
            let algorithm = registers.algorithm(channel);
            let name = |patch| format!("FM patch {patch} (algorithm {algorithm})");
            self.current[index] =
                self.instruments.number(InstrumentId::Fm(registers.patch(channel)), name);
            self.transpositions[channel] = transposition(registers, channel);
        }
        let key = fm_note(registers, channel);
        let onset = self.onsets[index].starts_or_jumps(self.now, key, struck);
        let pitch = key + self.transpositions[channel] + self.fm_tuning;
        Voice::new(pitch, level, self.current[index], struck || (onset && sounds && held))
    }

    fn pcm_voice(&mut self) -> Voice {
        let vera = &self.board.vera;
        let (amplitude, hertz) = (vera.pcm.amplitude(vera.sample(self.samples)), vera.pcm.hertz());
        let Some(index) = vera.playing.filter(|_| amplitude > 0.0) else {
            return Voice::new(0.0, [0.0; 2], self.current[PCM_CHANNEL], false);
        };
        let onset = std::mem::take(&mut self.struck[PCM_CHANNEL]);
        if onset {
            let name = |_| format!("PCM sample {index}");
            self.current[PCM_CHANNEL] = self.instruments.number(InstrumentId::Pcm(index), name);
        }
        let root = *self.roots[usize::from(index)].get_or_insert(hertz);
        Voice::new(60.0 + semitones(hertz / root), [amplitude; 2], self.current[PCM_CHANNEL], onset)
    }
}

fn semitones(ratio: f64) -> f32 {
    12.0 * (ratio as f32).log2()
}

fn panned(amplitude: f32, sides: [bool; 2]) -> [f32; 2] {
    sides.map(|on| if on { amplitude } else { 0.0 })
}

/// How far a patch's fundamental is above its key: the highest frequency of which all its strong
/// operators are multiples.
fn transposition(registers: &Registers, channel: usize) -> f32 {
    /// The attenuations of a weak carrier (18 dB under the loudest) and of a weak modulator (an
    /// index of about 0.5).
    const WEAK_CARRIER: i32 = 192;
    const WEAK_MODULATOR: i32 = 360;
    let level = |operator: &usize| registers.total_level(channel, *operator);
    let is_carrier = |operator: &usize| registers.carriers(channel) >> operator & 1 != 0;
    let loudest = (0..OPERATORS).filter(is_carrier).min_by_key(level).unwrap_or(OPERATORS - 1);
    let detune = registers.coarse_detune(channel, loudest);
    let halves = (0..OPERATORS)
        .filter(|operator| registers.coarse_detune(channel, *operator) == detune)
        .filter(|operator| match is_carrier(operator) {
            true => level(operator) <= level(&loudest) + WEAK_CARRIER,
            false => level(operator) <= WEAK_MODULATOR,
        })
        .map(|operator| registers.halves(channel, operator))
        .fold(0, greatest_common_divisor);
    semitones(f64::from(halves) / 2.0) + detune as f32 / 64.0
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
