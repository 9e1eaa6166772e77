use crate::model::{MAX_TONES, Wave};

/// A stretch of a sample. Frequencies are in cycles a sample, and shares are of its amplitude.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    /// Frequency and share.
    pub notes: [(f32, f32); MAX_TONES],
    pub wave: Wave,
    pub noise: f32,
    pub noise_rate: f32,
}
