//! A type for each measure of time, so that one cannot be taken for another. Each is a point in
//! time, and the distance between two points is a plain number.

use std::ops::{Add, Sub};

macro_rules! point_in_time {
    ($(#[$attribute:meta])* $name:ident($number:ty)) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name(pub $number);

        impl Add<$number> for $name {
            type Output = Self;
            #[inline]
            fn add(self, distance: $number) -> Self {
                Self(self.0 + distance)
            }
        }

        impl Sub<$number> for $name {
            type Output = Self;
            #[inline]
            fn sub(self, distance: $number) -> Self {
                Self(self.0 - distance)
            }
        }

        impl Sub for $name {
            type Output = $number;
            #[inline]
            fn sub(self, earlier: Self) -> $number {
                self.0 - earlier.0
            }
        }
    };
}

point_in_time! {
    /// Seconds from the start of a song at its own tempo, through any number of repeats.
    SongSeconds(f64)
}
point_in_time! {
    /// Quarter notes from a song's first bar line.
    Beats(f64)
}
point_in_time! {
    /// A place in the host's time: its beats if the song follows its tempo, or else its seconds.
    Position(f64)
}
point_in_time! {
    /// Ticks from the start of a song, through any number of repeats. A stored tick's index is a
    /// `usize`, and converts to the count at which that tick first plays.
    #[derive(Eq, Ord)]
    TickCount(u64)
}

impl Position {
    pub const NEVER: Self = Self(f64::INFINITY);

    #[inline]
    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
}

impl TickCount {
    /// Goes back by `ticks`, but no further than the song's first tick.
    #[inline]
    pub fn back(self, ticks: u64) -> Self {
        Self(self.0.saturating_sub(ticks))
    }

    #[inline]
    pub fn until(self, end: Self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (self.0..end.0).map(Self)
    }
}

impl From<usize> for TickCount {
    #[inline]
    fn from(index: usize) -> Self {
        Self(index as u64)
    }
}

/// Maps a count onto `0..end`, of which `from..end` repeats. Gives the index and the repeats.
#[inline]
pub fn unroll(count: u64, from: usize, end: usize) -> (usize, u64) {
    if count < end as u64 {
        return (count as usize, 0);
    }
    let (past, length) = (count - from as u64, (end - from) as u64);
    (from + (past % length) as usize, past / length)
}
