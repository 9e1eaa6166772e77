//! Where a song's rows fall among the host's beats, for a view of the song.

use rowlock_timeline::{Beats, Clock, Position, SongSeconds};

use super::arrangement::Arrangement;
use super::transport::TimeBase;
use crate::settings::{Sync, SyncMode};
use crate::track::Track;

/// The clock that plays the song, for those who draw it. Beats count from the song's first bar line.
pub struct Layout<'a> {
    clock: Clock<'a>,
    /// The clock that Grid mode would use, whatever the mode is.
    grid: Clock<'a>,
    units_per_beat: f64,
}

impl<'a> Layout<'a> {
    /// With no tempo from the host, the song's own is taken.
    pub fn new(track: &'a Track, sync: &Sync, host_bpm: Option<f64>) -> Self {
        let arrangement = Arrangement::new(track, sync);
        let grid = Arrangement::new(track, &Sync { mode: SyncMode::Grid, ..*sync });
        let units_per_beat = match arrangement.time_base {
            TimeBase::Beats => 1.0,
            TimeBase::Seconds => {
                60.0 / host_bpm.filter(|&bpm| bpm >= 1.0).unwrap_or(arrangement.bpm)
            }
        };
        let [clock, grid] = [arrangement, grid].map(|one| one.clock(track.timeline()));
        Self { clock, grid, units_per_beat }
    }

    /// The song's own seconds at one of the host's beats.
    pub fn seconds_at(&self, beat: Beats) -> SongSeconds {
        self.clock.seconds_at(Position(beat.0 * self.units_per_beat))
    }

    /// The beat that Grid gives a time in the song. It shows the song's metre in any mode.
    pub fn grid_beat_at(&self, time: SongSeconds) -> Beats {
        Beats(self.grid.position_at(time).0)
    }
}
