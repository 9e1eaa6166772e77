//! What every engine and every score must do.

use std::any::Any;
use std::sync::Arc;

use rowlock_chips::dsp::{Groups, Signal};
use rowlock_chips::paula::Amiga;
use rowlock_timeline::{Clock, Position, TickCount, Timeline};

use crate::AnyChip;

/// The writes that a chip gets on each tick of a timeline, and the checkpoints that seeks need.
pub trait Score: Any + Send + Sync {
    fn chip(&self) -> AnyChip;

    /// The machines of a translation. A song on its own chip is one machine, and has none.
    fn members(&self) -> &[Member] {
        &[]
    }

    /// Builds an engine for a sample rate from 8 to 768 kHz. This is the only call that may
    /// allocate.
    fn engine(self: Arc<Self>, rate: f64) -> Box<dyn Engine>;
}

impl dyn Score {
    /// The score itself or its members' scores, whichever are of type `S`.
    pub fn machines<S: Score>(&self) -> Vec<&S> {
        let members = self.members().iter().map(|member| &*member.score);
        members.chain([self]).filter_map(|score| (score as &dyn Any).downcast_ref()).collect()
    }
}

/// One machine's part of a translation.
pub struct Member {
    pub score: Arc<dyn Score>,
    /// The song's lane that each of the machine's channels is heard on.
    pub owners: Vec<Option<usize>>,
}

/// A chip playing a [`Score`]. Every method runs on the audio thread.
///
/// The player calls [`seek`](Engine::seek) first. For each chunk it then calls
/// [`tick`](Engine::tick) for the ticks that fall in it, in order, and then
/// [`render`](Engine::render). The sound must not depend on the sizes of the chunks.
pub trait Engine: Send {
    /// A tick is heard exactly this many frames after its time. The player runs the engine that
    /// far ahead, so the host sees no latency.
    fn latency(&self) -> usize;

    /// After a seek, the player renders and drops this many frames to fill short filters.
    fn settling(&self) -> usize;

    /// Takes the user's options. It is called before every block, so it must be cheap. A change
    /// must not click, but after a seek it applies at once.
    fn configure(&mut self, options: &EngineOptions);

    /// Puts the chip in the state that `past` would have left it in, at a cost that does not grow
    /// with the position. If no tick has been played, the chip waits in reset, and its clock
    /// starts at the first tick.
    fn seek(&mut self, past: &SeekHistory);

    /// Plays the tick at `index`, `at` frames into the coming chunk: `0 <= at < frames`.
    fn tick(&mut self, index: usize, at: f64);

    /// Writes 1 to [`CHUNK`](rowlock_chips::dsp::CHUNK) frames for each of the song's lanes. It
    /// is free to save work by mixing the lanes of a group.
    fn render(&mut self, frames: usize, groups: Groups, lanes: &mut [Signal]);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EngineOptions {
    pub amiga: Amiga,
    /// The factor on every pitch, from 1/4 to 4. It is 1 unless pitch follows tempo.
    pub pitch: f64,
}

/// The ticks before a seek's target, timed as if the host had always run at its present tempo.
pub struct SeekHistory<'a> {
    pub clock: &'a Clock<'a>,
    /// The first tick that has not been played.
    pub played: TickCount,
    /// Where the coming chunk starts.
    pub position: Position,
    pub frames_per_unit: f64,
}

impl SeekHistory<'_> {
    pub fn timeline(&self) -> &Timeline {
        self.clock.timeline()
    }

    /// How many frames before the coming chunk a tick fell. It is quickest for neighbouring ticks.
    #[inline(always)]
    pub fn frames_ago(&self, tick: TickCount) -> f64 {
        (self.position - self.clock.position_of_tick(tick)) * self.frames_per_unit
    }
}
