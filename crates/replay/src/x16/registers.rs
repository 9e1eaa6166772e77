//! A copy of the chips' registers, so that only changes are written.

use std::fmt::{self, Write as _};

use rowlock_engines::x16::{FM_SLOTS, Write};

use super::{FIRST_FM, PCM};

/// The YM2151 takes both LFO depths at register 19. This unused one stands for the second.
pub(super) const PM_DEPTH: u8 = 0x1a;
const KEY_ON: u8 = 0x08;
const PCM_STOP: u8 = 0x80;

/// The registers as last written. `None` is a register that is still as a reset left it.
#[derive(Clone, PartialEq)]
pub(super) struct WrittenRegisters {
    psg: [Option<u8>; 64],
    fm: [Option<u8>; 256],
    fm_keys: [Option<u8>; 8],
    pcm_volume: Option<u8>,
    pcm_rate: Option<u8>,
    /// The last sample that was started, unless it has been stopped.
    pcm_sample: Option<u8>,
}

impl Default for WrittenRegisters {
    fn default() -> Self {
        Self {
            psg: [None; 64],
            fm: [None; 256],
            fm_keys: [None; 8],
            pcm_volume: None,
            pcm_rate: None,
            pcm_sample: None,
        }
    }
}

impl WrittenRegisters {
    pub fn port<'a>(&'a mut self, writes: &'a mut Vec<Write>) -> Port<'a> {
        Port { registers: self, writes }
    }

    /// Writes again all that has been written. This changes nothing on chips that are in step.
    pub fn restate(&self, writes: &mut Vec<Write>) {
        fn written(all: &[Option<u8>]) -> impl Iterator<Item = (u8, u8)> {
            (0..=u8::MAX).zip(all).filter_map(|(index, value)| Some((index, (*value)?)))
        }
        writes.extend(written(&self.psg).map(|(register, value)| Write::Psg { register, value }));
        writes.extend(written(&self.fm).map(|(register, value)| fm_write(register, value)));
        writes.extend(written(&self.fm_keys).map(|(channel, keys)| key_write(channel, keys)));
        writes.extend(self.pcm_rate.map(Write::PcmRate));
        let stop = if self.pcm_sample.is_none() { PCM_STOP } else { 0 };
        writes.extend(self.pcm_volume.map(|volume| Write::PcmControl(stop | volume)));
    }

    /// Writes one channel's part of a line of the trace.
    pub fn describe(&self, channel: usize, text: &mut String) -> fmt::Result {
        if channel == PCM {
            let [volume, rate] = [self.pcm_volume, self.pcm_rate].map(Option::unwrap_or_default);
            write!(text, "{volume:X} {rate:02X} ")?;
            return match self.pcm_sample {
                Some(sample) => write!(text, "{sample:02X}"),
                None => text.write_str("--"),
            };
        }
        let Some(channel) = channel.checked_sub(FIRST_FM) else {
            let [low, high, level, shape] =
                [0, 1, 2, 3].map(|offset| self.psg[channel * 4 + offset].unwrap_or(0));
            return write!(text, "{high:02X}{low:02X} {level:02X} {shape:02X}");
        };
        let fm = |base: u8| {
            let register = base + channel as u8;
            self.fm[usize::from(register)].unwrap_or(fm_reset(register))
        };
        write!(text, "{:02X}{:02X} {:02X} ", fm(0x28), fm(0x30), fm(0x20))?;
        FM_SLOTS.iter().try_for_each(|slot| write!(text, "{:02X}", fm(0x60 + slot)))?;
        write!(text, " {:X}", self.fm_keys[channel].unwrap_or(0))
    }
}

/// Takes the values that registers should have, and collects the writes that this needs.
pub(super) struct Port<'a> {
    registers: &'a mut WrittenRegisters,
    writes: &'a mut Vec<Write>,
}

impl Port<'_> {
    pub fn psg(&mut self, register: u8, value: u8) {
        if changes(&mut self.registers.psg[usize::from(register)], 0, value) {
            self.writes.push(Write::Psg { register, value });
        }
    }

    pub fn fm(&mut self, register: u8, value: u8) {
        if changes(&mut self.registers.fm[usize::from(register)], fm_reset(register), value) {
            self.writes.push(fm_write(register, value));
        }
    }

    /// `keys` has a bit for each operator, from M1.
    pub fn fm_keys(&mut self, channel: u8, keys: u8) {
        if changes(&mut self.registers.fm_keys[usize::from(channel)], 0, keys) {
            self.writes.push(key_write(channel, keys));
        }
    }

    pub fn pcm(&mut self, volume: u8, rate: u8) {
        if changes(&mut self.registers.pcm_volume, 0, volume) {
            self.writes.push(Write::PcmControl(volume));
        }
        if changes(&mut self.registers.pcm_rate, 0, rate) {
            self.writes.push(Write::PcmRate(rate));
        }
    }

    pub fn pcm_start(&mut self, sample: u8) {
        self.registers.pcm_sample = Some(sample);
        self.writes.push(Write::PcmStart(sample));
    }

    pub fn pcm_stop(&mut self) {
        if self.registers.pcm_sample.take().is_some() {
            self.writes.push(Write::PcmControl(PCM_STOP | self.registers.pcm_volume.unwrap_or(0)));
        }
    }
}

fn changes(register: &mut Option<u8>, reset: u8, value: u8) -> bool {
    let changes = register.unwrap_or(reset) != value;
    if changes {
        *register = Some(value);
    }
    changes
}

fn fm_reset(register: u8) -> u8 {
    if (0x20..0x28).contains(&register) { 0xc0 } else { 0 }
}

fn fm_write(register: u8, value: u8) -> Write {
    match register {
        PM_DEPTH => Write::Fm { register: 0x19, value: 0x80 | value },
        _ => Write::Fm { register, value },
    }
}

fn key_write(channel: u8, keys: u8) -> Write {
    Write::Fm { register: KEY_ON, value: keys << 3 | channel }
}
