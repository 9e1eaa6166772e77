//! Sample headers and their data.

use super::header::Header;
use super::{Wave, compression, unplayed};
use crate::LoadError;
use crate::pc::{Bytes, Coding, Depth, Layout, Loop, Pcm, SampleBudget};

const LENGTH: usize = 80;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sample {
    pub pcm: Pcm,
    /// Frames in a second at C-5.
    pub rate: u32,
    /// The volume that a note starts at, from 0 to 64.
    pub volume: u8,
    /// A factor of every note's volume, from 0 to 64.
    pub global_volume: u8,
    /// From 0 to 64.
    pub pan: Option<u8>,
    pub vibrato: AutoVibrato,
    pub is_adlib: bool,
    pub is_external: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AutoVibrato {
    /// 256ths of a cycle in a tick.
    pub speed: u8,
    /// 64ths of a semitone.
    pub depth: u8,
    /// The depth grows by a 256th of this in each tick.
    pub sweep: u8,
    pub wave: Wave,
}

pub(super) fn name(file: Bytes<'_>, at: usize) -> &[u8] {
    Fields::at(file, at).0.slice(0x14, 26)
}

/// Reads every sample, and gives the offset at which the last of their headers and data ends.
pub(super) fn read_all(
    file: Bytes,
    header: &Header,
    warnings: &mut Vec<String>,
) -> Result<(Vec<Sample>, usize), LoadError> {
    let (mut samples, mut short) = (Vec::new(), Vec::new());
    let (mut budget, mut end) = (SampleBudget::default(), 0);
    for (number, &at) in (1..).zip(&header.samples) {
        let fields = Fields::at(file, at);
        let (pcm, stored) = fields.decode(file.rest(fields.data_offset()), header, &mut budget)?;
        if at.saturating_add(LENGTH) > file.0.len() {
            short.push(format!("{number} at byte {at}"));
        } else if let Some(stored) = stored {
            let data_end = if stored == 0 { 0 } else { fields.data_offset() + stored };
            end = end.max(at + LENGTH).max(data_end);
        } else {
            short.push(format!("{number} at byte {}", fields.data_offset()));
        }
        samples.push(fields.sample(pcm));
    }
    warnings.extend(unplayed::list(short).map(|list| format!("samples are cut short: {list}")));
    Ok((samples, end))
}

#[derive(Clone, Copy)]
struct Fields<'a>(Bytes<'a>);

impl<'a> Fields<'a> {
    /// Some converters leave out the signature of an empty sample.
    fn at(file: Bytes<'a>, at: usize) -> Self {
        Self(if &file.array(at) == b"IMPS" { file.part(at, LENGTH) } else { Bytes(&[]) })
    }

    fn flag(self, bit: u8) -> bool {
        self.0.u8(0x12) >> bit & 1 != 0
    }

    fn conversion(self) -> u8 {
        self.0.u8(0x2e)
    }

    fn is_adlib(self) -> bool {
        self.conversion() == 0x40
    }

    fn is_external(self) -> bool {
        self.conversion() == 0x80
    }

    fn data_offset(self) -> usize {
        self.0.u32(0x48) as usize
    }

    fn frames(self) -> usize {
        let has_data = self.flag(0) && !self.is_adlib() && !self.is_external();
        if has_data { self.0.u32(0x30) as usize } else { 0 }
    }

    /// The sample's frames, and the number of bytes that they came from if none is missing.
    fn decode(
        self,
        data: &[u8],
        header: &Header,
        budget: &mut SampleBudget,
    ) -> Result<(Pcm, Option<usize>), LoadError> {
        let conversion = self.conversion();
        let depth = if self.flag(1) { Depth::Sixteen } else { Depth::Eight };
        let coding = match conversion {
            0xff if depth == Depth::Eight => Coding::Adpcm,
            _ if conversion & 4 != 0 => Coding::Delta,
            _ if conversion & 1 != 0 => Coding::Signed,
            _ => Coding::Unsigned,
        };
        // Early versions kept the stereo flag of an imported sample, and stored only one side.
        let is_stereo = self.flag(2) && header.created_with() >= 0x214;
        let layout = Layout { frames: self.frames(), depth, is_stereo, coding };
        if self.is_adlib() {
            return Ok((Pcm::default(), Some(12)));
        } else if self.is_external() {
            // The data is a path, after its length.
            return Ok((Pcm::default(), Some(1 + usize::from(Bytes(data).u8(0)))));
        } else if layout.frames == 0 {
            return Ok((Pcm::default(), Some(0)));
        } else if self.flag(3) {
            return compression::decode(data, layout, budget);
        }
        let data = Bytes(data).slice(0, layout.stored_bytes());
        let pcm = if depth == Depth::Sixteen && conversion & 8 != 0 {
            // PolyTracker's 16-bit samples are steps from byte to byte.
            let summed = data.iter().scan(0_u8, |level, step| {
                *level = level.wrapping_add(*step);
                Some(*level)
            });
            Layout { coding: Coding::Signed, ..layout }.decode(&summed.collect::<Vec<_>>(), budget)
        } else if depth == Depth::Sixteen && conversion & 2 != 0 {
            let swapped = data.as_chunks().0.iter().flat_map(|&[high, low]| [low, high]);
            layout.decode(&swapped.collect::<Vec<_>>(), budget)
        } else {
            layout.decode(data, budget)
        };
        Ok((pcm?, (data.len() == layout.stored_bytes()).then_some(data.len())))
    }

    fn sample(self, mut pcm: Pcm) -> Sample {
        let frames = pcm.frames();
        let stored_loop = |at: usize, bit: u8| {
            Loop::within(self.0.u32(at), self.0.u32(at + 4), self.flag(bit + 2), frames)
                .filter(|_| self.flag(bit))
        };
        (pcm.repeat, pcm.sustain) = (stored_loop(0x34, 4), stored_loop(0x40, 5));
        let [speed, depth, sweep, wave] = self.0.array(0x4c);
        let pan = self.0.u8(0x2f);
        Sample {
            pcm,
            rate: match self.0.u32(0x3c) {
                0 => 8363,
                rate => rate.clamp(256, 9_999_999),
            },
            volume: self.0.u8(0x13).min(64),
            global_volume: self.0.u8(0x11).min(64),
            pan: (pan & 0x80 != 0).then_some((pan & 0x7f).min(64)),
            vibrato: AutoVibrato { speed, depth: depth & 0x7f, sweep, wave: Wave::from_code(wave) },
            is_adlib: self.is_adlib(),
            is_external: self.is_external(),
        }
    }
}
