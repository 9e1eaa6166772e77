//! Methods of version 0.1 that newer ones have replaced.

use crate::settings::Mix;

impl Mix {
    /// A bit for each channel that mutes and solos let through, in a song with this many.
    #[deprecated = "use `heard_channels`"]
    pub fn heard(&self, channels: usize) -> u32 {
        let heard = self.heard_channels(channels);
        (0..u32::BITS).filter(|&bit| heard.contains(bit as usize)).map(|bit| 1 << bit).sum()
    }
}
