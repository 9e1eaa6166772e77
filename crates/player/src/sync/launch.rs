//! Launch mode: each key plays one order, from the next beat or bar.

use rowlock_timeline::Position;

use super::arrangement::{Arrangement, Lap};
use crate::midi::Message;
use crate::settings::{Repeat, Sync};
use crate::track::Track;

/// The key of order 0. The keys below it wrap round to the orders after the highest key's.
const FIRST_KEY: u8 = 36;

/// The lines that a launch waits for, on the time base.
#[derive(Clone, Copy)]
pub struct LaunchGrid {
    /// The position of one line.
    pub origin: Position,
    pub spacing: f64,
    /// A key this far past a line still belongs to it.
    pub grace: f64,
}

#[derive(Clone, Copy)]
struct Launch {
    key: u8,
    held: bool,
    arrangement: Arrangement,
    /// The launch's start, or `None` until it has been given a line.
    start: Option<Position>,
}

/// An order plays to its end, and again for as long as its key is held, until another takes over.
#[derive(Default)]
pub struct Launcher {
    playing: Option<Launch>,
    waiting: Option<Launch>,
}

impl Launcher {
    pub fn is_idle(&self) -> bool {
        self.playing.is_none() && self.waiting.is_none()
    }

    /// A key whose order the song never plays does nothing.
    pub fn take(&mut self, message: Message, track: &Track, sync: &Sync) {
        if let Message::On { key, .. } = message {
            let order = u16::from(key.wrapping_sub(FIRST_KEY) % 128);
            if track.timeline().first_pass_rows().iter().any(|row| row.place.order == order) {
                let (last_order, repeat) = (Some(order), Repeat::Passes(1));
                let sync = Sync { first_order: order, last_order, repeat, ..*sync };
                let arrangement = Arrangement::new(track, &sync);
                self.waiting = Some(Launch { key, held: true, arrangement, start: None });
            }
        }
        for launch in self.playing.iter_mut().chain(&mut self.waiting) {
            launch.held &=
                message != Message::AllOff && message != Message::Off { key: launch.key };
        }
    }

    /// After a jump, a launch that is waiting needs a new line.
    pub fn jumped(&mut self) {
        if let Some(waiting) = &mut self.waiting {
            waiting.start = None;
        }
    }

    /// Where the next launch starts, which ends whatever is playing.
    pub fn next_start(&mut self, position: Position, grid: LaunchGrid) -> Position {
        let LaunchGrid { origin, spacing, grace } = grid;
        let line = origin + ((position - grace - origin) / spacing).ceil() * spacing;
        self.waiting.as_mut().map_or(Position::NEVER, |waiting| *waiting.start.get_or_insert(line))
    }

    pub fn lap_at(&mut self, position: Position) -> Option<(Lap, Arrangement)> {
        let is_due = |launch: &mut Launch| launch.start.is_some_and(|start| start <= position);
        self.playing = self.waiting.take_if(is_due).or(self.playing);
        let Launch { held, arrangement, start, .. } = self.playing?;
        let (start, Arrangement { lead, period, .. }) = (start?, arrangement);
        let is_waiting = (start..start + lead).contains(&position);
        let laps = if is_waiting { 0.0 } else { ((position - start - lead) / period).floor() };
        if laps != 0.0 && !held {
            self.playing = None;
            return None;
        }
        let start = start + laps * period;
        self.playing.as_mut()?.start = Some(start);
        Some((arrangement.lap_from(start, position), arrangement))
    }
}
