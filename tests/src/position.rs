//! The host's transport.

use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::utils::{BeatTime, SecondsTime};

/// What a host reports for one block. What is `None` is flagged as missing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub playing: bool,
    pub bpm: Option<f64>,
    pub beats: Option<f64>,
    pub seconds: Option<f64>,
    pub metre: Option<(u16, u16)>,
    /// In beats.
    pub host_loop: Option<(f64, f64)>,
}

impl Position {
    /// Playing in 4/4, at one tempo since zero.
    pub fn steady(bpm: f64, seconds: f64) -> Self {
        Self {
            playing: true,
            bpm: Some(bpm),
            beats: Some(seconds * bpm / 60.0),
            seconds: Some(seconds),
            metre: Some((4, 4)),
            host_loop: None,
        }
    }

    pub(crate) fn to_clap(self) -> TransportEvent {
        let mut flags = TransportFlags::empty();
        flags.set(TransportFlags::IS_PLAYING, self.playing);
        flags.set(TransportFlags::HAS_TEMPO, self.bpm.is_some());
        flags.set(TransportFlags::HAS_BEATS_TIMELINE, self.beats.is_some());
        flags.set(TransportFlags::HAS_SECONDS_TIMELINE, self.seconds.is_some());
        flags.set(TransportFlags::HAS_TIME_SIGNATURE, self.metre.is_some());
        flags.set(TransportFlags::IS_LOOP_ACTIVE, self.host_loop.is_some());
        let (loop_start, loop_end) = self.host_loop.unwrap_or_default();
        let (time_signature_numerator, time_signature_denominator) = self.metre.unwrap_or_default();
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags,
            song_pos_beats: BeatTime::from_float(self.beats.unwrap_or_default()),
            song_pos_seconds: SecondsTime::from_float(self.seconds.unwrap_or_default()),
            tempo: self.bpm.unwrap_or_default(),
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_float(loop_start),
            loop_end_beats: BeatTime::from_float(loop_end),
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_int(0),
            bar_number: 0,
            time_signature_numerator,
            time_signature_denominator,
        }
    }
}
