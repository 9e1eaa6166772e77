//! Cuts a log into ticks.

use rowlock_formats::LoadError;
use rowlock_formats::vgm::{Log, SAMPLES_PER_SECOND, Write};
use rowlock_timeline::Recorder;

/// A log with more moments than this has to share ticks among them, to fit a timeline.
const MAX_MOMENTS: usize = 1 << 18;
/// A shared tick takes no further moment once it has this many writes.
const FULL_TICK: usize = 128;

pub(super) struct Tick<'a> {
    /// The tick's start, in the log's samples.
    pub start: u32,
    pub seconds: f64,
    /// The writes on the very end of the log, if this tick is where it loops to.
    carried: &'a [Write],
    own: &'a [Write],
}

impl Tick<'_> {
    /// Each write, and the samples by which it follows the start of the tick.
    pub fn writes(&self) -> impl Iterator<Item = (Write, u32)> {
        let carried = self.carried.iter().map(|write| (*write, 0));
        carried.chain(self.own.iter().map(|write| (*write, write.sample - self.start)))
    }
}

/// Refuses a first pass that is too long for a timeline, before the work of replaying it.
pub(super) fn check_length(log: &Log, max_delay: u32, channels: usize) -> Result<(), LoadError> {
    Recorder::check_length(ticks(log, false, max_delay).count().saturating_sub(1), channels)
}

/// The ticks of the first pass, or else of the loop. `max_delay` is how many samples after its
/// tick the engine can place a write.
pub(super) fn ticks(log: &Log, looped: bool, max_delay: u32) -> impl Iterator<Item = Tick<'_>> {
    let moments = log.writes.chunk_by(|a, b| a.sample == b.sample).count();
    let reach =
        if moments > MAX_MOMENTS { max_delay.min(log.samples / MAX_MOMENTS as u32) } else { 0 };

    let from = log.loop_start.filter(|_| looped).unwrap_or_default();
    let writes = &log.writes[from.write..];
    let (mut rest, last) =
        writes.split_at(writes.partition_point(|write| write.sample < log.samples));
    let mut carried = if looped { last } else { &[] };
    let mut start = from.sample;
    std::iter::from_fn(move || {
        if start == log.samples {
            return None;
        }
        let mut count = 0;
        for moment in rest.chunk_by(|a, b| a.sample == b.sample) {
            if moment[0].sample - start > reach || count >= FULL_TICK {
                break;
            }
            count += moment.len();
        }
        let own = rest.split_off(..count)?;
        let end = rest.first().map_or(log.samples, |write| write.sample);
        let seconds = f64::from(end - start) / f64::from(SAMPLES_PER_SECOND);
        let tick = Tick { start, seconds, carried: std::mem::take(&mut carried), own };
        start = end;
        Some(tick)
    })
}
