/// The mix group of each channel. To save work, a chip may output a group's sum on any one of its
/// channels and leave the others silent. A channel in no group is not heard, so it may be silent
/// too. Groups can change between chunks, which affects only rounding.
#[derive(Clone, Copy)]
pub struct Groups<'a>(pub &'a [Option<u8>]);

impl Groups<'_> {
    /// Keeps every channel separate, because a channel past the end of the list is its own group.
    pub const APART: Self = Self(&[]);

    /// The groups of the channels from `first` on.
    #[inline]
    pub fn starting_at(self, first: usize) -> Self {
        Self(self.0.get(first..).unwrap_or_default())
    }

    /// The first channel of a channel's group.
    #[inline]
    pub fn leader(self, channel: usize) -> Option<usize> {
        match self.0.get(channel) {
            Some(None) => None,
            Some(group) => self.0.iter().position(|other| other == group),
            None => Some(channel),
        }
    }
}
