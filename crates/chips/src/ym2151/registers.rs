//! The register map.
//!
//! | Register | Fields, from the top bit |
//! |---|---|
//! | `01` | bit 1 holds the LFO at its start |
//! | `08` | key on: -, C2, M2, C1, M1, channel (3) |
//! | `0F` | noise enable, -, -, rate (5) |
//! | `18`, `19`, `1B` | LFO rate; depth (bit 7 picks PM or AM); wave (bits 1-0) |
//! | `20` + channel | right, left, feedback (3), algorithm (3) |
//! | `28`, `30` + channel | -, octave (3), note (4); fraction (6), -, - |
//! | `38` + channel | -, PM sensitivity (3), -, -, AM sensitivity (2) |
//! | `40`, `60`, `80` + slot | -, DT1 (3), MUL (4); -, TL (7); KS (2), -, AR (5) |
//! | `A0`, `C0`, `E0` + slot | AM enable, -, -, D1R (5); DT2 (2), -, D2R (5); D1L (4), RR (4) |

use std::ops::Range;

use super::envelope::{Envelope, SILENCE, SUSTAIN, Shape};
use super::tables::{COARSE_DETUNES, DETUNES, FEEDS, PHASE_STEPS};
use super::{CHANNELS, OPERATORS};

/// The slots of M1, C1, M2 and C2, which is the order of the key bits and of the algorithms.
const SLOTS: [usize; OPERATORS] = [0, 16, 8, 24];
/// Register `19` is two registers. The second is kept at the unused address after it.
const PM_DEPTH: usize = 0x1a;

/// What a write acts on.
pub(super) enum Target {
    Keys {
        channel: usize,
        keys: u8,
    },
    Lfo,
    Noise,
    /// Pan and algorithm, or a total level. No envelope or phase depends on these.
    Mix {
        channel: usize,
    },
    Operators {
        channel: usize,
        operators: Range<usize>,
    },
    Nothing,
}

impl Target {
    pub fn of(register: u8, value: u8) -> Self {
        let channel = usize::from(register & 7);
        match register {
            0x08 => Self::Keys { channel: usize::from(value & 7), keys: value >> 3 & 15 },
            0x01 | 0x18 | 0x19 | 0x1b => Self::Lfo,
            0x0f => Self::Noise,
            0x20..0x28 | 0x60..0x80 => Self::Mix { channel },
            0x28..0x40 => Self::Operators { channel, operators: 0..OPERATORS },
            0x40.. => {
                let operator = SLOTS[usize::from(register >> 3 & 3)] / 8;
                Self::Operators { channel, operators: operator..operator + 1 }
            }
            _ => Self::Nothing,
        }
    }
}

#[derive(Clone)]
pub struct Registers([u8; 256]);

impl Default for Registers {
    fn default() -> Self {
        let mut bytes = [0; 256];
        bytes[0x20..0x20 + CHANNELS].fill(Self::BOTH_SIDES);
        Self(bytes)
    }
}

/// The addresses. A channel's register is at its base plus the channel, and an operator's at its
/// base plus the slot.
impl Registers {
    pub const TEST: u8 = 0x01;
    pub const KEYS: u8 = 0x08;
    pub const NOISE: u8 = 0x0f;
    pub const LFO_RATE: u8 = 0x18;
    pub const LFO_DEPTH: u8 = 0x19;
    pub const LFO_WAVE: u8 = 0x1b;
    pub const CONNECTION: u8 = 0x20;
    pub const KEY_CODE: u8 = 0x28;
    pub const KEY_FRACTION: u8 = 0x30;
    pub const SENSITIVITY: u8 = 0x38;
    pub const MULTIPLIER: u8 = 0x40;
    pub const TOTAL_LEVEL: u8 = 0x60;
    /// The bits of [`Registers::KEYS`] for all four operators.
    pub const ALL_KEYS: u8 = 0x78;
    /// The bits of [`Registers::CONNECTION`] for left and right.
    pub const BOTH_SIDES: u8 = 0xc0;
}

impl Registers {
    pub fn get(&self, register: u8) -> u8 {
        self.0[usize::from(register)]
    }

    pub fn write(&mut self, register: u8, value: u8) {
        match usize::from(register) {
            0x19 if value & 0x80 != 0 => self.0[PM_DEPTH] = value,
            PM_DEPTH => {}
            register => self.0[register] = value,
        }
    }

    pub(super) fn holds(&self, register: u8, value: u8) -> bool {
        self.0[usize::from(register)] == value
    }

    /// What the LFO's 30-bit phase gains each sample, or `None` while it is held at its start.
    pub(super) fn lfo_step(&self) -> Option<u64> {
        (!self.holds_lfo()).then_some(self.lfo_rate())
    }

    pub fn holds_lfo(&self) -> bool {
        self.0[0x01] & 2 != 0
    }

    /// What the LFO's 30-bit phase gains each sample while it runs.
    pub fn lfo_rate(&self) -> u64 {
        let rate = self.0[0x18];
        u64::from(16 + (rate & 15)) << (rate >> 4)
    }

    /// Saw, square, triangle or noise, from 0.
    pub fn lfo_wave(&self) -> u8 {
        self.0[0x1b] & 3
    }

    pub(super) fn am_depth(&self) -> i32 {
        i32::from(self.0[0x19] & 0x7f)
    }

    pub fn pm_depth(&self) -> i32 {
        i32::from(self.0[PM_DEPTH] & 0x7f)
    }

    /// Whether noise replaces C2 of the last channel.
    pub fn noise_enabled(&self) -> bool {
        self.0[0x0f] & 0x80 != 0
    }

    /// In half samples.
    pub(super) fn noise_period(&self) -> u64 {
        32 - u64::from(self.0[0x0f] & 31)
    }

    /// Left and right.
    #[inline]
    pub fn sides(&self, channel: usize) -> [bool; 2] {
        [0x40, 0x80].map(|bit| self.0[0x20 + channel] & bit != 0)
    }

    pub fn feedback(&self, channel: usize) -> u8 {
        self.0[0x20 + channel] >> 3 & 7
    }

    pub fn algorithm(&self, channel: usize) -> u8 {
        self.0[0x20 + channel] & 7
    }

    /// The operators that are heard, as a mask in which M1 is bit 0.
    pub fn carriers(&self, channel: usize) -> u8 {
        FEEDS[usize::from(self.algorithm(channel))][OPERATORS]
    }

    /// The key code and fraction, in 64ths of a semitone above the lowest C sharp.
    #[inline]
    pub fn key(&self, channel: usize) -> i32 {
        let code = i32::from(self.0[0x28 + channel] & 0x7f);
        // Every fourth note code is a gap, and sounds as the next.
        (code - code / 4) * 64 + i32::from(self.0[0x30 + channel] >> 2)
    }

    pub(super) fn follows_lfo(&self, channel: usize) -> bool {
        self.0[0x38 + channel] & 0x73 != 0
    }

    pub fn pm_sensitivity(&self, channel: usize) -> u8 {
        self.0[0x38 + channel] >> 4 & 7
    }

    /// How far the LFO's `pm` bends a channel, in 64ths of a semitone.
    pub(super) fn bend(&self, channel: usize, pm: i32) -> i32 {
        match self.pm_sensitivity(channel) {
            0 => 0,
            sensitivity @ 1..6 => pm >> (6 - sensitivity),
            sensitivity => pm << (sensitivity - 5),
        }
    }

    /// The factor by which the LFO's AM attenuates an operator.
    pub(super) fn am_scale(&self, channel: usize, operator: usize) -> i32 {
        let enabled = self.slot(0xa0, channel, operator) >> 7;
        i32::from(enabled) << (self.0[0x38 + channel] & 3) >> 1
    }

    /// An attenuation, in which 64 is 6 dB.
    pub fn total_level(&self, channel: usize, operator: usize) -> i32 {
        i32::from(self.slot(0x60, channel, operator) & 0x7f) * 8
    }

    /// An operator's frequency, in halves of its channel's.
    pub fn halves(&self, channel: usize, operator: usize) -> u32 {
        u32::from((self.slot(0x40, channel, operator) & 15) * 2).max(1)
    }

    /// DT2, in 64ths of a semitone.
    pub fn coarse_detune(&self, channel: usize, operator: usize) -> i32 {
        COARSE_DETUNES[usize::from(self.slot(0xc0, channel, operator) >> 6)]
    }

    /// What tells one patch from another. Levels and release rates are left out, because players
    /// rewrite them for volume and to cut notes.
    pub fn patch(&self, channel: usize) -> [[u8; 6]; OPERATORS] {
        std::array::from_fn(|operator| {
            let slot = |base| self.slot(base, channel, operator);
            let wiring = self.0[0x20 + channel] & 0x3f;
            [wiring, slot(0x40), slot(0x80), slot(0xa0), slot(0xc0), slot(0xe0) >> 4]
        })
    }

    /// What an operator's phase gains each sample. A cycle is 2^32.
    #[inline]
    pub(super) fn phase_step(&self, channel: usize, operator: usize, bend: i32, pitch: f64) -> u64 {
        let key = self.key(channel) + self.coarse_detune(channel, operator) + bend;
        let key = key.clamp(0, 8 * 768 - 1) as usize;
        let step = i32::from(PHASE_STEPS[key % 768]) << (key / 768) >> 2;
        let dt1 = self.slot(0x40, channel, operator) >> 4;
        let detune = i32::from(DETUNES[usize::from(dt1 & 3)][usize::from(self.key_zone(channel))]);
        let step = if dt1 & 4 == 0 { step + detune } else { step - detune };
        let step = step as u32 * self.halves(channel, operator) / 2;
        (f64::from(step) * 4096.0 * pitch) as i64 as u64
    }

    #[inline(always)]
    pub(super) fn shape(&self, channel: usize, operator: usize) -> Shape {
        let slot = |base| self.slot(base, channel, operator);
        let scaling = self.key_zone(channel) >> (3 - (slot(0x80) >> 6));
        let rate = |rate: u8| if rate == 0 { 0 } else { (2 * rate + scaling).min(63) };
        let release = 2 * (slot(0xe0) & 15) + 1;
        let sustain = i32::from(slot(0xe0) >> 4);
        Shape {
            rates: [
                rate(slot(0x80) & 31),
                rate(slot(0xa0) & 31),
                rate(slot(0xc0) & 31),
                rate(release),
            ],
            sustain: 32 * if sustain == 15 { 31 } else { sustain },
        }
    }

    /// A quick way to tell that an envelope will stay as it is while its key is down.
    #[inline(always)]
    pub(super) fn is_holding(&self, channel: usize, operator: usize, envelope: Envelope) -> bool {
        envelope.stage == SUSTAIN
            && (envelope.attenuation == SILENCE || self.slot(0xc0, channel, operator) & 31 == 0)
    }

    /// The top five bits of the key code, which scale rates and DT1.
    fn key_zone(&self, channel: usize) -> u8 {
        self.0[0x28 + channel] >> 2 & 31
    }

    fn slot(&self, base: usize, channel: usize, operator: usize) -> u8 {
        self.0[(base + SLOTS[operator % OPERATORS]) | (channel % CHANNELS)]
    }
}
