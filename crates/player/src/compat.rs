//! Methods of version 0.1 that newer ones have replaced.

use crate::settings::{Chip, Mix};
use crate::track::Track;

impl Track {
    /// The chip that the song was written for, or Paula in place of the sample mixer.
    #[deprecated = "use `own_chip`"]
    pub fn chip(&self) -> Chip {
        self.own_chip().target().unwrap_or(Chip::Paula)
    }
}

impl Mix {
    /// A bit for each channel that mutes and solos let through, in a song with this many.
    #[deprecated = "use `heard_channels`"]
    pub fn heard(&self, channels: usize) -> u32 {
        let heard = self.heard_channels(channels);
        (0..u32::BITS).filter(|&bit| heard.contains(bit as usize)).map(|bit| 1 << bit).sum()
    }
}
