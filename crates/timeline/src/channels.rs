//! The limits on a song's width, and sets of its channels.

/// The most channels that a song can have.
pub const MAX_CHANNELS: usize = 32;
/// The most lanes that a song can have, over all of its channels.
pub const MAX_LANES: usize = u128::BITS as usize;

/// Some of a song's channels or lanes, numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ChannelSet(u128);

impl ChannelSet {
    #[inline]
    pub fn insert(&mut self, channel: usize) {
        self.0 |= 1 << channel;
    }

    #[inline]
    pub fn contains(self, channel: usize) -> bool {
        self.0 >> channel & 1 != 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl FromIterator<usize> for ChannelSet {
    fn from_iter<I: IntoIterator<Item = usize>>(channels: I) -> Self {
        Self(channels.into_iter().fold(0, |bits, channel| bits | 1 << channel))
    }
}
