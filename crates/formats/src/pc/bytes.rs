/// A part of a file, read as little-endian fields. Whatever lies past its end reads as zero, which
/// is how the trackers treat short headers and short files.
#[derive(Clone, Copy)]
pub(crate) struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn u8(self, at: usize) -> u8 {
        self.0.get(at).copied().unwrap_or(0)
    }

    pub fn u16(self, at: usize) -> u16 {
        u16::from_le_bytes(self.array(at))
    }

    pub fn u32(self, at: usize) -> u32 {
        u32::from_le_bytes(self.array(at))
    }

    pub fn array<const N: usize>(self, at: usize) -> [u8; N] {
        let (mut array, stored) = ([0; N], self.slice(at, N));
        array[..stored.len()].copy_from_slice(stored);
        array
    }

    /// As many of the `length` bytes as there are.
    pub fn slice(self, at: usize, length: usize) -> &'a [u8] {
        let rest = self.rest(at);
        &rest[..length.min(rest.len())]
    }

    pub fn rest(self, at: usize) -> &'a [u8] {
        self.0.get(at..).unwrap_or_default()
    }

    /// A header of its own, with offsets from `at`.
    pub fn part(self, at: usize, length: usize) -> Self {
        Self(self.slice(at, length))
    }
}
