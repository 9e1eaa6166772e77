use crate::model::{MAX_TONES, Wave};

/// The analysis of a short stretch of a sample. Frequencies are in cycles a frame, and shares are
/// of its amplitude.
#[derive(Clone, Copy, Default)]
pub struct AnalysisFrame {
    /// Each note's frequency and share.
    pub notes: [(f32, f32); MAX_TONES],
    pub wave: Wave,
    pub noise: f32,
    pub noise_rate: f32,
}
