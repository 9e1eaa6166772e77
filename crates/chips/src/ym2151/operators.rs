//! The 32 operators, as four vectors with a channel in each lane.

use fearless_simd::{f32x8, i16x8, i32x8, prelude::*, u64x2};

use super::envelope::{
    ATTACK, DECAY, Envelope, RELEASE, SAMPLES_PER_CLOCK, SILENCE, SUSTAIN, Shape,
};
use super::tables::{FEEDS, QUARTER_SINES, QuarterSines};
use super::transpose::transpose;
use super::{CHANNELS, OPERATORS, Registers};

/// The most samples that are computed in one go.
pub const BLOCK: usize = 64;

/// A value for each channel.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Lanes(pub [i32; CHANNELS]);

impl Lanes {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> i32x8<S> {
        i32x8::from_slice(simd, &self.0)
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, vector: i32x8<S>) {
        vector.store_slice(&mut self.0);
    }
}

/// The same operator of every channel.
#[derive(Clone, Default)]
pub struct OperatorBank {
    /// The phase, of which a cycle is 2^32.
    pub phase: Lanes,
    pub step: Lanes,
    pub total_level: Lanes,
    pub am_scale: Lanes,
    attenuation: Lanes,
    stage: Lanes,
    sustain: Lanes,
    /// The [`EnvelopeRate`](super::envelope::EnvelopeRate) of each stage, split into two arrays.
    shifts: [Lanes; 4],
    increments: [Lanes; 4],
}

impl OperatorBank {
    pub fn envelope(&self, channel: usize) -> Envelope {
        Envelope { attenuation: self.attenuation.0[channel], stage: self.stage.0[channel] }
    }

    pub fn set_envelope(&mut self, channel: usize, envelope: Envelope) {
        self.attenuation.0[channel] = envelope.attenuation;
        self.stage.0[channel] = envelope.stage;
    }

    pub fn set_shape(&mut self, channel: usize, shape: Shape) {
        self.sustain.0[channel] = shape.sustain;
        for stage in ATTACK..=RELEASE {
            let rate = shape.rate(stage);
            self.shifts[stage as usize].0[channel] = rate.shift as i32;
            self.increments[stage as usize].0[channel] = rate.increments as i32;
        }
    }

    /// Whether all eight operators stay silent until a key-on.
    pub fn is_silent(&self) -> bool {
        self.attenuation.0 == [SILENCE; CHANNELS] && !self.stage.0.contains(&ATTACK)
    }

    /// Clocks the envelopes, and returns a mask. Clocks with any of its bits set can be skipped.
    #[inline(always)]
    fn clock_envelopes<S: Simd>(&mut self, simd: S, clock: i32x8<S>) -> i32 {
        let (zero, attenuation) = (i32x8::splat(simd, 0), self.attenuation.load(simd));
        let stage = self.next_stage(self.stage.load(simd), attenuation);
        self.stage.store(stage);

        let (shift, increments) =
            (of_stage(stage, &self.shifts), of_stage(stage, &self.increments));
        let step = clock >> shift;
        let increment = (increments >> ((step & 7) << 2)) & 15;
        let increment = (step << shift).simd_eq(clock).select(increment, zero);
        let attacks = stage.simd_eq(ATTACK);
        let change = attacks.select((!attenuation * increment) >> 4, increment);
        let attenuation = (attenuation + change).min(SILENCE);
        self.attenuation.store(attenuation);

        let rests = increments.simd_eq(0) | (attenuation.simd_eq(SILENCE) & !attacks);
        let stays = self.next_stage(stage, attenuation).simd_eq(stage);
        (1 << stays.select(rests.select(zero + 15, shift), zero).reduce_min()) - 1
    }

    #[inline(always)]
    fn next_stage<S: Simd>(&self, stage: i32x8<S>, attenuation: i32x8<S>) -> i32x8<S> {
        let simd = stage.simd;
        let peaked = stage.simd_eq(ATTACK) & attenuation.simd_eq(0);
        let stage = peaked.select(i32x8::splat(simd, DECAY), stage);
        let decayed = stage.simd_eq(DECAY) & attenuation.simd_ge(self.sustain.load(simd));
        decayed.select(i32x8::splat(simd, SUSTAIN), stage)
    }

    /// Returns the attenuation of the envelope plus `offset`, which holds total level and AM.
    #[inline(always)]
    fn level<S: Simd>(&self, simd: S, offset: i32x8<S>) -> i32x8<S> {
        (self.attenuation.load(simd) + offset).min(SILENCE)
    }
}

#[inline(always)]
fn of_stage<S: Simd>(stage: i32x8<S>, values: &[Lanes; 4]) -> i32x8<S> {
    let simd = stage.simd;
    let early = stage.simd_eq(ATTACK).select(values[0].load(simd), values[1].load(simd));
    let late = stage.simd_eq(SUSTAIN).select(values[2].load(simd), values[3].load(simd));
    stage.simd_lt(SUSTAIN).select(early, late)
}

/// An operator's output at a phase of which 1024 is a cycle.
#[inline(always)]
fn sine<S: Simd>(table: &QuarterSines, phase: i32x8<S>, level: i32x8<S>) -> i32x8<S> {
    let (negative, falling) = ((phase << 22) >> 31, (phase << 23) >> 31);
    let (low, high) = ((phase ^ falling) & 0xff | (level & 63) << 8).split();
    // Moving indices out of a vector is slow, so they go four at a time.
    let indices: [u64; 2] = low.relaxed_narrow(high).bitcast::<u64x2<S>>().into();
    let mut sizes = [0; CHANNELS];
    for (lane, size) in sizes.iter_mut().enumerate() {
        *size = table[(indices[lane / 4] >> (16 * (lane % 4))) as usize % table.len()];
    }
    let (low, high) = i16x8::from_slice(phase.simd, &sizes).widen();
    ((low.combine(high) >> (level >> 6)) ^ negative) - negative
}

#[derive(Clone)]
pub struct Operators {
    pub banks: [OperatorBank; OPERATORS],
    sines: &'static QuarterSines,
    /// `feeds[target][source]` is all ones where `source` feeds that operator, or the output.
    feeds: [[Lanes; OPERATORS]; OPERATORS + 1],
    feedback_shift: Lanes,
    feedback_mask: Lanes,
    /// The last two outputs of M1.
    pub history: [Lanes; 2],
    /// Each operator's attenuation and output through the block.
    pub levels: [[Lanes; BLOCK + SAMPLES_PER_CLOCK as usize]; OPERATORS],
    pub outputs: [[Lanes; BLOCK]; OPERATORS],
    /// Each channel's sound through the block.
    pub planes: [[f32; BLOCK]; CHANNELS],
}

impl Operators {
    pub fn new() -> Self {
        Self {
            banks: Default::default(),
            sines: &QUARTER_SINES,
            feeds: Default::default(),
            feedback_shift: Lanes::default(),
            feedback_mask: Lanes::default(),
            history: Default::default(),
            levels: [[Lanes::default(); _]; OPERATORS],
            outputs: [[Lanes::default(); BLOCK]; OPERATORS],
            planes: [[0.0; BLOCK]; CHANNELS],
        }
    }

    pub fn wire(&mut self, registers: &Registers, channel: usize) {
        let feeds = FEEDS[usize::from(registers.algorithm(channel))];
        for (masks, sources) in self.feeds.iter_mut().zip(feeds) {
            for (source, mask) in masks.iter_mut().enumerate() {
                mask.0[channel] = -i32::from(sources >> source & 1);
            }
        }
        let feedback = i32::from(registers.feedback(channel));
        self.feedback_shift.0[channel] = 10 - feedback;
        self.feedback_mask.0[channel] = -i32::from(feedback != 0);
    }

    /// Computes every operator for up to [`BLOCK`] samples from sample `from`. Each operator runs
    /// a sample behind the one before, so that none has to wait for its input.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, from: u64, samples: usize, am: i32) {
        let samples = samples.min(BLOCK);
        self.run_envelopes(simd, from, samples, am);
        let (mut older, mut newer) = (self.history[0].load(simd), self.history[1].load(simd));
        for turn in 0..samples + OPERATORS - 1 {
            if turn < samples {
                let feedback = (older + newer) >> self.feedback_shift.load(simd);
                let feedback = feedback & self.feedback_mask.load(simd);
                (older, newer) = (newer, self.operate::<S, 0>(turn, feedback));
            }
            self.modulate::<S, 1>(simd, turn, samples);
            self.modulate::<S, 2>(simd, turn, samples);
            self.modulate::<S, 3>(simd, turn, samples);
        }
        self.history[0].store(older);
        self.history[1].store(newer);
    }

    #[inline(always)]
    fn run_envelopes<S: Simd>(&mut self, simd: S, from: u64, samples: usize, am: i32) {
        const RUN: usize = SAMPLES_PER_CLOCK as usize;
        // No envelope rate uses more than 14 bits of the clock.
        let first_clock = i32::from((from / SAMPLES_PER_CLOCK) as u16) + 1;
        let first_clocked = RUN - 1 - (from % SAMPLES_PER_CLOCK) as usize;
        let clocks =
            first_clock..first_clock + (samples + RUN - 1 - first_clocked) as i32 / RUN as i32;
        for (bank, levels) in self.banks.iter_mut().zip(&mut self.levels) {
            let offset = bank.total_level.load(simd) + bank.am_scale.load(simd) * am;
            let mut level = Lanes::default();
            level.store(bank.level(simd, offset));
            levels[..RUN].fill(level);
            let runs = levels[first_clocked..].as_chunks_mut::<RUN>().0;
            let mut idle_mask = 0;
            for (clock, run) in clocks.clone().zip(runs) {
                if clock & idle_mask == 0 {
                    idle_mask = bank.clock_envelopes(simd, i32x8::splat(simd, clock));
                    level.store(bank.level(simd, offset));
                }
                *run = [level; RUN];
            }
        }
    }

    #[inline(always)]
    fn modulate<S: Simd, const OPERATOR: usize>(&mut self, simd: S, turn: usize, samples: usize) {
        let sample = turn.wrapping_sub(OPERATOR);
        if sample < samples {
            self.operate::<S, OPERATOR>(sample, self.input::<S, OPERATOR>(simd, sample) >> 1);
        }
    }

    #[inline(always)]
    fn operate<S: Simd, const OPERATOR: usize>(
        &mut self,
        sample: usize,
        input: i32x8<S>,
    ) -> i32x8<S> {
        let (simd, bank) = (input.simd, &mut self.banks[OPERATOR]);
        let phase = bank.phase.load(simd) + bank.step.load(simd);
        bank.phase.store(phase);
        let output =
            sine(self.sines, (phase >> 22) + input, self.levels[OPERATOR][sample].load(simd));
        self.outputs[OPERATOR][sample].store(output);
        output
    }

    /// The sum of what feeds an operator, or the output.
    #[inline(always)]
    fn input<S: Simd, const TARGET: usize>(&self, simd: S, sample: usize) -> i32x8<S> {
        let mut sum = i32x8::splat(simd, 0);
        for (outputs, mask) in self.outputs.iter().zip(&self.feeds[TARGET]).take(TARGET) {
            sum += outputs[sample].load(simd) & mask.load(simd);
        }
        sum
    }

    /// Sums each channel's carriers into its plane, and returns which channels were not silent.
    #[inline(always)]
    pub fn mix<S: Simd>(&mut self, simd: S, samples: usize) -> [bool; CHANNELS] {
        let mut heard = i32x8::splat(simd, 0);
        for start in (0..samples.min(BLOCK)).step_by(8) {
            let mut square = [f32x8::splat(simd, 0.0); 8];
            for (offset, row) in square.iter_mut().enumerate() {
                let sum = self.input::<S, OPERATORS>(simd, (start + offset).min(samples - 1));
                heard |= sum;
                *row = sum.to_float();
            }
            for (plane, row) in self.planes.iter_mut().zip(transpose(square)) {
                row.store_slice(&mut plane[start..start + 8]);
            }
        }
        <[i32; CHANNELS]>::from(heard).map(|bits| bits != 0)
    }
}
