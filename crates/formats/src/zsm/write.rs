//! Writes a log as ZSM.

use super::{Command, HEADER_BYTES, Log, SIGNATURE, Sample, VERSION};
use crate::LoadError;

/// The most pairs that one command can carry.
const FM_PAIRS: usize = 63;
const END: u8 = 0x80;

impl Log {
    /// The log as a `.zsm` file.
    pub fn to_zsm(&self) -> Result<Vec<u8>, LoadError> {
        let (intro, repeated) = self.commands.split_at(self.loop_start.unwrap_or(0));
        let mut body = stream(intro);
        let loop_at = self.loop_start.map_or(0, |_| HEADER_BYTES + body.len());
        body.extend(stream(repeated));
        body.push(END);
        let table_at = if self.samples.is_empty() { 0 } else { HEADER_BYTES + body.len() };
        body.extend(sample_table(&self.samples)?);

        let (fm, psg) = self.channels();
        let mut bytes = [SIGNATURE, &[VERSION], &offset(loop_at)?, &offset(table_at)?].concat();
        bytes.push(fm);
        bytes.extend([psg, self.tick_rate, 0].into_iter().flat_map(u16::to_le_bytes));
        bytes.extend(body);
        Ok(bytes)
    }

    /// Returns masks of the FM channels and PSG voices that are written to. A player reserves these
    /// for the song, and leaves the rest to sound effects.
    fn channels(&self) -> (u8, u16) {
        self.commands.iter().fold((0, 0), |(fm, psg), command| match *command {
            Command::Psg { register, .. } => (fm, psg | 1 << (register / 4 % 16)),
            Command::Fm { register: 0x08, value } => (fm | 1 << (value % 8), psg),
            Command::Fm { register: register @ 0x20.., .. } => (fm | 1 << (register % 8), psg),
            _ => (fm, psg),
        })
    }
}

fn stream(commands: &[Command]) -> Vec<u8> {
    let mut bytes = Vec::new();
    // While FM writes follow each other, this holds their command's offset and its number of pairs.
    let mut run = None;
    for &command in commands {
        let open = run.take().filter(|&(_, pairs)| pairs < FM_PAIRS);
        match command {
            Command::Fm { register, value } => {
                let (at, pairs) = open.unwrap_or_else(|| {
                    bytes.push(0x40);
                    (bytes.len() - 1, 0)
                });
                bytes[at] += 1;
                bytes.extend([register, value]);
                run = Some((at, pairs + 1));
            }
            Command::Psg { register, value } => bytes.extend([register % 64, value]),
            Command::PcmControl(value) => bytes.extend([0x40, 2, 0, value]),
            Command::PcmRate(value) => bytes.extend([0x40, 2, 1, value]),
            Command::PcmStart(value) => bytes.extend([0x40, 2, 2, value]),
            Command::Wait(ticks) => bytes.push(END | ticks),
        }
    }
    bytes
}

fn sample_table(samples: &[Sample]) -> Result<Vec<u8>, LoadError> {
    let Some(last) = samples.len().checked_sub(1) else { return Ok(Vec::new()) };
    let over = |_| LoadError::OverLimit { what: "the number of samples", limit: "256".into() };
    let mut table = vec![b'P', b'C', b'M', last.try_into().map_err(over)?];
    let mut data: Vec<u8> = Vec::new();
    for (index, sample) in (0..=u8::MAX).zip(samples) {
        table.extend([index, u8::from(sample.sixteen_bit) << 5 | u8::from(sample.stereo) << 4]);
        table.extend([offset(data.len())?, offset(sample.bytes.len())?].concat());
        table.push(u8::from(sample.loop_start.is_some()) << 7);
        table.extend(offset(sample.loop_start.unwrap_or(0))?);
        table.extend([0; 4]);
        data.extend(&sample.bytes);
    }
    Ok([table, data].concat())
}

/// Encodes an offset or a length in three bytes.
fn offset(value: usize) -> Result<[u8; 3], LoadError> {
    match u32::try_from(value).map(u32::to_le_bytes) {
        Ok([low, middle, high, 0]) => Ok([low, middle, high]),
        _ => Err(LoadError::too_large("the ZSM's size", 1 << 24)),
    }
}
