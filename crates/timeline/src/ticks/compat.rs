//! The lookups of version 0.1, which take and give plain numbers.

use super::Timeline;
use crate::{SongSeconds, TickCount};

impl Timeline {
    #[deprecated = "use `tick_after`"]
    pub fn pass_end(&self, passes: u32) -> u64 {
        self.tick_after(passes).0
    }

    #[deprecated = "use `reaches`"]
    pub fn has_tick(&self, tick: u64) -> bool {
        self.reaches(TickCount(tick))
    }

    #[deprecated = "use `index_and_repeats`"]
    pub fn locate(&self, tick: u64) -> (usize, u64) {
        self.index_and_repeats(TickCount(tick))
    }

    #[deprecated = "use `start_of`"]
    pub fn tick_start(&self, tick: u64) -> f64 {
        self.start_of(TickCount(tick)).0
    }

    #[deprecated = "use `first_tick_from`"]
    pub fn tick_from(&self, seconds: f64) -> u64 {
        self.first_tick_from(SongSeconds(seconds)).0
    }

    #[deprecated = "use `row_playing_at`"]
    pub fn row_at(&self, seconds: f64) -> u64 {
        self.row_playing_at(SongSeconds(seconds))
    }
}
