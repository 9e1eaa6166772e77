//! A song replayed once at load time: when each tick falls, what each lane plays, and where the
//! beats are. This crate is internal. `rowlock_player::timeline` has the part that is promised.

#![forbid(unsafe_code)]

mod beat_map;
mod channels;
mod clock;
mod mapping;
mod rows;
mod ticks;
mod units;
mod voice;

pub use beat_map::{BeatMap, BeatOptions, Fit, MappedOrder, SAME_BEAT, TempoFactor};
pub use channels::{ChannelSet, MAX_CHANNELS, MAX_LANES};
pub use clock::{Clock, Scale};
pub use mapping::{Pulse, map_beats};
pub use rows::{Place, Row, StatedMetre};
pub use ticks::{Ending, InstrumentBuses, Recorder, Recording, Timeline};
pub use units::{Beats, Position, SongSeconds, TickCount, unroll};
pub use voice::Voice;
