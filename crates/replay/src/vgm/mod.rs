//! VGM logs. Each moment with writes is a tick, which lasts until the next.

mod condense;
mod saa1099;
mod ticks;
mod ym2151;

use rowlock_formats::LoadError;
use rowlock_formats::vgm::{Chip, Clock, Log};

use crate::Replay;
use condense::condense;

pub(super) fn replay(mut log: Log) -> Result<Replay, LoadError> {
    let chip = only_chip(&log)?;
    condense(&mut log);
    match chip {
        (Chip::Saa1099, clock) => saa1099::replay(clock, log),
        (Chip::Ym2151, clock) => ym2151::replay(clock, log),
    }
}

pub(super) fn trace(log: &Log) -> Result<String, LoadError> {
    let (chip, log) = (only_chip(log)?, &mut log.clone());
    condense(log);
    match chip {
        (Chip::Saa1099, clock) => saa1099::trace(clock, log),
        (Chip::Ym2151, clock) => ym2151::trace(clock, log),
    }
}

fn only_chip(log: &Log) -> Result<(Chip, Clock), LoadError> {
    match (log.saa1099, log.ym2151) {
        (Some(clock), None) => Ok((Chip::Saa1099, clock)),
        (None, Some(clock)) => Ok((Chip::Ym2151, clock)),
        _ => Err(LoadError::Unsupported(
            "the VGM needs both the SAA1099 and the YM2151, and Rowlock plays one at a time".into(),
        )),
    }
}
