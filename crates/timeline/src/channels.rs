//! The limits on a song's width, and sets of its channels.

/// The most channels that a song can have.
pub const MAX_CHANNELS: usize = 64;
/// The most lanes that a song can have, over all of its channels.
pub const MAX_LANES: usize = 256;

/// Some of a song's channels or lanes, numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ChannelSet([u64; MAX_LANES / 64]);

impl ChannelSet {
    #[inline]
    pub fn insert(&mut self, channel: usize) {
        self.0[channel / 64] |= 1 << (channel % 64);
    }

    #[inline]
    pub fn contains(self, channel: usize) -> bool {
        self.0[channel / 64] >> (channel % 64) & 1 != 0
    }

    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl FromIterator<usize> for ChannelSet {
    fn from_iter<I: IntoIterator<Item = usize>>(channels: I) -> Self {
        let mut set = Self::default();
        channels.into_iter().for_each(|channel| set.insert(channel));
        set
    }
}
