//! The Commander X16: 16 VERA PSG voices, 8 YM2151 voices and VERA PCM.

mod board;
mod engine;
mod history;
mod pacer;
#[cfg(test)]
mod tests;
mod voice_reader;
mod writes;

use std::sync::Arc;

use rowlock_chips::{vera, ym2151};

use crate::{AnyChip, Engine, Score};
pub use board::Board;
use rowlock_timeline::Timeline;

use engine::X16Engine;
use history::{Checkpoints, Envelopes};
pub use voice_reader::VoiceReader;
pub use writes::{PcmSample, Write, Writes};

/// The X16's channels: the PSG's, then the YM2151's, then PCM.
pub const CHANNELS: usize = PCM_CHANNEL + 1;
/// The clock of the X16's YM2151, in hertz.
pub const FM_CLOCK: u32 = 3_579_545;

/// Where M1, C1, M2 and C2 are among the YM2151's registers.
pub const FM_SLOTS: [u8; 4] = [0, 16, 8, 24];
/// The hertz in one step of a PSG frequency word, and in one of the PCM rate.
pub const PSG_STEP: f32 = vera::RATE as f32 / (1 << 17) as f32;
pub const PCM_RATE_STEP: f32 = vera::RATE as f32 / 128.0;
/// What each source peaks at in the engine's output, at full volume.
pub const PSG_PEAK: f32 = 2012.0 * engine::VERA_GAIN as f32;
pub const PCM_PEAK: f32 = 32768.0 * engine::VERA_GAIN as f32;
pub const FM_OPERATOR_PEAK: f32 = 8168.0 * engine::FM_GAIN as f32;

const FIRST_FM_CHANNEL: usize = vera::PSG_VOICES;
const PCM_CHANNEL: usize = FIRST_FM_CHANNEL + ym2151::CHANNELS;

pub fn channel_names() -> Vec<String> {
    let psg = (1..=vera::PSG_VOICES).map(|voice| format!("PSG {voice}"));
    psg.chain(fm_channel_names()).chain(["PCM".into()]).collect()
}

/// The channels of a song for the YM2151 alone.
pub fn fm_channel_names() -> Vec<String> {
    (1..=ym2151::CHANNELS).map(|channel| format!("FM {channel}")).collect()
}

/// The YM2151's samples a second. A clock outside 1 to 8 MHz counts as the nearer of those.
fn fm_rate(clock: u32) -> f64 {
    f64::from(clock.clamp(1_000_000, 8_000_000)) / f64::from(ym2151::CLOCKS_PER_SAMPLE)
}

/// The semitones by which a YM2151 with this many samples a second is above the X16's.
pub fn fm_tuning(rate: f64) -> f32 {
    12.0 * (rate / fm_rate(FM_CLOCK)).log2() as f32
}

/// The MIDI note that a channel's key code and fraction give on the X16.
pub fn fm_note(registers: &ym2151::Registers, channel: usize) -> f32 {
    13.0 + registers.key(channel) as f32 / 64.0
}

/// A song for the X16, or for a YM2151 alone.
pub struct X16Score {
    writes: Writes,
    samples: Vec<PcmSample>,
    fm_rate: f64,
    has_vera: bool,
    history: Checkpoints,
}

impl X16Score {
    /// A score of 25 channels. `writes` must have a tick for each of the timeline's.
    pub fn new(writes: Writes, samples: Vec<PcmSample>, timeline: &Timeline) -> Self {
        Self::with(writes, samples, FM_CLOCK, timeline, Envelopes::Moving)
    }

    /// A score of 25 channels with far fewer checkpoints, for writes that leave FM envelopes
    /// standing.
    pub fn sparse(writes: Writes, samples: Vec<PcmSample>, timeline: &Timeline) -> Self {
        Self::with(writes, samples, FM_CLOCK, timeline, Envelopes::Standing)
    }

    fn with(
        mut writes: Writes,
        samples: Vec<PcmSample>,
        clock: u32,
        timeline: &Timeline,
        envelopes: Envelopes,
    ) -> Self {
        writes.shrink_to_fit();
        let fm_rate = fm_rate(clock);
        let history = Checkpoints::record(&writes, &samples, timeline, fm_rate, envelopes);
        Self { writes, samples, fm_rate, has_vera: true, history }
    }

    /// A score of 8 channels, for a YM2151 at a `clock` of 1 to 8 MHz. Only FM writes are heard.
    pub fn ym2151(writes: Writes, clock: u32, timeline: &Timeline) -> Self {
        Self {
            has_vera: false,
            ..Self::with(writes, Vec::new(), clock, timeline, Envelopes::Moving)
        }
    }

    pub fn writes(&self) -> &Writes {
        &self.writes
    }

    pub fn samples(&self) -> &[PcmSample] {
        &self.samples
    }

    /// The YM2151's samples a second.
    pub fn fm_rate(&self) -> f64 {
        self.fm_rate
    }

    /// The lane of the YM2151's first channel. A YM2151 alone has no PSG lanes ahead of it.
    pub fn first_fm_lane(&self) -> usize {
        if self.has_vera { FIRST_FM_CHANNEL } else { 0 }
    }
}

impl Score for X16Score {
    fn chip(&self) -> AnyChip {
        AnyChip::X16
    }

    fn engine(self: Arc<Self>, rate: f64) -> Box<dyn Engine> {
        Box::new(X16Engine::new(self, rate))
    }
}
