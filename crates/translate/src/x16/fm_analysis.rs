//! Plays an FM patch on the YM2151, to learn what it sounds like.

use rowlock_chips::resample::Sink;
use rowlock_chips::ym2151::{CHANNELS, OPERATORS, Registers, Shadow, Ym2151};
use rowlock_engines::x16::{FM_CLOCK, FM_OPERATOR_PEAK, FM_SLOTS};

use crate::model::{PlayingSample, Sound, Tone, Wave, hertz_of};
use crate::sample::notes::{harmonic, harmonics};
use crate::sample::spectrum::{Peak, SIZE, Weights, Window};
use crate::song::Palette;

/// The ages in seconds at which a note's wave is taken.
const AGES: [f32; 7] = [0.0, 0.035, 0.08, 0.15, 0.25, 0.4, 0.65];
const RATE: f32 = FM_CLOCK as f32 / 64.0;
/// The key code and fraction that waves are taken at, and its MIDI note.
const TEST_KEY: ([u8; 2], f32) = ([0x3a, 0], 57.0);
/// A patch with less of its power in harmonics is a drum or a bell, and is recorded whole.
const HARMONIC: f32 = 0.7;
/// The note is the highest one whose harmonics have this share of the power in harmonics.
const IN_NOTE: f32 = 0.9;
const BLOCK: usize = 256;

/// The chip at a moment when one of its channels plays a patch.
#[derive(Clone)]
pub struct PatchSnapshot {
    pub registers: Registers,
    pub channel: usize,
    /// The key bits of the channel's last key-on.
    pub keys: u8,
    /// The channel's pitch, as a MIDI note.
    pub key: f32,
}

impl PatchSnapshot {
    fn has_noise(&self) -> bool {
        self.channel == CHANNELS - 1 && self.registers.noise_enabled()
    }
}

pub enum AnalysedPatch {
    Waves {
        /// The first of the palette's spectra, and how many of [`AGES`] have one.
        spectra: (usize, usize),
        /// The semitones from its key to its fundamental.
        transposition: f32,
        /// The RMS for carriers whose amplitudes sum to 1.
        rms: f32,
    },
    /// A recording of the patch, with its envelope divided out.
    Recorded { sample: usize, key: f32 },
}

impl AnalysedPatch {
    /// Analyses the patch of each snapshot.
    pub fn all(snapshots: &[&PatchSnapshot], palette: &mut Palette) -> Vec<Self> {
        let mut patches = Vec::new();
        // The chip's channels cost no more together than alone, but only its last has noise.
        let runs = snapshots.chunk_by(|a, b| !a.has_noise() && !b.has_noise());
        for batch in runs.flat_map(|run| run.chunks(CHANNELS)) {
            let notes = TestNote::all(batch, |_| TEST_KEY.0);
            patches.extend(
                batch.iter().zip(notes).map(|(snapshot, note)| Self::of(snapshot, note, palette)),
            );
        }
        patches
    }

    fn of(snapshot: &PatchSnapshot, note: TestNote, palette: &mut Palette) -> Self {
        let (window, weights) = (Window::new(SIZE), Weights::new(RATE));
        let starts = AGES.iter().map(|age| (age * RATE) as usize);
        let spectra: Vec<_> = (starts.filter(|&start| start + SIZE / 2 <= note.flat.len()))
            .map(|start| window.spectrum(&note.flat[start..]))
            .collect();
        let peaks: Vec<Vec<Peak>> =
            spectra.iter().map(|spectrum| spectrum.peaks(&weights, 1.0)).collect();

        // A multiplier can be one half.
        let half = hertz_of(TEST_KEY.1) / 2.0 / RATE;
        let (mut powers, mut total) = ([0.0; 256], 1e-12);
        for (index, (spectrum, peaks)) in spectra.iter().zip(&peaks).enumerate() {
            let weight = note.envelope[(AGES[index] * RATE) as usize / BLOCK + 4];
            total += weight * spectrum.total();
            for peak in peaks {
                let number = harmonic(peak, half).unwrap_or(0);
                powers[number.min(255)] += weight * peak.power;
            }
        }
        let share = |step: usize| powers.iter().step_by(step).skip(1).sum::<f32>() / total;
        if share(1) < HARMONIC {
            let own_key = |snapshot: &PatchSnapshot| {
                [Registers::KEY_CODE, Registers::KEY_FRACTION]
                    .map(|base| snapshot.registers.get(base + snapshot.channel as u8))
            };
            return TestNote::all(&[snapshot], own_key)[0].recorded(snapshot.key, palette);
        }
        let halves = (1..=30).rfind(|&step| share(step) > IN_NOTE * share(1)).unwrap_or(1) as f32;
        let first = palette.spectra.len();
        palette.spectra.extend(peaks.iter().map(|peaks| harmonics(peaks, half * halves)));
        let transposition = 12.0 * (halves / 2.0).log2();
        Self::Waves { spectra: (first, peaks.len()), transposition, rms: note.rms() }
    }

    /// Fills a silent sound in with the `seconds` from a note's `age` on. `gain` is the sum of its
    /// carriers' amplitudes.
    pub fn describe(
        &self,
        palette: &Palette,
        key: f32,
        gain: f32,
        [age, seconds]: [f32; 2],
        sound: &mut Sound,
    ) {
        let gain = gain * FM_OPERATOR_PEAK;
        match *self {
            Self::Waves { spectra: (first, count), transposition, rms } => {
                let index = AGES[1..count].partition_point(|&from| from <= age);
                sound.wave = Wave::Spectrum(first + index);
                sound.tones[0] = Tone { pitch: key + transposition, level: rms * gain };
            }
            Self::Recorded { sample: index, key: root } => {
                let sample = &palette.samples[index];
                let hertz = sample.hertz * ((key - root) / 12.0).exp2();
                let (position, starts) = (sample.position((age * hertz).into()), age == 0.0);
                let playing = PlayingSample { index, position, hertz, gain, starts };
                sample.describe(playing, seconds, sound);
            }
        }
    }
}

/// One held note.
struct TestNote {
    /// The note's sound divided by its envelope, for as long as it is heard.
    flat: Vec<f32>,
    /// The sum of the carriers' amplitudes in each block.
    envelope: Vec<f32>,
}

struct Buffers([Vec<f32>; CHANNELS]);

impl Sink for Buffers {
    fn take(&mut self, channel: usize, at: u64, samples: &[f32], _: [bool; 2]) {
        let buffer = self.0[channel].get_mut(at as usize..).unwrap_or_default();
        buffer.iter_mut().zip(samples).for_each(|(kept, sample)| *kept = *sample);
    }
}

impl TestNote {
    const BLOCKS: usize = 160;
    const OPERATOR_PEAK: f32 = 8168.0;

    /// Plays a patch on each channel, from the last down. `key` gives its code and fraction.
    fn all(batch: &[&PatchSnapshot], key: impl Fn(&PatchSnapshot) -> [u8; 2]) -> Vec<Self> {
        let (mut chip, mut shadow) = (Ym2151::default(), Shadow::without_phases());
        let channels = || (0..CHANNELS).rev().zip(batch);
        for (register, value) in
            channels().flat_map(|(at, snapshot)| writes(snapshot, key(snapshot), at))
        {
            chip.write(register, value);
            shadow.write(register, value);
        }
        let mut envelopes = <[Vec<f32>; CHANNELS]>::default();
        for block in 0..=Self::BLOCKS {
            shadow.skip_to((block * BLOCK) as u64);
            channels().for_each(|(at, _)| envelopes[at].push(shadow.amplitude(at)));
        }
        let mut buffers = Buffers(envelopes.each_ref().map(|envelope| {
            let floor = Self::floor(envelope);
            let heard = envelope.iter().rposition(|&amplitude| amplitude > floor).unwrap_or(0);
            vec![0.0; heard.max(1) * BLOCK]
        }));
        chip.run_to(buffers.0.iter().map(Vec::len).max().unwrap_or(0) as u64, &mut buffers);
        let notes = buffers.0.into_iter().zip(envelopes).rev().take(batch.len());
        notes.map(|(buffer, envelope)| Self::flattened(buffer, envelope)).collect()
    }

    /// The amplitude under which a note is no longer heard.
    fn floor(envelope: &[f32]) -> f32 {
        0.01 * envelope.iter().copied().fold(1e-3, f32::max)
    }

    fn flattened(mut flat: Vec<f32>, envelope: Vec<f32>) -> Self {
        let floor = Self::floor(&envelope);
        for (block, [from, to]) in flat.chunks_mut(BLOCK).zip(envelope.array_windows()) {
            for (at, x) in block.iter_mut().enumerate() {
                // An attack is over long before the block is.
                let amplitude = (from + (to - from) * at as f32 / BLOCK as f32).max(*to);
                *x = (*x / Self::OPERATOR_PEAK / amplitude.max(floor)).clamp(-1.0, 1.0);
            }
        }
        Self { flat, envelope }
    }

    /// The RMS, weighted to where the note is loud.
    fn rms(&self) -> f32 {
        let (mut sum, mut weights) = (0.0, 1e-12);
        for (block, amplitude) in self.flat.chunks(BLOCK).zip(&self.envelope[1..]) {
            sum += amplitude * block.iter().map(|x| x * x).sum::<f32>();
            weights += amplitude * BLOCK as f32;
        }
        (sum / weights).sqrt()
    }

    fn recorded(&self, key: f32, palette: &mut Palette) -> AnalysedPatch {
        let halved = self.flat.as_chunks().0.iter().map(|[a, b]| (a + b) / 2.0);
        let bytes: Vec<i8> = halved.map(|x| (127.0 * x).round() as i8).collect();
        let (once, repeat) = bytes.split_at(bytes.len() / 2);
        AnalysedPatch::Recorded { sample: palette.add_sample(once, repeat, RATE / 2.0), key }
    }
}

/// Sets the patch up on the channel `to` at full volume, without the LFO, and keys it on.
fn writes(snapshot: &PatchSnapshot, key: [u8; 2], to: usize) -> Vec<(u8, u8)> {
    let (mut registers, channel) = (snapshot.registers.clone(), snapshot.channel as u8);
    let carriers = registers.carriers(snapshot.channel);
    let levels = (0..OPERATORS).filter(|operator| carriers >> operator & 1 != 0);
    let levels = levels.map(|operator| Registers::TOTAL_LEVEL + FM_SLOTS[operator] + channel);
    let level = |register| snapshot.registers.get(register) & 127;
    let least = levels.clone().map(level).min().unwrap_or(0);
    levels.for_each(|register| registers.write(register, level(register) - least));
    keep_envelope_speed(&mut registers, channel, key[0]);
    for (base, value) in [
        (
            Registers::CONNECTION,
            registers.get(Registers::CONNECTION + channel) | Registers::BOTH_SIDES,
        ),
        (Registers::KEY_CODE, key[0]),
        (Registers::KEY_FRACTION, key[1]),
        (Registers::SENSITIVITY, 0),
    ] {
        registers.write(base + channel, value);
    }
    let bases = (Registers::CONNECTION..=u8::MAX).step_by(CHANNELS);
    let own = bases.map(|base| (base + to as u8, registers.get(base + channel)));
    let noise = snapshot.has_noise().then_some((Registers::NOISE, registers.get(Registers::NOISE)));
    own.chain(noise).chain([(Registers::KEYS, snapshot.keys | to as u8)]).collect()
}

/// Makes a channel's envelopes run at `key_code` as they do at its own. Key scaling would
/// otherwise turn a low drum, played at the test key, into a click and a sine.
fn keep_envelope_speed(registers: &mut Registers, channel: u8, key_code: u8) {
    const RATES: [u8; 3] = [0x80, 0xa0, 0xc0];
    let own_code = registers.get(Registers::KEY_CODE + channel);
    for slot in FM_SLOTS {
        let scaling = registers.get(RATES[0] + slot + channel) >> 6;
        // The key adds this many half steps to each rate.
        let added = |code: u8| ((code & 127) >> 2 >> (3 - scaling)).cast_signed();
        let change = (added(own_code) - added(key_code)) / 2;
        for register in RATES.map(|base| base + slot + channel) {
            let value = registers.get(register);
            if value & 31 != 0 {
                let rate = (value & 31).saturating_add_signed(change).clamp(1, 31);
                registers.write(register, value & !31 | rate);
            }
        }
    }
}
