//! Sample data, and the ways in which the three formats store it.

use crate::LoadError;

/// The most memory that one song's decoded samples may take.
const MAX_DECODED_BYTES: usize = 256 << 20;
/// ModPlug's ADPCM starts with a table of this many steps, which each nibble chooses from.
const ADPCM_STEPS: usize = 16;

/// A decoded sample. Values of 8 bits are scaled up to 16.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pcm {
    pub depth: Depth,
    /// The left side, or the only one.
    pub left: Vec<i16>,
    /// As long as the left.
    pub right: Option<Vec<i16>>,
    pub repeat: Option<Loop>,
    /// The loop that plays while the key is held. Only IT has one.
    pub sustain: Option<Loop>,
}

/// The size of a value in the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Depth {
    #[default]
    Eight,
    Sixteen,
}

/// A loop in frames, which is never empty and lies within its sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loop {
    pub start: u32,
    /// The frame after the last.
    pub end: u32,
    pub ping_pong: bool,
}

impl Loop {
    /// What remains of a stored loop in a sample of `frames` frames.
    pub(crate) fn within(start: u32, end: u32, ping_pong: bool, frames: usize) -> Option<Self> {
        let end = end.min(u32::try_from(frames).unwrap_or(u32::MAX));
        (start < end).then_some(Self { start, end, ping_pong })
    }
}

impl Pcm {
    pub fn frames(&self) -> usize {
        self.left.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    Signed,
    Unsigned,
    /// Each value is the step from the one before.
    Delta,
    /// ModPlug's 4-bit steps, which are always of one 8-bit side.
    Adpcm,
}

/// How a sample is stored. A stereo sample has all of its left side, and then all of its right.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub frames: usize,
    pub depth: Depth,
    pub is_stereo: bool,
    pub coding: Coding,
}

impl Layout {
    /// The bytes that the whole sample takes in the file.
    pub fn stored_bytes(self) -> usize {
        self.side_bytes().saturating_mul(1 + usize::from(self.has_right()))
    }

    /// Decodes the sample at the start of `data`, without loops. It ends early where the data does.
    pub fn decode(self, data: &[u8], budget: &mut SampleBudget) -> Result<Pcm, LoadError> {
        let (left, rest) = data.split_at(self.side_bytes().min(data.len()));
        let left = self.decode_side(left);
        budget.spend(left.len() << u8::from(self.has_right()))?;
        let right = self.has_right().then(|| {
            let mut right = self.decode_side(&rest[..self.side_bytes().min(rest.len())]);
            right.resize(left.len(), 0);
            right
        });
        Ok(Pcm { depth: self.depth, left, right, repeat: None, sustain: None })
    }

    fn has_right(self) -> bool {
        self.is_stereo && self.coding != Coding::Adpcm
    }

    fn side_bytes(self) -> usize {
        match (self.coding, self.depth) {
            (Coding::Adpcm, _) => ADPCM_STEPS + self.frames.div_ceil(2),
            (_, Depth::Eight) => self.frames,
            (_, Depth::Sixteen) => self.frames.saturating_mul(2),
        }
    }

    fn decode_side(self, data: &[u8]) -> Vec<i16> {
        let widen = |byte: &u8| i16::from_le_bytes([0, *byte]);
        if self.coding == Coding::Adpcm {
            let (steps, pairs) = data.split_at(ADPCM_STEPS.min(data.len()));
            let nibbles = pairs.iter().flat_map(|pair| [pair & 15, pair >> 4]).take(self.frames);
            return sum(nibbles.map(|nibble| widen(&steps[usize::from(nibble)])).collect());
        }
        let mut values: Vec<i16> = match self.depth {
            Depth::Eight => data.iter().map(widen).collect(),
            Depth::Sixteen => data.as_chunks().0.iter().copied().map(i16::from_le_bytes).collect(),
        };
        if self.coding == Coding::Unsigned {
            values.iter_mut().for_each(|value| *value ^= i16::MIN);
        }
        if self.coding == Coding::Delta { sum(values) } else { values }
    }
}

fn sum(mut steps: Vec<i16>) -> Vec<i16> {
    let mut level = 0_i16;
    for step in &mut steps {
        level = level.wrapping_add(*step);
        *step = level;
    }
    steps
}

/// Counts a song's decoded samples. Headers can share their data or compress it, so the size of
/// the file is no bound.
#[derive(Default)]
pub(crate) struct SampleBudget {
    values: usize,
}

impl SampleBudget {
    /// Adds `values`, which is frames times sides, and refuses the song past the limit.
    pub fn spend(&mut self, values: usize) -> Result<(), LoadError> {
        self.values = self.values.saturating_add(values);
        if self.values > MAX_DECODED_BYTES / size_of::<i16>() {
            return Err(LoadError::too_large("the song's decoded sample data", MAX_DECODED_BYTES));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(frames: usize, depth: Depth, is_stereo: bool, coding: Coding, data: &[u8]) -> Pcm {
        let layout = Layout { frames, depth, is_stereo, coding };
        layout.decode(data, &mut SampleBudget::default()).unwrap()
    }

    #[test]
    fn each_coding_gives_the_same_wave() {
        let wave = [0x100, 0x7f00, -0x8000];
        let eight = |coding, data| decode(3, Depth::Eight, false, coding, data).left;
        assert_eq!(eight(Coding::Signed, &[1, 127, 128]), wave);
        assert_eq!(eight(Coding::Unsigned, &[129, 255, 0]), wave);
        assert_eq!(eight(Coding::Delta, &[1, 126, 1]), wave);
        let adpcm = [&[0, 1, 126][..], &[0; 13], &[0x21, 0x01]].concat();
        assert_eq!(eight(Coding::Adpcm, &adpcm), wave);
        let sixteen = decode(3, Depth::Sixteen, false, Coding::Delta, &[0, 1, 0, 126, 0, 1]);
        assert_eq!(sixteen.left, wave);
    }

    #[test]
    fn a_right_side_that_is_cut_short_ends_in_silence() {
        let pcm = decode(2, Depth::Eight, true, Coding::Delta, &[1, 1, 5]);
        assert_eq!((pcm.left, pcm.right), (vec![0x100, 0x200], Some(vec![0x500, 0])));
    }

    #[test]
    fn a_claimed_length_takes_no_memory_beyond_the_data() {
        assert_eq!(decode(usize::MAX, Depth::Sixteen, true, Coding::Signed, &[0; 5]).frames(), 2);
    }
}
